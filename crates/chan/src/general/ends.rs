use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use super::exchange::{Bid, Exchange, Role, Unmet};
use super::party::CANCELLED;
use crate::sync::Arc;
use crate::wait::{block_impatiently, block_on};
use crate::{RecvError, SendError, TryRecvError, TrySendError};

const SENDING: usize = 0;
const RECEIVING: usize = 1;

/// A channel with any number of senders and receivers. On each side, whoever has waited longest is
/// served first. But a future that does not come for its message within about 50 ms loses its turn to
/// a receive that blocks.
pub fn many_to_many<T>() -> (Sender<T>, Receiver<T>) {
    let exchange = Arc::new(Exchange::new());
    (Sender(Arc::clone(&exchange)), Receiver(exchange))
}

/// A sending end of the general channel.
pub struct Sender<T>(pub(super) Arc<Exchange<T>>);

/// A receiving end of the general channel.
pub struct Receiver<T>(pub(super) Arc<Exchange<T>>);

crate::opaque_debug!(Sender, Receiver, SendFuture<'_>, RecvFuture<'_>);

/// A plain send or receive. At its end, it has the message if that was received or was not sent.
struct Operation<'a, T> {
    exchange: &'a Exchange<T>,
    role: Role,
    stage: Stage<T>,
}

enum Stage<T> {
    New(Option<T>),
    Waiting(u64, Arc<Bid<T>>),
    Over,
}

impl<'a, T> Operation<'a, T> {
    fn new(exchange: &'a Exchange<T>, role: Role, message: Option<T>) -> Self {
        Operation { exchange, role, stage: Stage::New(message) }
    }

    #[inline]
    fn poll(&mut self, waker: Option<&Waker>) -> Poll<Option<T>> {
        if let Stage::New(message) = &mut self.stage {
            let message = message.take();
            self.stage = Stage::Over;
            match self.exchange.attempt(self.role, message, true) {
                Ok(message) | Err(Unmet::Alone(message) | Unmet::Disconnected(message)) => {
                    return Poll::Ready(message);
                }
                Err(Unmet::Waiting(ticket, bid)) => self.stage = Stage::Waiting(ticket, bid),
            }
        }
        let Stage::Waiting(ticket, bid) = &self.stage else { panic!("the operation is over") };
        if bid.party().poll(waker).is_pending() {
            if self.role == Role::Collect {
                self.exchange.collect(*ticket, bid);
            }
            if bid.party().chosen().is_none() {
                return Poll::Pending;
            }
        }
        let message = bid.take();
        self.stage = Stage::Over;
        Poll::Ready(message)
    }

    fn overtake(&self) -> bool {
        matches!(self.stage, Stage::Waiting(ticket, _) if self.exchange.overtake(ticket))
    }

    fn cancel(&mut self) -> Option<T> {
        match std::mem::replace(&mut self.stage, Stage::Over) {
            Stage::New(message) => message,
            Stage::Waiting(ticket, bid) => {
                // Leaving the line first keeps a collector from being promised another sender.
                self.exchange.retract(ticket, &bid);
                bid.party().hold().map(|held| held.commit(CANCELLED));
                bid.take()
            }
            Stage::Over => None,
        }
    }
}

impl<T> Drop for Operation<'_, T> {
    fn drop(&mut self) {
        self.cancel();
    }
}

fn sent<T>(left: Option<T>) -> Result<(), SendError<T>> {
    left.map_or(Ok(()), |message| Err(SendError(message)))
}

impl<T> Sender<T> {
    /// Blocks until the message has been taken.
    ///
    /// # Errors
    ///
    /// Gives the message back if every receiver is dropped first.
    pub fn send(&self, message: T) -> Result<(), SendError<T>> {
        let mut operation = Operation::new(&self.0, Role::Send, Some(message));
        sent(block_on(|waker| operation.poll(waker)))
    }

    /// Like [`send`](Self::send), without blocking the thread.
    pub fn send_async(&self, message: T) -> SendFuture<'_, T> {
        SendFuture(Operation::new(&self.0, Role::Send, Some(message)))
    }

    /// Sends only if a blocking receive or a [`Choice`](crate::Choice) waits already. A waiting
    /// [`RecvFuture`] does not count, since it might be dropped with the message.
    ///
    /// # Errors
    ///
    /// Gives the message back if no such receive waits, or if every receiver is dropped.
    pub fn try_send(&self, message: T) -> Result<(), TrySendError<T>> {
        match self.0.attempt(Role::Send, Some(message), false) {
            Err(Unmet::Alone(Some(message))) => Err(TrySendError::NoPartner(message)),
            Err(Unmet::Disconnected(Some(message))) => Err(TrySendError::Disconnected(message)),
            _ => Ok(()),
        }
    }
}

impl<T> Receiver<T> {
    /// Blocks until it has a message.
    ///
    /// # Errors
    ///
    /// Fails if every sender is gone first.
    pub fn recv(&self) -> Result<T, RecvError> {
        let mut operation = Operation::new(&self.0, Role::Receive, None);
        block_impatiently(&mut operation, Operation::poll, Operation::overtake).ok_or(RecvError)
    }

    /// Like [`recv`](Self::recv), without blocking the thread.
    pub fn recv_async(&self) -> RecvFuture<'_, T> {
        RecvFuture(Operation::new(&self.0, Role::Collect, None))
    }

    /// Receives only if a sender waits already.
    ///
    /// # Errors
    ///
    /// Fails if no sender waits, or if every sender is dropped.
    pub fn try_recv(&self) -> Result<T, TryRecvError> {
        match self.0.attempt(Role::Receive, None, false) {
            Ok(Some(message)) => Ok(message),
            Err(Unmet::Disconnected(_)) => Err(TryRecvError::Disconnected),
            _ => Err(TryRecvError::NoPartner),
        }
    }
}

/// The future of a send on the general channel. It offers the message when it is first polled.
///
/// # Panics
///
/// If it is polled again after it was ready.
#[must_use = "nothing is sent unless this is awaited"]
pub struct SendFuture<'a, T>(Operation<'a, T>);

/// The future of a receive on the general channel. It has a message only once it is ready.
///
/// # Panics
///
/// If it is polled again after it was ready.
#[must_use = "nothing is received unless this is awaited"]
pub struct RecvFuture<'a, T>(Operation<'a, T>);

// The message is never pinned.
impl<T> Unpin for Operation<'_, T> {}

impl<T> SendFuture<'_, T> {
    /// Gives up, and returns the message unless it has been taken.
    pub fn cancel(mut self) -> Option<T> {
        self.0.cancel()
    }
}

impl<T> Future for SendFuture<'_, T> {
    type Output = Result<(), SendError<T>>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        self.0.poll(Some(context.waker())).map(sent)
    }
}

impl<T> Future for RecvFuture<'_, T> {
    type Output = Result<T, RecvError>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        self.0.poll(Some(context.waker())).map(|message| message.ok_or(RecvError))
    }
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        self.0.add_end(SENDING);
        Sender(Arc::clone(&self.0))
    }
}

impl<T> Drop for Sender<T> {
    fn drop(&mut self) {
        self.0.drop_end(SENDING);
    }
}

impl<T> Clone for Receiver<T> {
    fn clone(&self) -> Self {
        self.0.add_end(RECEIVING);
        Receiver(Arc::clone(&self.0))
    }
}

impl<T> Drop for Receiver<T> {
    fn drop(&mut self) {
        self.0.drop_end(RECEIVING);
    }
}
