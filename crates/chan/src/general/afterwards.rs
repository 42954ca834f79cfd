//! What a change to a channel leaves to be done once the channel is unlocked.

use std::task::Waker;

use crate::despite_panics::despite_panics;
use crate::sync::{Arc, into_inner};

/// A list that allocates nothing for a plain rendezvous.
struct Few<E> {
    first: [Option<E>; 2],
    more: Vec<E>,
}

impl<E> Few<E> {
    fn new() -> Self {
        Few { first: [None, None], more: Vec::new() }
    }

    fn push(&mut self, entry: E) {
        match self.first.iter_mut().find(|place| place.is_none()) {
            Some(free) => *free = Some(entry),
            None => self.more.push(entry),
        }
    }
}

/// Wakers to wake, and bids to drop: the last handle on a bid drops its message.
pub struct Afterwards<B> {
    wakers: Few<Waker>,
    bids: Vec<B>,
}

impl<B> Afterwards<B> {
    pub fn new() -> Self {
        Afterwards { wakers: Few::new(), bids: Vec::new() }
    }

    pub fn wake(&mut self, waker: Option<Waker>) {
        if let Some(waker) = waker {
            self.wakers.push(waker);
        }
    }

    /// Lets go at once, before the bid's owner wants its memory back, and keeps only a last handle.
    pub fn release(&mut self, bid: Arc<B>) {
        if let Some(last) = into_inner(bid) {
            self.bids.push(last);
        }
    }
}

impl<B> Drop for Afterwards<B> {
    fn drop(&mut self) {
        let Few { first, more } = &mut self.wakers;
        if first[0].is_some() {
            let wakers = first.iter_mut().filter_map(Option::take).chain(more.drain(..));
            despite_panics(wakers, Waker::wake);
        }
    }
}
