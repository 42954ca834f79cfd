//! What an effect remembers of the operations behind its flags.

use cmltopo_ir::Var;

use crate::Detail;

/// Why operations are not ordered, or may be repeated in any thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Spawn(Var),
    /// The channel travels in a message on the channel or buffer made here.
    Message(Var),
    /// It is kept in the cell, array or buffer made here.
    Stored(Var),
    /// A continuation may be captured during this binding.
    Capture(Var),
    /// Unseen code has the value made here, or else the channel itself.
    Escape(Option<Var>),
}

/// Two operations on one channel. They may be the same one, done twice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pair {
    /// Each is a `sync` or its event. Those of unseen code have no place.
    pub operations: [Option<Var>; 2],
    /// The binding through which the second is reached, such as a second call.
    pub again: Option<Var>,
    /// `None` if they are ordered.
    pub cause: Option<Cause>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Witness {
    /// The operation that is least ordered with its surroundings, and why it is not.
    pub operation: Option<Var>,
    pub apart: Option<Cause>,
    pub pair: Pair,
}

/// A [`Witness`], or `()` where only the flags are wanted and speed counts.
pub trait Witnessing: Copy + Default + Eq {
    const DETAIL: Detail;

    fn of(make: impl FnOnce() -> Witness) -> Self;
    fn witness(self) -> Witness;
}

impl Witnessing for () {
    const DETAIL: Detail = Detail::Kinds;

    fn of(_: impl FnOnce() -> Witness) {}

    fn witness(self) -> Witness {
        Witness::default()
    }
}

impl Witnessing for Witness {
    const DETAIL: Detail = Detail::Evidence;

    fn of(make: impl FnOnce() -> Witness) -> Witness {
        make()
    }

    fn witness(self) -> Witness {
        self
    }
}
