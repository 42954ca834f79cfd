//! Wakers are users' code, and one that panics must not leave other threads asleep.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Calls `action` on every item, and then passes the first panic on.
#[inline]
pub fn despite_panics<T>(items: impl IntoIterator<Item = T>, mut action: impl FnMut(T)) {
    let mut first_panic = None;
    for item in items {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| action(item))) {
            first_panic.get_or_insert(panic);
        }
    }
    // A second panic during unwinding would abort the process.
    if let Some(panic) = first_panic
        && !std::thread::panicking()
    {
        resume_unwind(panic);
    }
}
