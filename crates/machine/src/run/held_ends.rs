//! A thread's plain sends and receives, and the single ends that it keeps between them.
//!
//! Another thread may use such an end only if it is spawned later by this one, or has joined it. So a
//! thread takes an end once, which checks the annotation, and gives it back when it spawns or ends.

use std::sync::Arc;

use cmltopo_chan::{OnceSender, RecvFuture, Sender, SharedSender, SingleReceiver, SingleSender};
use cmltopo_ir::Var;

use super::channels::{Lent, Receiving, Sending};
use super::lineage::Lineage;
use super::outside::{Ending, Violation};
use crate::eval::{Operands, Resource, Value};
use crate::terms::Direction;

/// No more ends of one side are kept.
const MOST_HELD: usize = 8;

trait SingleEnd: Sized {
    fn lender(channel: &Resource) -> Option<&Lent<Self>>;
}

impl SingleEnd for SingleSender<Value> {
    fn lender(channel: &Resource) -> Option<&Lent<Self>> {
        if let (Sending::Single(lent), _) = channel.ends() { Some(lent) } else { None }
    }
}

impl SingleEnd for SingleReceiver<Value> {
    fn lender(channel: &Resource) -> Option<&Lent<Self>> {
        if let (_, Receiving::Single(lent)) = channel.ends() { Some(lent) } else { None }
    }
}

struct Held<E: SingleEnd>(Vec<(Arc<Resource>, E)>);

impl<E: SingleEnd> Held<E> {
    #[inline(always)]
    fn rank_of(&self, channel: &Value) -> Option<usize> {
        let Value::Shared(channel) = channel else { return None };
        self.0.iter().position(|(held, _)| Arc::ptr_eq(held, channel))
    }

    fn add(&mut self, channel: &Arc<Resource>, end: E) -> &mut E {
        if self.0.len() == MOST_HELD {
            Self::give_back(self.0.swap_remove(fastrand::usize(..MOST_HELD)));
        }
        &mut self.0.push_mut((Arc::clone(channel), end)).1
    }

    fn give_back((channel, end): (Arc<Resource>, E)) {
        if let Some(lent) = E::lender(&channel) {
            lent.give_back(end);
        }
    }

    fn give_all_back(&mut self) {
        while let Some(held) = self.0.pop() {
            Self::give_back(held);
        }
    }
}

impl<E: SingleEnd> Drop for Held<E> {
    fn drop(&mut self) {
        self.give_all_back();
    }
}

pub struct HeldEnds {
    senders: Held<SingleSender<Value>>,
    receivers: Held<SingleReceiver<Value>>,
    lineage: Lineage,
}

/// An end that is this thread's to use now.
pub enum SendingEnd<'a> {
    General(&'a Sender<Value>),
    Shared(&'a SharedSender<Value>),
    Single(&'a mut SingleSender<Value>),
    Once(OnceSender<Value>),
}

pub enum Receive<'a> {
    General(RecvFuture<'a, Value>),
    Special(cmltopo_chan::Receiving<'a, Value>),
}

/// Sends on a [`SendingEnd`]. These are macros since an `async fn` would copy each future twice more.
macro_rules! send {
    ($end:expr, $message:expr) => {
        match $end {
            SendingEnd::General(sender) => sender.send_async($message).await.is_ok(),
            SendingEnd::Shared(sender) => sender.send_async($message).await.is_ok(),
            SendingEnd::Single(sender) => sender.send_async($message).await.is_ok(),
            SendingEnd::Once(sender) => sender.send_async($message).await.is_ok(),
        }
    };
}

/// Awaits a [`Receive`].
macro_rules! receive {
    ($receive:expr) => {
        match $receive {
            Receive::General(future) => future.await.ok(),
            Receive::Special(future) => future.await.ok(),
        }
    };
}

pub(super) use {receive, send};

pub fn violated(at: Var, channel: &Resource, violation: Violation) -> Box<Ending> {
    Box::new(Ending::Violated { sync: at, creation: channel.binder, violation })
}

#[inline(always)]
fn as_channel<'v>(sync: Operands<'_>, value: &'v Value) -> Result<&'v Arc<Resource>, Box<Ending>> {
    sync.channel(value).map_err(|stuck| Box::new(Ending::Stuck(stuck)))
}

impl HeldEnds {
    pub fn new(lineage: Lineage) -> HeldEnds {
        HeldEnds { senders: Held(Vec::new()), receivers: Held(Vec::new()), lineage }
    }

    /// Gives all back, and returns the lineage from which the child gets its own.
    pub fn before_spawn(&mut self) -> &mut Lineage {
        self.senders.give_all_back();
        self.receivers.give_all_back();
        &mut self.lineage
    }

    #[inline(always)]
    pub fn sending_end<'a>(
        &'a mut self,
        sync: Operands<'_>,
        channel: &'a Value,
    ) -> Result<SendingEnd<'a>, Box<Ending>> {
        if let Some(rank) = self.senders.rank_of(channel) {
            return Ok(SendingEnd::Single(&mut self.senders.0[rank].1));
        }
        let channel = as_channel(sync, channel)?;
        let refuse =
            |how: fn(Direction) -> Violation| violated(sync.at, channel, how(Direction::Send));
        Ok(match &channel.ends().0 {
            Sending::General(sender) => SendingEnd::General(sender),
            Sending::Shared(sender) => SendingEnd::Shared(sender),
            Sending::Once(lent) => {
                SendingEnd::Once(lent.take(&self.lineage).ok_or_else(|| refuse(Violation::Second))?)
            }
            Sending::Single(lent) => {
                let sender =
                    lent.take(&self.lineage).ok_or_else(|| refuse(Violation::Competing))?;
                SendingEnd::Single(self.senders.add(channel, sender))
            }
        })
    }

    #[inline(always)]
    pub fn receive<'a>(
        &'a mut self,
        sync: Operands<'_>,
        channel: &'a Value,
    ) -> Result<Receive<'a>, Box<Ending>> {
        if let Some(rank) = self.receivers.rank_of(channel) {
            return Ok(Receive::Special(self.receivers.0[rank].1.recv_async()));
        }
        let channel = as_channel(sync, channel)?;
        let refuse =
            |how: fn(Direction) -> Violation| violated(sync.at, channel, how(Direction::Receive));
        Ok(Receive::Special(match &channel.ends().1 {
            Receiving::General(receiver) => return Ok(Receive::General(receiver.recv_async())),
            Receiving::Shared(receiver) => receiver.recv_async(),
            Receiving::Once(lent) => {
                lent.take(&self.lineage).ok_or_else(|| refuse(Violation::Second))?.recv_async()
            }
            Receiving::Single(lent) => {
                let receiver =
                    lent.take(&self.lineage).ok_or_else(|| refuse(Violation::Competing))?;
                self.receivers.add(channel, receiver).recv_async()
            }
        }))
    }
}
