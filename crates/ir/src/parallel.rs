use std::panic::resume_unwind;

use crate::{Interrupt, Program};

/// From this many variables on, a second thread pays for itself.
const PARALLEL_SIZE: usize = 5_000;

/// Whether work on `program` is worth a second thread.
pub fn is_large(program: &Program) -> bool {
    program.var_count() >= PARALLEL_SIZE
}

/// Does two jobs on `program`, at the same time if it is large.
pub fn both<A: Send, B>(
    program: &Program,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B,
) -> (A, B) {
    if !is_large(program) {
        return (a(), b());
    }
    let interrupt = Interrupt::current();
    std::thread::scope(|scope| {
        let (a, b) = (scope.spawn(|| interrupt.guard(a)), b());
        let a = a.join().unwrap_or_else(|panic| resume_unwind(panic));
        (a.unwrap_or_else(|interrupted| resume_unwind(Box::new(interrupted))), b)
    })
}
