//! What a real run keeps for each channel, buffer and nack that a thread has waited on.

use std::any::Any;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use cmltopo_chan::Claim;
use cmltopo_ir::{Bound, Program};

use super::channels::{Receiving, Sending, ends};
use crate::eval::{Resource, Value, take_oldest};
use crate::lock::lock;

type Waiters = Mutex<VecDeque<Waiter>>;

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
    fn live_or<T: Any + Send + Sync>(&self, make: impl FnOnce() -> T) -> &T {
        let live = self.live.get_or_init(|| Box::new(make()));
        live.downcast_ref().expect("only a channel has ends, and it has no waiters")
    }

    pub(super) fn ends(&self, program: &Program) -> (&Sending, &Receiving) {
        let (sending, receiving) = self.live_or(|| {
            let Bound::Channel(implementation) = *program.bound(self.binder) else {
                unreachable!("offers are on channels")
            };
            ends(implementation)
        });
        (sending, receiving)
    }

    /// The ends, if some thread has asked for them.
    pub(super) fn made_ends(&self) -> Option<&(Sending, Receiving)> {
        self.live.get()?.downcast_ref()
    }

    /// The oldest value of a buffer or nack.
    pub(super) fn oldest(&self, reading: Reading) -> Option<Value> {
        reading.oldest(&mut self.contents())
    }

    pub(super) fn add_waiter(&self, waiter: Waiter) {
        let mut waiters = lock(self.live_or(Waiters::default));
        if waiters.len() == waiters.capacity() {
            waiters.retain(|waiter| waiter.claim.is_open());
        }
        waiters.push_back(waiter);
        drop(waiters);
        self.serve_waiters();
    }

    pub(super) fn serve_waiters(&self) {
        let Some(waiters) = self.live.get().and_then(|live| live.downcast_ref::<Waiters>()) else {
            return;
        };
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
