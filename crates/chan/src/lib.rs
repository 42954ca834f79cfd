//! Synchronous channels, one for each way in which a channel can be used.
//!
//! | Made by | Sending end | Receiving end |
//! | --- | --- | --- |
//! | [`many_to_many`] | [`Sender`] | [`Receiver`] |
//! | [`fan_out`] | [`SingleSender`] | [`SharedReceiver`] |
//! | [`fan_in`] | [`SharedSender`] | [`SingleReceiver`] |
//! | [`one_to_one`] | [`SingleSender`] | [`SingleReceiver`] |
//! | [`one_shot`] | [`OnceSender`] | [`SharedReceiver`] |
//! | [`one_shot_to_one`] | [`OnceSender`] | [`OnceReceiver`] |
//!
//! Each is a rendezvous: a send returns only when its message has been taken. Every operation can
//! block or be awaited, on any executor, and the two ends need not agree. Only the general channel
//! can be polled or be part of a [`Choice`].
//!
//! ```
//! use cmltopo_chan::{OnceSender, fan_in, one_shot_to_one};
//!
//! let (requests, mut inbox) = fan_in::<(u32, OnceSender<u32>)>();
//! std::thread::spawn(move || {
//!     while let Ok((number, reply)) = inbox.recv() {
//!         let _ = reply.send(number * 2);
//!     }
//! });
//! let (reply, answer) = one_shot_to_one();
//! requests.send((21, reply)).unwrap();
//! assert_eq!(answer.recv(), Ok(42));
//! ```
//!
//! An operation fails once all the ends opposite are dropped, and a failed send gives its message
//! back. Dropping a receive's future takes no message. Dropping a send's future drops the message
//! unless it has been taken; `cancel` gives it back instead.
//!
//! No waker and no message's destructor runs under a lock of this crate, so both may use the channel.
//! If one panics, the other threads are still woken, and the panic comes out of the call that ran it.
//!
//! A receive's future that is leaked, or never polled again, holds up no receive that blocks, and no
//! receiver that cannot be cloned. Among the futures of a shared receiver it keeps its turn, and so may
//! keep one message waiting.
//!
//! The types keep a channel to its kind:
//!
//! ```compile_fail,E0599
//! let (sender, _) = cmltopo_chan::one_to_one::<u8>();
//! let second = sender.clone();
//! ```
//!
//! ```compile_fail,E0382
//! let (sender, _) = cmltopo_chan::one_shot::<u8>();
//! let _ = (sender.send(1), sender.send(2));
//! ```

mod despite_panics;
mod error;
mod general;
mod line;
#[cfg(test)]
mod models;
mod special;
mod sync;
mod wait;

pub use error::{RecvError, SendError, TryRecvError, TrySendError};
pub use general::{
    Choice, Claim, Nack, NackTrigger, Offer, Receiver, RecvFuture, SendFuture, Sender,
    many_to_many, nack,
};
pub use special::{
    OnceReceiver, OnceSender, Receiving, Sending, SharedReceiver, SharedSender, SingleReceiver,
    SingleSender, fan_in, fan_out, one_shot, one_shot_to_one, one_to_one,
};

/// `Debug` for ends and futures, whatever their messages are.
macro_rules! opaque_debug {
    ($($end:ident $(<$life:lifetime>)?),*) => {$(
        impl<T> std::fmt::Debug for $end<$($life,)? T> {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.debug_struct(stringify!($end)).finish_non_exhaustive()
            }
        }
    )*};
}
use opaque_debug;
