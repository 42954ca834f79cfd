//! Reading and writing the window of one call.

use std::mem;

use super::instruction::{Bytecode, Operand, Register};
use crate::eval::{Parts, Value};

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

/// Like `clone`, with the commonest case first.
#[inline(always)]
pub fn copy(value: &Value) -> Value {
    match *value {
        Value::Sized(number, width) => Value::Sized(number, width),
        _ => value.clone(),
    }
}

/// Like an assignment, with no call to drop a plain value.
#[inline(always)]
pub fn overwrite(slot: &mut Value, value: Value) {
    if slot.is_plain() {
        mem::forget(mem::replace(slot, value));
    } else {
        *slot = value;
    }
}

/// Drops what the slots point to.
#[inline(always)]
pub fn clear(slots: &mut [Value]) {
    for slot in slots {
        if !slot.is_plain() {
            *slot = Value::Unit;
        }
    }
}

impl Registers<'_> {
    #[inline(always)]
    pub fn peek(&self, operand: Operand) -> &Value {
        peek(self.slots, self.code, operand)
    }

    #[inline(always)]
    pub fn take(&mut self, operand: Operand) -> Value {
        match (operand, self.peek(operand)) {
            (_, &Value::Sized(number, width)) => Value::Sized(number, width),
            (Operand::Last(register), _) => {
                mem::replace(&mut self.slots[register as usize], Value::Unit)
            }
            (_, value) => value.clone(),
        }
    }

    #[inline(always)]
    pub fn take_all(&mut self, operands: &[Operand]) -> Parts {
        match *operands {
            [first, second] => Parts::from_buf([self.take(first), self.take(second)]),
            _ => {
                let mut parts = Parts::with_capacity(operands.len());
                for &operand in operands {
                    parts.push(self.take(operand));
                }
                parts
            }
        }
    }

    #[inline(always)]
    pub fn set(&mut self, register: Register, value: Value) {
        overwrite(&mut self.slots[register as usize], value);
    }

    #[inline(always)]
    pub fn clear(&mut self, from: Register, to: Register) {
        clear(self.slots.get_mut(from as usize..to as usize).unwrap_or_default());
    }
}
