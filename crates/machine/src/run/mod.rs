//! Runs a program once, for its output: on all cores, over the channels of `cmltopo-chan`.
//!
//! Each thread is a task of `tokio`. The calling thread supervises: it writes the output, keeps the
//! time, and acts when no task can move.

mod channels;
mod lineage;
mod live;
mod supervisor;
mod syncing;
mod task;

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use cmltopo_ir::{Program, Var};

use crate::Direction;
use crate::eval::Stuck;
pub use live::Live;
use supervisor::Shared;

/// What a running program sees of the outside.
pub struct Console<'a> {
    /// The program's name comes first.
    pub arguments: Vec<Vec<u8>>,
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

/// A creation without an implementation gets the general channel.
pub fn run(program: Program, mut console: Console<'_>) -> io::Result<Ending> {
    let shared = Arc::new(Shared::new(program, std::mem::take(&mut console.arguments)));
    // On one core, a thread that does not give way excludes all others.
    let cores = match shared.code().has_atomic_sections {
        true => 1,
        false => std::thread::available_parallelism().map_or(1, usize::from),
    };
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(cores).build()?;
    let entered = runtime.enter();
    task::start_main(&shared);
    drop(entered);
    shared.supervise(&mut console)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// In microseconds.
fn clock() -> i64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_micros() as i64)
}
