//! The waker of an end that has no clones. It needs no lock, since only one operation can wait there.

use std::mem::MaybeUninit;
use std::sync::atomic::Ordering::{AcqRel, Acquire};
use std::task::Waker;

use crate::sync::{AtomicU64, UnsafeCell};

/// Two flags of the channel's state guard it: `PARKED` while it has a waker that anybody may take,
/// and `TAKING` while somebody moves that out. The owner must [`take`](Self::take) it before a drop.
pub struct Parking<const PARKED: u64, const TAKING: u64>(UnsafeCell<MaybeUninit<Waker>>);

impl<const PARKED: u64, const TAKING: u64> Parking<PARKED, TAKING> {
    pub fn new() -> Self {
        Parking(UnsafeCell::new(MaybeUninit::uninit()))
    }

    /// Replaces the waker, and returns the state from then on. `None` if the last one is just being
    /// taken: the caller must then wait elsewhere.
    ///
    /// # Safety
    ///
    /// No other thread may be in this method. `state` must be the same in all calls, and `seen` must
    /// have been read from it since the last call of this method.
    #[inline]
    pub unsafe fn park(&self, state: &AtomicU64, seen: u64, waker: &Waker) -> Option<u64> {
        // SAFETY: as required.
        let (waker, replaced) = (waker.clone(), unsafe { self.take(state, seen) });
        if replaced.is_none() && seen & (PARKED | TAKING) != 0 {
            return None;
        }
        // SAFETY: both flags are clear, and nobody else sets `PARKED`, so the cell is empty and ours.
        self.0.with_mut(|cell| unsafe { cell.write(MaybeUninit::new(waker)) });
        Some(state.fetch_or(PARKED, AcqRel))
    }

    /// The waker, if `seen` says that there is one and it is still there.
    ///
    /// # Safety
    ///
    /// `state` must be the same in all calls.
    #[inline]
    pub unsafe fn take(&self, state: &AtomicU64, mut seen: u64) -> Option<Waker> {
        while seen & PARKED != 0 {
            match state.compare_exchange(seen, seen ^ (PARKED | TAKING), AcqRel, Acquire) {
                Ok(_) => {
                    // SAFETY: `PARKED` said that the cell is full, and `TAKING` keeps the next waker out.
                    let waker = self.0.with_mut(|cell| unsafe { cell.read().assume_init() });
                    state.fetch_and(!TAKING, AcqRel);
                    return Some(waker);
                }
                Err(now) => seen = now,
            }
        }
        None
    }
}
