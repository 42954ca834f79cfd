//! `concur_step`: all threads together, and the moves that a scheduler may choose from.
//!
//! A thread runs by itself until its next step could matter to another. Only then is there a
//! choice, so a *move* is one such step and the private steps that follow it.

use std::sync::Arc;

use cmltopo_ir::Var;

use crate::awaited::{Awaited, Waiting};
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
    /// The cells, arrays, buffers and nacks that were made since this was last emptied.
    fn new_stores(&mut self) -> &mut Vec<Arc<Resource>>;
}

/// What a thread's next move is about. A thread at a `sync` is *blocked* while it has no move.
#[derive(Clone, Debug)]
pub enum Next {
    Private,
    Access {
        resource: u64,
        writes: bool,
    },
    /// With the ticket of the first branch.
    Sync(Arc<Offers>, u64),
    /// Its end, for which another thread may wait.
    Exit,
    Finished,
    Stuck(Box<Stuck>),
}

#[derive(Clone)]
pub struct World<'a, O> {
    code: &'a Code<'a>,
    pub observer: O,
    /// A thread that has ended keeps no state. A copy of the world shares the others until they move.
    threads: Vec<(Option<Arc<Thread>>, Next)>,
    waiting: Waiting<Branch>,
    tickets: u64,
    /// Threads that may have a move now and had none before. A scheduler empties it.
    pub stirred: Vec<ThreadId>,
    pub steps: u64,
}

impl<'a, O: Observer> World<'a, O> {
    pub fn new(code: &'a Code<'a>, observer: O) -> Self {
        let threads = vec![(Some(Arc::new(Thread::main(code))), Next::Private)];
        World {
            code,
            observer,
            threads,
            waiting: Waiting::default(),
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

    /// The rendezvous that `branch` can have with an offer whose ticket is `from` or later.
    pub fn meetings(
        &self,
        branch: Branch,
        from: u64,
    ) -> impl DoubleEndedIterator<Item = (u64, Move)> {
        let offer = self.offer(branch);
        let counterpart = offer.and_then(|offer| Awaited::by(&offer.event)?.counterpart());
        let partners = counterpart.map_or(&[][..], |awaited| self.waiting.on(awaited, from));
        let is_sender = matches!(counterpart, Some(Awaited::Sender(_)));
        let is_polled = |offer: Option<&Offer>| offer.is_some_and(|offer| offer.context.polled);
        // A poll does not wait, so two polls never meet.
        let partners = partners.iter().filter(move |&&(_, other)| {
            other.thread != branch.thread && !(is_polled(offer) && is_polled(self.offer(other)))
        });
        partners.map(move |&(ticket, other)| {
            let (sender, receiver) = if is_sender { (branch, other) } else { (other, branch) };
            (ticket, Move::Rendezvous { sender, receiver })
        })
    }

    /// Visits every move that can be made now.
    pub fn for_each_move(&self, mut visit: impl FnMut(Move)) {
        let mut is_idle = true;
        let mut found = |possible: Move| {
            is_idle = false;
            visit(possible);
        };
        for thread in 0..self.thread_count() {
            for branch in (0..self.branches(thread)).map(|rank| Branch { thread, rank }) {
                if let Some(Offer { event: Offered::Send(..), .. }) = self.offer(branch) {
                    for (_, meeting) in self.meetings(branch, 0) {
                        found(meeting);
                    }
                } else if self.can_move_alone(branch) {
                    found(Move::Alone(branch));
                }
            }
        }
        if is_idle && let Some(last_resort) = self.idle_move() {
            visit(last_resort);
        }
    }

    /// The move to make when there is no other.
    pub fn idle_move(&self) -> Option<Move> {
        self.waiting.on(Awaited::Idle, 0).first().map(|&(_, branch)| Move::Alone(branch))
    }

    /// Whether no thread is ready.
    pub fn has_ended(&self) -> bool {
        self.idle_move().is_none() && self.is_idle()
    }

    fn is_idle(&self) -> bool {
        !(0..self.thread_count()).any(|thread| self.can_move(thread))
    }

    pub fn can_move(&self, thread: ThreadId) -> bool {
        let mut branches = (0..self.branches(thread)).map(|rank| Branch { thread, rank });
        branches
            .any(|branch| self.can_move_alone(branch) || self.meetings(branch, 0).next().is_some())
    }

    pub fn can_make(&self, wanted: Move) -> bool {
        match wanted {
            Move::Alone(branch) => {
                self.can_move_alone(branch) || self.idle_move() == Some(wanted) && self.is_idle()
            }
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
                self.run(thread, None);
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
            _ => self.run(thread, None),
        }
    }

    fn stir(&mut self, awaited: Awaited) {
        self.stirred.extend(self.waiting.on(awaited, 0).iter().map(|(_, branch)| branch.thread));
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

    fn withdraw(&mut self, thread: ThreadId) -> Arc<Offers> {
        let Next::Sync(offers, first) =
            std::mem::replace(&mut self.threads[thread as usize].1, Next::Private)
        else {
            unreachable!("only a thread at a `sync` has offers");
        };
        for (awaited, ticket, _) in Self::tickets_of(thread, &offers, first) {
            self.waiting.remove(awaited, ticket);
        }
        offers
    }

    fn commit(&mut self, branch: Branch, offers: &Offers, result: Value) {
        self.observer.switch(branch.thread);
        self.observer.committed(offers, branch.rank as usize, &result);
        for nack in offers.nacks() {
            self.stir(Awaited::Resource(nack.id));
        }
        self.run(branch.thread, Some((offers, branch.rank as usize, result)));
    }

    fn end(&mut self, thread: ThreadId, how: Next) {
        self.threads[thread as usize] = (None, how);
        self.stir(Awaited::End(thread.into()));
    }

    /// Takes the thread's private steps, after the branch of its `sync` that has happened, if any.
    fn run(&mut self, id: ThreadId, happened: Option<(&Offers, usize, Value)>) {
        let Some(mut state) = self.threads[id as usize].0.take() else { return };
        let thread = Arc::make_mut(&mut state);
        self.observer.switch(id);
        if let Some((offers, rank, result)) = happened {
            thread.commit(offers, &mut self.observer, rank, result);
        }
        let (mut fuel, mut extensions) = (QUANTUM, 0);
        let next = loop {
            match thread.run(self.code, &mut self.observer, &mut fuel) {
                Stop::Spawned(at, child) => {
                    let child_id = self.threads.len() as ThreadId;
                    self.observer.spawned(at, child_id, &child);
                    thread.adopt(child_id);
                    self.threads.push((Some(child.into()), Next::Private));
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
                    for (awaited, ticket, branch) in Self::tickets_of(id, &offers, first) {
                        self.waiting.add(awaited, ticket, branch);
                    }
                    break Next::Sync(offers, first);
                }
                Stop::Finished if self.code.has_joins => break Next::Exit,
                Stop::Finished => break Next::Finished,
                Stop::Stuck(stuck) => break Next::Stuck(Box::new(stuck)),
            }
        };
        self.steps += QUANTUM - fuel;
        self.observer.paused(thread, &next);
        if matches!(next, Next::Finished | Next::Stuck(_)) {
            return self.end(id, next);
        }
        self.threads[id as usize] = (Some(state), next);
        self.stirred.push(id);
    }
}
