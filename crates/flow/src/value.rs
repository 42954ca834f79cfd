use cmltopo_ir::{Index, Var};

/// An abstract value. It stands for every concrete value with the same [`Source`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Unit,
    /// Plain data from a literal or a primitive: it holds no channel, function or cell.
    Data,
    /// Anything that unseen code makes or has been given.
    Unknown,
    /// Made by this binder. A function of a `%rec` is made by its own name.
    Made(Var),
    /// The negative acknowledgement of this `withNack`.
    Nack(Var),
}

impl Value {
    pub const UNIT: Value = Value(0);
    pub const DATA: Value = Value(1);
    pub const UNKNOWN: Value = Value(2);

    pub fn made(binder: Var) -> Value {
        Value(4 + 2 * binder.index() as u32)
    }

    pub fn nack(binder: Var) -> Value {
        Value(5 + 2 * binder.index() as u32)
    }

    pub fn source(self) -> Source {
        match self {
            Value::UNIT => Source::Unit,
            Value::DATA => Source::Data,
            Value::UNKNOWN => Source::Unknown,
            Value(code) if code % 2 == 0 => Source::Made(Var::at(code as usize / 2 - 2)),
            Value(code) => Source::Nack(Var::at(code as usize / 2 - 2)),
        }
    }

    /// The binder, if this is a [`Source::Made`] value.
    pub fn binder(self) -> Option<Var> {
        match self.source() {
            Source::Made(binder) => Some(binder),
            _ => None,
        }
    }

    pub(crate) fn bit(self) -> usize {
        self.0 as usize
    }
}
