//! One word of state and a slot for one message.
//!
//! A sender puts its message into the slot and waits for the round to end. A receiver takes the
//! message and ends the round. A message moves only while its receiver runs, so a receive that is
//! given up has nothing to lose.
//!
//! A lone receiver that blocks cannot give up. Once spinning has not helped, it says that it expects
//! a message. The next sender then hands one over in a second slot and goes on, which saves a switch
//! of threads.

use std::mem::MaybeUninit;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};
use std::task::{Poll, Waker};

use super::flags::*;
use super::parking::Parking;
use super::sleepers::{Sleepers, Waiter};
use crate::sync::{AtomicU64, AtomicUsize, Mutex, UnsafeCell, thread};
use crate::wait::{block_on, sleep_on};
use crate::{RecvError, SendError};

#[repr(C)]
pub struct Core<T> {
    pub(super) state: AtomicU64,
    slot: UnsafeCell<MaybeUninit<T>>,
    handed: UnsafeCell<MaybeUninit<T>>,
    /// The ticket of the last message that was taken from the queue.
    served: AtomicU64,
    /// How many clones the shared end has. At most one end is shared.
    pub clones: AtomicUsize,
    /// Made when first needed, so that what a reply touches fits in a cache line.
    pub(super) sleepers: OnceLock<Box<Mutex<Sleepers<T>>>>,
    pub(super) lone_sender: Parking<SENDER_PARKED, TAKING_SENDER>,
    pub(super) lone_receiver: Parking<RECEIVER_PARKED, TAKING_RECEIVER>,
}

// SAFETY: the state gives each slot and waker to one thread at a time, and messages are only moved, never shared.
unsafe impl<T: Send> Sync for Core<T> {}

/// Where the message of a send is.
#[derive(Clone, Copy)]
pub enum Posted {
    Slot {
        round: u64,
    },
    /// The same, from an end that has no clones.
    LoneSlot {
        round: u64,
    },
    Queue {
        ticket: u64,
    },
    Handed,
}

impl<T> Core<T> {
    pub fn new() -> Self {
        Core {
            state: AtomicU64::new(0),
            slot: UnsafeCell::new(MaybeUninit::uninit()),
            handed: UnsafeCell::new(MaybeUninit::uninit()),
            served: AtomicU64::new(0),
            clones: AtomicUsize::new(1),
            sleepers: OnceLock::new(),
            lone_sender: Parking::new(),
            lone_receiver: Parking::new(),
        }
    }

    /// Offers a message. A firm one is never withdrawn while there is a receiver.
    ///
    /// # Safety
    ///
    /// With `is_alone`, no other thread may be in a sender's method, now or while the result is polled.
    #[inline]
    pub unsafe fn post(&self, message: T, is_alone: bool, is_firm: bool) -> Posted {
        let state = self.state.load(Acquire);
        if state & (EXPECTED | FULL | QUEUED) == EXPECTED
            && self.state.fetch_and(!EXPECTED, AcqRel) & EXPECTED != 0
        {
            // SAFETY: the receiver expects a message only while this slot is empty, and just one sender clears the flag.
            self.handed.with_mut(|slot| unsafe { slot.write(MaybeUninit::new(message)) });
            self.wake_receiver(self.state.fetch_or(HANDED, AcqRel));
            return Posted::Handed;
        } else if is_alone && state & FULL != 0 {
            self.clear_leftover(state);
        }
        let claim = |state: u64| (state & (FULL | BUSY | QUEUED) == 0).then_some(state | BUSY);
        if !is_alone && self.state.fetch_update(Acquire, Acquire, claim).is_err() {
            return self.enqueue(message);
        }
        // SAFETY: the slot is empty. Receivers leave it alone until `FULL` is set, and other senders
        // are shut out by `BUSY` or do not exist.
        self.slot.with_mut(|slot| unsafe { slot.write(MaybeUninit::new(message)) });
        let flags = FULL | if is_firm { FIRM } else { 0 } | if is_alone { 0 } else { BUSY };
        let state = self.state.fetch_xor(flags, AcqRel);
        self.wake_receiver(state);
        let round = state / ROUND;
        if is_alone { Posted::LoneSlot { round } } else { Posted::Slot { round } }
    }

    /// The last send was leaked, or a waker panicked in it. A lone sender has no queue to fall back on.
    #[cold]
    fn clear_leftover(&self, state: u64) {
        let posted = Posted::LoneSlot { round: state / ROUND };
        if state & FIRM == 0 {
            drop(self.withdraw(posted));
        } else {
            drop(block_on(|waker| self.poll_sent(posted, waker)));
        }
    }

    #[cold]
    fn enqueue(&self, message: T) -> Posted {
        let mut sleepers = self.sleepers();
        let ticket = sleepers.ticket();
        sleepers.queue.put(ticket, (message, None));
        let state = self.state.fetch_or(QUEUED, AcqRel);
        drop(sleepers);
        self.wake_receiver(state);
        Posted::Queue { ticket }
    }

    #[inline]
    fn is_taken(&self, posted: Posted, state: u64) -> bool {
        match posted {
            Posted::Slot { round } | Posted::LoneSlot { round } => state / ROUND != round,
            Posted::Queue { ticket } => self.served.load(Acquire) >= ticket,
            Posted::Handed => true,
        }
    }

    /// Must not be called again once it is ready.
    #[inline]
    pub fn poll_sent(
        &self,
        posted: Posted,
        waker: Option<&Waker>,
    ) -> Poll<Result<(), SendError<T>>> {
        let mut state = self.state.load(Acquire);
        if let Some(waker) = waker.filter(|_| !self.is_taken(posted, state)) {
            let parked = match posted {
                // SAFETY: `post` has required that this is the only sender, and `state` is fresh.
                Posted::LoneSlot { .. } => unsafe {
                    self.lone_sender.park(&self.state, state, waker)
                },
                _ => None,
            };
            state = parked.unwrap_or_else(|| self.add_sender(posted, waker));
        }
        if self.is_taken(posted, state) {
            Poll::Ready(Ok(()))
        } else if state & RECEIVERS_GONE != 0 {
            Poll::Ready(self.withdraw(posted).map_or(Ok(()), |message| Err(SendError(message))))
        } else {
            Poll::Pending
        }
    }

    /// The message, unless it has been taken.
    #[cold]
    pub fn withdraw(&self, posted: Posted) -> Option<T> {
        if let Posted::Queue { ticket } = posted {
            let mut sleepers = self.sleepers();
            let entry = sleepers.queue.remove(ticket);
            self.clear_if(sleepers.queue.is_empty(), QUEUED);
            drop(sleepers);
            return entry.map(|(message, _)| message);
        }
        loop {
            let claim = |state: u64| {
                (!self.is_taken(posted, state) && state & BUSY == 0).then_some(state | BUSY)
            };
            match self.state.fetch_update(Acquire, Acquire, claim) {
                Ok(state) => {
                    // SAFETY: the round is that of this message, so the slot is full. `BUSY` shuts
                    // out the receivers that look, and a firm message comes here only with none left.
                    return Some(unsafe { self.empty_slot(state | BUSY) });
                }
                Err(state) if self.is_taken(posted, state) => return None,
                // A receiver is in the middle of taking it.
                Err(_) => thread::yield_now(),
            }
        }
    }

    /// Takes the message and ends the round.
    ///
    /// # Safety
    ///
    /// The slot must be full and this thread's alone, with the flags that `state` has.
    #[inline]
    unsafe fn empty_slot(&self, state: u64) -> T {
        // SAFETY: as required; clearing `FULL` below keeps it from being read twice.
        let message = self.slot.with_mut(|slot| unsafe { slot.read().assume_init() });
        let state = self.state.fetch_add(ROUND - (state & (FULL | BUSY | FIRM)), AcqRel);
        if state & SENDER_PARKED != 0 {
            wake(self.parked_sender(state));
        }
        if state & OWNER_SLEEPS != 0 {
            self.wake_owners();
        }
        message
    }

    /// `ticket` is the receive's place among the sleepers; call `leave` if it is set at the end.
    ///
    /// # Safety
    ///
    /// For a lone waiter, no other thread may be in a receiver's method.
    #[inline]
    pub unsafe fn poll_recv(
        &self,
        waiter: Waiter,
        ticket: &mut Option<u64>,
        mut waker: Option<&Waker>,
    ) -> Poll<Result<T, RecvError>> {
        let mut state = self.state.load(Acquire);
        loop {
            if state & (FULL | BUSY) == FULL {
                if waiter == Waiter::Lone && state & FIRM != 0 {
                    // SAFETY: there is no other receiver, and the sender keeps away from a firm message.
                    return Poll::Ready(Ok(unsafe { self.empty_slot(state) }));
                }
                match self.state.compare_exchange(state, state | BUSY, Acquire, Acquire) {
                    // SAFETY: the slot was full, and `BUSY` shuts everybody else out.
                    Ok(_) => return Poll::Ready(Ok(unsafe { self.empty_slot(state | BUSY) })),
                    Err(now) => state = now,
                }
            } else if state & QUEUED != 0 {
                match self.dequeue() {
                    Some(message) => return Poll::Ready(Ok(message)),
                    None => state = self.state.load(Acquire),
                }
            } else if state & SENDERS_GONE != 0 {
                return Poll::Ready(Err(RecvError));
            } else if let Some(waker) = waker.take() {
                state = match waiter {
                    // SAFETY: as required.
                    Waiter::Lone => unsafe { self.park_receiver(state, ticket, waker) },
                    _ => self.add_receiver(waiter, ticket, waker),
                };
            } else {
                return Poll::Pending;
            }
        }
    }

    /// Blocks until a message is handed over. `None` means that there is other news for `poll_recv`.
    ///
    /// # Safety
    ///
    /// No other thread may be in a receiver's method.
    #[cold]
    pub unsafe fn expect(&self, ticket: &mut Option<u64>) -> Option<T> {
        const NEWS: u64 = FULL | QUEUED | SENDERS_GONE;
        self.state
            .fetch_update(AcqRel, Acquire, |state| (state & NEWS == 0).then_some(state | EXPECTED))
            .ok()?;
        sleep_on(|waker| {
            let mut state = self.state.load(Acquire);
            if let Some(waker) = waker {
                // SAFETY: as required.
                state = unsafe { self.park_receiver(state, ticket, waker) };
            }
            if state & HANDED != 0 {
                self.state.fetch_and(!HANDED, AcqRel);
                // SAFETY: a sender has filled it, and none comes here before the next `expect`.
                Poll::Ready(Some(self.handed.with_mut(|slot| unsafe { slot.read().assume_init() })))
            } else if state & NEWS != 0 && self.state.fetch_and(!EXPECTED, AcqRel) & EXPECTED != 0 {
                Poll::Ready(None)
            } else {
                Poll::Pending
            }
        })
    }

    #[cold]
    fn dequeue(&self) -> Option<T> {
        let mut sleepers = self.sleepers();
        let (ticket, (message, waker)) = sleepers.queue.pop()?;
        self.served.store(ticket, Release);
        self.clear_if(sleepers.queue.is_empty(), QUEUED);
        drop(sleepers);
        wake(waker);
        Some(message)
    }
}

#[inline]
pub(super) fn wake(waker: Option<Waker>) {
    if let Some(waker) = waker {
        waker.wake();
    }
}

impl<T> Drop for Core<T> {
    fn drop(&mut self) {
        let state = self.state.load(Acquire);
        let _dropped_last = (self.parked_sender(state), self.parked_receiver(state));
        if state & FULL != 0 {
            // SAFETY: a leaked future has left its message, and nobody else is here any more.
            self.slot.with_mut(|slot| unsafe { (*slot).assume_init_drop() });
        }
    }
}
