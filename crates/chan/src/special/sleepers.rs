//! Who waits on a specialized channel, unless it is parked. Only slow paths come here, under the channel's lock.

use std::task::Waker;

use crate::line::Line;

/// Who receives. Only a future can be leaked, and then it never answers its waker.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(usize)]
pub enum Waiter {
    /// The only receiver, be it a thread or a future.
    Lone,
    Thread,
    Future,
}

pub struct Sleepers<T> {
    /// Those whose message is or was in the slot, under the slot's round.
    pub owners: Line<Waker>,
    /// Those who found the slot in use, with their messages.
    pub queue: Line<(T, Option<Waker>)>,
    /// The receives that are sure to answer their wakers.
    threads: Line<Waker>,
    /// The futures of shared receivers.
    futures: Line<Waker>,
    last_ticket: u64,
}

impl<T> Sleepers<T> {
    pub const fn new() -> Self {
        Sleepers {
            owners: Line::new(),
            queue: Line::new(),
            threads: Line::new(),
            futures: Line::new(),
            last_ticket: 0,
        }
    }

    pub fn ticket(&mut self) -> u64 {
        self.last_ticket += 1;
        self.last_ticket
    }

    pub fn has_receivers(&self) -> bool {
        !self.threads.is_empty() || !self.futures.is_empty()
    }

    /// Returns the waker that this one replaces.
    pub fn add_receiver(
        &mut self,
        waiter: Waiter,
        ticket: &mut Option<u64>,
        waker: Waker,
    ) -> Option<Waker> {
        let ticket = *ticket.get_or_insert_with(|| self.ticket());
        let line = if waiter == Waiter::Future { &mut self.futures } else { &mut self.threads };
        line.put(ticket, waker)
    }

    pub fn remove_receiver(&mut self, ticket: u64) -> Option<Waker> {
        self.threads.remove(ticket).or_else(|| self.futures.remove(ticket))
    }

    /// The first thread and the first future, so that a leaked future holds up no thread.
    pub fn next_receivers(&mut self) -> impl Iterator<Item = Waker> + use<T> {
        [self.threads.pop(), self.futures.pop()].into_iter().flatten().map(|(_, waker)| waker)
    }
}
