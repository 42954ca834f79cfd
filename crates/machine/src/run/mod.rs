//! Runs a program once, for its output: on all cores, over the channels of `cmltopo-chan`.
//!
//! Each thread is a task, and each core has a worker that runs tasks. The calling thread supervises:
//! it writes the output, keeps the time, and acts when no task can move.

mod channels;
mod held_ends;
mod line;
mod lineage;
mod live;
mod outside;
mod scheduler;
mod supervisor;
mod syncing;
mod task;

use std::io;
use std::sync::Arc;

use cmltopo_ir::Program;

use crate::eval::has_atomic_sections;
pub use outside::{Console, Ending, Violation};
use supervisor::Shared;

/// A creation without an implementation gets the general channel.
pub fn run(program: Program, mut console: Console<'_>) -> io::Result<Ending> {
    // On one core, a thread that does not give way excludes all others.
    let cores = match has_atomic_sections(&program) {
        true => 1,
        false => std::thread::available_parallelism().map_or(1, usize::from),
    };
    let arguments = std::mem::take(&mut console.arguments);
    let shared = Arc::new(Shared::new(program, arguments, Arc::clone(&console.system), cores));
    let ending = std::thread::scope(|scope| {
        let _closing = Closing(&shared);
        for _ in 0..cores {
            std::thread::Builder::new().spawn_scoped(scope, || shared.work())?;
        }
        task::start_main(&shared);
        shared.supervise(&mut console)
    });
    shared.drop_tasks();
    ending
}

/// Lets the workers end, however the supervisor does.
struct Closing<'a>(&'a Shared);

impl Drop for Closing<'_> {
    fn drop(&mut self) {
        self.0.dismiss();
    }
}
