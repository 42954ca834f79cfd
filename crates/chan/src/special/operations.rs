//! Sends and receives in progress, and the handles that keep a channel open.

use std::ops::Deref;
use std::pin::Pin;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};
use std::task::{Context, Poll, Waker};

use super::core::{Core, Posted};
use super::sleepers::Waiter;
use crate::sync::Arc;
use crate::wait::{block_on, spin_on};
use crate::{RecvError, SendError};

/// As wide as a pointer, since an end with padding is slow to move.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(usize)]
pub enum Sharing {
    Alone,
    Shared,
}

/// One end. Unless it is shared, it is the only one of its side.
pub struct End<T> {
    core: Arc<Core<T>>,
    sharing: Sharing,
    /// Tells the other side that this one is gone.
    close: fn(&Core<T>),
}

pub fn ends<T>(sender: Sharing, receiver: Sharing) -> (End<T>, End<T>) {
    let core = Arc::new(Core::new());
    (
        End { core: Arc::clone(&core), sharing: sender, close: Core::close_senders },
        End { core, sharing: receiver, close: Core::close_receivers },
    )
}

impl<T> End<T> {
    pub fn share(&self) -> End<T> {
        assert!(self.sharing == Sharing::Shared);
        self.core.clones.fetch_add(1, Relaxed);
        End { core: Arc::clone(&self.core), ..*self }
    }

    /// For when the one message has passed, and the other end is consumed too.
    pub fn drop_quietly(mut self) {
        self.close = |_| {};
    }
}

impl<T> Drop for End<T> {
    fn drop(&mut self) {
        if self.sharing == Sharing::Alone || self.core.clones.fetch_sub(1, AcqRel) == 1 {
            (self.close)(&self.core);
        }
    }
}

/// An operation's hold on its end. One that is not shared is held by one operation at a time.
pub enum Hold<'a, T> {
    Shared(&'a End<T>),
    Exclusive(&'a mut End<T>),
    Owned(End<T>),
}

impl<T> Deref for Hold<'_, T> {
    type Target = End<T>;

    fn deref(&self) -> &End<T> {
        match self {
            Hold::Shared(end) => end,
            Hold::Exclusive(end) => end,
            Hold::Owned(end) => end,
        }
    }
}

impl<T> Hold<'_, T> {
    fn is_alone(&self) -> bool {
        self.sharing == Sharing::Alone && !matches!(self, Hold::Shared(_))
    }

    #[inline]
    pub fn send(self, message: T) -> Result<(), SendError<T>> {
        // SAFETY: an end that is not shared has no clones, and this hold on it is the only one.
        let posted = unsafe { self.core.post(message, self.is_alone(), true) };
        let core: &Core<T> = &self.core;
        block_on(|waker| core.poll_sent(posted, waker))
    }

    #[inline]
    pub fn recv(self) -> Result<T, RecvError> {
        let mut receiving = Receiving::new(self);
        if receiving.waiter != Waiter::Lone {
            receiving.waiter = Waiter::Thread;
            return block_on(|waker| receiving.attempt(waker));
        }
        let mut received = spin_on(|| receiving.attempt(None));
        loop {
            if let Poll::Ready(result) = received {
                return result;
            }
            // SAFETY: the end is not shared, and this hold on it is the only one.
            received = match unsafe { receiving.end.core.expect(&mut receiving.ticket) } {
                Some(message) => Poll::Ready(Ok(message)),
                None => receiving.attempt(None),
            };
        }
    }
}

/// The future of a send on a specialized channel. It offers the message when it is first polled.
///
/// # Panics
///
/// If it is polled again after it was ready.
#[must_use = "nothing is sent unless this is awaited"]
pub struct Sending<'a, T> {
    end: Hold<'a, T>,
    message: Option<T>,
    posted: Option<Posted>,
}

// The message is never pinned.
impl<T> Unpin for Sending<'_, T> {}

impl<'a, T> Sending<'a, T> {
    pub(super) fn new(end: Hold<'a, T>, message: T) -> Self {
        Sending { end, message: Some(message), posted: None }
    }

    /// Gives up, and returns the message unless it has been taken.
    pub fn cancel(mut self) -> Option<T> {
        self.withdraw()
    }

    fn withdraw(&mut self) -> Option<T> {
        self.message.take().or_else(|| self.end.core.withdraw(self.posted.take()?))
    }
}

impl<T> Future for Sending<'_, T> {
    type Output = Result<(), SendError<T>>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        if let Some(message) = self.message.take() {
            // SAFETY: as in `Hold::send`.
            self.posted = Some(unsafe { self.end.core.post(message, self.end.is_alone(), false) });
        }
        let sent =
            self.end.core.poll_sent(self.posted.expect("the send is over"), Some(context.waker()));
        self.posted.take_if(|_| sent.is_ready());
        sent
    }
}

impl<T> Drop for Sending<'_, T> {
    fn drop(&mut self) {
        self.withdraw();
    }
}

/// The future of a receive on a specialized channel. It has a message only once it is ready.
#[must_use = "nothing is received unless this is awaited"]
pub struct Receiving<'a, T> {
    end: Hold<'a, T>,
    waiter: Waiter,
    ticket: Option<u64>,
}

crate::opaque_debug!(Sending<'_>, Receiving<'_>);

impl<'a, T> Receiving<'a, T> {
    pub(super) fn new(end: Hold<'a, T>) -> Self {
        let waiter = if end.is_alone() { Waiter::Lone } else { Waiter::Future };
        Receiving { end, waiter, ticket: None }
    }

    #[inline]
    fn attempt(&mut self, waker: Option<&Waker>) -> Poll<Result<T, RecvError>> {
        // SAFETY: an end that is not shared has no clones, and this hold on it is the only one.
        let received = unsafe { self.end.core.poll_recv(self.waiter, &mut self.ticket, waker) };
        if received.is_ready() {
            self.leave();
        }
        received
    }

    #[inline]
    fn leave(&mut self) {
        if let Some(ticket) = self.ticket.take() {
            self.end.core.leave(ticket);
        }
    }
}

impl<T> Future for Receiving<'_, T> {
    type Output = Result<T, RecvError>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        self.attempt(Some(context.waker()))
    }
}

impl<T> Drop for Receiving<'_, T> {
    fn drop(&mut self) {
        self.leave();
    }
}
