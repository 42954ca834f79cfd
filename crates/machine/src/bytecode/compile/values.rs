//! The bindings that yield a value without a branch: one arm for each form.

use cmltopo_ir::{Bound, Function, Index, Label, Primitive, Var, with_stack};

use super::{Compiler, Home};
use crate::bytecode::instruction::{Instruction, Operand, Register, RoutineId, Selector};
use crate::eval::Layout;

impl Compiler<'_> {
    pub(super) fn home(&self, var: Var) -> Home {
        self.survey.fixed(var).map_or(self.homes[var.index()], Home::At)
    }

    pub(super) fn define(&mut self, var: Var, home: Home) {
        if let Some(Operand::Global(global)) = self.survey.fixed(var) {
            let from = self.built(home);
            self.code.emit(Instruction::SetGlobal { global, from });
        }
        self.homes[var.index()] = home;
    }

    pub(super) fn operand(&mut self, var: Var) -> Operand {
        self.built(self.home(var))
    }

    fn operands(&mut self, bound: &Bound) -> Box<[Operand]> {
        let mut operands: Vec<Operand> = Vec::new();
        bound.for_each_operand(|var| operands.push(self.operand(var)));
        operands.into()
    }

    /// Emits an instruction that writes a new register.
    fn compute(&mut self, at: Var, instruction: impl FnOnce(Register) -> Instruction) -> Operand {
        let to = self.code.reserve();
        self.code.emit_for(at, instruction(to));
        Operand::Local(to)
    }

    /// The whole value, which is built now if it has not been.
    pub(super) fn built(&mut self, home: Home) -> Operand {
        let (to, closure) = (self.code.height, Operand::Local(0));
        let instruction = match home {
            Home::At(operand) => return operand,
            Home::Unbuilt(binding) => return with_stack(|| self.build(binding)),
            Home::Spread { layout: binder, first } => {
                let parts = (first..).take(self.fields_of(binder).len()).map(Operand::Local);
                let (layout, parts) = (self.layout(binder), parts.collect());
                Instruction::Make { to, binder, layout, parts }
            }
            Home::Payload(constructor) => Instruction::Payload { to, constructor },
            Home::Member(routine) => Instruction::Sibling { to, routine, closure },
        };
        self.code.reserve();
        self.code.emit(instruction);
        Operand::Local(to)
    }

    pub(super) fn value(&mut self, binding: Var) -> Home {
        let (bound, is_used_once) = (self.program.bound(binding), self.usage.uses(binding) == 1);
        match *bound {
            Bound::Select(label, record) => self.select(binding, record, label),
            Bound::Record(_) if is_used_once || self.usage.is_only_selected(binding) => {
                self.postpone(binding, bound)
            }
            Bound::SendEvt(..) | Bound::RecvEvt(_) if is_used_once => self.postpone(binding, bound),
            Bound::App(..) if is_used_once && self.is_partial(binding) => Home::Unbuilt(binding),
            _ => Home::At(self.build(binding)),
        }
    }

    /// Its parts are built now, so that building it twice cannot double the code again and again.
    fn postpone(&mut self, binding: Var, bound: &Bound) -> Home {
        bound.for_each_operand(|part| {
            if let home @ Home::Unbuilt(_) = self.home(part) {
                self.homes[part.index()] = Home::At(self.built(home));
            }
        });
        Home::Unbuilt(binding)
    }

    fn select(&mut self, at: Var, record: Var, label: Label) -> Home {
        let rank_in = |layout: Var| self.fields_of(layout).iter().position(|own| own.0 == label);
        let selector = Selector { label, rank: self.rank(label).unwrap_or(u32::MAX) };
        match self.home(record) {
            Home::Unbuilt(made) if let Some(rank) = rank_in(made) => {
                self.home(self.fields_of(made)[rank].1)
            }
            Home::Spread { layout, first } if let Some(rank) = rank_in(layout) => {
                Home::At(Operand::Local(first + rank as Register))
            }
            Home::Payload(constructor) => {
                Home::At(self.compute(at, |to| Instruction::PayloadField {
                    to,
                    constructor,
                    selector,
                }))
            }
            home => {
                let record = self.built(home);
                Home::At(self.compute(at, |to| Instruction::Field { to, record, selector }))
            }
        }
    }

    /// The place of this field in a tuple.
    fn rank(&self, label: Label) -> Option<u32> {
        let name = self.program.label_name(label);
        let number: u32 = name.parse().ok().filter(|_| !name.starts_with(['0', '+']))?;
        Some(number - 1)
    }

    fn layout(&self, binder: Var) -> Layout {
        let fields = self.fields_of(binder);
        let is_in_order = fields.iter().zip(0..).all(|(own, rank)| self.rank(own.0) == Some(rank));
        if is_in_order && !fields.is_empty() { Layout::Tuple } else { Layout::AsBound }
    }

    fn build(&mut self, at: Var) -> Operand {
        use Instruction as I;
        match self.program.bound(at) {
            Bound::Fun(_) => self.close(at, self.unit_of(at)),
            Bound::Rec(group) => self.group(at, group),
            Bound::Spawn(_) => {
                let routine = self.unit_of(at);
                let closure = self.close(at, routine);
                self.compute(at, |to| I::Spawn { to, routine, closure })
            }
            Bound::App(..) | Bound::Sync(_) | Bound::Join(_) | Bound::Callcc(_) => self.call(at),
            bound => {
                let height = self.code.height;
                let operands = self.operands(bound);
                // What was built only to be an operand leaves its register to the result.
                self.code.height = height;
                let layout = self.layout(at);
                self.compute(at, |to| instruction(to, at, bound, layout, operands))
            }
        }
    }

    fn unit_of(&self, var: Var) -> RoutineId {
        self.survey.known(var).expect("the survey has numbered every function and thread")
    }

    fn close(&mut self, binder: Var, routine: RoutineId) -> Operand {
        let captured = self.survey.captures(binder).iter().map(|&var| self.operand(var)).collect();
        self.compute(binder, |to| Instruction::Close { to, binder, routine, captured })
    }

    fn group(&mut self, binder: Var, group: &[(Label, Function)]) -> Operand {
        let mut parts: Vec<Operand> = Vec::new();
        for (_, member) in group {
            let routine = self.unit_of(member.name);
            parts.push(match parts.first() {
                None => self.close(binder, routine),
                Some(&closure) => {
                    self.compute(binder, |to| Instruction::Sibling { to, routine, closure })
                }
            });
        }
        let (layout, parts) = (Layout::AsBound, parts.into());
        self.compute(binder, |to| Instruction::Make { to, binder, layout, parts })
    }
}

/// For a form that needs nothing but its operands.
fn instruction(
    to: Register,
    binder: Var,
    bound: &Bound,
    layout: Layout,
    operands: Box<[Operand]>,
) -> Instruction {
    use Bound::*;
    use Instruction as I;
    let nth = |rank: usize| operands[rank];
    match *bound {
        Primitive(primitive, _) => primitive_instruction(to, primitive, operands),
        Record(_) | cmltopo_ir::base_event!() | cmltopo_ir::combined_event!() => {
            I::Make { to, binder, layout, parts: operands }
        }
        Construct(tag, _) => I::Construct { to, binder, tag, payload: nth(0) },
        Get(_) => I::Get { to, cell: nth(0) },
        Set(..) => I::Set { to, cell: nth(0), new: nth(1) },
        Sub(..) => I::Sub { to, array: nth(0), index: nth(1) },
        Update(..) => I::Update { to, array: nth(0), index: nth(1), new: nth(2) },
        Channel(_) | Buffer(_) | Ref(_) | Array(_) | Put(..) | Fill(..) => {
            I::Resource { to, operands }
        }
        Raise(_) => I::Raise { exception: nth(0) },
        Throw(..) => I::Throw { continuation: nth(0), value: nth(1) },
        Unit | Literal(_) | Unknown => unreachable!("the survey has made it a constant"),
        Select(..)
        | Case(_)
        | Handle { .. }
        | Fun(_)
        | Rec(_)
        | Spawn(_)
        | App(..)
        | Sync(_)
        | Join(_)
        | Callcc(_) => unreachable!("it needs more than its operands"),
    }
}

fn primitive_instruction(to: Register, primitive: Primitive, all: Box<[Operand]>) -> Instruction {
    match (primitive, &*all) {
        (Primitive::Add, &[left, right]) => Instruction::Add { to, left, right },
        (Primitive::Subtract, &[left, right]) => Instruction::Subtract { to, left, right },
        (_, &[operand]) => Instruction::Unary { to, primitive, operand },
        (_, &[left, right]) => Instruction::Binary { to, primitive, left, right },
        _ => Instruction::Primitive { to, primitive, operands: all },
    }
}
