//! Calls, and the forms that may call: `sync`, `%join` and `%callcc`.

use cmltopo_ir::{Bound, Var};

use super::{Compiler, Home};
use crate::bytecode::instruction::{Instruction, Operand, Position, Register, RoutineId};

/// No more curried arguments are passed at once, and no record with more fields is spread.
const MOST_SPREAD: usize = 12;

/// A call of a known function, with the earlier calls that only gave it arguments.
struct KnownCall {
    unit: RoutineId,
    callee: Var,
    arguments: Vec<Var>,
}

/// What a routine finds in its registers, from `first` on.
struct Passing {
    routine: RoutineId,
    first: Register,
    arguments: Vec<Operand>,
}

impl Compiler<'_> {
    fn known_call(&self, mut binding: Var) -> Option<KnownCall> {
        let mut arguments: Vec<Var> = Vec::new();
        loop {
            let Bound::App(callee, argument) = *self.program.bound(binding) else { return None };
            arguments.insert(0, argument);
            if let Home::Unbuilt(earlier) = self.home(callee) {
                binding = earlier;
            } else {
                let unit = self.survey.known(callee)?;
                let is_function = self.survey.units[unit as usize].function.is_some();
                return is_function.then_some(KnownCall { unit, callee, arguments });
            }
        }
    }

    /// Whether the call does nothing but make a function that takes the next argument.
    pub(super) fn is_partial(&self, binding: Var) -> bool {
        self.known_call(binding).is_some_and(|call| {
            let outermost = self.survey.units[call.unit as usize].function;
            let mut levels = std::iter::successors(outermost, |&outer| self.usage.curried(outer));
            call.arguments.len() < MOST_SPREAD && levels.nth(call.arguments.len()).is_some()
        })
    }

    fn passing(&mut self, call: &KnownCall) -> Passing {
        let (usage, survey) = (self.usage, self.survey);
        let unit = survey.units[call.unit as usize];
        let mut arguments: Vec<Operand> = Vec::new();
        if !survey.captures(unit.binder).is_empty() {
            arguments.push(match self.home(call.callee) {
                Home::Member(_) => Operand::Local(0),
                home => self.built(home),
            });
        }
        let first = Register::from(arguments.is_empty());
        let levels = std::iter::successors(unit.function, |&outer| usage.curried(outer));
        let mut layouts: Vec<Option<Var>> = Vec::new();
        for (&argument, function) in call.arguments.iter().zip(levels) {
            let is_wanted_in_parts = usage.is_only_selected(function.parameter);
            let layout = is_wanted_in_parts.then(|| self.spread(argument, &mut arguments));
            if layout.flatten().is_none() {
                arguments.push(self.operand(argument));
            }
            layouts.push(layout.flatten());
        }
        Passing { routine: self.routine_for((call.unit, layouts)), first, arguments }
    }

    /// If the argument is a record that has not been built, passes its fields and returns its layout.
    fn spread(&mut self, argument: Var, arguments: &mut Vec<Operand>) -> Option<Var> {
        let Home::Unbuilt(record) = self.home(argument) else { return None };
        let fields = self.fields_of(record);
        if !(1..=MOST_SPREAD).contains(&fields.len()) {
            return None;
        }
        for &(_, field) in fields {
            arguments.push(self.operand(field));
        }
        let labels = fields.iter().map(|&(label, _)| label).collect();
        Some(*self.layouts.entry(labels).or_insert(record))
    }

    /// A send or a receive that nothing wraps, as an instruction that writes a new register.
    fn plain_sync(&mut self, binding: Var) -> Option<Instruction> {
        let Bound::Sync(event) = *self.program.bound(binding) else { return None };
        let Home::Unbuilt(event) = self.home(event) else { return None };
        match *self.program.bound(event) {
            Bound::SendEvt(channel, message) => {
                let (channel, message) = (self.operand(channel), self.operand(message));
                Some(Instruction::Send { to: self.code.reserve(), channel, message })
            }
            Bound::RecvEvt(channel) => {
                let channel = self.operand(channel);
                Some(Instruction::Receive { to: self.code.reserve(), channel })
            }
            _ => None,
        }
    }

    /// The result is in the last register that this reserves.
    pub(super) fn call(&mut self, binding: Var) -> Operand {
        let instruction = if let Some(call) = self.known_call(binding) {
            let Passing { routine, first, arguments } = self.passing(&call);
            let window = self.code.reserve();
            Instruction::Call { routine, window, first, arguments: arguments.into() }
        } else if let Some(instruction) = self.plain_sync(binding) {
            instruction
        } else {
            self.unknown_call(binding, false)
        };
        self.code.emit_for(binding, instruction);
        Operand::Local(self.code.height - 1)
    }

    /// Returns `false`, having done nothing, if the binding is no call.
    pub(super) fn tail_call(&mut self, binding: Var) -> bool {
        let instruction = match self.program.bound(binding) {
            Bound::App(..) if let Some(call) = self.known_call(binding) => {
                let Passing { routine, first, arguments } = self.passing(&call);
                let kept = self.move_into_place(first, &arguments);
                Instruction::TailCall { routine, kept, used: self.code.used }
            }
            // Such an event has no wrapper to call.
            Bound::Sync(event) if matches!(self.home(*event), Home::Unbuilt(_)) => return false,
            Bound::App(..) | Bound::Sync(_) | Bound::Callcc(_) => self.unknown_call(binding, true),
            _ => return false,
        };
        self.code.emit_for(binding, instruction);
        true
    }

    fn unknown_call(&mut self, binding: Var, is_tail: bool) -> Instruction {
        let bound = self.program.bound(binding);
        let mut operands: Vec<Operand> = Vec::new();
        bound.for_each_operand(|var| operands.push(self.operand(var)));
        let position = match is_tail {
            true => Position::Tail(self.code.used),
            false => Position::Inner(self.code.reserve()),
        };
        match bound {
            Bound::Sync(_) => Instruction::Sync { event: operands[0], position },
            Bound::Join(_) => Instruction::Join { thread: operands[0], position },
            Bound::Callcc(_) => Instruction::Callcc { callee: operands[0], position },
            _ => Instruction::Apply { callee: operands[0], argument: operands[1], position },
        }
    }

    /// Moves the arguments of a tail call to the registers from `first`, and returns their end.
    fn move_into_place(&mut self, first: Register, arguments: &[Operand]) -> Register {
        let end = first + arguments.len() as Register;
        while self.code.height < end {
            self.code.reserve();
        }
        let mut moves: Vec<(Register, Operand)> = (first..).zip(arguments.to_vec()).collect();
        moves.retain(|&(to, from)| from != Operand::Local(to));
        // The closure goes last, since the others may be read from the old one.
        moves.sort_by_key(|&(to, _)| to == 0);
        let mut set_aside: Vec<Instruction> = Vec::new();
        for (rank, &(to, from)) in moves.iter().enumerate() {
            if moves[rank + 1..].iter().any(|&(_, later)| later == Operand::Local(to)) {
                let spare = self.code.reserve();
                self.code.emit(Instruction::Move { to: spare, from });
                set_aside.push(Instruction::Move { to, from: Operand::Local(spare) });
            } else {
                self.code.emit(Instruction::Move { to, from });
            }
        }
        for instruction in set_aside {
            self.code.emit(instruction);
        }
        end
    }
}
