//! What a real run keeps for each channel, buffer and nack that a thread has waited on.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use cmltopo_chan::Claim;
use cmltopo_ir::{Bound, Program};

use super::channels::{Receiving, Sending, ends};
use super::lock;
use crate::eval::{Resource, Value, take_oldest};

pub enum Live {
    Channel(Sending, Receiving),
    Waiters(Mutex<VecDeque<Waiter>>),
}

impl std::fmt::Debug for Live {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Live")
    }
}

/// Where a waiter finds its value once its claim is committed.
pub type Tray = Arc<Mutex<Option<Value>>>;

/// What an offer does to the oldest value of a buffer or nack.
pub enum Reading {
    Peek,
    /// With the value to leave in its place, if any.
    Take(Option<Value>),
}

impl Reading {
    fn oldest(&self, contents: &mut VecDeque<Value>) -> Option<Value> {
        match self {
            Reading::Peek => contents.front().cloned(),
            Reading::Take(replacement) => take_oldest(contents, replacement.as_ref()),
        }
    }
}

pub struct Waiter {
    pub claim: Claim,
    pub reading: Reading,
    pub tray: Tray,
}

impl Resource {
    pub(super) fn ends(&self, program: &Program) -> (&Sending, &Receiving) {
        let make = || {
            let Bound::Channel(implementation) = *program.bound(self.binder) else {
                unreachable!("offers are on channels")
            };
            let (sending, receiving) = ends(implementation);
            Box::new(Live::Channel(sending, receiving))
        };
        let Live::Channel(sending, receiving) = &**self.live.get_or_init(make) else {
            unreachable!("a channel has no waiters")
        };
        (sending, receiving)
    }

    /// The oldest value of a buffer or nack.
    pub(super) fn oldest(&self, reading: Reading) -> Option<Value> {
        reading.oldest(&mut self.contents())
    }

    pub(super) fn add_waiter(&self, waiter: Waiter) {
        if let Live::Waiters(waiters) =
            &**self.live.get_or_init(|| Box::new(Live::Waiters(Mutex::default())))
        {
            let mut waiters = lock(waiters);
            if waiters.len() == waiters.capacity() {
                waiters.retain(|waiter| waiter.claim.is_open());
            }
            waiters.push_back(waiter);
        }
        self.serve_waiters();
    }

    pub(super) fn serve_waiters(&self) {
        let Some(Live::Waiters(waiters)) = self.live.get().map(|live| &**live) else { return };
        let (mut waiters, mut contents) = (lock(waiters), self.contents());
        while !contents.is_empty()
            && let Some(Waiter { claim, reading, tray }) = waiters.pop_front()
        {
            let mut tray = lock(&tray);
            if claim.commit() {
                *tray = reading.oldest(&mut contents);
            }
        }
    }
}
