use num_bigint::BigInt;

use crate::{BlockId, BufferType, Implementation, Label, Primitive, Signal, Tag, Var};

/// What a `let` binds: Logan's `boundexp`, with events, state and the forms that SML needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bound {
    Unit,
    /// The analyses ignore the implementation; only a run uses it.
    Channel(Option<Implementation>),
    Spawn(BlockId),
    /// Waits for the end of the thread that this `spawn` yielded. Unlike a message, it orders what
    /// that thread did before what follows.
    Join(Var),
    Sync(Var),
    /// Channel and message.
    SendEvt(Var, Var),
    RecvEvt(Var),
    /// A pair is the record with labels 1 and 2.
    Record(Box<[(Label, Var)]>),
    Select(Label, Var),
    Construct(Tag, Var),
    Case(Box<Case>),
    Fun(Function),
    /// Functions that see each other's names. Yields the record of them.
    Rec(Box<[(Label, Function)]>),
    /// Function and argument.
    App(Var, Var),

    Choose(Var, Var),
    /// Event and function.
    Wrap(Var, Var),
    /// Event and function: the function handles what the event's wrappers raise.
    WrapHandler(Var, Var),
    Guard(Var),
    WithNack(Var),
    Always(Var),
    Never,
    /// Offers the event without waiting, and yields the second operand if no partner is there.
    PollEvt(Var, Var),
    SignalEvt(Signal, Var),

    Ref(Var),
    Get(Var),
    /// Cell and new contents.
    Set(Var, Var),
    /// An array of the given length whose elements are not yet set.
    Array(Var),
    /// Array and index.
    Sub(Var, Var),
    /// Array, index and new element.
    Update(Var, Var, Var),

    /// An empty queue. One with a type is reported, and the others are a front end's own.
    Buffer(Option<BufferType>),
    /// Appends the value to the buffer.
    Put(Var, Var),
    /// Appends the value only if the buffer is empty, and yields whether it did.
    Fill(Var, Var),
    /// The event that removes the buffer's oldest value.
    TakeEvt(Var),
    /// The event that reads the buffer's oldest value and leaves it.
    PeekEvt(Var),
    /// The event that removes the buffer's oldest value and puts this one in its place, in one step.
    SwapEvt(Var, Var),

    Literal(Literal),
    Primitive(Primitive, Box<[Var]>),
    Raise(Var),
    Handle {
        body: BlockId,
        exception: Var,
        handler: BlockId,
    },
    /// Calls the function with the current continuation.
    Callcc(Var),
    /// Continuation and value.
    Throw(Var, Var),
    /// A value of code that the analyzer cannot see.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Function {
    /// Names the function inside its body.
    pub name: Var,
    pub parameter: Var,
    pub body: BlockId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    pub scrutinee: Var,
    pub arms: Vec<Arm>,
    /// Runs when no arm has the value's tag.
    pub default: Option<BlockId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arm {
    pub tag: Tag,
    pub payload: Var,
    pub body: BlockId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Literal {
    /// It takes the width of the integer that it meets, and else has 64 bits.
    Int(i64),
    /// It takes the width of the word that it meets, and else has 63 bits.
    Word(u64),
    /// The bits of an `f64`, so that programs can be compared.
    Real(u64),
    String(Box<[u8]>),
    /// An integer and its width, from 1 to 64.
    SizedInt(i64, u8),
    /// A word and its width, from 1 to 64.
    SizedWord(u64, u8),
    /// An integer whose arithmetic has no bound.
    LargeInt(Box<BigInt>),
    /// The bits of an `f32`.
    Single(u32),
}

impl Literal {
    /// Whether it is a small integer, a word or a string.
    pub fn is_comparable(&self) -> bool {
        self.equals(self).is_some()
    }

    /// What `equal` gives for the two. `None` unless both are comparable, and of one sort.
    pub fn equals(&self, other: &Literal) -> Option<bool> {
        use Literal::*;
        match (self, other) {
            (Int(a) | SizedInt(a, _), Int(b) | SizedInt(b, _)) => Some(a == b),
            (Word(a) | SizedWord(a, _), Word(b) | SizedWord(b, _)) => Some(a == b),
            (String(a), String(b)) => Some(a == b),
            _ => None,
        }
    }

    /// `None` if the number does not fit the width.
    pub fn sized_int(number: i64, width: u8) -> Option<Literal> {
        let fits = (1..=64).contains(&width) && matches!(number >> (width - 1), 0 | -1);
        fits.then_some(Literal::SizedInt(number, width))
    }

    /// `None` if the bits do not fit the width.
    pub fn sized_word(bits: u64, width: u8) -> Option<Literal> {
        let fits = (1..=64).contains(&width) && bits >> (width - 1) <= 1;
        fits.then_some(Literal::SizedWord(bits, width))
    }
}

impl Case {
    #[inline]
    pub fn arm(&self, tag: Tag) -> Option<&Arm> {
        self.arms.iter().find(|arm| arm.tag == tag)
    }
}

impl Bound {
    /// Visits the variables that this form reads itself, in written order.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Var)) {
        use Bound::*;
        match self {
            Unit | Channel(_) | Never | Buffer(_) | Literal(_) | Unknown => {}
            Spawn(_) | Fun(_) | Rec(_) | Handle { .. } => {}
            Sync(a) | RecvEvt(a) | Select(_, a) | Construct(_, a) | Guard(a) | WithNack(a) => {
                visit(*a)
            }
            Join(a)
            | Always(a)
            | SignalEvt(_, a)
            | Ref(a)
            | Get(a)
            | Array(a)
            | TakeEvt(a)
            | PeekEvt(a)
            | Raise(a)
            | Callcc(a) => visit(*a),
            SendEvt(a, b)
            | App(a, b)
            | Choose(a, b)
            | Wrap(a, b)
            | WrapHandler(a, b)
            | PollEvt(a, b)
            | Set(a, b)
            | Sub(a, b)
            | Put(a, b)
            | Fill(a, b)
            | SwapEvt(a, b)
            | Throw(a, b) => [*a, *b].into_iter().for_each(visit),
            Update(a, b, c) => [*a, *b, *c].into_iter().for_each(visit),
            Record(fields) => fields.iter().for_each(|&(_, field)| visit(field)),
            Primitive(_, operands) => operands.iter().copied().for_each(visit),
            Case(case) => visit(case.scrutinee),
        }
    }

    /// Visits the blocks inside this form in written order, each with the variable it receives.
    pub fn for_each_block(&self, mut visit: impl FnMut(BlockId, Option<Var>)) {
        match self {
            Bound::Spawn(body) => visit(*body, None),
            Bound::Case(case) => {
                case.arms.iter().for_each(|arm| visit(arm.body, Some(arm.payload)));
                case.default.into_iter().for_each(|body| visit(body, None));
            }
            Bound::Handle { body, exception, handler } => {
                visit(*body, None);
                visit(*handler, Some(*exception));
            }
            _ => self.functions().for_each(|each| visit(each.body, Some(each.parameter))),
        }
    }

    /// The functions that this form defines. Their names are in scope in all their bodies.
    pub fn functions(&self) -> impl Iterator<Item = &Function> {
        let (single, group): (Option<&Function>, &[(Label, Function)]) = match self {
            Bound::Fun(function) => (Some(function), &[]),
            Bound::Rec(group) => (None, group),
            _ => (None, &[]),
        };
        single.into_iter().chain(group.iter().map(|(_, function)| function))
    }

    /// The variable that gives this record its field `label`.
    pub fn field(&self, label: Label) -> Option<Var> {
        match self {
            Bound::Record(fields) => {
                fields.iter().find(|field| field.0 == label).map(|field| field.1)
            }
            Bound::Rec(group) => {
                group.iter().find(|member| member.0 == label).map(|member| member.1.name)
            }
            _ => None,
        }
    }

    /// Whether this form yields plain data, and does nothing else that an analysis could notice.
    pub(crate) fn is_inert(&self) -> bool {
        match self {
            Bound::Literal(_) => true,
            Bound::Primitive(primitive, _) => {
                primitive.raises().is_empty() && !primitive.steers_run()
            }
            _ => false,
        }
    }

    /// Whether this form makes something that gets a kind: a channel, or a buffer with a type.
    pub fn is_creation(&self) -> bool {
        matches!(self, Bound::Channel(_) | Bound::Buffer(Some(_)))
    }

    /// The type of the buffer that this form makes, if it has one.
    pub fn buffer_type(&self) -> Option<BufferType> {
        if let Bound::Buffer(buffer_type) = *self { buffer_type } else { None }
    }

    /// Whether this form makes an event value.
    pub fn is_event(&self) -> bool {
        match self {
            crate::base_event!() | crate::combined_event!() => true,
            Bound::Sync(_) | crate::neither_event_nor_sync!() => false,
        }
    }
}

/// A pattern for the events that have an event or a function inside.
#[macro_export]
macro_rules! combined_event {
    () => {
        $crate::Bound::Choose(..)
            | $crate::Bound::Wrap(..)
            | $crate::Bound::WrapHandler(..)
            | $crate::Bound::Guard(_)
            | $crate::Bound::WithNack(_)
            | $crate::Bound::PollEvt(..)
    };
}

/// A pattern for the events that have no event and no function inside. With the next one, it lets an
/// analysis of events list every form, so that a new form fails to compile until it is placed.
#[macro_export]
macro_rules! base_event {
    () => {
        $crate::Bound::SendEvt(..)
            | $crate::Bound::RecvEvt(_)
            | $crate::Bound::TakeEvt(_)
            | $crate::Bound::PeekEvt(_)
            | $crate::Bound::SwapEvt(..)
            | $crate::Bound::SignalEvt(..)
            | $crate::Bound::Always(_)
            | $crate::Bound::Never
    };
}

/// A pattern for the forms that neither make an event nor synchronize on one.
#[macro_export]
macro_rules! neither_event_nor_sync {
    () => {
        $crate::Bound::Unit
            | $crate::Bound::Literal(_)
            | $crate::Bound::Unknown
            | $crate::Bound::Primitive(..)
            | $crate::Bound::Channel(_)
            | $crate::Bound::Spawn(_)
            | $crate::Bound::Join(_)
            | $crate::Bound::Record(_)
            | $crate::Bound::Select(..)
            | $crate::Bound::Construct(..)
            | $crate::Bound::Case(_)
            | $crate::Bound::Fun(_)
            | $crate::Bound::Rec(_)
            | $crate::Bound::App(..)
            | $crate::Bound::Ref(_)
            | $crate::Bound::Get(_)
            | $crate::Bound::Set(..)
            | $crate::Bound::Array(_)
            | $crate::Bound::Sub(..)
            | $crate::Bound::Update(..)
            | $crate::Bound::Buffer(_)
            | $crate::Bound::Put(..)
            | $crate::Bound::Fill(..)
            | $crate::Bound::Raise(_)
            | $crate::Bound::Handle { .. }
            | $crate::Bound::Callcc(_)
            | $crate::Bound::Throw(..)
    };
}
