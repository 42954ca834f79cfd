//! The inner loop. It stops before any instruction that is rare, needs the host or would fail.

use std::mem::ManuallyDrop;
use std::sync::Arc;

use cmltopo_ir::{Primitive, Program, Tag, Var};

use super::instruction::{Bytecode, Instruction, Position, Selector};
use super::registers::Registers;
use super::thread::{Frame, Handler, Thread};
use crate::eval::arithmetic::{binary, holds, math, on_integers, on_others, unary};
use crate::eval::{Layout, Object, Value, state};

impl Thread {
    /// Each call takes one unit of `fuel`.
    pub(super) fn take_common_steps(&mut self, code: &Bytecode<'_>, fuel: &mut u32) {
        use Instruction as I;
        let (instructions, control) = (&code.instructions[..], &mut self.control);
        let (mut address, mut base) = (self.address as usize, self.base);
        'windows: loop {
            let mut window = Registers { slots: &mut self.slots[base..], code };
            // Leaves the instruction to `take_other_step` if there is no value.
            macro_rules! or_stop {
                ($attempt:expr) => {
                    match $attempt {
                        Some(value) => value,
                        None => break 'windows,
                    }
                };
            }
            // The address of a routine, if there is fuel and room for it at this register.
            macro_rules! enter {
                ($routine:expr, $start:expr) => {{
                    let routine = code.routines[$routine as usize];
                    if *fuel == 0 || window.slots.len() < ($start + routine.registers) as usize {
                        break 'windows;
                    }
                    *fuel -= 1;
                    routine.entry as usize
                }};
            }
            loop {
                match instructions[address] {
                    I::Move { to, from } => {
                        let value = window.take(from);
                        window.set(to, value);
                    }
                    I::Add { to, left, right } => {
                        let (left, right) = (window.peek(left), window.peek(right));
                        match on_integers(left, right, i64::checked_add) {
                            Some(sum) => window.set(to, sum),
                            None => {
                                window.set(to, or_stop!(on_others(Primitive::Add, left, right)))
                            }
                        }
                    }
                    I::Subtract { to, left, right } => {
                        let (left, right) = (window.peek(left), window.peek(right));
                        match on_integers(left, right, i64::checked_sub) {
                            Some(difference) => window.set(to, difference),
                            None => window
                                .set(to, or_stop!(on_others(Primitive::Subtract, left, right))),
                        }
                    }
                    I::Unary { to, primitive, operand } => {
                        window.set(to, or_stop!(unary(primitive, window.peek(operand))));
                    }
                    I::Primitive { to, primitive: Primitive::Math, ref operands } => {
                        let [name, a, b] = [0, 1, 2].map(|rank| window.peek(operands[rank]));
                        window.set(to, Value::Real(or_stop!(math(name, a, b))));
                    }
                    I::Set { to, cell, new } => {
                        or_stop!(window.peek(cell).cell(code.program));
                        let new = ManuallyDrop::new(window.take(new));
                        if let Value::Shared(cell) = window.peek(cell) {
                            cell.contents()[0].overwrite(ManuallyDrop::into_inner(new));
                        }
                        window.set(to, Value::Unit);
                    }
                    I::Get { to, cell } => {
                        let value = state::get(or_stop!(window.peek(cell).cell(code.program)));
                        window.set(to, value);
                    }
                    I::Sub { to, array: target, index } => {
                        let target = or_stop!(window.peek(target).array(code.program));
                        let value = match target
                            .contents()
                            .get(or_stop!(window.peek(index).integer()) as usize)
                        {
                            None | Some(Value::Unknown) => break 'windows,
                            Some(element) => element.clone(),
                        };
                        window.set(to, value);
                    }
                    I::Binary { to, primitive, left, right } => {
                        let value = binary(primitive, window.peek(left), window.peek(right));
                        window.set(to, or_stop!(value));
                    }
                    I::Make { to, binder, layout, ref parts } => {
                        let object = window.make(binder, layout, parts);
                        window.set(to, Value::Made(object));
                    }
                    I::Close { to, binder, routine, ref captured } => {
                        let object = window.make(binder, Layout::AsBound, captured);
                        window.set(to, Value::Closure(object, routine));
                    }
                    I::Construct { to, binder, tag, payload } => {
                        let value = construct(binder, tag, window.take(payload));
                        window.set(to, value);
                    }
                    I::Field { to, record, selector } => {
                        let Value::Made(record) = window.peek(record) else { break 'windows };
                        window.set(to, or_stop!(field(code.program, record, selector)).clone());
                    }
                    I::Payload { to, constructor } => {
                        window.set(to, payload(window.peek(constructor)));
                    }
                    I::PayloadField { to, constructor, selector } => {
                        let Value::Tagged(_, record) = window.peek(constructor) else {
                            break 'windows;
                        };
                        window.set(to, or_stop!(field(code.program, record, selector)).clone());
                    }
                    I::Jump { target } => {
                        address = target as usize;
                        continue;
                    }
                    I::JumpIfFalse { condition, target } => match window.peek(condition) {
                        Value::Constant(Tag::TRUE) => {}
                        Value::Constant(Tag::FALSE) => {
                            address = target as usize;
                            continue;
                        }
                        _ => break 'windows,
                    },
                    I::JumpUnless { relation, left, right, target } => {
                        if !or_stop!(holds(relation, window.peek(left), window.peek(right))) {
                            address = target as usize;
                            continue;
                        }
                    }
                    I::Switch { scrutinee, ref arms, default } => {
                        let (Value::Constant(tag) | Value::Tagged(tag, _)) = window.peek(scrutinee)
                        else {
                            break 'windows;
                        };
                        let arm = arms.iter().find(|arm| arm.0 == *tag).map(|arm| arm.1);
                        address = or_stop!(arm.or(default)) as usize;
                        continue;
                    }
                    I::Call { routine, window: start, first, ref arguments } => {
                        let entry = enter!(routine, start);
                        for (&argument, register) in arguments.iter().zip(start + first..) {
                            let value = window.take(argument);
                            window.set(register, value);
                        }
                        control.frames.push(Frame::new(address + 1, base));
                        (address, base) = (entry, base + start as usize);
                        continue 'windows;
                    }
                    I::TailCall { routine, kept, used } => {
                        address = enter!(routine, 0);
                        window.clear(kept, used);
                        continue;
                    }
                    I::Apply { callee, argument, position } => {
                        let (&Value::Closure(_, routine) | &Value::Routine(routine)) =
                            window.peek(callee)
                        else {
                            break 'windows;
                        };
                        let start = position.window();
                        let entry = enter!(routine, start);
                        let argument = ManuallyDrop::new(window.take(argument));
                        let callee = window.take(callee);
                        window.set(start, callee);
                        window.set(start + 1, ManuallyDrop::into_inner(argument));
                        match position {
                            Position::Inner(_) => {
                                control.frames.push(Frame::new(address + 1, base))
                            }
                            Position::Tail(used) => window.clear(2, used),
                        }
                        (address, base) = (entry, base + start as usize);
                        continue 'windows;
                    }
                    I::Return { result, used } => {
                        let frame = or_stop!(control.frames.pop());
                        let result = window.take(result);
                        window.set(0, result);
                        window.clear(1, used);
                        (address, base) = (frame.address as usize, frame.base as usize);
                        continue 'windows;
                    }
                    I::Try { handler, exception } => {
                        control.push_handler(Frame::new(handler as usize, base), exception);
                    }
                    I::EndTry { .. } => drop::<Option<Handler>>(control.handlers.pop()),
                    _ => break 'windows,
                }
                address += 1;
            }
        }
        (self.address, self.base) = (address as u32, base);
    }
}

#[inline(always)]
fn field<'a>(program: &Program, record: &'a Object, selector: Selector) -> Option<&'a Value> {
    match record.layout {
        Layout::Tuple => record.parts.get(selector.rank as usize),
        Layout::AsBound => record.field(program, selector.label),
        Layout::Box => None,
    }
}

/// A record shares its object with the constructor around it, so a cell of a list is one object.
#[inline(always)]
fn construct(binder: Var, tag: Tag, payload: Value) -> Value {
    let object: Arc<Object> = match payload {
        Value::Made(object) => object,
        Value::Unit => return Value::Constant(tag),
        other => {
            let mut only = Some(other);
            Object::with(binder, Layout::Box, 1, |_| only.take().unwrap_or(Value::Unit))
        }
    };
    Value::Tagged(tag, object)
}

#[inline(always)]
pub fn payload(constructor: &Value) -> Value {
    if let Value::Constant(_) = constructor { Value::Unit } else { constructor.payload() }
}
