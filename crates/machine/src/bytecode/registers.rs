//! Reading and writing the window of one call.

use std::mem::{self, ManuallyDrop};
use std::sync::Arc;

use cmltopo_ir::Var;

use super::instruction::{Bytecode, Operand, Register};
use crate::eval::{Layout, Object, Value};

pub struct Registers<'a> {
    /// From the window's start to the end of the stack.
    pub slots: &'a mut [Value],
    pub code: &'a Bytecode<'a>,
}

#[inline(always)]
pub fn peek<'a>(slots: &'a [Value], code: &'a Bytecode<'_>, operand: Operand) -> &'a Value {
    if let Operand::Local(register) | Operand::Last(register) = operand {
        return &slots[register as usize];
    } else if let Operand::Constant(rank) = operand {
        return &code.constants[rank as usize];
    }
    match (operand, &slots[0]) {
        (Operand::Global(rank), _) if let Some(value) = code.globals[rank as usize].get() => value,
        (Operand::Captured(rank), Value::Closure(closure, _)) => &closure.parts[rank as usize],
        _ => unreachable!("a variable has its value before it is read"),
    }
}

/// Drops what the slots point to.
#[inline(always)]
pub fn clear(slots: &mut [Value]) {
    for slot in slots {
        slot.release();
    }
}

impl Registers<'_> {
    #[inline(always)]
    pub fn peek(&self, operand: Operand) -> &Value {
        peek(self.slots, self.code, operand)
    }

    #[inline(always)]
    pub fn take(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Last(register) => {
                mem::replace(&mut self.slots[register as usize], Value::Unit)
            }
            _ => self.peek(operand).clone(),
        }
    }

    #[inline(always)]
    pub fn make(&mut self, binder: Var, layout: Layout, parts: &[Operand]) -> Arc<Object> {
        Object::with(
            binder,
            layout,
            parts.len(),
            #[inline(always)]
            |rank| self.take(parts[rank]),
        )
    }

    /// Here and elsewhere, `ManuallyDrop` is for the reason that [`Value::overwrite`] gives.
    #[inline(always)]
    pub fn set(&mut self, register: Register, value: Value) {
        let value = ManuallyDrop::new(value);
        let slot = &mut self.slots[register as usize];
        slot.overwrite(ManuallyDrop::into_inner(value));
    }

    #[inline(always)]
    pub fn clear(&mut self, from: Register, to: Register) {
        clear(self.slots.get_mut(from as usize..to as usize).unwrap_or_default());
    }
}
