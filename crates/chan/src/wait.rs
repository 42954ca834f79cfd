//! Blocking on an operation: spin, then let other threads run, then sleep.

use std::cell::Cell;
use std::task::{Poll, Wake, Waker};

use crate::sync::{Parker, thread};

const MOST_SPINS: usize = if cfg!(test) { 0 } else { 128 };
const MOST_CREDIT: u32 = 24;
const MISS: u32 = 8;
const YIELDS: usize = if cfg!(test) { 0 } else { 64 };
/// A thread that has stopped spinning tries it again once in this many waits.
const PROBE: u32 = 64;

thread_local! {
    /// Spinning pays only while the partner has a core. Each miss takes much credit, and each hit
    /// gives a little.
    static CREDIT: Cell<u32> = const { Cell::new(MOST_CREDIT) };
    static WAITS: Cell<u32> = const { Cell::new(0) };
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
    let credit = CREDIT.get();
    if credit == 0 && !WAITS.replace(WAITS.get().wrapping_add(1)).is_multiple_of(PROBE) {
        return Poll::Pending;
    }
    for _ in (0..).take(MOST_SPINS) {
        std::hint::spin_loop();
        if let ready @ Poll::Ready(_) = attempt() {
            CREDIT.set(MOST_CREDIT.min(credit + 1));
            return ready;
        }
    }
    CREDIT.set(credit.saturating_sub(MISS));
    Poll::Pending
}

#[cold]
pub fn sleep_on<T>(mut attempt: impl FnMut(Option<&Waker>) -> Poll<T>) -> T {
    for _ in (0..).take(YIELDS) {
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
