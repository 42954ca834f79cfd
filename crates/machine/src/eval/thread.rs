//! A thread's state, and how control moves: calls, returns and exceptions.

use std::mem::ManuallyDrop;
use std::sync::Arc;

use cmltopo_ir::{BlockId, Bound, Var};

use super::code::{Code, Place};
use super::fault::{Stuck, stuck, uncaught};
use super::host::Host;
use super::sync::{Pending, Progress};
use super::value::{Frame, Gathering, Layout, Object, Offers, Point, Stack, Value};
use crate::terms::ThreadId;

#[derive(Clone, Debug)]
pub(super) enum Mode {
    Run,
    /// It has bound the result of a [`Frame::Tail`], and its next step ends that block.
    EndBlock(Value),
    Return(Value),
    /// The exception, and the binding that raised it.
    Raise(Value, Var),
    Gather(Box<Gathering>),
}

#[derive(Clone, Debug)]
pub struct Thread {
    pub(super) stack: Stack,
    pub(super) at: Point,
    pub(super) mode: Mode,
    /// The host has let the thread use the resource that it stopped for.
    pub(super) has_access: bool,
    /// How many atomic sections it is in.
    pub(super) atomic_depth: u32,
    /// The binding that raised the latest exception.
    pub(super) last_raise: Option<Var>,
}

/// What an atomic section asks for access to, since it is not known what it will touch.
pub const ALL_RESOURCES: u64 = u64::MAX;

/// Why a thread has stopped.
#[derive(Debug)]
pub enum Stop {
    OutOfFuel,
    /// This binding has made a thread. The parent can go on.
    Spawned(Var, Box<Thread>),
    /// The next step reads or writes this resource.
    Access {
        resource: u64,
        writes: bool,
    },
    /// It stands at a `sync`, and goes on with [`Thread::commit`].
    Sync(Arc<Offers>),
    Finished,
    Stuck(Stuck),
}

/// Like `push`, for the reason that [`Value::overwrite`] gives.
#[inline(always)]
fn push_in_place<T>(items: &mut Vec<T>, item: impl FnOnce() -> T) {
    items.extend(std::iter::once_with(item));
}

#[inline(always)]
fn bind<H: Host>(code: &Code<'_>, host: &mut H, var: Var, value: &Value) {
    if H::TRACES {
        host.bind(var, value.origin(code.program));
        if let Value::Shared(resource) = value {
            host.bind_resource(var, resource);
        }
    }
}

impl From<Stuck> for Stop {
    fn from(stuck: Stuck) -> Stop {
        Stop::Stuck(stuck)
    }
}

impl Thread {
    pub fn main(code: &Code<'_>) -> Thread {
        Thread::starting(code.program.main(), Value::Unit)
    }

    /// Completes the step that stopped with [`Stop::Spawned`].
    pub fn adopt(&mut self, child: ThreadId) {
        if let Some(yielded) = self.stack.slots.last_mut() {
            *yielded = Value::Thread(child);
        }
    }

    pub(super) fn starting(block: BlockId, closure: Value) -> Thread {
        let stack = Stack { slots: vec![closure], frames: Vec::new() };
        let at = Point { block, index: 0, base: 0 };
        Thread { stack, at, mode: Mode::Run, has_access: false, atomic_depth: 0, last_raise: None }
    }

    pub fn is_atomic(&self) -> bool {
        self.atomic_depth > 0
    }

    /// Takes steps, each for one unit of `fuel`, until the host must act.
    #[inline(always)]
    pub fn run<H: Host>(&mut self, code: &Code<'_>, host: &mut H, fuel: &mut u64) -> Stop {
        let mut left = *fuel;
        let stop = loop {
            if left == 0 {
                break Stop::OutOfFuel;
            }
            left -= 1;
            let step = match self.mode {
                Mode::Run => self.step(code, host, &mut left),
                _ => self.step_between_blocks(code, host, &mut left),
            };
            if let Err(stop) = step {
                break stop;
            }
        };
        *fuel = left;
        stop
    }

    #[inline(always)]
    fn step_between_blocks(
        &mut self,
        code: &Code<'_>,
        host: &mut impl Host,
        fuel: &mut u64,
    ) -> Result<(), Stop> {
        match std::mem::replace(&mut self.mode, Mode::Run) {
            Mode::Run => Ok(()),
            Mode::EndBlock(value) => self.go(Mode::Return(value)),
            Mode::Return(value) => self.give_back(code, host, value, fuel),
            Mode::Raise(exception, at) => self.unwind(code, host, exception, at),
            Mode::Gather(gathering) => self.gather(code, host, gathering),
        }
    }

    /// A function of a group is given as the running one, which differs only in its rank.
    #[inline(always)]
    pub(super) fn peek(&self, place: Place) -> &Value {
        let (slots, base) = (&self.stack.slots, self.at.base as usize);
        match place {
            Place::Local(slot) => &slots[base + slot as usize],
            Place::Member(_) => &slots[base],
            Place::Captured(rank) => match &slots[base] {
                Value::Closure(closure, _) => &closure.parts[rank as usize],
                _ => unreachable!("only an activation with a closure captures"),
            },
        }
    }

    #[inline(always)]
    pub(super) fn read(&self, place: Place) -> Value {
        match (place, self.peek(place)) {
            (Place::Member(rank), Value::Closure(group, _)) => {
                Value::Closure(Arc::clone(group), rank)
            }
            (_, value) => value.clone(),
        }
    }

    #[inline(always)]
    pub(super) fn push_frame(&mut self, frame: Frame) {
        self.stack.frames.push((frame, self.stack.slots.len() as u32));
    }

    fn slots_kept(&self) -> u32 {
        self.stack.frames.last().map_or(0, |frame| frame.1)
    }

    /// Frees the slots that no frame will come back to.
    #[inline(always)]
    pub(super) fn trim(&mut self) {
        let kept = self.slots_kept() as usize;
        while self.stack.slots.len() > kept {
            if let Some(last) = self.stack.slots.last_mut() {
                last.release();
            }
            std::mem::forget(self.stack.slots.pop());
        }
    }

    /// Arranges that the next result goes to the current binding. A tail call needs a frame only to
    /// count its steps.
    #[inline(always)]
    pub(super) fn await_result<H: Host>(&mut self, code: &Code<'_>, host: &H, binding: Var) {
        let (point, height, kept) = (self.at, self.stack.slots.len() as u32, self.slots_kept());
        if !point.is_tail(code.program) || host.wants_functions() {
            push_in_place(&mut self.stack.frames, || (Frame::Bind(point), height));
        } else if H::TRACES {
            push_in_place(&mut self.stack.frames, || (Frame::Tail(binding), kept));
        }
    }

    #[inline(always)]
    pub(super) fn define<H: Host>(
        &mut self,
        code: &Code<'_>,
        host: &mut H,
        var: Var,
        value: Value,
    ) {
        let value = ManuallyDrop::new(value);
        bind(code, host, var, &value);
        push_in_place(&mut self.stack.slots, || ManuallyDrop::into_inner(value));
    }

    pub(super) fn enter(&mut self, block: BlockId) {
        self.at = Point { block, index: 0, ..self.at };
    }

    #[inline(always)]
    pub(super) fn call<H: Host>(
        &mut self,
        code: &Code<'_>,
        host: &mut H,
        at: Var,
        callee: Value,
        argument: Value,
    ) -> Result<(), Stop> {
        let argument = ManuallyDrop::new(argument);
        let (closure, rank) = match callee {
            Value::Closure(closure, rank) => (closure, rank),
            other => {
                return self.call_no_function::<H>(at, other, ManuallyDrop::into_inner(argument));
            }
        };
        let function = match code.program.bound(closure.binder) {
            Bound::Fun(function) => *function,
            Bound::Rec(group) => group[rank as usize].1,
            _ => unreachable!("a thread's closure is no value"),
        };
        self.trim();
        self.at = Point { block: function.body, index: 0, base: self.stack.slots.len() as u32 };
        self.define(code, host, function.name, Value::Closure(closure, rank));
        self.define(code, host, function.parameter, ManuallyDrop::into_inner(argument));
        Ok(())
    }

    #[cold]
    fn call_no_function<H: Host>(&mut self, at: Var, callee: Value, _: Value) -> Result<(), Stop> {
        if H::IMAGINES {
            return self.go(Mode::Return(Value::Unknown));
        }
        Err(stuck(at, &callee, "a function").into())
    }

    #[inline(always)]
    pub(super) fn give_back(
        &mut self,
        code: &Code<'_>,
        host: &mut impl Host,
        value: Value,
        fuel: &mut u64,
    ) -> Result<(), Stop> {
        let value = ManuallyDrop::new(value);
        self.trim();
        while let Some(&(Frame::Tail(binding), _)) = self.stack.frames.last() {
            self.stack.frames.pop();
            bind(code, host, binding, &value);
            // One step ends the block, and one more returns from it.
            if *fuel < 2 {
                return self.go(Mode::EndBlock(ManuallyDrop::into_inner(value)));
            }
            *fuel -= 2;
        }
        let Some(&(Frame::Bind(point), _)) = self.stack.frames.last() else {
            return self.give_to_other_frame(code, host, ManuallyDrop::into_inner(value));
        };
        std::mem::forget(self.stack.frames.pop());
        let binding = code.program.block(point.block).bindings[point.index as usize];
        self.at = Point { index: point.index + 1, ..point };
        self.define(code, host, binding, ManuallyDrop::into_inner(value));
        Ok(())
    }

    #[inline(never)]
    fn give_to_other_frame(
        &mut self,
        code: &Code<'_>,
        host: &mut impl Host,
        value: Value,
    ) -> Result<(), Stop> {
        match self.stack.frames.pop().ok_or(Stop::Finished)?.0 {
            Frame::Bind(_) | Frame::Tail(_) => unreachable!("`give_back` has seen to it"),
            Frame::Handler(_) | Frame::EventHandler(..) => self.mode = Mode::Return(value),
            Frame::Guard(mut gathering, context) => {
                gathering.add(value, context);
                self.mode = Mode::Gather(gathering);
            }
            Frame::Wrapper(sync, wrapper) => self.call(code, host, sync, wrapper, value)?,
        }
        Ok(())
    }

    #[inline(never)]
    fn unwind(
        &mut self,
        code: &Code<'_>,
        host: &mut impl Host,
        raised: Value,
        at: Var,
    ) -> Result<(), Stop> {
        self.last_raise = Some(at);
        host.raised(self, at, &raised);
        while let Some((frame, height)) = self.stack.frames.pop() {
            let point = match frame {
                Frame::Handler(point) => point,
                Frame::EventHandler(sync, handler) => {
                    return self.call(code, host, sync, handler, raised);
                }
                _ => continue,
            };
            let binding = code.program.block(point.block).bindings[point.index as usize];
            if let Bound::Handle { exception, handler, .. } = *code.program.bound(binding) {
                self.stack.slots.truncate(height as usize);
                self.at = Point { block: handler, index: 0, ..point };
                self.define(code, host, exception, raised);
                return Ok(());
            }
        }
        Err(uncaught(code.program, &raised, at).into())
    }

    /// Takes one event of a `sync` apart.
    #[inline(never)]
    fn gather<H: Host>(
        &mut self,
        code: &Code<'_>,
        host: &mut H,
        mut gathering: Box<Gathering>,
    ) -> Result<(), Stop> {
        match gathering.advance(code.program, host)? {
            Progress::Opened => self.go(Mode::Gather(gathering)),
            Progress::Guard { function, argument, context } => {
                let sync = gathering.sync();
                self.push_frame(Frame::Guard(gathering, context));
                self.call(code, host, sync, function, argument)
            }
            Progress::Done => Err(Stop::Sync(Arc::new(gathering.into_offers()))),
        }
    }

    /// Goes on with the result of one branch.
    pub fn commit(&mut self, offers: &Offers, host: &mut impl Host, branch: usize, result: Value) {
        offers.commit(host, branch, |pending| {
            self.push_frame(match pending {
                Pending::Wrapper(wrapper) => Frame::Wrapper(offers.sync, wrapper),
                Pending::Handler(handler) => Frame::EventHandler(offers.sync, handler),
            });
        });
        self.mode = Mode::Return(result);
    }

    #[inline(always)]
    pub(super) fn object(&self, code: &Code<'_>, binder: Var) -> Arc<Object> {
        let places = code.operands(binder);
        Object::with(
            binder,
            Layout::AsBound,
            places.len(),
            #[inline(always)]
            |rank| self.read(places[rank]),
        )
    }
}
