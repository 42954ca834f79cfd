//! What a real run keeps for each channel, buffer and nack.

use std::any::Any;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use cmltopo_chan::Claim;
use cmltopo_ir::Bound;

use super::channels::{Receiving, Sending, ends};
use crate::eval::{Live, Resource, Value, take_oldest};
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

pub fn for_resource(made: &Bound) -> Live {
    match *made {
        Bound::Channel(implementation) => Some(Box::new(ends(implementation))),
        Bound::Buffer(_) | Bound::WithNack(_) => Some(Box::new(Waiters::default())),
        _ => None,
    }
}

impl Resource {
    #[inline]
    fn live<T: Any>(&self) -> &T {
        let live = self.live.as_ref().and_then(|live| live.downcast_ref());
        live.expect("a channel has ends, and a buffer or a nack has waiters")
    }

    #[inline]
    pub(super) fn ends(&self) -> &(Sending, Receiving) {
        self.live()
    }

    /// The oldest value of a buffer or nack.
    pub(super) fn oldest(&self, reading: Reading) -> Option<Value> {
        reading.oldest(&mut self.contents())
    }

    pub(super) fn add_waiter(&self, waiter: Waiter) {
        let mut waiters = lock(self.live::<Waiters>());
        if waiters.len() == waiters.capacity() {
            waiters.retain(|waiter| waiter.claim.is_open());
        }
        waiters.push_back(waiter);
        drop(waiters);
        self.serve_waiters();
    }

    pub(super) fn serve_waiters(&self) {
        let (mut waiters, mut contents) = (lock(self.live::<Waiters>()), self.contents());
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
