//! The primitives of `std`, or in this crate's own unit tests those of the model checker `loom`.

#[cfg(test)]
pub use loom::{cell::UnsafeCell, sync, thread};
#[cfg(not(test))]
pub use std::{sync, thread};

pub use sync::atomic::{AtomicU64, AtomicUsize};
pub use sync::{Arc, Mutex, MutexGuard};

/// Nothing here panics halfway through a change, so poison means nothing.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// The value, if this was the last handle on it.
pub fn into_inner<T>(handle: Arc<T>) -> Option<T> {
    #[cfg(test)]
    return Arc::try_unwrap(handle).ok();
    #[cfg(not(test))]
    Arc::into_inner(handle)
}

/// `std`'s cell with the interface of `loom`'s.
#[cfg(not(test))]
pub struct UnsafeCell<T>(std::cell::UnsafeCell<T>);

#[cfg(not(test))]
impl<T> UnsafeCell<T> {
    pub fn new(value: T) -> Self {
        UnsafeCell(std::cell::UnsafeCell::new(value))
    }

    pub fn with_mut<R>(&self, access: impl FnOnce(*mut T) -> R) -> R {
        access(self.0.get())
    }
}

/// Puts one thread to sleep until it is woken. The `unpark` of `loom` also ends other waits.
#[cfg(test)]
pub use loom::sync::Notify as Parker;

#[cfg(not(test))]
pub struct Parker(thread::Thread);

#[cfg(not(test))]
impl Parker {
    pub fn new() -> Parker {
        Parker(thread::current())
    }

    pub fn wait(&self) {
        thread::park();
    }

    pub fn notify(&self) {
        self.0.unpark();
    }
}

/// Says which branch a party has committed to.
#[cfg(not(test))]
pub type Verdict = AtomicUsize;

/// Orders parties for locking.
#[cfg(not(test))]
pub fn rank(verdict: &Verdict) -> usize {
    std::ptr::from_ref(verdict).addr()
}

#[cfg(test)]
pub use modelled::{Verdict, rank};

/// Addresses differ between the runs of a model, so its verdicts are numbered.
#[cfg(test)]
mod modelled {
    use std::sync::atomic::{AtomicUsize, Ordering};

    pub struct Verdict(super::AtomicUsize, usize);

    impl Verdict {
        pub fn new(value: usize) -> Verdict {
            static MADE: AtomicUsize = AtomicUsize::new(0);
            Verdict(super::AtomicUsize::new(value), MADE.fetch_add(1, Ordering::Relaxed))
        }

        pub fn load(&self, order: Ordering) -> usize {
            self.0.load(order)
        }

        pub fn store(&self, value: usize, order: Ordering) {
            self.0.store(value, order);
        }
    }

    pub fn rank(verdict: &Verdict) -> usize {
        verdict.1
    }
}
