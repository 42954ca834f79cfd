use std::error::Error;
use std::fmt;

/// Every receiving end is gone. This holds the message, which nobody has taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SendError<T>(pub T);

/// Every sending end is gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RecvError;

/// Why a poll did not send its message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TrySendError<T> {
    /// No receiver was waiting.
    NoPartner(T),
    /// Every receiving end is gone.
    Disconnected(T),
}

/// Why a poll got no message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TryRecvError {
    /// No sender was waiting.
    NoPartner,
    /// Every sending end is gone.
    Disconnected,
}

impl<T> fmt::Display for SendError<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("every receiving end is gone")
    }
}

impl fmt::Display for RecvError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("every sending end is gone")
    }
}

impl<T> fmt::Display for TrySendError<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            TrySendError::NoPartner(_) => formatter.write_str("no receiver is waiting"),
            TrySendError::Disconnected(_) => fmt::Display::fmt(&SendError(()), formatter),
        }
    }
}

impl fmt::Display for TryRecvError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            TryRecvError::NoPartner => formatter.write_str("no sender is waiting"),
            TryRecvError::Disconnected => fmt::Display::fmt(&RecvError, formatter),
        }
    }
}

// These leave the message out, so that `unwrap` works for every type of message.
impl<T> fmt::Debug for SendError<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("SendError(..)")
    }
}

impl<T> fmt::Debug for TrySendError<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if matches!(self, TrySendError::NoPartner(_)) {
            "NoPartner(..)"
        } else {
            "Disconnected(..)"
        })
    }
}

impl<T> Error for SendError<T> {}
impl Error for RecvError {}
impl<T> Error for TrySendError<T> {}
impl Error for TryRecvError {}
