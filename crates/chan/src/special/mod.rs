//! The five specialized channels. They share one core, which takes the short way wherever an end
//! is known to be alone.

mod core;
mod ends;
mod flags;
mod operations;
mod parking;
mod sleepers;
mod waking;

pub use ends::{
    OnceReceiver, OnceSender, SharedReceiver, SharedSender, SingleReceiver, SingleSender, fan_in,
    fan_out, one_shot, one_shot_to_one, one_to_one,
};
pub use operations::{Receiving, Sending};
