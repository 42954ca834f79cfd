//! What offers wait for, and who waits for what.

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
pub struct Waiting<B: Copy> {
    /// For each channel, those who wait for a receiver and those who wait for a sender, as ranks in
    /// `lines`. A buffer or a nack uses the first. 0 stands for none.
    of_resources: Vec<[u32; 2]>,
    /// For the few other things.
    of_others: FxHashMap<Awaited, u32>,
    /// The first stays empty.
    lines: Vec<SmallVec<[(u64, B); 2]>>,
    unused: Vec<u32>,
}

impl<B: Copy> Default for Waiting<B> {
    fn default() -> Self {
        let (of_resources, of_others, unused) = Default::default();
        Waiting { of_resources, of_others, lines: vec![SmallVec::new()], unused }
    }
}

/// The place of its line in [`Waiting::of_resources`].
#[inline(always)]
fn place(awaited: Awaited) -> Option<(usize, usize)> {
    match awaited {
        Awaited::Receiver(id) | Awaited::Resource(id) => Some((id as usize, 0)),
        Awaited::Sender(id) => Some((id as usize, 1)),
        Awaited::End(_) | Awaited::Idle => None,
    }
}

impl<B: Copy> Waiting<B> {
    #[inline(always)]
    fn rank(&self, awaited: Awaited) -> usize {
        let rank = match place(awaited) {
            Some((id, side)) => self.of_resources.get(id).map(|sides| sides[side]),
            None => self.of_others.get(&awaited).copied(),
        };
        rank.unwrap_or(0) as usize
    }

    #[inline(always)]
    fn set_rank(&mut self, awaited: Awaited, rank: u32) {
        match place(awaited) {
            Some((id, side)) => {
                if self.of_resources.len() <= id {
                    self.of_resources.resize(id + 1, [0, 0]);
                }
                self.of_resources[id][side] = rank;
            }
            None => drop(self.of_others.insert(awaited, rank)),
        }
    }

    /// Tickets must rise.
    #[inline]
    pub fn add(&mut self, awaited: Awaited, ticket: u64, branch: B) {
        let mut rank = self.rank(awaited);
        if rank == 0 {
            rank = self.unused.pop().map_or(self.lines.len(), |unused| unused as usize);
            if rank == self.lines.len() {
                self.lines.push(SmallVec::new());
            }
            self.set_rank(awaited, rank as u32);
        }
        self.lines[rank].push((ticket, branch));
    }

    #[inline]
    pub fn remove(&mut self, awaited: Awaited, ticket: u64) {
        let rank = self.rank(awaited);
        let line = &mut self.lines[rank];
        if line.len() == 1 {
            line.pop();
            self.unused.push(rank as u32);
            self.set_rank(awaited, 0);
        } else if let Ok(place) = line.binary_search_by_key(&ticket, |entry| entry.0) {
            line.remove(place);
        }
    }

    /// Those whose ticket is `from` or later.
    #[inline(always)]
    pub fn on(&self, awaited: Awaited, from: u64) -> &[(u64, B)] {
        let line = &self.lines[self.rank(awaited)];
        if from == 0 { line } else { &line[line.partition_point(|entry| entry.0 < from)..] }
    }
}
