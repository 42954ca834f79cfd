use std::collections::VecDeque;
use std::sync::Arc;

use cmltopo_ir::{BlockId, Tag, Var};

use super::thread::Thread;
use super::value::{Origin, Resource, Value};
use crate::process::{Request, Session};
use crate::system::System;
use crate::terms::{Direction, ThreadId};

/// What a thread runs in.
pub trait Host {
    /// Whether every step counts: then every call is returned from, and a thread stops before each use
    /// of a cell.
    const TRACES: bool;
    /// Whether the run is only supposed: an unknown function or event then yields an unknown value.
    const IMAGINES: bool = false;

    /// Whether it will ask which functions a thread has come through.
    fn wants_functions(&self) -> bool {
        false
    }
    /// The thread has run this binding, which called nothing.
    fn passed(&mut self, _binding: Var) {}
    fn bind(&mut self, _: Var, _: Origin) {}
    /// Follows [`Host::bind`] for a channel, a cell, an array or a buffer.
    fn bind_resource(&mut self, _: Var, _: &Resource) {}
    /// The channel, cell, array, buffer or nack that `binder` is making.
    fn new_resource(&mut self, binder: Var, contents: VecDeque<Value>) -> Arc<Resource>;
    /// The time in microseconds.
    fn now(&mut self) -> i64;
    /// This thread, and the one that it spawned last.
    fn identities(&self) -> (ThreadId, ThreadId);
    fn session(&self) -> Session;
    /// All that this thread did comes before the current one's next step.
    fn joined(&mut self, _: ThreadId) {}
    /// The buffer or nack has got a value.
    fn filled(&mut self, _: &Resource) {}
    /// The binding puts a value into a buffer, unless the buffer refuses it.
    fn put(&mut self, _at: Var, _buffer: &Resource, _: &Value, _is_refused: bool) {}
    /// From now on, such an operation on `plain` is one on `typed`.
    fn stands_in(&mut self, _plain: &Resource, _typed: &Resource, _: Direction) {}
    fn branched(&mut self, _case: Var, _: Tag, _arm: BlockId) {}
    fn raised(&mut self, _: &Thread, _at: Var, _exception: &Value) {}
    /// The command-line argument with this rank; the program's name has rank 0.
    fn argument(&self, rank: usize) -> Option<&[u8]>;
    fn request(&mut self, request: Request<'_>);
    /// Files and standard input, which only a real run has, and only while this thread lives.
    fn system(&self) -> Option<&System> {
        None
    }
}
