//! The general channel, and choice.
//!
//! Locks are taken in one order: a channel or a nack, then parties by address, then a message.

mod afterwards;
mod choice;
mod ends;
mod exchange;
mod nack;
mod party;
mod random;

pub use choice::{Choice, Claim, Offer};
pub use ends::{Receiver, RecvFuture, SendFuture, Sender, many_to_many};
pub use nack::{Nack, NackTrigger, nack};
