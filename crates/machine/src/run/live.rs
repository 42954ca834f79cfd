//! What a real run keeps for each channel, buffer and nack that a thread has waited on.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use cmltopo_chan::Claim;
use cmltopo_ir::{Bound, Program};

use super::channels::{Receiving, Sending, ends};
use super::lock;
use crate::eval::{Resource, Value};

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

pub struct Waiter {
    pub claim: Claim,
    pub takes: bool,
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
    pub(super) fn oldest(&self, takes: bool) -> Option<Value> {
        if takes { self.contents().pop_front() } else { self.contents().front().cloned() }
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
            && let Some(Waiter { claim, takes, tray }) = waiters.pop_front()
        {
            let mut tray = lock(&tray);
            if claim.commit() {
                *tray = if takes { contents.pop_front() } else { contents.front().cloned() };
            }
        }
    }
}
