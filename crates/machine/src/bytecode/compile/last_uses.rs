//! Finds the last use of each register. A value that is moved needs no count of references changed.

use smallvec::{SmallVec, smallvec};

use crate::bytecode::instruction::{Address, Instruction, Operand, Position, Register};

/// A set of the first 128 registers. The values in others are always copied.
type Registers = u128;

fn only(register: Register) -> Registers {
    Registers::from(true).checked_shl(register).unwrap_or(0)
}

fn read_by(operand: Operand) -> Registers {
    match operand {
        Operand::Local(register) | Operand::Last(register) => only(register),
        Operand::Captured(_) => only(0),
        Operand::Constant(_) | Operand::Global(_) => 0,
    }
}

/// All jumps lead forward, so one backward pass is enough.
pub fn mark_last_uses(routine: &mut [Instruction], entry: Address) {
    let mut live_at: Vec<Registers> = vec![0; routine.len() + 1];
    // What the handlers around the instruction need, innermost last.
    let mut for_handlers: Vec<Registers> = Vec::new();
    for (rank, instruction) in routine.iter_mut().enumerate().rev() {
        let at = |target: Address| live_at[(target - entry) as usize];
        let guarded = for_handlers.last().copied().unwrap_or(0);
        match *instruction {
            Instruction::EndTry { handler } => for_handlers.push(guarded | at(handler)),
            Instruction::Try { .. } => drop(for_handlers.pop()),
            _ => {}
        }
        let mut live = guarded | live_after(instruction, live_at[rank + 1], at);
        let mut operands = operands(instruction);
        // An instruction may read its operands in any order, so one that it reads twice is copied.
        let mut read: Registers = 0;
        for operand in &operands {
            live |= read & read_by(**operand);
            read |= read_by(**operand);
        }
        for operand in &mut operands {
            if let Operand::Local(register) = **operand
                && only(register) & !live != 0
            {
                **operand = Operand::Last(register);
            }
        }
        live_at[rank] = live | read;
    }
}

/// The registers whose present values are needed after the instruction.
fn live_after(
    instruction: &Instruction,
    next: Registers,
    at: impl Fn(Address) -> Registers,
) -> Registers {
    use Instruction::*;
    match instruction {
        Move { to, .. }
        | Add { to, .. }
        | Subtract { to, .. }
        | Unary { to, .. }
        | Binary { to, .. }
        | Primitive { to, .. }
        | Make { to, .. }
        | Close { to, .. }
        | Sibling { to, .. }
        | Construct { to, .. }
        | Field { to, .. }
        | Payload { to, .. }
        | PayloadField { to, .. }
        | Call { window: to, .. }
        | Get { to, .. }
        | Set { to, .. }
        | Sub { to, .. }
        | Update { to, .. }
        | Resource { to, .. }
        | Spawn { to, .. }
        | Send { to, .. }
        | Receive { to, .. } => next & !only(*to),
        Apply { position, .. }
        | Callcc { position, .. }
        | Join { position, .. }
        | Sync { position, .. } => match *position {
            Position::Inner(to) => next & !only(to),
            Position::Tail(_) => 0,
        },
        SetGlobal { .. } | Try { .. } | EndTry { .. } | Gather => next,
        Jump { target } => at(*target),
        JumpIfFalse { target, .. } | JumpUnless { target, .. } => next | at(*target),
        Switch { arms, default, .. } => {
            let targets = arms.iter().map(|&(_, target)| target).chain(*default);
            targets.fold(0, |live, target| live | at(target))
        }
        TailCall { kept, .. } => only(*kept).wrapping_sub(1),
        Return { .. } | Raise { .. } | Throw { .. } => 0,
    }
}

fn operands(instruction: &mut Instruction) -> SmallVec<[&mut Operand; 3]> {
    use Instruction::*;
    match instruction {
        Jump { .. } | TailCall { .. } | Try { .. } | EndTry { .. } | Gather => SmallVec::new(),
        Move { from: only, .. }
        | SetGlobal { from: only, .. }
        | Sibling { closure: only, .. }
        | Construct { payload: only, .. }
        | Field { record: only, .. }
        | Payload { constructor: only, .. }
        | PayloadField { constructor: only, .. }
        | JumpIfFalse { condition: only, .. }
        | Switch { scrutinee: only, .. }
        | Return { result: only, .. }
        | Raise { exception: only }
        | Callcc { callee: only, .. }
        | Unary { operand: only, .. }
        | Get { cell: only, .. }
        | Spawn { closure: only, .. }
        | Join { thread: only, .. }
        | Receive { channel: only, .. }
        | Sync { event: only, .. } => smallvec![only],
        Add { left, right, .. }
        | Subtract { left, right, .. }
        | Binary { left, right, .. }
        | JumpUnless { left, right, .. }
        | Apply { callee: left, argument: right, .. }
        | Throw { continuation: left, value: right }
        | Set { cell: left, new: right, .. }
        | Sub { array: left, index: right, .. }
        | Send { channel: left, message: right, .. } => smallvec![left, right],
        Update { array, index, new, .. } => smallvec![array, index, new],
        Primitive { operands: all, .. }
        | Make { parts: all, .. }
        | Close { captured: all, .. }
        | Call { arguments: all, .. }
        | Resource { operands: all, .. } => all.iter_mut().collect(),
    }
}
