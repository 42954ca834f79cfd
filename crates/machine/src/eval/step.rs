//! `seq_step` and `seq_step_up`: one arm for each form.

use std::collections::VecDeque;
use std::sync::Arc;

use cmltopo_ir::{Bound, Case, Label as Field, Primitive as Operation, Tag, Var};

use super::code::Code;
use super::fault::{Failure, Stuck};
use super::host::Host;
use super::operands::{buffer, integer, resource};
use super::primitives;
use super::thread::{ALL_RESOURCES, Mode, Stop, Thread, stuck, uncaught};
use super::value::{Frame, Gathering, Layout, Object, Offers, Resource, Stack, Value};
use crate::terms::Label;

/// Longer arrays raise `Size`.
const LONGEST_ARRAY: i64 = (1 << 24) - 1;

/// The forms that read or write a cell, an array or a buffer.
#[derive(Clone, Copy, PartialEq, Eq)]
enum StateUse {
    Get,
    Set,
    Sub,
    Update,
    Put,
    Fill,
}

impl Thread {
    pub(super) fn step<H: Host>(&mut self, code: &Code<'_>, host: &mut H) -> Result<(), Stop> {
        use Bound::*;
        let Some(&x) = code.program.block(self.at.block).bindings.get(self.at.index as usize)
        else {
            self.mode = Mode::Return(self.read(code.result(self.at.block)));
            return Ok(());
        };
        let operand = |rank: usize| self.read(code.operands(x)[rank]);
        let mut shared = |contents: VecDeque<Value>| {
            Value::Shared(Resource::new(x, host.new_resource(x), contents))
        };
        let value = match code.program.bound(x) {
            Unit => Value::Unit,
            Literal(literal) => code.literal(x, literal),
            Unknown => Value::Unknown,
            Channel(_) | Buffer(_) => shared(VecDeque::new()),
            Ref(_) => shared(VecDeque::from([operand(0)])),
            Array(_) => match integer(x, &operand(0))? {
                length @ 0..=LONGEST_ARRAY => shared(vec![Value::Unknown; length as usize].into()),
                _ => return Err(stuck(x, &Value::Unit, "a length that an array can have")),
            },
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
            Select(label, _) => select(code, x, &operand(0), *label)?,
            Get(_) => self.use_state(code, host, x, StateUse::Get)?,
            Set(..) => self.use_state(code, host, x, StateUse::Set)?,
            Sub(..) => self.use_state(code, host, x, StateUse::Sub)?,
            Update(..) => self.use_state(code, host, x, StateUse::Update)?,
            Put(..) => self.use_state(code, host, x, StateUse::Put)?,
            Fill(..) => self.use_state(code, host, x, StateUse::Fill)?,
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
                return Err(uncaught(code, &operand(0), self.last_raise.unwrap_or(x)));
            }
            Primitive(primitive, _) => {
                let operands: smallvec::SmallVec<[Value; 3]> =
                    (0..primitive.arity()).map(operand).collect();
                match primitives::apply(code.program, host, *primitive, &operands) {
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
                self.define(host, x, Value::Unit);
                return Err(Stop::Spawned(x, Box::new(child)));
            }
            Case(case) => return self.case(code, host, x, case),
            App(..) => {
                let (callee, argument) = (operand(0), operand(1));
                self.await_result::<H>(code);
                return self.call(code, host, x, callee, argument);
            }
            Sync(_) => {
                let gathering = Gathering::new(x, operand(0));
                self.await_result::<H>(code);
                return self.go(Mode::Gather(gathering));
            }
            Join(_) => {
                let thread = match operand(0) {
                    Value::Thread(thread) => thread,
                    other => return Err(stuck(x, &other, "what a `spawn` yields")),
                };
                self.await_result::<H>(code);
                return Err(Stop::Sync(Offers::joining(x, thread)));
            }
            Raise(_) => return self.go(Mode::Raise(operand(0), x)),
            Handle { body, .. } => {
                self.await_result::<H>(code);
                self.push_frame(Frame::Handler(self.at));
                host.step(Label::Call(x));
                self.enter(*body);
                return Ok(());
            }
            Callcc(_) => {
                let callee = operand(0);
                self.await_result::<H>(code);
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
                    return Err(stuck(x, &target, "a continuation"));
                };
                self.stack = Stack::clone(stack);
                return self.go(Mode::Return(thrown));
            }
        };
        host.step(Label::Next(x));
        self.at.index += 1;
        self.define(host, x, value);
        Ok(())
    }

    pub(super) fn go(&mut self, mode: Mode) -> Result<(), Stop> {
        self.mode = mode;
        Ok(())
    }

    fn case<H: Host>(
        &mut self,
        code: &Code<'_>,
        host: &mut H,
        x: Var,
        case: &Case,
    ) -> Result<(), Stop> {
        let scrutinee = self.read(code.operands(x)[0]);
        let tag: Tag =
            scrutinee.tag(code.program).ok_or_else(|| stuck(x, &scrutinee, "a constructor"))?;
        let arm = case.arm(tag);
        let body = arm
            .map(|arm| arm.body)
            .or(case.default)
            .ok_or_else(|| stuck(x, &scrutinee, "a constructor that has an arm"))?;
        self.await_result::<H>(code);
        host.step(Label::Call(x));
        host.branched(x, tag, body);
        if H::TRACES && !code.pickers.is_empty() {
            self.note_stand_in(code, host, x, case);
        }
        self.enter(body);
        if let Some(arm) = arm {
            self.define(host, arm.payload, scrutinee.payload());
        }
        Ok(())
    }

    /// Stops the thread the first time that it is called for a step, and lets it pass the second.
    fn wait_for_access(&mut self, resource: u64, writes: bool) -> Result<(), Stop> {
        self.has_access = !self.has_access;
        if self.has_access { Err(Stop::Access { resource, writes }) } else { Ok(()) }
    }

    fn use_state<H: Host>(
        &mut self,
        code: &Code<'_>,
        host: &mut H,
        x: Var,
        form: StateUse,
    ) -> Result<Value, Stop> {
        use StateUse::*;
        let places = code.operands(x);
        let (target, last) = (self.read(places[0]), self.read(places[places.len() - 1]));
        let (target, index) = match form {
            Get | Set => {
                (resource(code, x, &target, "a cell", |made| matches!(made, Bound::Ref(_)))?, 0)
            }
            Put | Fill => (buffer(code, x, &target)?, 0),
            Sub | Update => {
                let array =
                    resource(code, x, &target, "an array", |made| matches!(made, Bound::Array(_)))?;
                (array, integer(x, &self.read(places[1]))? as usize)
            }
        };
        let (appends, writes) = match form {
            Get | Sub => (false, false),
            Set | Update => (false, true),
            Put | Fill => (true, true),
        };
        if H::TRACES {
            self.wait_for_access(target.id, writes)?;
        }
        let mut contents = target.contents();
        if appends {
            let is_let_in = form == Put || contents.is_empty();
            contents.extend(is_let_in.then(|| last.clone()));
            drop(contents);
            host.put(x, &target, &last, !is_let_in);
            host.filled(&target);
            return Ok(if form == Put { Value::Unit } else { Value::boolean(is_let_in) });
        }
        match contents.get_mut(index) {
            Some(element) if writes => *element = last,
            Some(Value::Unknown) if form == Sub => {
                return Err(stuck(x, &Value::Unit, "an element that is set"));
            }
            Some(element) => return Ok(element.clone()),
            None => return Err(stuck(x, &Value::Unit, "an index within the array")),
        }
        Ok(Value::Unit)
    }
}

fn select(code: &Code<'_>, at: Var, record: &Value, label: Field) -> Result<Value, Stop> {
    let field = match record {
        Value::Unknown => Some(record),
        Value::Made(object) => match code.program.bound(object.binder) {
            Bound::Record(fields) => fields.iter().position(|field| field.0 == label),
            Bound::Rec(group) => group.iter().position(|member| member.0 == label),
            _ => None,
        }
        .map(|rank| &object.parts[rank]),
        _ => None,
    };
    let wanted = if label == Field::FIRST || label == Field::SECOND {
        "a pair"
    } else {
        "a record with this field"
    };
    field.cloned().ok_or_else(|| stuck(at, record, wanted))
}
