use cmltopo_ir::{Index, Raised, Tag, Var};

/// Where the codes of the exceptions of primitives start, those of what binders make, and those of
/// literals.
const FIRST_RAISED: u32 = 5;
const FIRST_MADE: u32 = 12;
const FIRST_LITERAL: u32 = 1 << 31;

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
    const FALSE: Value = Value(3);
    const TRUE: Value = Value(4);

    /// Plain data that a test with a known outcome gives.
    pub(crate) fn truth(is_true: bool) -> Value {
        if is_true { Value::TRUE } else { Value::FALSE }
    }

    /// Plain data that is the literal of this binder.
    pub(crate) fn literal(binder: Var) -> Value {
        Value(FIRST_LITERAL + binder.index() as u32)
    }

    pub(crate) fn literal_binder(self) -> Option<Var> {
        self.0.checked_sub(FIRST_LITERAL).map(|index| Var::at(index as usize))
    }

    pub fn made(binder: Var) -> Value {
        Value(FIRST_MADE + 2 * binder.index() as u32)
    }

    pub fn nack(binder: Var) -> Value {
        Value(FIRST_MADE + 1 + 2 * binder.index() as u32)
    }

    /// Plain data of which the tag is known, unless it is [`Raised::Any`].
    pub fn raised(exception: Raised) -> Value {
        let rank = Raised::TAGGED.iter().position(|&(tagged, _)| tagged == exception);
        rank.map_or(Value::DATA, |rank| Value(FIRST_RAISED + rank as u32))
    }

    /// The tag, if this is a primitive's exception or a known truth value.
    pub fn plain_tag(self) -> Option<Tag> {
        match self {
            Value::FALSE => Some(Tag::FALSE),
            Value::TRUE => Some(Tag::TRUE),
            _ => Some(Raised::TAGGED.get(self.0.checked_sub(FIRST_RAISED)? as usize)?.1),
        }
    }

    pub fn source(self) -> Source {
        let binder = || Var::at((self.0 - FIRST_MADE) as usize / 2);
        match self {
            Value::UNIT => Source::Unit,
            Value::UNKNOWN => Source::Unknown,
            Value(..FIRST_MADE | FIRST_LITERAL..) => Source::Data,
            Value(code) if code % 2 == 0 => Source::Made(binder()),
            Value(_) => Source::Nack(binder()),
        }
    }

    pub fn is_data(self) -> bool {
        self.source() == Source::Data
    }

    /// What comes out of plain data or of an unknown value.
    pub(crate) fn any_part(self) -> Value {
        if self == Value::UNKNOWN { self } else { Value::DATA }
    }

    /// The binder, if this is a [`Source::Made`] value.
    pub fn binder(self) -> Option<Var> {
        match self.source() {
            Source::Made(binder) => Some(binder),
            _ => None,
        }
    }
}
