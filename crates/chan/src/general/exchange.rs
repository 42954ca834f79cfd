//! Where offers wait and meet. The oldest offer is served first.

use std::time::Instant;

use super::afterwards::Afterwards;
use super::party::Party;
use crate::line::Line;
use crate::sync::{Arc, Mutex, lock};
use crate::wait::PATIENCE;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Send,
    Receive,
    /// A receive that may be dropped without notice. A sender is only reserved for it, and the
    /// message moves when it collects that.
    Collect,
}

enum Owner {
    /// A plain operation needs no second allocation.
    Plain(Party),
    Choice(Arc<Party>, usize),
}

/// One offer. A send's message is here until it is taken, and a receive's from then on.
pub struct Bid<T> {
    owner: Owner,
    role: Role,
    message: Mutex<Option<T>>,
}

impl<T> Bid<T> {
    pub fn plain(role: Role, message: Option<T>) -> Arc<Bid<T>> {
        Arc::new(Bid { owner: Owner::Plain(Party::new()), role, message: Mutex::new(message) })
    }

    pub fn branch(
        party: &Arc<Party>,
        branch: usize,
        role: Role,
        message: Option<T>,
    ) -> Arc<Bid<T>> {
        Arc::new(Bid {
            owner: Owner::Choice(Arc::clone(party), branch),
            role,
            message: Mutex::new(message),
        })
    }

    pub fn party(&self) -> &Party {
        match &self.owner {
            Owner::Plain(party) => party,
            Owner::Choice(party, _) => party,
        }
    }

    pub fn rank(&self) -> usize {
        if let Owner::Choice(_, branch) = self.owner { branch } else { 0 }
    }

    pub fn take(&self) -> Option<T> {
        lock(&self.message).take()
    }

    pub fn is_receive(&self) -> bool {
        self.role != Role::Send
    }

    fn side(&self) -> usize {
        usize::from(self.is_receive())
    }
}

type Later<T> = Afterwards<Bid<T>>;
type Ticketed<T> = (u64, Arc<Bid<T>>);

/// A send that a collector has been promised.
struct Reservation<T> {
    ticket: u64,
    sender: Arc<Bid<T>>,
    /// When a receive that blocks first found it in its way.
    noticed: Option<Instant>,
}

struct State<T> {
    /// The sends and the receives that wait.
    lines: [Line<Arc<Bid<T>>>; 2],
    /// Each under the ticket of its collector.
    reserved: Line<Reservation<T>>,
    /// The collectors that were too slow. They are out of line until they come to collect.
    lapsed: Line<()>,
    /// How many sending and receiving ends there are.
    ends: [usize; 2],
    last_ticket: u64,
}

pub struct Exchange<T>(Mutex<State<T>>);

/// What became of a plain operation that met no waiting partner.
pub enum Unmet<T> {
    Waiting(u64, Arc<Bid<T>>),
    /// With the message of a send.
    Alone(Option<T>),
    Disconnected(Option<T>),
}

impl<T> Exchange<T> {
    pub fn new() -> Self {
        Exchange(Mutex::new(State {
            lines: [Line::new(), Line::new()],
            reserved: Line::new(),
            lapsed: Line::new(),
            ends: [1, 1],
            last_ticket: 0,
        }))
    }

    fn with<R>(&self, change: impl FnOnce(&mut State<T>, &mut Later<T>) -> R) -> R {
        // Declared first, so that it is dropped after the lock.
        let mut later = Later::new();
        let mut state = lock(&self.0);
        change(&mut state, &mut later)
    }

    /// A plain operation. If a partner waits it needs no bid, and returns what it has received.
    pub fn attempt(
        &self,
        role: Role,
        mut message: Option<T>,
        may_wait: bool,
    ) -> Result<Option<T>, Unmet<T>> {
        self.with(|state, later| {
            let opposite = usize::from(role == Role::Send);
            while let Some((ticket, other)) = state.lines[opposite].pop() {
                if other.role == Role::Collect {
                    state.lines[opposite].put(ticket, other);
                    break;
                }
                let has_met = trade(&other, &mut message, later);
                later.release(other);
                if has_met {
                    return Ok(message);
                }
            }
            if state.ends[opposite] == 0 {
                return Err(Unmet::Disconnected(message));
            } else if !may_wait && state.lines[opposite].is_empty() {
                return Err(Unmet::Alone(message));
            }
            let bid = Bid::plain(role, message);
            let ticket = state.ticket();
            state.place(ticket, &bid, may_wait, later);
            match bid.party().chosen() {
                _ if may_wait => Err(Unmet::Waiting(ticket, bid)),
                Some(_) => Ok(None),
                None => Err(Unmet::Alone(bid.take())),
            }
        })
    }

    /// Offers a branch of a choice, and returns its ticket.
    pub fn offer(&self, bid: &Arc<Bid<T>>, may_wait: bool) -> u64 {
        self.with(|state, later| {
            let ticket = state.ticket();
            state.place(ticket, bid, may_wait, later);
            ticket
        })
    }

    /// Takes the message that is reserved for a collector. If that has gone, it waits on in its place.
    pub fn collect(&self, ticket: u64, bid: &Arc<Bid<T>>) {
        self.with(|state, later| {
            if let Some(Reservation { sender, .. }) = state.reserved.remove(ticket) {
                meet(bid, &sender, later);
                state.place(ticket, bid, true, later);
                later.release(sender);
            } else if state.lapsed.remove(ticket).is_some() {
                state.place(ticket, bid, true, later);
            }
        });
    }

    /// For a receive that blocks, since a collector that was leaked would hold it up for ever. Frees
    /// the sends that are overdue, and returns whether to ask again.
    pub fn overtake(&self, own_ticket: u64) -> bool {
        self.with(|state, later| {
            let mut overdue: Vec<u64> = Vec::new();
            for (collector, reservation) in state.reserved.ticketed() {
                if reservation.noticed.get_or_insert_with(Instant::now).elapsed() >= PATIENCE {
                    overdue.push(collector);
                }
            }
            for collector in overdue {
                state.lapsed.put(collector, ());
                state.free(collector, later);
            }
            let mut ahead =
                state.lines[1].ticketed().take_while(|&(ticket, _)| ticket < own_ticket);
            ahead.any(|(_, bid)| bid.role == Role::Collect) || !state.reserved.is_empty()
        })
    }

    /// Takes a bid out of line. The caller's handle keeps it from being dropped here.
    pub fn retract(&self, ticket: u64, bid: &Bid<T>) {
        self.with(|state, later| {
            state.lines[bid.side()].remove(ticket);
            state.lapsed.remove(ticket);
            state.free(ticket, later);
        });
    }

    pub fn add_end(&self, side: usize) {
        lock(&self.0).ends[side] += 1;
    }

    pub fn drop_end(&self, side: usize) {
        self.with(|state, later| {
            state.ends[side] -= 1;
            if state.ends[side] == 0 {
                while let Some((_, bid)) = state.lines[1 - side].pop() {
                    fail(&bid, later);
                    later.release(bid);
                }
                // Only a leaked collector can be left with a reservation.
                while side == 1
                    && let Some((_, Reservation { sender, .. })) = state.reserved.pop()
                {
                    fail(&sender, later);
                    later.release(sender);
                }
            }
        });
    }
}

/// Gives `other` the message or takes its own, if it is open. Returns whether it was.
fn trade<T>(other: &Bid<T>, message: &mut Option<T>, later: &mut Later<T>) -> bool {
    let Some(held) = other.party().hold() else { return false };
    std::mem::swap(message, &mut lock(&other.message));
    later.wake(held.commit(other.rank()));
    true
}

/// Commits to the bid without moving a message.
fn fail<T>(bid: &Bid<T>, later: &mut Later<T>) {
    later.wake(bid.party().hold().and_then(|held| held.commit(bid.rank())));
}

/// Moves the message if both parties are open. Returns whether `other` is still open.
fn meet<T>(own: &Bid<T>, other: &Bid<T>, later: &mut Later<T>) -> bool {
    match own.party().hold_both(other.party()) {
        (Some(own_held), Some(other_held)) => {
            let (sender, receiver) =
                if own.role == Role::Send { (own, other) } else { (other, own) };
            let message = sender.take();
            *lock(&receiver.message) = message;
            later.wake(other_held.commit(other.rank()));
            later.wake(own_held.commit(own.rank()));
            false
        }
        (_, other_held) => other_held.is_some(),
    }
}

impl<T> State<T> {
    fn ticket(&mut self) -> u64 {
        self.last_ticket += 1;
        self.last_ticket
    }

    /// Offers anew the send that this collector was promised, if any.
    fn free(&mut self, collector: u64, later: &mut Later<T>) {
        if let Some(Reservation { ticket, sender, .. }) = self.reserved.remove(collector) {
            self.place(ticket, &sender, true, later);
            later.release(sender);
        }
    }

    /// Meets the oldest partner that is open, or else waits in line.
    fn place(&mut self, ticket: u64, bid: &Arc<Bid<T>>, may_wait: bool, later: &mut Later<T>) {
        let opposite = 1 - bid.side();
        let mut passed: Vec<Ticketed<T>> = Vec::new();
        let mut is_reserved = false;
        while !is_reserved
            && bid.party().chosen().is_none()
            && let Some((its_ticket, other)) = self.lines[opposite].pop()
        {
            let is_collector = other.role == Role::Collect;
            // A choice cannot meet itself, and a poll cannot wait for a collector.
            if std::ptr::eq(bid.party(), other.party()) || (is_collector && !may_wait) {
                passed.push((its_ticket, other));
            } else if is_collector {
                let sender = Arc::clone(bid);
                self.reserved.put(its_ticket, Reservation { ticket, sender, noticed: None });
                later.wake(other.party().nudge());
                later.release(other);
                is_reserved = true;
            } else if meet(bid, &other, later) {
                passed.push((its_ticket, other));
            } else {
                later.release(other);
            }
        }
        for (ticket, other) in passed.into_iter().rev() {
            self.lines[opposite].put(ticket, other);
        }
        if is_reserved || bid.party().chosen().is_some() {
            return;
        }
        if self.ends[opposite] == 0 {
            fail(bid, later);
        } else if may_wait {
            self.lines[bid.side()].put(ticket, Arc::clone(bid));
        }
    }
}
