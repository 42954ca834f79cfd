//! One step that the inner loop has left: it is rare, needs the host, or fails.

use std::collections::VecDeque;
use std::sync::Arc;

use cmltopo_ir::{Bound, Primitive, Tag, Var};

use super::common_steps::payload;
use super::instruction::{Bytecode, Instruction, Operand, Register, RoutineId, Site};
use super::thread::{Stop, Thread};
use crate::eval::{
    Failure, Host, Offers, Operands, Stuck, Value, primitives, state, stuck, uncaught,
};

impl Thread {
    #[inline(never)]
    pub(super) fn take_other_step<H: Host>(
        &mut self,
        code: &Bytecode<'_>,
        host: &mut H,
        fuel: &mut u32,
    ) -> Result<(), Stop> {
        use Instruction as I;
        let instruction = &code.instructions[self.address as usize];
        let Site { binding, used } = code.sites[self.address as usize];
        let at = binding.unwrap_or(self.sync);
        let checked = Operands { program: code.program, at };
        if let Some((routine, start)) = self.callee(code, instruction, at)? {
            // The inner loop will make the call, now that it has room.
            self.make_room((start + code.routines[routine as usize].registers) as usize);
            return Ok(());
        }
        *fuel -= 1;
        self.address += 1;
        let mut window = self.window(code);
        let (to, value): (Register, Value) = match *instruction {
            I::Sync { event, position } => {
                let event = window.take(event);
                self.open_window(position);
                return self.begin_sync(code, host, at, event);
            }
            I::Gather => return self.resume_gathering(code, host),
            I::Join { thread, position } => {
                let &Value::Thread(thread) = window.peek(thread) else {
                    return Err(stuck(at, window.peek(thread), "what a `spawn` yields").into());
                };
                self.open_window(position);
                self.sync = at;
                return Err(Stop::Sync(Box::new(Offers::joining(at, thread))));
            }
            I::Spawn { to, routine, closure } => {
                let child = Thread::starting(code, routine, window.take(closure));
                self.waiting = to;
                return Err(Stop::Spawned(at, child));
            }

            I::Get { to, cell } => (to, state::get(checked.cell(window.peek(cell))?)),
            I::Set { to, cell, new } => {
                let new = window.take(new);
                (to, state::update(at, checked.cell(window.peek(cell))?, 0, new)?)
            }
            I::Sub { to, array, index } => {
                let array = checked.array(window.peek(array))?;
                (to, state::sub(at, array, checked.integer(window.peek(index))?)?)
            }
            I::Update { to, array, index, new } => {
                let new = window.take(new);
                let array = checked.array(window.peek(array))?;
                (to, state::update(at, array, checked.integer(window.peek(index))?, new)?)
            }
            I::Resource { to, ref operands } => {
                (to, use_resource(checked, host, |rank| window.peek(operands[rank]))?)
            }

            I::Add { to, left, right } => {
                return self.compute(code, host, Primitive::Add, &[left, right], to);
            }
            I::Subtract { to, left, right } => {
                return self.compute(code, host, Primitive::Subtract, &[left, right], to);
            }
            I::Unary { to, primitive, operand } => {
                return self.compute(code, host, primitive, &[operand], to);
            }
            I::Binary { to, primitive, left, right } => {
                return self.compute(code, host, primitive, &[left, right], to);
            }
            I::Primitive { to, primitive, ref operands } => {
                return self.compute(code, host, primitive, operands, to);
            }
            I::JumpUnless { relation, left, right, target } => {
                let mut operands = [window.peek(left).clone(), window.peek(right).clone()];
                match primitives::apply(code.program, host, relation, &mut operands) {
                    Ok(Value::Constant(Tag::TRUE)) => {}
                    Ok(_) => self.address = target,
                    Err(failure) => return self.fail(code, failure, at, used),
                }
                return Ok(());
            }
            I::JumpIfFalse { condition, target } => {
                match window.peek(condition) {
                    Value::Tagged(Tag::TRUE, _) => {}
                    Value::Tagged(Tag::FALSE, _) => self.address = target,
                    other => return Err(without_arm(at, other).into()),
                }
                return Ok(());
            }
            I::Switch { scrutinee, .. } => {
                return Err(without_arm(at, window.peek(scrutinee)).into());
            }

            I::SetGlobal { global, from } => {
                code.globals[global as usize].get_or_init(|| window.take(from));
                return Ok(());
            }
            I::Sibling { to, routine, closure } => match window.peek(closure) {
                Value::Closure(group, _) => (to, Value::Closure(Arc::clone(group), routine)),
                _ => unreachable!("only a closure has siblings"),
            },
            I::Field { to, record, selector } => {
                (to, checked.field(window.peek(record), selector.label)?)
            }
            I::PayloadField { to, constructor, selector } => {
                (to, checked.field(&payload(window.peek(constructor)), selector.label)?)
            }

            I::Return { .. } => return Err(Stop::Finished),
            I::Raise { exception } => {
                let exception = window.take(exception);
                return self.raise(code, exception, at, used);
            }
            I::Callcc { callee, position } => {
                let callee = window.take(callee);
                self.open_window(position);
                return self.apply(at, callee, self.capture(at));
            }
            I::Throw { continuation, value } => {
                let (target, value) = (window.take(continuation), window.take(value));
                return self.throw(&target, value, at, used);
            }

            I::Send { .. } | I::Receive { .. } => unreachable!("the host takes such a step"),
            I::Call { .. } | I::TailCall { .. } | I::Apply { .. } => unreachable!("it got room"),
            I::Move { .. }
            | I::Make { .. }
            | I::Close { .. }
            | I::Construct { .. }
            | I::Payload { .. }
            | I::Jump { .. }
            | I::Try { .. }
            | I::EndTry { .. } => unreachable!("the inner loop takes every such step"),
        };
        self.set(to, value);
        Ok(())
    }

    /// For a call, its routine and the start of its window.
    #[inline]
    fn callee(
        &mut self,
        code: &Bytecode<'_>,
        instruction: &Instruction,
        at: Var,
    ) -> Result<Option<(RoutineId, Register)>, Stop> {
        Ok(match *instruction {
            Instruction::Call { routine, window, .. } => Some((routine, window)),
            Instruction::TailCall { routine, .. } => Some((routine, 0)),
            Instruction::Apply { callee, position, .. } => match self.window(code).peek(callee) {
                &(Value::Closure(_, routine) | Value::Routine(routine)) => {
                    Some((routine, position.window()))
                }
                other => return Err(stuck(at, other, "a function").into()),
            },
            _ => None,
        })
    }

    /// Applies the primitive of the instruction that has just been passed.
    fn compute(
        &mut self,
        code: &Bytecode<'_>,
        host: &mut impl Host,
        primitive: Primitive,
        operands: &[Operand],
        to: Register,
    ) -> Result<(), Stop> {
        let Site { binding, used } = code.sites[self.address as usize - 1];
        let at = binding.unwrap_or(self.sync);
        let mut window = self.window(code);
        let mut values = [const { Value::Unit }; Primitive::GREATEST_ARITY];
        for (value, &operand) in values.iter_mut().zip(operands) {
            value.overwrite(window.take(operand));
        }
        let operands = &mut values[..operands.len()];
        let result = match primitive {
            Primitive::AtomicBegin => {
                self.atomic_depth += 1;
                Ok(Value::Int(0))
            }
            Primitive::AtomicEnd => {
                self.atomic_depth = self.atomic_depth.saturating_sub(1);
                Ok(Value::Int(0))
            }
            Primitive::Abandon => {
                let raised_at = self.last_raise.unwrap_or(at);
                return Err(uncaught(code.program, &operands[0], raised_at).into());
            }
            _ => primitives::apply(code.program, host, primitive, operands),
        };
        match result {
            Ok(value) => self.set(to, value),
            Err(failure) => self.fail(code, failure, at, used)?,
        }
        Ok(())
    }

    fn fail(
        &mut self,
        code: &Bytecode<'_>,
        failure: Failure,
        at: Var,
        used: Register,
    ) -> Result<(), Stop> {
        match failure {
            Failure::Raise(tag) => self.raise(code, Value::Constant(tag), at, used),
            Failure::EndThread => Err(Stop::Finished),
            Failure::Stuck(fault) => Err(Stuck { at, fault }.into()),
        }
    }
}

fn without_arm(at: Var, scrutinee: &Value) -> Stuck {
    let is_constructor = matches!(scrutinee, Value::Constant(_) | Value::Tagged(..));
    stuck(
        at,
        scrutinee,
        if is_constructor { "a constructor that has an arm" } else { "a constructor" },
    )
}

fn use_resource<'v>(
    checked: Operands<'_>,
    host: &mut impl Host,
    operand: impl Fn(usize) -> &'v Value,
) -> Result<Value, Stuck> {
    let at = checked.at;
    Ok(match checked.program.bound(at) {
        Bound::Ref(_) => state::make(host, at, VecDeque::from([operand(0).clone()])),
        Bound::Array(_) => state::make_array(host, at, checked.integer(operand(0))?)?,
        Bound::Put(..) => state::put(host, at, checked.buffer(operand(0))?, operand(1)),
        Bound::Fill(..) => state::fill(host, at, checked.buffer(operand(0))?, operand(1)),
        _ => state::make(host, at, VecDeque::new()),
    })
}
