//! What some piece of a run does to one channel.

use std::ops::{BitOr, BitOrAssign};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Send,
    Receive,
}

/// The operations in one direction, seen from the thread that runs the piece. `|` is "one of".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effect(u8);

/// There is an operation.
const SOME: u8 = 1;
/// One is in a thread that does not go on to what follows: a spawned or an unrelated one.
const FORKED: u8 = 2;
/// One is in an unrelated thread, so not even what came before is ordered with it.
const FOREIGN: u8 = 4;
const MANY: u8 = 8;
/// Two are on paths that are not ordered.
const RACE: u8 = 16;

impl Effect {
    pub const NONE: Effect = Effect(0);
    pub const ONCE: Effect = Effect(SOME);
    pub const ANYTHING: Effect = Effect(SOME | FORKED | FOREIGN | MANY | RACE);

    fn has(self, flag: u8) -> bool {
        self.0 & flag != 0
    }

    pub fn is_many(self) -> bool {
        self.has(MANY)
    }

    pub fn is_race(self) -> bool {
        self.has(RACE)
    }

    pub fn is_foreign(self) -> bool {
        self.has(FOREIGN)
    }

    /// This, and afterwards `next` on the same path.
    pub fn then(self, next: Effect) -> Effect {
        let mut both = self.0 | next.0;
        if self.has(SOME) && next.has(SOME) {
            both |= if self.has(FORKED) || next.has(FOREIGN) { MANY | RACE } else { MANY };
        }
        Effect(both)
    }

    fn adding(self, flags: u8) -> Effect {
        if self.has(SOME) { Effect(self.0 | flags) } else { self }
    }

    /// This, in a thread spawned from here.
    pub fn forked(self) -> Effect {
        self.adding(FORKED)
    }

    /// This, in an unrelated thread.
    pub fn foreign(self) -> Effect {
        self.adding(FORKED | FOREIGN)
    }

    /// This, any number of times in any threads.
    pub fn repeated(self) -> Effect {
        self.adding(Effect::ANYTHING.0)
    }
}

impl BitOr for Effect {
    type Output = Effect;

    fn bitor(self, other: Effect) -> Effect {
        Effect(self.0 | other.0)
    }
}

impl BitOrAssign for Effect {
    fn bitor_assign(&mut self, other: Effect) {
        *self = *self | other;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SEND: Effect = Effect::ONCE;

    fn verdict(effect: Effect) -> (bool, bool) {
        (effect.is_many(), effect.is_race())
    }

    #[test]
    fn a_spawn_orders_only_what_came_before_it() {
        assert_eq!(verdict(SEND.then(SEND.forked())), (true, false));
        assert_eq!(verdict(SEND.forked().then(SEND)), (true, true));
    }

    #[test]
    fn a_message_orders_nothing_but_is_delivered_once() {
        assert_eq!(verdict(SEND.foreign()), (false, false));
        assert_eq!(verdict(SEND.then(SEND.foreign())), (true, true));
    }

    #[test]
    fn alternatives_do_not_add_up() {
        assert_eq!(verdict(SEND | SEND.forked()), (false, false));
        assert_eq!(verdict(SEND.then(Effect::NONE.repeated())), (false, false));
    }
}
