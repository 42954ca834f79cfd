//! A thread's state, and the moves of control that the inner loop leaves out.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::mem::ManuallyDrop;

use cmltopo_ir::{Index, Var};

use super::instruction::{
    Address, Bytecode, Instruction, Operand, Position, Register, RoutineId, stubs,
};
use super::registers::{Registers, clear, peek};
use crate::eval::{
    Context, Gathering, Host, Offers, Resource, Stuck, Value, drop_flat, stuck, uncaught,
};

const MOST_RETIRED: usize = 256;
const MOST_SLOTS_RETIRED: usize = 64;

thread_local! {
    #[expect(clippy::vec_box, reason = "the boxes are what is used again")]
    static RETIRED: RefCell<Vec<Box<Thread>>> = const { RefCell::new(Vec::new()) };
}

/// Where a call returns to, and the start of the caller's window.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub address: Address,
    pub base: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Handler {
    frame: Frame,
    exception: Register,
    /// How many frames and gatherings it keeps.
    frames: u32,
    gatherings: u32,
}

#[derive(Clone, Default)]
pub(super) struct Control {
    pub frames: Vec<Frame>,
    pub handlers: Vec<Handler>,
    /// Each `sync` that waits for a guard, with the context of that guard's result.
    pub gatherings: Vec<(Gathering, Context)>,
}

pub struct Thread {
    pub(super) slots: Vec<Value>,
    pub(super) control: Control,
    pub(super) address: Address,
    pub(super) base: usize,
    /// The register that [`Thread::resume`] writes.
    pub(super) waiting: Register,
    /// The `sync` that began last.
    pub sync: Var,
    pub(super) atomic_depth: u32,
    pub(super) last_raise: Option<Var>,
}

/// Why a thread has stopped. After a spawn, a send or a receive it goes on with [`Thread::resume`].
pub enum Stop {
    OutOfFuel,
    Spawned(Var, Box<Thread>),
    Send {
        channel: Operand,
        message: Operand,
    },
    Receive {
        channel: Operand,
    },
    /// It goes on with [`Thread::commit`].
    Sync(Box<Offers>),
    Finished,
    Stuck(Box<Stuck>),
}

impl From<Stuck> for Stop {
    fn from(stuck: Stuck) -> Stop {
        Stop::Stuck(Box::new(stuck))
    }
}

/// A copy of all that lies below one window.
struct Continuation {
    slots: Vec<Value>,
    control: Control,
    /// The windows in it may need so many slots.
    room: usize,
}

impl Drop for Continuation {
    fn drop(&mut self) {
        drop_flat((std::mem::take(&mut self.slots), std::mem::take(&mut self.control)));
    }
}

impl Frame {
    #[inline(always)]
    pub fn new(address: usize, base: usize) -> Frame {
        Frame { address: address as Address, base: base as u32 }
    }
}

impl Control {
    #[inline]
    pub fn push_handler(&mut self, frame: Frame, exception: Register) {
        let (frames, gatherings) = (self.frames.len() as u32, self.gatherings.len() as u32);
        self.handlers.push(Handler { frame, exception, frames, gatherings });
    }
}

impl Thread {
    pub fn main(code: &Bytecode<'_>) -> Box<Thread> {
        Thread::starting(code, code.main, Value::Unit)
    }

    pub(super) fn starting(code: &Bytecode<'_>, routine: RoutineId, closure: Value) -> Box<Thread> {
        let routine = code.routines[routine as usize];
        let mut thread = RETIRED.with_borrow_mut(Vec::pop).unwrap_or_else(|| {
            Box::new(Thread {
                slots: Vec::new(),
                control: Control::default(),
                address: 0,
                base: 0,
                waiting: 0,
                sync: Var::at(0),
                atomic_depth: 0,
                last_raise: None,
            })
        });
        (thread.address, thread.base) = (routine.entry, 0);
        (thread.atomic_depth, thread.last_raise) = (0, None);
        thread.make_room(routine.registers as usize);
        thread.set(0, closure);
        thread
    }

    /// Keeps the memory of a thread that has finished for the next one.
    pub fn retire(mut self: Box<Thread>) {
        if self.slots.len() <= MOST_SLOTS_RETIRED {
            clear(&mut self.slots);
            self.control.frames.clear();
            self.control.handlers.clear();
            self.control.gatherings.clear();
            RETIRED.with_borrow_mut(|retired| {
                if retired.len() < MOST_RETIRED {
                    retired.push(self);
                }
            });
        }
    }

    pub fn is_atomic(&self) -> bool {
        self.atomic_depth > 0
    }

    /// Runs until the host must act. Each call and each rarer step takes one unit of `fuel`.
    #[inline(always)]
    pub fn run(&mut self, code: &Bytecode<'_>, host: &mut impl Host, fuel: &mut u32) -> Stop {
        loop {
            self.take_common_steps(code, fuel);
            if *fuel == 0 {
                return Stop::OutOfFuel;
            }
            let (to, stop) = match code.instructions[self.address as usize] {
                Instruction::Send { to, channel, message } => (to, Stop::Send { channel, message }),
                Instruction::Receive { to, channel } => (to, Stop::Receive { channel }),
                _ => match self.take_other_step(code, host, fuel) {
                    Ok(()) => continue,
                    Err(stop) => return stop,
                },
            };
            self.sync = code.sites[self.address as usize].binding.unwrap_or(self.sync);
            (self.waiting, self.address) = (to, self.address + 1);
            return stop;
        }
    }

    #[inline(always)]
    pub fn peek<'a>(&'a self, code: &'a Bytecode<'_>, operand: Operand) -> &'a Value {
        peek(&self.slots[self.base..], code, operand)
    }

    #[inline(always)]
    pub fn take(&mut self, code: &Bytecode<'_>, operand: Operand) -> Value {
        self.window(code).take(operand)
    }

    #[inline(always)]
    pub fn resume(&mut self, result: Value) {
        self.set(self.waiting, result);
    }

    #[inline(always)]
    pub(super) fn window<'a>(&'a mut self, code: &'a Bytecode<'a>) -> Registers<'a> {
        Registers { slots: &mut self.slots[self.base..], code }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, register: Register, value: Value) {
        let value = ManuallyDrop::new(value);
        let slot = &mut self.slots[self.base + register as usize];
        slot.overwrite(ManuallyDrop::into_inner(value));
    }

    /// Sees to it that the window has so many registers.
    #[inline]
    pub(super) fn make_room(&mut self, registers: usize) {
        const SPARE: usize = 12;
        if self.slots.len() < self.base + registers {
            self.slots.resize_with(self.base + registers + SPARE, || Value::Unit);
        }
    }

    /// Starts the window of a form that may call. The address is that of the next instruction.
    #[inline]
    pub(super) fn open_window(&mut self, position: Position) {
        match position {
            Position::Inner(start) => self.push_frame(self.address, start),
            Position::Tail(used) => clear(&mut self.slots[self.base..][..used as usize]),
        }
    }

    /// The next result goes to `address`, in the register `start`.
    #[inline]
    pub(super) fn push_frame(&mut self, address: Address, start: Register) {
        self.control.frames.push(Frame::new(address as usize, self.base));
        self.base += start as usize;
        self.make_room(stubs::WINDOW);
    }

    /// Lets the window yield `result`.
    pub(super) fn give_back(&mut self, result: Value) {
        self.set(0, result);
        self.address = stubs::RETURN;
    }

    /// Hands the window to a function.
    pub(super) fn apply(&mut self, at: Var, callee: Value, argument: Value) -> Result<(), Stop> {
        if !matches!(callee, Value::Closure(..) | Value::Routine(_)) {
            return Err(stuck(at, &callee, "a function").into());
        }
        self.set(0, callee);
        self.set(1, argument);
        self.address = stubs::APPLY;
        Ok(())
    }

    /// So many registers of the window are `used`.
    pub(super) fn raise(
        &mut self,
        code: &Bytecode<'_>,
        exception: Value,
        at: Var,
        used: Register,
    ) -> Result<(), Stop> {
        self.last_raise = Some(at);
        let Some(handler) = self.control.handlers.pop() else {
            return Err(uncaught(code.program, &exception, at).into());
        };
        let top = self.base + used as usize;
        self.control.frames.truncate(handler.frames as usize);
        self.control.gatherings.truncate(handler.gatherings as usize);
        (self.address, self.base) = (handler.frame.address, handler.frame.base as usize);
        clear(self.slots.get_mut(self.base + handler.exception as usize..top).unwrap_or_default());
        self.set(handler.exception, exception);
        Ok(())
    }

    /// What the window's result goes to.
    pub(super) fn capture(&self, at: Var) -> Value {
        let continuation = Continuation {
            slots: self.slots[..self.base].to_vec(),
            control: self.control.clone(),
            room: self.slots.len(),
        };
        Value::Shared(Resource::new(at, 0, VecDeque::new(), Some(Box::new(continuation))))
    }

    pub(super) fn throw(
        &mut self,
        target: &Value,
        value: Value,
        at: Var,
        used: Register,
    ) -> Result<(), Stop> {
        let live = if let Value::Shared(holder) = target { holder.live.as_ref() } else { None };
        let Some(continuation) = live.and_then(|live| live.downcast_ref::<Continuation>()) else {
            return Err(stuck(at, target, "a continuation").into());
        };
        clear(&mut self.slots[..self.base + used as usize]);
        self.slots.resize(self.slots.len().max(continuation.room), Value::Unit);
        self.base = continuation.slots.len();
        self.slots[..self.base].clone_from_slice(&continuation.slots);
        self.control = continuation.control.clone();
        self.give_back(value);
        Ok(())
    }
}
