//! One word of state and a slot for one message.
//!
//! A sender puts its message into the slot and waits for the round to end. A receiver takes the
//! message and ends the round. A message moves only while its receiver runs, so a receive that is
//! given up has nothing to lose.
//!
//! A lone receiver that blocks cannot give up. Once spinning has not helped, it says that it expects
//! a message. The next sender then hands one over in a second slot and goes on, which saves a switch
//! of threads.
//!
//! Whoever goes to sleep first sets a flag in the word, under the lock. Every change that could end
//! its wait is a read-modify-write of the same word. So either the sleeper sees the change, or the
//! changer sees the flag. Wakers are cloned before the lock is taken, and woken or dropped after.

use std::mem::MaybeUninit;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::task::{Poll, Waker};

use super::sleepers::{Sleepers, Waiter};
use crate::despite_panics::despite_panics;
use crate::sync::{AtomicU64, AtomicUsize, Mutex, MutexGuard, UnsafeCell, lock, thread};
use crate::wait::{block_on, sleep_on};
use crate::{RecvError, SendError};

/// The slot has a message that may be taken.
const FULL: u64 = 1;
/// Somebody is filling or emptying the slot.
const BUSY: u64 = 1 << 1;
/// With `FULL`: the sender will not take the message back while there is a receiver.
const FIRM: u64 = 1 << 2;
const QUEUED: u64 = 1 << 3;
const OWNER_SLEEPS: u64 = 1 << 4;
const RECEIVER_SLEEPS: u64 = 1 << 5;
const SENDERS_GONE: u64 = 1 << 6;
const RECEIVERS_GONE: u64 = 1 << 7;
/// Whichever sender clears this flag must hand its message over.
const EXPECTED: u64 = 1 << 8;
const HANDED: u64 = 1 << 9;
/// The bits from here up count how often the slot has been emptied.
const ROUND: u64 = 1 << 10;

#[repr(C)]
pub struct Core<T> {
    state: AtomicU64,
    slot: UnsafeCell<MaybeUninit<T>>,
    handed: UnsafeCell<MaybeUninit<T>>,
    /// The ticket of the last message that was taken from the queue.
    served: AtomicU64,
    /// How many clones the shared end has. At most one end is shared.
    pub clones: AtomicUsize,
    /// Made when first needed, so that a reply channel fits in a cache line.
    sleepers: OnceLock<Box<Mutex<Sleepers<T>>>>,
}

// SAFETY: the state gives the slot to one thread at a time, and messages are only moved, never shared.
unsafe impl<T: Send> Sync for Core<T> {}

/// Where the message of a send is.
#[derive(Clone, Copy)]
pub enum Posted {
    Slot { round: u64 },
    Queue { ticket: u64 },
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
        }
    }

    fn sleepers(&self) -> MutexGuard<'_, Sleepers<T>> {
        lock(self.sleepers.get_or_init(|| Box::new(Mutex::new(Sleepers::new()))))
    }

    /// Offers a message. A firm one is never withdrawn while there is a receiver.
    ///
    /// # Safety
    ///
    /// With `is_alone`, no other thread may be in a sender's method.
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
        Posted::Slot { round: state / ROUND }
    }

    /// The last send was leaked, or a waker panicked in it. A lone sender has no queue to fall back on.
    #[cold]
    fn clear_leftover(&self, state: u64) {
        let posted = Posted::Slot { round: state / ROUND };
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
            Posted::Slot { round } => state / ROUND != round,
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
            state = self.add_sender(posted, waker);
        }
        if self.is_taken(posted, state) {
            Poll::Ready(Ok(()))
        } else if state & RECEIVERS_GONE != 0 {
            Poll::Ready(self.withdraw(posted).map_or(Ok(()), |message| Err(SendError(message))))
        } else {
            Poll::Pending
        }
    }

    /// Returns the state from then on.
    fn add_sender(&self, posted: Posted, waker: &Waker) -> u64 {
        let (waker, mut sleepers) = (waker.clone(), self.sleepers());
        let unused = match posted {
            Posted::Slot { round } => sleepers.owners.put(round, waker),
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
        if self.state.fetch_add(ROUND - (state & (FULL | BUSY | FIRM)), AcqRel) & OWNER_SLEEPS != 0
        {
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
                state = self.add_receiver(waiter, ticket, waker);
            } else {
                return Poll::Pending;
            }
        }
    }

    /// Returns the state from then on.
    #[cold]
    fn add_receiver(&self, waiter: Waiter, ticket: &mut Option<u64>, waker: &Waker) -> u64 {
        let (waker, mut sleepers) = (waker.clone(), self.sleepers());
        let replaced = sleepers.add_receiver(waiter, ticket, waker);
        let state = self.state.fetch_or(RECEIVER_SLEEPS, AcqRel);
        drop(sleepers);
        drop(replaced);
        state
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
            let state = waker.map_or_else(
                || self.state.load(Acquire),
                |waker| self.add_receiver(Waiter::Lone, ticket, waker),
            );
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
        waker.into_iter().for_each(Waker::wake);
        Some(message)
    }

    /// Ends a receive that has slept. If it was woken for a message that is still there, the next
    /// receiver is woken in its place.
    #[inline]
    pub fn leave(&self, ticket: u64) {
        // Without the flag, neither its waker nor another one is there.
        if self.state.load(Acquire) & RECEIVER_SLEEPS != 0 {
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
    fn clear_if(&self, condition: bool, flag: u64) {
        if condition && self.state.load(Relaxed) & flag != 0 {
            self.state.fetch_and(!flag, AcqRel);
        }
    }

    #[inline]
    fn wake_receiver(&self, state: u64) {
        if state & RECEIVER_SLEEPS != 0 {
            let mut sleepers = self.sleepers();
            let next = sleepers.next_receivers();
            self.clear_if(!sleepers.has_receivers(), RECEIVER_SLEEPS);
            drop(sleepers);
            match next {
                [Some(only), None] => only.wake(),
                both => despite_panics(both.into_iter().flatten(), Waker::wake),
            }
        }
    }

    fn wake_owners(&self) {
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
        if self.state.fetch_or(SENDERS_GONE, AcqRel) & RECEIVER_SLEEPS != 0 {
            let (mut sleepers, mut wakers) = (self.sleepers(), Vec::new());
            while sleepers.has_receivers() {
                wakers.extend(sleepers.next_receivers().into_iter().flatten());
            }
            drop(sleepers);
            despite_panics(wakers, Waker::wake);
        }
    }

    pub fn close_receivers(&self) {
        if self.state.fetch_or(RECEIVERS_GONE, AcqRel) & (OWNER_SLEEPS | QUEUED) != 0 {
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

impl<T> Drop for Core<T> {
    fn drop(&mut self) {
        if self.state.load(Acquire) & FULL != 0 {
            // SAFETY: a leaked future has left its message, and nobody else is here any more.
            self.slot.with_mut(|slot| unsafe { (*slot).assume_init_drop() });
        }
    }
}
