use std::fmt;
use std::task::{Poll, Waker};

use super::exchange::{Bid, Exchange, Role};
use super::party::{CANCELLED, Party};
use super::random::random_below;
use super::{Nack, NackTrigger, Receiver, Sender};
use crate::despite_panics::despite_panics;
use crate::sync::Arc;
use crate::wait::block_impatiently;

/// Offers several sends and receives, of which exactly one happens.
///
/// Branches are numbered from 0 as they are added. Among those that are ready one is picked at
/// random. A branch whose opposite ends are all gone is ready too, and moves no message.
///
/// ```
/// use cmltopo_chan::{Choice, many_to_many, nack};
///
/// let (numbers, _nobody) = many_to_many::<u32>();
/// let (words, listener) = many_to_many::<&str>();
/// std::thread::spawn(move || words.send("hello"));
///
/// let (trigger, lost) = nack();
/// let mut choice = Choice::new();
/// let (number, word) = (choice.send(&numbers, 7), choice.recv(&listener));
/// choice.on_loss(number.branch(), trigger);
/// assert_eq!(choice.wait(), word.branch());
/// assert_eq!((word.take(), number.take(), lost.is_set()), (Some("hello"), Some(7), true));
/// ```
pub struct Choice<'a> {
    party: Arc<Party>,
    branch_count: usize,
    /// Each with its ticket once it waits.
    offers: Vec<(Box<dyn Pending + Send + 'a>, Option<u64>)>,
    triggers: Vec<(usize, NackTrigger)>,
}

/// An offer on a channel, whatever its type of message, or a wait for a nack.
trait Pending {
    fn offer(&self, may_wait: bool) -> u64;
    fn retract(&self, ticket: u64);
    fn branch(&self) -> usize;
    /// See [`Exchange::overtake`].
    fn overtake(&self, _ticket: u64) -> bool {
        false
    }
}

impl<T> Pending for (&Exchange<T>, Arc<Bid<T>>) {
    fn offer(&self, may_wait: bool) -> u64 {
        self.0.offer(&self.1, may_wait)
    }

    fn retract(&self, ticket: u64) {
        self.0.retract(ticket, &self.1);
    }

    fn branch(&self) -> usize {
        self.1.rank()
    }

    fn overtake(&self, ticket: u64) -> bool {
        self.1.is_receive() && self.0.overtake(ticket)
    }
}

impl Pending for (Nack, Claim) {
    fn offer(&self, may_wait: bool) -> u64 {
        if may_wait {
            self.0.watch(self.1.clone());
        } else if self.0.is_set() {
            self.1.commit();
        }
        0
    }

    /// The nack itself forgets the claims that are no longer open.
    fn retract(&self, _: u64) {}

    fn branch(&self) -> usize {
        self.1.branch
    }
}

/// A send or a receive of a [`Choice`]. It keeps the message, so that none is lost with the choice.
pub struct Offer<T>(Arc<Bid<T>>);

impl<T> Offer<T> {
    /// Its number in the choice.
    pub fn branch(&self) -> usize {
        self.0.rank()
    }

    /// The message that was received, or that was not sent. `None` while the choice is open.
    pub fn take(&self) -> Option<T> {
        self.0.party().chosen().and_then(|_| self.0.take())
    }
}

/// A branch of a [`Choice`] that anybody can make happen, such as a timer.
#[derive(Clone)]
pub struct Claim {
    party: Arc<Party>,
    branch: usize,
}

impl Claim {
    /// Its number in the choice.
    pub fn branch(&self) -> usize {
        self.branch
    }

    /// Whether the choice has neither committed nor been given up.
    pub fn is_open(&self) -> bool {
        self.party.chosen().is_none()
    }

    /// Commits the choice to this branch, if it is open. Returns whether it did.
    pub fn commit(&self) -> bool {
        self.party.commit(self.branch)
    }
}

crate::opaque_debug!(Offer);

impl fmt::Debug for Claim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Claim").field("branch", &self.branch).finish_non_exhaustive()
    }
}

impl fmt::Debug for Choice<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Choice")
            .field("branches", &self.branch_count)
            .finish_non_exhaustive()
    }
}

impl Default for Choice<'_> {
    fn default() -> Self {
        Choice::new()
    }
}

impl<'a> Choice<'a> {
    /// A choice with no branch, which would wait for ever.
    pub fn new() -> Self {
        Choice {
            party: Arc::new(Party::new()),
            branch_count: 0,
            offers: Vec::new(),
            triggers: Vec::new(),
        }
    }

    fn next_branch(&mut self) -> usize {
        self.branch_count += 1;
        self.branch_count - 1
    }

    fn add<T: Send>(
        &mut self,
        exchange: &'a Exchange<T>,
        role: Role,
        message: Option<T>,
    ) -> Offer<T> {
        let branch = self.next_branch();
        let bid = Bid::branch(&self.party, branch, role, message);
        self.offers.push((Box::new((exchange, Arc::clone(&bid))), None));
        Offer(bid)
    }

    /// Adds a send.
    pub fn send<T: Send>(&mut self, sender: &'a Sender<T>, message: T) -> Offer<T> {
        self.add(&sender.0, Role::Send, Some(message))
    }

    /// Adds a receive.
    pub fn recv<T: Send>(&mut self, receiver: &'a Receiver<T>) -> Offer<T> {
        self.add(&receiver.0, Role::Receive, None)
    }

    /// Adds a branch that happens when somebody commits to it.
    pub fn claim(&mut self) -> Claim {
        Claim { branch: self.next_branch(), party: Arc::clone(&self.party) }
    }

    /// Adds a branch that is ready once `nack` is set, and returns its number.
    pub fn nack(&mut self, nack: &Nack) -> usize {
        let claim = self.claim();
        let branch = claim.branch;
        self.offers.push((Box::new((nack.clone(), claim)), None));
        branch
    }

    /// Has the nack set if another branch than `branch` happens, or none.
    pub fn on_loss(&mut self, branch: usize, trigger: NackTrigger) {
        self.triggers.push((branch, trigger));
    }

    /// Offers in a random order, so that each of the ready branches is as likely to come first.
    fn offer_all(&mut self, may_wait: bool) {
        for next in 0..self.offers.len() {
            if self.party.chosen().is_some() {
                break;
            }
            let drawn = next + random_below(self.offers.len() - next);
            self.offers.swap(next, drawn);
            if let (pending, ticket @ None) = &mut self.offers[next] {
                *ticket = Some(pending.offer(may_wait)).filter(|_| may_wait);
            }
        }
    }

    /// Messages are dropped last, since their destructors may panic or wait for a nack.
    fn finish(&mut self, chosen: usize) -> usize {
        let offers = std::mem::take(&mut self.offers);
        for (pending, ticket) in offers.iter().filter(|(pending, _)| pending.branch() != chosen) {
            if let Some(ticket) = *ticket {
                pending.retract(ticket);
            }
        }
        let lost = self.triggers.drain(..).filter(|(branch, _)| *branch != chosen);
        despite_panics(lost, |(_, trigger)| trigger.set());
        chosen
    }

    fn poll(&mut self, waker: Option<&Waker>) -> Poll<usize> {
        self.party.poll(waker).map(|chosen| self.finish(chosen))
    }

    fn overtake(&self) -> bool {
        let mut must_ask_again = false;
        for (pending, ticket) in &self.offers {
            must_ask_again |= ticket.is_some_and(|ticket| pending.overtake(ticket));
        }
        must_ask_again
    }

    /// Blocks until one branch has happened, and returns its number.
    pub fn wait(&mut self) -> usize {
        self.offer_all(true);
        block_impatiently(self, Choice::poll, Choice::overtake)
    }

    /// Like [`wait`](Self::wait), without blocking the thread. If the future is dropped the offers
    /// still stand, until the choice is waited for again or given up.
    pub async fn wait_async(&mut self) -> usize {
        self.offer_all(true);
        std::future::poll_fn(|context| self.poll(Some(context.waker()))).await
    }

    /// Takes a branch if one is ready now. If none is, the choice stays open.
    pub fn try_wait(&mut self) -> Option<usize> {
        self.offer_all(false);
        self.party.chosen().map(|chosen| self.finish(chosen))
    }

    /// Gives up, as dropping does. Returns the branch that has happened already, if one has.
    pub fn cancel(self) -> Option<usize> {
        let party = Arc::clone(&self.party);
        drop(self);
        party.chosen().filter(|&chosen| chosen != CANCELLED)
    }
}

impl Drop for Choice<'_> {
    fn drop(&mut self) {
        if self.party.chosen().is_none() {
            self.party.commit(CANCELLED);
        }
        self.finish(self.party.chosen().unwrap_or(CANCELLED));
    }
}
