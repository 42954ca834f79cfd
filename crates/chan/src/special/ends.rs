//! The ends, whose types say how they may be used.

use super::operations::Sharing::{Alone, Shared};
use super::operations::{End, Hold, Receiving, Sending, ends};
use crate::{RecvError, SendError};

/// A channel with one sender and one receiver. Either end may move to another thread.
pub fn one_to_one<T>() -> (SingleSender<T>, SingleReceiver<T>) {
    let (sender, receiver) = ends(Alone, Alone);
    (SingleSender(sender), SingleReceiver(receiver))
}

/// A channel with many senders and one receiver, who takes their messages in the order of their offers.
pub fn fan_in<T>() -> (SharedSender<T>, SingleReceiver<T>) {
    let (sender, receiver) = ends(Shared, Alone);
    (SharedSender(sender), SingleReceiver(receiver))
}

/// A channel with one sender and many receivers. Which of them gets a message is not promised.
pub fn fan_out<T>() -> (SingleSender<T>, SharedReceiver<T>) {
    let (sender, receiver) = ends(Alone, Shared);
    (SingleSender(sender), SharedReceiver(receiver))
}

/// A channel for one message, which many may wait for. All but one get an error.
pub fn one_shot<T>() -> (OnceSender<T>, SharedReceiver<T>) {
    let (sender, receiver) = ends(Alone, Shared);
    (OnceSender(sender, Audience::Many), SharedReceiver(receiver))
}

/// A channel for one message and one receive, such as a reply.
pub fn one_shot_to_one<T>() -> (OnceSender<T>, OnceReceiver<T>) {
    let (sender, receiver) = ends(Alone, Alone);
    (OnceSender(sender, Audience::One), OnceReceiver(receiver))
}

/// The only sending end of its channel.
pub struct SingleSender<T>(End<T>);

impl<T> SingleSender<T> {
    /// Blocks until the message has been taken.
    ///
    /// # Errors
    ///
    /// Gives the message back if every receiver is dropped first.
    pub fn send(&mut self, message: T) -> Result<(), SendError<T>> {
        Hold::Exclusive(&mut self.0).send(message)
    }

    /// Like [`send`](Self::send), without blocking the thread.
    pub fn send_async(&mut self, message: T) -> Sending<'_, T> {
        Sending::new(Hold::Exclusive(&mut self.0), message)
    }
}

/// A sending end that can be cloned.
pub struct SharedSender<T>(End<T>);

impl<T> SharedSender<T> {
    /// Blocks until the message has been taken.
    ///
    /// # Errors
    ///
    /// Gives the message back if every receiver is dropped first.
    pub fn send(&self, message: T) -> Result<(), SendError<T>> {
        Hold::Shared(&self.0).send(message)
    }

    /// Like [`send`](Self::send), without blocking the thread.
    pub fn send_async(&self, message: T) -> Sending<'_, T> {
        Sending::new(Hold::Shared(&self.0), message)
    }
}

/// A sending end that its one send consumes.
pub struct OnceSender<T>(End<T>, Audience);

#[derive(PartialEq)]
#[repr(usize)]
enum Audience {
    One,
    Many,
}

impl<T> OnceSender<T> {
    /// Blocks until the message has been taken.
    ///
    /// # Errors
    ///
    /// Gives the message back if every receiver is dropped first.
    pub fn send(mut self, message: T) -> Result<(), SendError<T>> {
        let sent = Hold::Exclusive(&mut self.0).send(message);
        if self.1 == Audience::One {
            self.0.drop_quietly();
        }
        sent
    }

    /// Like [`send`](Self::send), without blocking the thread.
    pub fn send_async<'a>(self, message: T) -> Sending<'a, T> {
        Sending::new(Hold::Owned(self.0), message)
    }
}

/// The only receiving end of its channel.
pub struct SingleReceiver<T>(End<T>);

impl<T> SingleReceiver<T> {
    /// Blocks until it has a message.
    ///
    /// # Errors
    ///
    /// Fails if every sender is gone first.
    pub fn recv(&mut self) -> Result<T, RecvError> {
        Hold::Exclusive(&mut self.0).recv()
    }

    /// Like [`recv`](Self::recv), without blocking the thread.
    pub fn recv_async(&mut self) -> Receiving<'_, T> {
        Receiving::new(Hold::Exclusive(&mut self.0))
    }
}

/// A receiving end that can be cloned.
pub struct SharedReceiver<T>(End<T>);

impl<T> SharedReceiver<T> {
    /// Blocks until it has a message.
    ///
    /// # Errors
    ///
    /// Fails if every sender is gone first.
    pub fn recv(&self) -> Result<T, RecvError> {
        Hold::Shared(&self.0).recv()
    }

    /// Like [`recv`](Self::recv), without blocking the thread.
    pub fn recv_async(&self) -> Receiving<'_, T> {
        Receiving::new(Hold::Shared(&self.0))
    }
}

/// A receiving end that its one receive consumes.
pub struct OnceReceiver<T>(End<T>);

impl<T> OnceReceiver<T> {
    /// Blocks until it has a message.
    ///
    /// # Errors
    ///
    /// Fails if every sender is gone first.
    pub fn recv(mut self) -> Result<T, RecvError> {
        let received = Hold::Exclusive(&mut self.0).recv();
        self.0.drop_quietly();
        received
    }

    /// Like [`recv`](Self::recv), without blocking the thread.
    pub fn recv_async<'a>(self) -> Receiving<'a, T> {
        Receiving::new(Hold::Owned(self.0))
    }
}

impl<T> Clone for SharedSender<T> {
    fn clone(&self) -> Self {
        SharedSender(self.0.share())
    }
}

impl<T> Clone for SharedReceiver<T> {
    fn clone(&self) -> Self {
        SharedReceiver(self.0.share())
    }
}

crate::opaque_debug!(
    SingleSender,
    SharedSender,
    OnceSender,
    SingleReceiver,
    SharedReceiver,
    OnceReceiver
);
