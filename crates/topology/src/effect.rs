//! What some piece of a run does to one channel.

use std::ops::{BitOr, BitOrAssign};

use cmltopo_ir::Var;

use crate::witness::{Cause, Pair, Witness, Witnessing};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Send,
    Receive,
}

impl Direction {
    pub const BOTH: [Direction; 2] = [Direction::Send, Direction::Receive];
}

/// The operations in one direction, seen from the thread that runs the piece. `|` is "one of".
/// Effects are equal if their flags are.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effect<W> {
    flags: u8,
    witness: W,
}

/// There is an operation.
const SOME: u8 = 1;
/// One is in a thread that does not go on to what follows: a spawned or an unrelated one.
const FORKED: u8 = 2;
/// One is in an unrelated thread, so not even what came before is ordered with it.
const FOREIGN: u8 = 4;
const MANY: u8 = 8;
/// Two are on paths that are not ordered.
const RACE: u8 = 16;
/// One is in this thread, but at some later time. So it is not ordered with a thread spawned next.
const LATER: u8 = 32;

const ONE: u8 = SOME | FORKED | FOREIGN;
const TWO: u8 = MANY | RACE;

impl<W: Witnessing> Effect<W> {
    pub fn none() -> Self {
        Effect::default()
    }

    /// One operation, which this event offers.
    pub fn once(event: Var) -> Self {
        Effect { flags: SOME, witness: W::default() }.at(event)
    }

    /// What unseen code may do with the value that it has.
    pub fn unseen(operation: Option<Var>, escaped: Option<Var>) -> Self {
        let witness = W::of(|| Witness { operation, ..Witness::default() });
        Effect { flags: SOME, witness }.repeated(Cause::Escape(escaped))
    }

    fn has(self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    pub fn is_many(self) -> bool {
        self.has(MANY)
    }

    pub fn is_race(self) -> bool {
        self.has(RACE)
    }

    pub fn is_forked(self) -> bool {
        self.has(FORKED)
    }

    pub fn is_foreign(self) -> bool {
        self.has(FOREIGN)
    }

    pub fn is_later(self) -> bool {
        self.has(LATER)
    }

    /// Two operations that show `many`, and `race` too if that is set.
    pub fn pair(self) -> Pair {
        self.witness.witness().pair
    }

    fn worse(self, other: Self, flags: u8) -> Self {
        if other.flags & flags > self.flags & flags { other } else { self }
    }

    fn noting(self, change: impl FnOnce(&mut Witness)) -> Self {
        let witness = W::of(|| {
            let mut witness = self.witness.witness();
            change(&mut witness);
            witness
        });
        Effect { witness, ..self }
    }

    /// The same offer, placed at the `sync` that makes it.
    pub fn at(self, sync: Var) -> Self {
        self.noting(|witness| witness.operation = Some(sync))
    }

    /// This, and afterwards `next` on the same path.
    pub fn then(self, next: Self) -> Self {
        self.then_through(None, next)
    }

    /// As `then`, where `next` is the effect of the binding `again`.
    pub fn then_through(self, again: Option<Var>, next: Self) -> Self {
        if !self.has(SOME) || !next.has(SOME) {
            return self | next;
        }
        let is_next_apart = next.has(FOREIGN) || (self.has(LATER) && next.has(FORKED));
        let flags = if self.has(FORKED) || is_next_apart { TWO } else { MANY };
        let witness = W::of(|| {
            let (first, second) = (self.witness.witness(), next.witness.witness());
            let cause = first.apart.or(second.apart.filter(|_| is_next_apart));
            Witness {
                pair: Pair { operations: [first.operation, second.operation], again, cause },
                ..first
            }
        });
        self | next | Effect { flags, witness }
    }

    /// Just the competition between this and `next`, if there is any.
    pub fn against(self, again: Var, next: Self) -> Self {
        if !self.has(SOME) || !next.has(SOME) {
            return Effect::none();
        }
        let both = self.then_through(Some(again), next);
        Effect { flags: both.flags & TWO, ..both }
    }

    fn apart(self, flags: u8, cause: Cause) -> Self {
        if !self.has(SOME) || self.flags & flags == flags {
            return self;
        }
        Effect { flags: self.flags | flags, ..self }.noting(|witness| witness.apart = Some(cause))
    }

    /// This, in a thread spawned from here.
    pub fn forked(self, spawn: Var) -> Self {
        self.apart(FORKED, Cause::Spawn(spawn))
    }

    /// This, in this thread at any later time.
    pub fn later(self) -> Self {
        if self.has(SOME) { Effect { flags: self.flags | LATER, ..self } } else { self }
    }

    /// This, in an unrelated thread.
    pub fn foreign(self, cause: Cause) -> Self {
        self.apart(FORKED | FOREIGN, cause)
    }

    /// This, any number of times in any threads.
    pub fn repeated(self, cause: Cause) -> Self {
        let once = Effect { flags: self.flags & SOME, ..self }.foreign(cause);
        self | once.then(once)
    }
}

impl<W> PartialEq for Effect<W> {
    fn eq(&self, other: &Self) -> bool {
        self.flags == other.flags
    }
}

impl<W> Eq for Effect<W> {}

impl<W: Witnessing> BitOr for Effect<W> {
    type Output = Self;

    /// Each part of the witness comes from the side with more flags for it. On a tie the left side
    /// wins, so that a fixed point keeps the witness that it found first.
    fn bitor(self, other: Self) -> Self {
        let worse = |flags: u8| self.worse(other, flags).witness.witness();
        Effect {
            flags: self.flags | other.flags,
            witness: W::of(|| Witness { pair: worse(TWO).pair, ..worse(ONE) }),
        }
    }
}

impl<W: Witnessing> BitOrAssign for Effect<W> {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

#[cfg(test)]
mod tests {
    use cmltopo_ir::Index;

    use super::*;

    fn send(at: usize) -> Effect<Witness> {
        Effect::once(Var::at(at))
    }

    fn verdict(effect: Effect<Witness>) -> (bool, bool) {
        (effect.is_many(), effect.is_race())
    }

    #[test]
    fn a_spawn_orders_only_what_came_before_it() {
        let spawn = Var::at(9);
        assert_eq!(verdict(send(0).then(send(1).forked(spawn))), (true, false));
        let race = send(0).then(send(1).forked(spawn)).then(send(2));
        assert_eq!(verdict(race), (true, true));
        assert_eq!(
            race.pair(),
            Pair {
                operations: [1, 2].map(|at| Some(Var::at(at))),
                again: None,
                cause: Some(Cause::Spawn(spawn))
            }
        );
    }

    #[test]
    fn a_message_orders_nothing_but_is_delivered_once() {
        let delivered = send(1).foreign(Cause::Message(Var::at(9)));
        assert_eq!(verdict(delivered), (false, false));
        assert_eq!(verdict(send(0).then(delivered)), (true, true));
    }

    #[test]
    fn what_comes_later_is_ordered_only_with_its_own_thread() {
        assert_eq!(verdict(send(0).later().then(send(1))), (true, false));
        assert_eq!(verdict(send(0).later().then(send(1).forked(Var::at(9)))), (true, true));
    }

    #[test]
    fn alternatives_do_not_add_up() {
        assert_eq!(verdict(send(0) | send(1).forked(Var::at(9))), (false, false));
        assert_eq!(
            verdict(send(0).then(Effect::none().repeated(Cause::Escape(None)))),
            (false, false)
        );
    }
}
