//! `concur_step`: all threads together, and the moves that a scheduler may choose from.
//!
//! A thread runs by itself until its next step could matter to another. Only then is there a
//! choice, so a *move* is one such step and the private steps that follow it.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use cmltopo_ir::Var;

use crate::awaited::Awaited;
use crate::eval::{
    Code, Host, Offer, Offered, Offers, Resource, Stop, Stuck, Thread, Value, take_oldest,
};
use crate::terms::ThreadId;

/// A thread that takes this many private steps lets others have a turn. Saved schedules count on it.
const QUANTUM: u64 = 1_000;
/// An atomic section that takes more quanta than this is interrupted, so that no move is endless.
const LONGEST_ATOMIC: u32 = 1_000;

/// A thread, and if it stands at a `sync`, the rank of one of its base events.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Branch {
    pub thread: ThreadId,
    pub rank: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Move {
    Alone(Branch),
    Rendezvous { sender: Branch, receiver: Branch },
}

impl Move {
    pub fn threads(self) -> impl Iterator<Item = ThreadId> + Clone {
        match self {
            Move::Alone(branch) => [Some(branch.thread), None],
            Move::Rendezvous { sender, receiver } => [Some(sender.thread), Some(receiver.thread)],
        }
        .into_iter()
        .flatten()
    }
}

/// A host that is also told what happens between threads.
pub trait Observer: Host {
    /// The steps that follow are this thread's.
    fn switch(&mut self, thread: ThreadId);
    fn spawned(&mut self, at: Var, child: ThreadId, state: &Thread);
    /// The thread has taken its private steps.
    fn paused(&mut self, state: &Thread, next: &Next);
    fn committed(&mut self, offers: &Offers, rank: usize, result: &Value);
    fn offered(&mut self, offers: &Offers);
    /// Sender and receiver are given with their `sync`s.
    fn communicated(
        &mut self,
        sender: (ThreadId, Var),
        channel: &Resource,
        message: &Value,
        receiver: (ThreadId, Var),
    );
}

/// What a thread's next move is about. A thread at a `sync` is *blocked* while it has no move.
#[derive(Debug)]
pub enum Next {
    Private,
    Access {
        resource: u64,
        writes: bool,
    },
    /// With the ticket of the first branch.
    Sync(Box<Offers>, u64),
    /// Its end, for which another thread may wait.
    Exit,
    Finished,
    Stuck(Stuck),
}

pub struct World<'a, O> {
    code: &'a Code<'a>,
    pub observer: O,
    /// A thread that has ended keeps no state.
    threads: Vec<(Option<Box<Thread>>, Next)>,
    /// Every offer that stands, by what it waits for and then by its ticket, which tells its age.
    waiting: BTreeSet<(Awaited, u64, Branch)>,
    tickets: u64,
    /// Threads that may have a move now and had none before. A scheduler empties it.
    pub stirred: Vec<ThreadId>,
    pub steps: u64,
}

impl<'a, O: Observer> World<'a, O> {
    pub fn new(code: &'a Code<'a>, observer: O) -> Self {
        let threads = vec![(Some(Box::new(Thread::main(code))), Next::Private)];
        World {
            code,
            observer,
            threads,
            waiting: BTreeSet::new(),
            tickets: 0,
            stirred: vec![0],
            steps: 0,
        }
    }

    pub fn threads(&self) -> impl Iterator<Item = (ThreadId, &Next)> {
        (0..).zip(self.threads.iter().map(|(_, next)| next))
    }

    pub fn code(&self) -> &'a Code<'a> {
        self.code
    }

    pub fn state(&self, thread: ThreadId) -> Option<&Thread> {
        self.threads.get(thread as usize)?.0.as_deref()
    }

    pub fn has_atomic_sections(&self) -> bool {
        self.code.has_atomic_sections
    }

    pub fn thread_count(&self) -> ThreadId {
        self.threads.len() as ThreadId
    }

    pub fn next(&self, thread: ThreadId) -> &Next {
        self.threads.get(thread as usize).map_or(&Next::Finished, |(_, next)| next)
    }

    /// How many branches the thread has to choose from.
    pub fn branches(&self, thread: ThreadId) -> u32 {
        match self.next(thread) {
            Next::Sync(offers, _) => offers.branches.len() as u32,
            Next::Finished | Next::Stuck(_) => 0,
            _ => 1,
        }
    }

    fn offer(&self, branch: Branch) -> Option<&Offer> {
        match self.next(branch.thread) {
            Next::Sync(offers, _) => offers.branches.get(branch.rank as usize),
            _ => None,
        }
    }

    pub fn can_move_alone(&self, branch: Branch) -> bool {
        match self.offer(branch).map(|offer| &offer.event) {
            None => branch.rank < self.branches(branch.thread),
            Some(Offered::Send(..) | Offered::Receive(_) | Offered::Idle) => false,
            Some(Offered::Always(_)) => true,
            // A partner may be late, but a value in a buffer is there for the poll to find.
            Some(Offered::Otherwise(_)) => !(0..self.branches(branch.thread)).any(|rank| {
                let other = Branch { rank, ..branch };
                self.offer(other).is_some_and(|offer| {
                    offer.context.polled
                        && matches!(offer.event, Offered::Take(..) | Offered::Peek(_))
                }) && self.can_move_alone(other)
            }),
            Some(
                Offered::Take(resource, _) | Offered::Peek(resource) | Offered::Nack(resource),
            ) => !resource.contents().is_empty(),
            Some(&Offered::Join(thread)) => {
                matches!(self.next(thread as ThreadId), Next::Finished)
            }
            // A thread may be held up for any time, so a time-out may fire at any moment.
            Some(Offered::Timer(_)) => true,
        }
    }

    fn waiters(
        &self,
        awaited: Awaited,
        tickets: RangeInclusive<u64>,
    ) -> impl DoubleEndedIterator<Item = (u64, Branch)> {
        let bound =
            |ticket: u64, number: u32| (awaited, ticket, Branch { thread: number, rank: number });
        self.waiting
            .range(bound(*tickets.start(), 0)..=bound(*tickets.end(), u32::MAX))
            .map(|&(_, ticket, branch)| (ticket, branch))
    }

    /// The rendezvous that `branch` can have with an offer whose ticket is `from` or later.
    pub fn meetings(
        &self,
        branch: Branch,
        from: u64,
    ) -> impl DoubleEndedIterator<Item = (u64, Move)> {
        let offer = self.offer(branch);
        let counterpart = offer.and_then(|offer| Awaited::by(&offer.event)?.counterpart());
        // A poll does not wait, so two polls never meet.
        let is_polled =
            move |branch: Branch| self.offer(branch).is_some_and(|offer| offer.context.polled);
        counterpart.into_iter().flat_map(move |awaited| {
            let partners = self.waiters(awaited, from..=u64::MAX);
            let partners = partners.filter(move |&(_, other)| {
                other.thread != branch.thread && !(is_polled(branch) && is_polled(other))
            });
            partners.map(move |(ticket, other)| match awaited {
                Awaited::Sender(_) => {
                    (ticket, Move::Rendezvous { sender: branch, receiver: other })
                }
                _ => (ticket, Move::Rendezvous { sender: other, receiver: branch }),
            })
        })
    }

    /// Every move that can be made now.
    pub fn moves(&self) -> Vec<Move> {
        let mut moves: Vec<Move> = Vec::new();
        for thread in 0..self.thread_count() {
            for branch in (0..self.branches(thread)).map(|rank| Branch { thread, rank }) {
                if self.can_move_alone(branch) {
                    moves.push(Move::Alone(branch));
                } else if matches!(self.offer(branch), Some(Offer { event: Offered::Send(..), .. }))
                {
                    moves.extend(self.meetings(branch, 0).map(|(_, meeting)| meeting));
                }
            }
        }
        if moves.is_empty() {
            moves.extend(self.idle_move());
        }
        moves
    }

    /// The move to make when there is no other.
    pub fn idle_move(&self) -> Option<Move> {
        self.waiters(Awaited::Idle, 0..=u64::MAX).next().map(|(_, branch)| Move::Alone(branch))
    }

    /// Whether no thread is ready.
    pub fn has_ended(&self) -> bool {
        self.idle_move().is_none() && !(0..self.thread_count()).any(|thread| self.can_move(thread))
    }

    pub fn can_move(&self, thread: ThreadId) -> bool {
        let mut branches = (0..self.branches(thread)).map(|rank| Branch { thread, rank });
        branches
            .any(|branch| self.can_move_alone(branch) || self.meetings(branch, 0).next().is_some())
    }

    pub fn can_make(&self, wanted: Move) -> bool {
        match wanted {
            Move::Alone(branch) => self.can_move_alone(branch) || self.moves() == [wanted],
            Move::Rendezvous { sender, .. } => {
                self.meetings(sender, 0).any(|(_, meeting)| meeting == wanted)
            }
        }
    }

    /// Makes a move that can be made.
    pub fn make(&mut self, chosen: Move) {
        match chosen {
            Move::Alone(branch) => self.move_alone(branch),
            Move::Rendezvous { sender, receiver } => {
                let (sending, receiving) =
                    (self.withdraw(sender.thread), self.withdraw(receiver.thread));
                let Offered::Send(channel, message) = &sending.branches[sender.rank as usize].event
                else {
                    unreachable!("a sender offers a send");
                };
                self.observer.communicated(
                    (sender.thread, sending.sync),
                    channel,
                    message,
                    (receiver.thread, receiving.sync),
                );
                self.commit(sender, &sending, Value::Unit);
                self.commit(receiver, &receiving, message.clone());
            }
        }
    }

    fn move_alone(&mut self, branch: Branch) {
        let thread = branch.thread;
        match *self.next(thread) {
            Next::Access { resource, .. } => {
                self.stir(Awaited::Resource(resource));
                self.run(thread);
            }
            Next::Exit => self.end(thread, Next::Finished),
            Next::Sync(..) => {
                let offers = self.withdraw(thread);
                let result = match &offers.branches[branch.rank as usize].event {
                    Offered::Always(value) | Offered::Otherwise(value) => Some(value.clone()),
                    Offered::Take(buffer, new) => take_oldest(&mut buffer.contents(), new.as_ref()),
                    Offered::Peek(resource) | Offered::Nack(resource) => {
                        resource.contents().front().cloned()
                    }
                    _ => None,
                };
                self.commit(branch, &offers, result.unwrap_or(Value::Int(0)));
            }
            _ => self.run(thread),
        }
    }

    fn stir(&mut self, awaited: Awaited) {
        let waiters: Vec<ThreadId> =
            self.waiters(awaited, 0..=u64::MAX).map(|(_, branch)| branch.thread).collect();
        self.stirred.extend(waiters);
    }

    fn tickets_of(
        thread: ThreadId,
        offers: &Offers,
        first: u64,
    ) -> impl Iterator<Item = (Awaited, u64, Branch)> {
        let ranked = offers.branches.iter().zip(0..);
        ranked.filter_map(move |(offer, rank)| {
            Some((Awaited::by(&offer.event)?, first + u64::from(rank), Branch { thread, rank }))
        })
    }

    fn withdraw(&mut self, thread: ThreadId) -> Box<Offers> {
        let Next::Sync(offers, first) =
            std::mem::replace(&mut self.threads[thread as usize].1, Next::Private)
        else {
            unreachable!("only a thread at a `sync` has offers");
        };
        for ticket in Self::tickets_of(thread, &offers, first) {
            self.waiting.remove(&ticket);
        }
        offers
    }

    fn commit(&mut self, branch: Branch, offers: &Offers, result: Value) {
        self.observer.switch(branch.thread);
        self.observer.committed(offers, branch.rank as usize, &result);
        if let Some(thread) = &mut self.threads[branch.thread as usize].0 {
            thread.commit(offers, &mut self.observer, branch.rank as usize, result);
        }
        for nack in offers.nacks() {
            self.stir(Awaited::Resource(nack.id));
        }
        self.run(branch.thread);
    }

    fn end(&mut self, thread: ThreadId, how: Next) {
        self.threads[thread as usize] = (None, how);
        self.stir(Awaited::End(thread.into()));
    }

    /// Takes the thread's private steps.
    fn run(&mut self, id: ThreadId) {
        let Some(mut thread) = self.threads[id as usize].0.take() else { return };
        self.observer.switch(id);
        let (mut fuel, mut extensions) = (QUANTUM, 0);
        let next = loop {
            match thread.run(self.code, &mut self.observer, &mut fuel) {
                Stop::Spawned(at, child) => {
                    let child_id = self.threads.len() as ThreadId;
                    self.observer.spawned(at, child_id, &child);
                    thread.adopt(child_id);
                    self.threads.push((Some(child), Next::Private));
                    self.stirred.push(child_id);
                }
                Stop::OutOfFuel if thread.is_atomic() && extensions < LONGEST_ATOMIC => {
                    (fuel, extensions) = (QUANTUM, extensions + 1);
                    self.steps += QUANTUM;
                }
                Stop::Access { resource, .. } if thread.is_atomic() => {
                    self.stir(Awaited::Resource(resource));
                }
                Stop::OutOfFuel => break Next::Private,
                Stop::Access { resource, writes } => break Next::Access { resource, writes },
                Stop::Sync(offers) => {
                    self.observer.offered(&offers);
                    let first = self.tickets;
                    self.tickets += offers.branches.len() as u64;
                    self.waiting.extend(Self::tickets_of(id, &offers, first));
                    break Next::Sync(offers, first);
                }
                Stop::Finished if self.code.has_joins => break Next::Exit,
                Stop::Finished => break Next::Finished,
                Stop::Stuck(stuck) => break Next::Stuck(stuck),
            }
        };
        self.steps += QUANTUM - fuel;
        self.observer.paused(&thread, &next);
        if matches!(next, Next::Finished | Next::Stuck(_)) {
            return self.end(id, next);
        }
        self.threads[id as usize] = (Some(thread), next);
        self.stirred.push(id);
    }
}
