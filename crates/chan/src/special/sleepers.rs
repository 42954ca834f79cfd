//! Who waits on a specialized channel. Only slow paths come here, under the channel's lock.

use std::task::Waker;

use crate::line::Line;

pub struct Sleepers<T> {
    /// Those whose message is or was in the slot, under the slot's round.
    pub owners: Line<Waker>,
    /// Those who found the slot in use, with their messages.
    pub queue: Line<(T, Option<Waker>)>,
    pub receivers: Line<Waker>,
    last_ticket: u64,
}

impl<T> Sleepers<T> {
    pub const fn new() -> Self {
        Sleepers { owners: Line::new(), queue: Line::new(), receivers: Line::new(), last_ticket: 0 }
    }

    pub fn ticket(&mut self) -> u64 {
        self.last_ticket += 1;
        self.last_ticket
    }
}
