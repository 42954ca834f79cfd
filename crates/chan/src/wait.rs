//! Blocking on an operation: spin, then let other threads run, then sleep.

use std::cell::Cell;
use std::task::{Poll, Wake, Waker};

use crate::sync::{Parker, thread};

const MOST_SPINS: u32 = if cfg!(test) { 0 } else { 128 };
const LEAST_SPINS: u32 = if cfg!(test) { 0 } else { 2 };
const YIELDS: u32 = if cfg!(test) { 0 } else { 64 };
/// A thread that has stopped spinning tries it again once in this many waits.
const PROBE: u32 = 32;

thread_local! {
    /// Spinning pays only while the partner has a core. This counts the waits since it last did.
    static MISSES: Cell<u32> = const { Cell::new(0) };
}

struct Unparker(Parker);

impl Wake for Unparker {
    fn wake(self: std::sync::Arc<Self>) {
        self.0.notify();
    }
}

/// Tries until it is ready. With a waker, `attempt` must see to it that the waker is woken when
/// another try may succeed.
#[inline]
pub fn block_on<T>(mut attempt: impl FnMut(Option<&Waker>) -> Poll<T>) -> T {
    match spin_on(|| attempt(None)) {
        Poll::Ready(done) => done,
        Poll::Pending => sleep_on(attempt),
    }
}

#[inline]
pub fn spin_on<T>(mut attempt: impl FnMut() -> Poll<T>) -> Poll<T> {
    if let ready @ Poll::Ready(_) = attempt() {
        return ready;
    }
    let misses = MISSES.get();
    for _ in 0..if misses < 2 || misses.is_multiple_of(PROBE) { MOST_SPINS } else { LEAST_SPINS } {
        std::hint::spin_loop();
        if let ready @ Poll::Ready(_) = attempt() {
            MISSES.set(0);
            return ready;
        }
    }
    MISSES.set(misses.wrapping_add(1));
    Poll::Pending
}

#[cold]
pub fn sleep_on<T>(mut attempt: impl FnMut(Option<&Waker>) -> Poll<T>) -> T {
    for _ in (0..).take(YIELDS as usize) {
        thread::yield_now();
        if let Poll::Ready(done) = attempt(None) {
            return done;
        }
    }
    let unparker = std::sync::Arc::new(Unparker(Parker::new()));
    let waker = Waker::from(std::sync::Arc::clone(&unparker));
    loop {
        match attempt(Some(&waker)) {
            Poll::Ready(done) => return done,
            Poll::Pending => unparker.0.wait(),
        }
    }
}
