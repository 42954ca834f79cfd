//! What offers wait for, and who waits for what.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::eval::Offered;

/// What an offer waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Awaited {
    /// A thread that offers to receive on this channel.
    Receiver(u64),
    Sender(u64),
    /// A change of this cell, buffer or nack.
    Resource(u64),
    End(i64),
    Idle,
}

impl Awaited {
    pub fn by(event: &Offered) -> Option<Awaited> {
        match event {
            Offered::Send(channel, _) => Some(Awaited::Receiver(channel.id)),
            Offered::Receive(channel) => Some(Awaited::Sender(channel.id)),
            Offered::Take(resource, _) | Offered::Peek(resource) | Offered::Nack(resource) => {
                Some(Awaited::Resource(resource.id))
            }
            Offered::Join(thread) => Some(Awaited::End(*thread)),
            Offered::Idle => Some(Awaited::Idle),
            Offered::Always(_) | Offered::Otherwise(_) | Offered::Timer(_) => None,
        }
    }

    /// What the partner in a rendezvous waits for.
    pub fn counterpart(self) -> Option<Awaited> {
        match self {
            Awaited::Receiver(channel) => Some(Awaited::Sender(channel)),
            Awaited::Sender(channel) => Some(Awaited::Receiver(channel)),
            _ => None,
        }
    }
}

/// Every offer that stands, by what it waits for and then by its ticket, which tells its age.
#[derive(Clone)]
pub struct Waiting<B: Copy>(FxHashMap<Awaited, SmallVec<[(u64, B); 2]>>);

impl<B: Copy> Default for Waiting<B> {
    fn default() -> Self {
        Waiting(FxHashMap::default())
    }
}

impl<B: Copy> Waiting<B> {
    /// Tickets must rise.
    pub fn add(&mut self, awaited: Awaited, ticket: u64, branch: B) {
        self.0.entry(awaited).or_default().push((ticket, branch));
    }

    pub fn remove(&mut self, awaited: Awaited, ticket: u64) {
        let Entry::Occupied(mut line) = self.0.entry(awaited) else { return };
        if line.get().len() == 1 {
            line.remove();
        } else if let Ok(rank) = line.get().binary_search_by_key(&ticket, |entry| entry.0) {
            line.get_mut().remove(rank);
        }
    }

    /// Those whose ticket is `from` or later.
    #[inline]
    pub fn on(&self, awaited: Awaited, from: u64) -> &[(u64, B)] {
        let line = self.0.get(&awaited).map_or(&[][..], SmallVec::as_slice);
        if from == 0 { line } else { &line[line.partition_point(|entry| entry.0 < from)..] }
    }
}
