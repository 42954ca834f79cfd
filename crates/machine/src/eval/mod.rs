//! The sequential part of the semantics: one thread, up to the next thing that others can see.

mod code;
mod primitives;
mod step;
mod sync;
mod thread;
mod value;

use cmltopo_ir::Var;

pub use code::Code;
pub use sync::{Offer, Offered, Offers};
pub use thread::{Stop, Thread};
pub use value::{Origin, Resource, Value};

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
}

/// Why no rule applies to a thread.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The operand is not what the form needs, such as "a function".
    Expected(&'static str),
    /// An exception with this name left the thread.
    Uncaught(String),
    /// The program is fine, but the machine cannot do this.
    Unsupported(&'static str),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stuck {
    pub at: Var,
    pub fault: Fault,
}
