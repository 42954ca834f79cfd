//! Stopping a long job from another thread. The job unwinds from its next checkpoint.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static CURRENT: RefCell<Option<Interrupt>> = const { RefCell::new(None) };
}

#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

#[derive(Debug)]
pub struct Interrupted;

impl Interrupt {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// That of the job which this thread is doing.
    pub(crate) fn current() -> Interrupt {
        CURRENT.with_borrow(Clone::clone).unwrap_or_default()
    }

    /// Does `job` unless this is raised. What the job changes must be whole at each checkpoint.
    pub fn guard<T>(&self, job: impl FnOnce() -> T) -> Result<T, Interrupted> {
        let outer = CURRENT.replace(Some(self.clone()));
        let done = catch_unwind(AssertUnwindSafe(job));
        CURRENT.set(outer);
        done.map_err(|payload| *payload.downcast().unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

pub fn checkpoint() {
    if CURRENT.with_borrow(|current| {
        current.as_ref().is_some_and(|current| current.0.load(Ordering::Relaxed))
    }) {
        resume_unwind(Box::new(Interrupted));
    }
}
