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
    /// No other thread may be in this method, and `state` must be the same in all calls.
    #[inline]
    pub unsafe fn park(&self, state: &AtomicU64, waker: &Waker) -> Option<u64> {
        // SAFETY: as required.
        let (waker, _dropped_last) = (waker.clone(), unsafe { self.take(state) });
        if state.load(Acquire) & TAKING != 0 {
            return None;
        }
        // SAFETY: both flags are clear, and nobody else sets `PARKED`, so the cell is empty and ours.
        self.0.with_mut(|cell| unsafe { cell.write(MaybeUninit::new(waker)) });
        Some(state.fetch_or(PARKED, AcqRel))
    }

    /// # Safety
    ///
    /// `state` must be the same in all calls.
    #[inline]
    pub unsafe fn take(&self, state: &AtomicU64) -> Option<Waker> {
        let claim = |state: u64| (state & PARKED != 0).then_some(state ^ (PARKED | TAKING));
        state.fetch_update(AcqRel, Acquire, claim).ok()?;
        // SAFETY: `PARKED` said that the cell is full, and `TAKING` keeps the next waker out.
        let waker = self.0.with_mut(|cell| unsafe { cell.read().assume_init() });
        state.fetch_and(!TAKING, AcqRel);
        Some(waker)
    }
}
