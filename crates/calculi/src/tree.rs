//! One tree for the three languages. Names are resolved, and sugar is gone.

use cmltopo_source::Span;
use la_arena::{Arena, Idx};

pub type TermId = Idx<(Term, Span)>;
pub type BinderId = Idx<Binder>;
pub type PatternId = Idx<(Pattern, Span)>;
pub type WrittenId = Idx<Shape<Written>>;

#[derive(Debug)]
pub struct Tree {
    pub terms: Arena<(Term, Span)>,
    pub patterns: Arena<(Pattern, Span)>,
    pub binders: Arena<Binder>,
    pub types: Arena<Shape<Written>>,
    pub root: TermId,
}

#[derive(Debug)]
pub struct Binder {
    pub name: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Pattern {
    Bind(BinderId),
    Wildcard,
    Unit,
    Pair(PatternId, PatternId),
    Typed(PatternId, WrittenId),
}

#[derive(Debug)]
pub enum Term {
    Var(BinderId),
    Constant(Constant),
    Unit,
    Bool(bool),
    Int(i64),
    Pair(TermId, TermId),
    Lambda(Lambda),
    /// An infix operator is its constant, applied to a pair.
    App(TermId, TermId),
    /// Also `a; b`, which binds a wildcard.
    Let(Vec<(PatternId, TermId)>, TermId),
    If(TermId, TermId, TermId),
    Typed(TermId, WrittenId),
    Sync(TermId),
    /// Mini-CML starts a function, Concurrent Algol a `cmd`, and fibers the term itself.
    Spawn(TermId),
    // The rest are of Concurrent Algol, where `Sync` and `Spawn` are commands too.
    Fix(BinderId, TermId),
    /// The number, the result for zero, the predecessor and the result with it.
    IfZero(TermId, TermId, PatternId, TermId),
    Cmd(TermId),
    Ret(TermId),
    /// `do e`, short for `bnd(e; x.ret(x))`.
    Run(TermId),
    /// Each step runs a `cmd`. A process is one too: it makes its channels, and spawns all but its last
    /// `proc`.
    Bind(Vec<(PatternId, TermId)>, TermId),
    NewChannel,
}

#[derive(Debug)]
pub struct Lambda {
    /// Its own name, if it is recursive.
    pub own: Option<BinderId>,
    pub parameter: PatternId,
    pub body: TermId,
    /// The variables from outside that it uses, each with its first use.
    pub captures: Vec<(BinderId, Span)>,
}

/// The function constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    Not,
    First,
    Second,
    Print,
    Channel,
    Send,
    Receive,
    Always,
    Never,
    Choose,
    Wrap,
    Guard,
    WithNack,
    Cancel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

/// A part of a type as it is written.
#[derive(Clone, Copy, Debug)]
pub struct Written(pub WrittenId);

/// The outermost layer of a type.
#[derive(Clone, Copy, Debug)]
pub enum Shape<T> {
    Unit,
    Number,
    Bool,
    Pair(T, T),
    Function(T, T, Arrow),
    Event(T),
    Channel(T),
    Command(T),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrow {
    /// Its uses decide.
    Open,
    /// `->` in fibers: it is called at most once.
    Affine,
    /// `=>` in fibers.
    Unrestricted,
}

impl<T: Copy> Shape<T> {
    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> Shape<U> {
        match self {
            Shape::Unit => Shape::Unit,
            Shape::Number => Shape::Number,
            Shape::Bool => Shape::Bool,
            Shape::Pair(a, b) => Shape::Pair(change(a), change(b)),
            Shape::Function(a, b, arrow) => Shape::Function(change(a), change(b), arrow),
            Shape::Event(a) => Shape::Event(change(a)),
            Shape::Channel(a) => Shape::Channel(change(a)),
            Shape::Command(a) => Shape::Command(change(a)),
        }
    }

    pub fn parts(self) -> Vec<T> {
        let mut parts: Vec<T> = Vec::new();
        self.map(|part| parts.push(part));
        parts
    }
}
