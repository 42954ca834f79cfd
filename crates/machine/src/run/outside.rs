//! What a run takes from the outside, and how it can end.

use std::io::Write;
use std::sync::Arc;
use std::time::SystemTime;

use cmltopo_ir::Var;

use crate::eval::Stuck;
use crate::system::System;
use crate::terms::Direction;

/// What a running program sees of the outside.
pub struct Console<'a> {
    /// The program's name comes first.
    pub arguments: Vec<Vec<u8>>,
    pub system: Arc<System>,
    pub out: &'a mut (dyn Write + Send),
    pub err: &'a mut (dyn Write + Send),
}

#[derive(Debug)]
pub enum Ending {
    /// With the status that the program asked for, or else 0.
    Exited(i64),
    /// The `sync` of each blocked thread, the main one first.
    Deadlock(Vec<Var>),
    Stuck(Stuck),
    Violated {
        sync: Var,
        creation: Var,
        violation: Violation,
    },
}

/// What a channel's implementation cannot do.
#[derive(Clone, Copy, Debug)]
pub enum Violation {
    Competing(Direction),
    Second(Direction),
    /// It is in a choice or a poll.
    NotAlone,
}

/// In microseconds.
pub fn clock() -> i64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_micros() as i64)
}
