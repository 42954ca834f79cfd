//! How the ends of a specialized channel go to sleep and are woken.
//!
//! Whoever goes to sleep first sets a flag in the word of state, once its waker is stored. Every change
//! that could end its wait is a read-modify-write of the same word. So either the sleeper sees the
//! change, or the changer sees the flag. A waker is parked if its end has no clones, and else lies among
//! the sleepers. It is cloned before their lock is taken, and woken or dropped after.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::task::Waker;

use super::core::{Core, Posted, wake};
use super::flags::{
    FULL, OWNER_SLEEPS, QUEUED, RECEIVER_PARKED, RECEIVER_SLEEPS, RECEIVERS_GONE, SENDER_PARKED,
    SENDERS_GONE,
};
use super::sleepers::{Sleepers, Waiter};
use crate::despite_panics::despite_panics;
use crate::sync::{Mutex, MutexGuard, lock};

/// Every receive of a lone receiver has this ticket, and so replaces one that was leaked.
const LONE_TICKET: u64 = 0;

impl<T> Core<T> {
    pub(super) fn sleepers(&self) -> MutexGuard<'_, Sleepers<T>> {
        lock(self.sleepers.get_or_init(|| Box::new(Mutex::new(Sleepers::new()))))
    }

    #[inline]
    pub(super) fn parked_sender(&self, seen: u64) -> Option<Waker> {
        // SAFETY: it is always given this state.
        unsafe { self.lone_sender.take(&self.state, seen) }
    }

    #[inline]
    pub(super) fn parked_receiver(&self, seen: u64) -> Option<Waker> {
        // SAFETY: it is always given this state.
        unsafe { self.lone_receiver.take(&self.state, seen) }
    }

    /// Returns the state from then on.
    pub(super) fn add_sender(&self, posted: Posted, waker: &Waker) -> u64 {
        let (waker, mut sleepers) = (waker.clone(), self.sleepers());
        let unused = match posted {
            Posted::Slot { round } | Posted::LoneSlot { round } => {
                sleepers.owners.put(round, waker)
            }
            Posted::Queue { ticket } => match sleepers.queue.get_mut(ticket) {
                Some((_, waiting)) => waiting.replace(waker),
                None => Some(waker),
            },
            Posted::Handed => Some(waker),
        };
        let flag = if sleepers.owners.is_empty() { 0 } else { OWNER_SLEEPS };
        let state = self.state.fetch_or(flag, AcqRel);
        drop(sleepers);
        drop(unused);
        state
    }

    /// Returns the state from then on.
    ///
    /// # Safety
    ///
    /// No other thread may be in a receiver's method, and `seen` must be a state of this poll.
    #[inline]
    pub(super) unsafe fn park_receiver(
        &self,
        seen: u64,
        ticket: &mut Option<u64>,
        waker: &Waker,
    ) -> u64 {
        *ticket = Some(LONE_TICKET);
        // SAFETY: as required, and it is always given this state.
        let parked = unsafe { self.lone_receiver.park(&self.state, seen, waker) };
        parked.unwrap_or_else(|| self.add_receiver(Waiter::Lone, ticket, waker))
    }

    /// Returns the state from then on.
    #[cold]
    pub(super) fn add_receiver(
        &self,
        waiter: Waiter,
        ticket: &mut Option<u64>,
        waker: &Waker,
    ) -> u64 {
        let (waker, mut sleepers) = (waker.clone(), self.sleepers());
        let replaced = sleepers.add_receiver(waiter, ticket, waker);
        let state = self.state.fetch_or(RECEIVER_SLEEPS, AcqRel);
        drop(sleepers);
        drop(replaced);
        state
    }

    /// Ends a receive that has slept. If it was woken for a message that is still there, the next
    /// receiver is woken in its place.
    #[inline]
    pub fn leave(&self, ticket: u64) {
        let state = self.state.load(Acquire);
        if ticket == LONE_TICKET {
            drop(self.parked_receiver(state));
        }
        // Without the flag, neither its waker nor another one is among the sleepers.
        if state & RECEIVER_SLEEPS != 0 {
            self.leave_sleepers(ticket);
        }
    }

    fn leave_sleepers(&self, ticket: u64) {
        let mut sleepers = self.sleepers();
        let _dropped_last = sleepers.remove_receiver(ticket);
        self.clear_if(!sleepers.has_receivers(), RECEIVER_SLEEPS);
        drop(sleepers);
        let state = self.state.load(Acquire);
        if state & FULL != 0 {
            self.wake_receiver(state);
        }
    }

    /// For flags that change only under the lock.
    pub(super) fn clear_if(&self, condition: bool, flag: u64) {
        if condition && self.state.load(Relaxed) & flag != 0 {
            self.state.fetch_and(!flag, AcqRel);
        }
    }

    #[inline]
    pub(super) fn wake_receiver(&self, state: u64) {
        if state & RECEIVER_PARKED != 0 {
            wake(self.parked_receiver(state));
        }
        if state & RECEIVER_SLEEPS != 0 {
            self.wake_next_receivers();
        }
    }

    fn wake_next_receivers(&self) {
        let mut sleepers = self.sleepers();
        let next = sleepers.next_receivers();
        self.clear_if(!sleepers.has_receivers(), RECEIVER_SLEEPS);
        drop(sleepers);
        despite_panics(next, Waker::wake);
    }

    pub(super) fn wake_owners(&self) {
        despite_panics(self.owners(), Waker::wake);
    }

    /// Takes the owners' wakers one by one, each under a lock of its own.
    fn owners(&self) -> impl Iterator<Item = Waker> {
        let mut is_last = false;
        std::iter::from_fn(move || {
            if is_last {
                return None;
            }
            let mut sleepers = self.sleepers();
            let first = sleepers.owners.pop();
            is_last = sleepers.owners.is_empty();
            self.clear_if(is_last, OWNER_SLEEPS);
            first.map(|(_, waker)| waker)
        })
    }

    pub fn close_senders(&self) {
        let state = self.state.fetch_or(SENDERS_GONE, AcqRel);
        if state & RECEIVER_PARKED != 0 {
            wake(self.parked_receiver(state));
        }
        if state & RECEIVER_SLEEPS != 0 {
            let (mut sleepers, mut wakers) = (self.sleepers(), Vec::new());
            while sleepers.has_receivers() {
                wakers.extend(sleepers.next_receivers());
            }
            drop(sleepers);
            despite_panics(wakers, Waker::wake);
        }
    }

    pub fn close_receivers(&self) {
        let state = self.state.fetch_or(RECEIVERS_GONE, AcqRel);
        if state & SENDER_PARKED != 0 {
            wake(self.parked_sender(state));
        }
        if state & (OWNER_SLEEPS | QUEUED) != 0 {
            let queued: Vec<Waker> = self
                .sleepers()
                .queue
                .ticketed()
                .filter_map(|(_, (_, waker))| waker.take())
                .collect();
            despite_panics(queued.into_iter().chain(self.owners()), Waker::wake);
        }
    }
}
