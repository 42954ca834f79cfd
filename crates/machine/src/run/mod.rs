//! Runs a program once, for its output: on all cores, over the channels of `cmltopo-chan`.
//!
//! Each thread is a task of `tokio`. The calling thread supervises: it writes the output, keeps the
//! time, and acts when no task can move.

mod channels;
mod lineage;
mod live;
mod outside;
mod supervisor;
mod syncing;
mod task;

use std::io;
use std::sync::Arc;

use cmltopo_ir::Program;

pub use outside::{Console, Ending, Violation};
use supervisor::Shared;

/// A creation without an implementation gets the general channel.
pub fn run(program: Program, mut console: Console<'_>) -> io::Result<Ending> {
    let arguments = std::mem::take(&mut console.arguments);
    let shared = Arc::new(Shared::new(program, arguments, Arc::clone(&console.system)));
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
