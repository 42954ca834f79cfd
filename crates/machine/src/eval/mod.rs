//! The sequential part of the semantics: one thread, up to the next thing that others can see.

mod code;
mod integers;
mod numbers;
mod primitives;
mod reals;
mod step;
mod strings;
mod sync;
mod thread;
mod value;

use cmltopo_ir::Var;

use crate::ThreadId;
use crate::process::Session;

pub use code::Code;
pub use sync::{Offer, Offered, Offers};
pub use thread::{ALL_RESOURCES, Stop, Thread};
pub use value::{Origin, Resource, Value, take_oldest};

/// A label of a control path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    Next(Var),
    Spawn(Var),
    Call(Var),
    Return(Var),
}

/// What a thread runs in.
pub trait Host {
    /// Whether every step counts: then no call is a tail call, and a thread stops before each use
    /// of a cell.
    const TRACES: bool;

    fn step(&mut self, label: Label);
    fn bind(&mut self, var: Var, value: &Value);
    /// An identity for the channel, cell, buffer or nack that `binder` is making.
    fn new_resource(&mut self, binder: Var) -> u64;
    /// The time in microseconds.
    fn now(&mut self) -> i64;
    /// This thread, and the one that it spawned last.
    fn identities(&self) -> (ThreadId, ThreadId);
    fn session(&self) -> Session;
    /// All that this thread did comes before the current one's next step.
    fn joined(&mut self, _: ThreadId) {}
    /// The buffer or nack has got a value.
    fn filled(&mut self, _: &Resource) {}
    /// The command-line argument with this rank; the program's name has rank 0.
    fn argument(&self, rank: usize) -> Option<&[u8]>;
    fn request(&mut self, request: Request<'_>);
}

/// What a primitive asks of the host. See the primitives of the same names.
pub enum Request<'a> {
    Write { is_error: bool, bytes: &'a [u8] },
    Uncaught(&'a str),
    Start,
    BecomeMain,
    Shutdown(i64),
    WindDown(i64),
    Finish,
    Exit(i64),
}

/// Why no rule applies to a thread.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The operand is not what the form needs, such as "a function".
    Expected(&'static str),
    /// An exception with this name left the thread.
    Uncaught(String),
    /// The program is fine, but the machine cannot do this.
    Unsupported(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stuck {
    pub at: Var,
    pub fault: Fault,
}
