//! Collects instructions, hands out registers, and turns marks into addresses.

use cmltopo_ir::Var;

use super::last_uses::mark_last_uses;
use crate::bytecode::instruction::{Address, Instruction, Register, Routine, Site, stubs};

/// Stands for an address until its routine ends.
pub type Mark = u32;

pub struct Assembler {
    instructions: Vec<Instruction>,
    sites: Vec<Site>,
    entry: Address,
    marks: Vec<Address>,
    last_marked: Address,
    /// The first register that no variable in scope has.
    pub height: Register,
    /// So many registers may have been written on the way here.
    pub used: Register,
    most_used: Register,
}

impl Assembler {
    pub fn new() -> Assembler {
        let instructions = stubs::all();
        let site = Site { binding: None, used: stubs::WINDOW as Register };
        Assembler {
            sites: vec![site; instructions.len()],
            instructions,
            entry: 0,
            marks: Vec::new(),
            last_marked: 0,
            height: 0,
            used: 0,
            most_used: 0,
        }
    }

    fn here(&self) -> Address {
        self.instructions.len() as Address
    }

    pub fn begin_routine(&mut self) {
        // Even a routine without an argument may hand its window to one that has one.
        (self.entry, self.height, self.used, self.most_used) = (self.here(), 1, 1, 2);
        self.marks.clear();
    }

    pub fn reserve(&mut self) -> Register {
        self.height += 1;
        self.used = self.used.max(self.height);
        self.most_used = self.most_used.max(self.height);
        self.height - 1
    }

    /// Emits an instruction that cannot fail.
    pub fn emit(&mut self, instruction: Instruction) {
        self.instructions.push(instruction);
        self.sites.push(Site { binding: None, used: self.used });
    }

    pub fn emit_for(&mut self, binding: Var, instruction: Instruction) {
        self.instructions.push(instruction);
        self.sites.push(Site { binding: Some(binding), used: self.used });
    }

    pub fn new_mark(&mut self) -> Mark {
        self.marks.push(0);
        self.marks.len() as Mark - 1
    }

    /// Lets the mark stand for the next instruction, and leaves out a jump that only leads there.
    pub fn place(&mut self, mark: Mark) {
        let is_led_to = matches!(self.instructions.last(), Some(&Instruction::Jump { target }) if target == mark);
        if is_led_to && self.last_marked < self.here() {
            self.instructions.pop();
            self.sites.pop();
        }
        (self.marks[mark as usize], self.last_marked) = (self.here(), self.here());
    }

    pub fn end_routine(&mut self) -> Routine {
        let routine = &mut self.instructions[self.entry as usize..];
        let resolve = |target: &mut Address| *target = self.marks[*target as usize];
        for instruction in routine.iter_mut() {
            match instruction {
                Instruction::Jump { target }
                | Instruction::JumpIfFalse { target, .. }
                | Instruction::JumpUnless { target, .. }
                | Instruction::Try { handler: target, .. }
                | Instruction::EndTry { handler: target } => resolve(target),
                Instruction::Switch { arms, default, .. } => {
                    for target in arms.iter_mut().map(|(_, target)| target).chain(default) {
                        resolve(target);
                    }
                }
                _ => {}
            }
        }
        mark_last_uses(routine, self.entry);
        Routine { entry: self.entry, registers: self.most_used }
    }

    pub fn finish(self) -> (Vec<Instruction>, Vec<Site>) {
        (self.instructions, self.sites)
    }
}
