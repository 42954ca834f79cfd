//! Blocking on an operation: spin, then let other threads run, then sleep.

use std::cell::Cell;
use std::task::{Poll, Wake, Waker};
use std::time::Duration;

use crate::sync::{Parker, thread};

const MOST_SPINS: usize = if cfg!(test) { 0 } else { 128 };
const MOST_CREDIT: u32 = 24;
const MISS: u32 = 8;
const YIELDS: usize = if cfg!(test) { 0 } else { 64 };
/// A thread that has stopped spinning tries it again once in this many waits.
const PROBE: u32 = 64;
/// A future that leaves a message waiting for so long loses its turn to a receive that blocks. The
/// models have no clock, and let that happen at once.
pub const PATIENCE: Duration = Duration::from_millis(if cfg!(test) { 0 } else { 50 });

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

/// Like [`block_on`]. Before each sleep it calls `overtake`, and sleeps only briefly if that says so.
#[inline]
pub fn block_impatiently<S, T>(
    subject: &mut S,
    attempt: impl Fn(&mut S, Option<&Waker>) -> Poll<T>,
    overtake: impl Fn(&S) -> bool,
) -> T {
    match spin_on(|| attempt(subject, None)) {
        Poll::Ready(done) => done,
        Poll::Pending => sleep(subject, attempt, overtake),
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

pub fn sleep_on<T>(mut attempt: impl FnMut(Option<&Waker>) -> Poll<T>) -> T {
    sleep(&mut attempt, |attempt, waker| attempt(waker), |_| false)
}

#[cold]
fn sleep<S, T>(
    subject: &mut S,
    attempt: impl Fn(&mut S, Option<&Waker>) -> Poll<T>,
    overtake: impl Fn(&S) -> bool,
) -> T {
    for _ in (0..).take(YIELDS) {
        thread::yield_now();
        if let Poll::Ready(done) = attempt(subject, None) {
            return done;
        }
    }
    let unparker = std::sync::Arc::new(Unparker(Parker::new()));
    let waker = Waker::from(std::sync::Arc::clone(&unparker));
    loop {
        match attempt(subject, Some(&waker)) {
            Poll::Ready(done) => return done,
            Poll::Pending if overtake(subject) && cfg!(not(test)) => {
                std::thread::park_timeout(PATIENCE);
            }
            Poll::Pending => unparker.0.wait(),
        }
    }
}
