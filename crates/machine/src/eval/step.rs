//! `seq_step` and `seq_step_up`: one arm for each form.

use std::collections::VecDeque;
use std::sync::Arc;

use cmltopo_ir::{Bound, Case, Primitive as Operation, Tag, Var};

use super::arithmetic::binary;
use super::code::{Code, Place};
use super::fault::{Failure, Stuck, stuck, uncaught};
use super::host::Host;
use super::operands::Operands;
use super::shortcuts::Shortcut;
use super::thread::{ALL_RESOURCES, Mode, Stop, Thread};
use super::value::{Frame, Gathering, Layout, Object, Offers, Resource, Stack, Value};
use super::{primitives, state};

impl Thread {
    /// Takes one step, for which `fuel` has been paid. It may take some that follow too, and pay them.
    #[inline(always)]
    pub(super) fn step<H: Host>(
        &mut self,
        code: &Code<'_>,
        host: &mut H,
        fuel: &mut u64,
    ) -> Result<(), Stop> {
        let program = code.program;
        let Some(&x) = program.block(self.at.block).bindings.get(self.at.index as usize) else {
            let result = self.read(code.result(self.at.block));
            if *fuel == 0 {
                return self.go(Mode::Return(result));
            }
            *fuel -= 1;
            return self.give_back(code, host, result, fuel);
        };
        match *code.shortcut(x) {
            Shortcut::Unit => self.pass(code, host, x, Value::Unit),
            Shortcut::Int(number) => self.pass(code, host, x, Value::Int(number)),
            Shortcut::Sized(number, width) => self.pass(code, host, x, Value::Sized(number, width)),
            Shortcut::Make => self.pass(code, host, x, Value::Made(self.object(code, x))),
            Shortcut::Close => self.pass(code, host, x, Value::Closure(self.object(code, x), 0)),
            Shortcut::Select(label, record)
                if let Value::Made(record) = self.peek(record)
                    && let Some(field) = record.field(program, label) =>
            {
                self.pass(code, host, x, field.clone())
            }
            Shortcut::Binary(primitive, left, right)
                if let Some(result) = binary(primitive, self.peek(left), self.peek(right)) =>
            {
                self.pass(code, host, x, result)
            }
            Shortcut::Case(scrutinee) if let Bound::Case(case) = program.bound(x) => {
                self.case(code, host, x, scrutinee, case)
            }
            Shortcut::App(callee, argument) => {
                self.await_result(code, host, x);
                self.call(code, host, x, self.read(callee), self.read(argument))
            }
            // Gathering would take one step to open the event, and one to find no other.
            Shortcut::Sync(event)
                if *fuel >= 2
                    && let Some(offers) = Offers::plain(program, x, self.peek(event)) =>
            {
                *fuel -= 2;
                self.await_result(code, host, x);
                Err(Stop::Sync(offers))
            }
            _ => self.step_in_full(code, host, x),
        }
    }

    /// Binds `x`, and goes on to the next binding.
    #[inline(always)]
    fn pass(
        &mut self,
        code: &Code<'_>,
        host: &mut impl Host,
        x: Var,
        value: Value,
    ) -> Result<(), Stop> {
        self.define(code, host, x, value);
        host.passed(x);
        self.at.index += 1;
        Ok(())
    }

    #[inline(never)]
    fn step_in_full<H: Host>(&mut self, code: &Code<'_>, host: &mut H, x: Var) -> Result<(), Stop> {
        use Bound::*;
        let operand = |rank: usize| self.read(code.operands(x)[rank]);
        let checked = Operands { program: code.program, at: x };
        let value = match code.program.bound(x) {
            Unit => Value::Unit,
            Literal(literal) => code.literal(x, literal),
            Unknown => Value::Unknown,
            Channel(_) | Buffer(_) => state::make(host, x, VecDeque::new()),
            Ref(_) => state::make(host, x, VecDeque::from([operand(0)])),
            Array(_) => state::make_array(host, x, checked.integer(&operand(0))?)?,
            Record(_) | Construct(..) | SendEvt(..) | RecvEvt(_) | Choose(..) | Wrap(..)
            | WrapHandler(..) | Guard(_) | WithNack(_) | Always(_) | Never | PollEvt(..)
            | SignalEvt(..) | TakeEvt(_) | PeekEvt(_) | SwapEvt(..) => {
                Value::Made(self.object(code, x))
            }
            Fun(_) => Value::Closure(self.object(code, x), 0),
            Rec(group) => {
                let closure = self.object(code, x);
                let parts = (0..group.len() as u32)
                    .map(|rank| Value::Closure(Arc::clone(&closure), rank))
                    .collect();
                Value::Made(Object::new(x, Layout::AsBound, parts))
            }
            Select(label, _) => checked.field(&operand(0), *label)?,
            Get(_) => {
                let cell = operand(0);
                state::get(self.access::<H>(checked.cell(&cell)?, false)?)
            }
            Set(..) => {
                let (cell, new) = (operand(0), operand(1));
                state::update(x, self.access::<H>(checked.cell(&cell)?, true)?, 0, new)?
            }
            Sub(..) => {
                let (array, index) = (operand(0), operand(1));
                let (array, index) = (checked.array(&array)?, checked.integer(&index)?);
                state::sub(x, self.access::<H>(array, false)?, index)?
            }
            Update(..) => {
                let (array, index, new) = (operand(0), operand(1), operand(2));
                let (array, index) = (checked.array(&array)?, checked.integer(&index)?);
                state::update(x, self.access::<H>(array, true)?, index, new)?
            }
            Put(..) => {
                let (buffer, new) = (operand(0), operand(1));
                state::put(host, x, self.access::<H>(checked.buffer(&buffer)?, true)?, &new)
            }
            Fill(..) => {
                let (buffer, new) = (operand(0), operand(1));
                state::fill(host, x, self.access::<H>(checked.buffer(&buffer)?, true)?, &new)
            }
            Primitive(Operation::AtomicBegin, _) => {
                if H::TRACES && !self.is_atomic() {
                    self.wait_for_access(ALL_RESOURCES, true)?;
                }
                self.atomic_depth += 1;
                Value::Int(0)
            }
            Primitive(Operation::AtomicEnd, _) => {
                self.atomic_depth = self.atomic_depth.saturating_sub(1);
                Value::Int(0)
            }
            Primitive(Operation::Abandon, _) => {
                return Err(
                    uncaught(code.program, &operand(0), self.last_raise.unwrap_or(x)).into()
                );
            }
            Primitive(primitive, _) => {
                let mut operands: smallvec::SmallVec<[Value; 3]> =
                    (0..primitive.arity()).map(operand).collect();
                match primitives::apply(code.program, host, *primitive, &mut operands) {
                    Ok(value) => value,
                    Err(Failure::Raise(tag)) => {
                        return self.go(Mode::Raise(Value::Constant(tag), x));
                    }
                    Err(Failure::EndThread) => return Err(Stop::Finished),
                    Err(Failure::Stuck(fault)) => return Err(Stop::Stuck(Stuck { at: x, fault })),
                }
            }
            Spawn(body) => {
                let child = Thread::starting(*body, Value::Closure(self.object(code, x), 0));
                self.at.index += 1;
                self.define(code, host, x, Value::Unit);
                return Err(Stop::Spawned(x, Box::new(child)));
            }
            Case(case) => return self.case(code, host, x, code.operands(x)[0], case),
            App(..) => {
                let (callee, argument) = (operand(0), operand(1));
                self.await_result(code, host, x);
                return self.call(code, host, x, callee, argument);
            }
            Sync(_) => {
                let gathering = Box::new(Gathering::new(x, operand(0)));
                self.await_result(code, host, x);
                return self.go(Mode::Gather(gathering));
            }
            Join(_) => {
                let thread = match operand(0) {
                    Value::Thread(thread) => thread,
                    other => return Err(stuck(x, &other, "what a `spawn` yields").into()),
                };
                self.await_result(code, host, x);
                return Err(Stop::Sync(Arc::new(Offers::joining(x, thread))));
            }
            Raise(_) => return self.go(Mode::Raise(operand(0), x)),
            Handle { body, .. } => {
                self.await_result(code, host, x);
                self.push_frame(Frame::Handler(self.at));
                self.enter(*body);
                return Ok(());
            }
            Callcc(_) => {
                let callee = operand(0);
                self.await_result(code, host, x);
                return self.call(
                    code,
                    host,
                    x,
                    callee,
                    Value::Continuation(x, Arc::new(self.stack.clone())),
                );
            }
            Throw(..) => {
                let (target, thrown) = (operand(0), operand(1));
                let Value::Continuation(_, stack) = &target else {
                    return Err(stuck(x, &target, "a continuation").into());
                };
                self.stack = Stack::clone(stack);
                return self.go(Mode::Return(thrown));
            }
        };
        self.pass(code, host, x, value)
    }

    pub(super) fn go(&mut self, mode: Mode) -> Result<(), Stop> {
        self.mode = mode;
        Ok(())
    }

    #[inline(always)]
    fn case<H: Host>(
        &mut self,
        code: &Code<'_>,
        host: &mut H,
        x: Var,
        place: Place,
        case: &Case,
    ) -> Result<(), Stop> {
        let scrutinee = self.peek(place);
        let tag: Tag =
            scrutinee.tag(code.program).ok_or_else(|| stuck(x, scrutinee, "a constructor"))?;
        let arm = case.arm(tag);
        let body = arm
            .map(|arm| arm.body)
            .or(case.default)
            .ok_or_else(|| stuck(x, scrutinee, "a constructor that has an arm"))?;
        self.await_result(code, host, x);
        host.branched(x, tag, body);
        if H::TRACES && !code.pickers.is_empty() {
            self.note_stand_in(code, host, x, case);
        }
        self.enter(body);
        if let Some(arm) = arm {
            self.define(code, host, arm.payload, self.peek(place).payload());
        }
        Ok(())
    }

    /// Stops the thread the first time that it is called for a step, and lets it pass the second.
    fn wait_for_access(&mut self, resource: u64, writes: bool) -> Result<(), Stop> {
        self.has_access = !self.has_access;
        if self.has_access { Err(Stop::Access { resource, writes }) } else { Ok(()) }
    }

    /// The resource, once the host has let the thread use it.
    fn access<'r, H: Host>(
        &mut self,
        resource: &'r Resource,
        writes: bool,
    ) -> Result<&'r Resource, Stop> {
        if H::TRACES {
            self.wait_for_access(resource.id, writes)?;
        }
        Ok(resource)
    }
}
