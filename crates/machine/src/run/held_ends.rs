//! A thread's plain sends and receives, and the single ends that it keeps between them.
//!
//! Another thread may use such an end only if it is spawned later by this one, or has joined it. So a
//! thread takes an end once, which checks the annotation, and gives it back when it spawns or ends.

use std::sync::Arc;

use cmltopo_chan::{SingleReceiver, SingleSender};
use cmltopo_ir::Program;

use super::channels::{Lent, Receiving, Sending};
use super::lineage::Lineage;
use super::outside::Violation;
use crate::eval::{Resource, Value};
use crate::terms::Direction;

/// No more ends of one side are kept.
const MOST_HELD: usize = 8;

trait SingleEnd: Sized {
    fn lender(channel: &Resource) -> Option<&Lent<Self>>;
}

impl SingleEnd for SingleSender<Value> {
    fn lender(channel: &Resource) -> Option<&Lent<Self>> {
        if let (Sending::Single(lent), _) = channel.made_ends()? { Some(lent) } else { None }
    }
}

impl SingleEnd for SingleReceiver<Value> {
    fn lender(channel: &Resource) -> Option<&Lent<Self>> {
        if let (_, Receiving::Single(lent)) = channel.made_ends()? { Some(lent) } else { None }
    }
}

struct Held<E: SingleEnd>(Vec<(Arc<Resource>, E)>);

impl<E: SingleEnd> Held<E> {
    /// `None` if it is not this thread's turn.
    #[inline]
    fn end(&mut self, channel: &Arc<Resource>, lent: &Lent<E>, turn: &Lineage) -> Option<&mut E> {
        let rank = match self.0.iter().position(|(held, _)| Arc::ptr_eq(held, channel)) {
            Some(rank) => rank,
            None => self.add(channel, lent.take(turn)?),
        };
        Some(&mut self.0[rank].1)
    }

    fn add(&mut self, channel: &Arc<Resource>, end: E) -> usize {
        if self.0.len() == MOST_HELD {
            Self::give_back(self.0.swap_remove(fastrand::usize(..MOST_HELD)));
        }
        self.0.push((Arc::clone(channel), end));
        self.0.len() - 1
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

/// Where the crate reports a dropped peer, a thread of CML just blocks.
async fn block<T>() -> T {
    std::future::pending().await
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
    pub async fn send(
        &mut self,
        program: &Program,
        channel: &Arc<Resource>,
        message: Value,
    ) -> Result<(), Violation> {
        let sending = match channel.ends(program).0 {
            Sending::General(sender) => match sender.send_async(message).await {
                Ok(()) => return Ok(()),
                Err(_) => return block().await,
            },
            Sending::Shared(sender) => sender.send_async(message),
            Sending::Once(lent) => {
                let sender = lent.take(&self.lineage);
                sender.ok_or(Violation::Second(Direction::Send))?.send_async(message)
            }
            Sending::Single(lent) => {
                let sender = self.senders.end(channel, lent, &self.lineage);
                sender.ok_or(Violation::Competing(Direction::Send))?.send_async(message)
            }
        };
        if sending.await.is_ok() { Ok(()) } else { block().await }
    }

    #[inline(always)]
    pub async fn receive(
        &mut self,
        program: &Program,
        channel: &Arc<Resource>,
    ) -> Result<Value, Violation> {
        let receiving = match channel.ends(program).1 {
            Receiving::General(receiver) => match receiver.recv_async().await {
                Ok(message) => return Ok(message),
                Err(_) => return block().await,
            },
            Receiving::Shared(receiver) => receiver.recv_async(),
            Receiving::Once(lent) => {
                lent.take(&self.lineage).ok_or(Violation::Second(Direction::Receive))?.recv_async()
            }
            Receiving::Single(lent) => {
                let receiver = self.receivers.end(channel, lent, &self.lineage);
                receiver.ok_or(Violation::Competing(Direction::Receive))?.recv_async()
            }
        };
        match receiving.await {
            Ok(message) => Ok(message),
            Err(_) => block().await,
        }
    }
}
