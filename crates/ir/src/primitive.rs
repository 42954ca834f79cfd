//! First-order operations: they call no function and return no channel, closure or cell.

use crate::Tag;

macro_rules! primitives {
    ($($variant:ident $name:literal $arity:literal [$($raised:ident)*],)*) => {
        /// An operation that computes plain data.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive { $($variant,)* }

        impl Primitive {
            pub const GREATEST_ARITY: usize = greatest(&[$($arity),*]);

            pub fn named(name: &str) -> Option<Primitive> {
                match name { $($name => Some(Primitive::$variant),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self { $(Primitive::$variant => $name,)* }
            }

            pub fn arity(self) -> usize {
                match self { $(Primitive::$variant => $arity,)* }
            }

            pub fn raises(self) -> &'static [Raised] {
                match self { $(Primitive::$variant => &[$(Raised::$raised),*],)* }
            }
        }
    };
}

const fn greatest(numbers: &[usize]) -> usize {
    let (mut greatest, mut rank) = (0, 0);
    while rank < numbers.len() {
        if numbers[rank] > greatest {
            greatest = numbers[rank];
        }
        rank += 1;
    }
    greatest
}

// The variant, its name, its arity, and what it may raise. Characters are integers.
primitives! {
    // On integers, words and reals, as they fit.
    Add "add" 2 [Overflow],
    Subtract "subtract" 2 [Overflow],
    Multiply "multiply" 2 [Overflow],
    Div "div" 2 [Div Overflow],
    Mod "mod" 2 [Div Overflow],
    Quot "quot" 2 [Div Overflow],
    Rem "rem" 2 [Div Overflow],
    Negate "negate" 1 [Overflow],
    Abs "abs" 1 [Overflow],
    // Also on strings; `equal` on anything.
    Less "less" 2 [],
    LessEqual "lessEqual" 2 [],
    Equal "equal" 2 [],

    // On words and, but for `shiftRight`, on large integers.
    And "and" 2 [],
    Or "or" 2 [],
    Xor "xor" 2 [],
    ShiftLeft "shiftLeft" 2 [],
    ShiftRight "shiftRight" 2 [],
    ShiftSigned "shiftSigned" 2 [],
    // A width, and an integer or a word to cut to it.
    Word "word" 2 [],
    Unsigned "unsigned" 1 [Overflow],
    Signed "signed" 1 [],
    // A width, and an integer or a word that must fit it.
    Int "int" 2 [Overflow],
    // An integer, a word or a finite real, as an integer whose arithmetic has no bound.
    Large "large" 1 [],
    // A large integer, and an exponent that is not negative.
    Power "power" 2 [],
    // Of a positive integer, rounded down.
    Log2 "log2" 1 [],

    Divide "divide" 2 [],
    // An integer or a real, as a real of 64 or of 32 bits.
    Real "real" 1 [],
    Single "single" 1 [],
    // Between a real and the word of its width that encodes it.
    ToBits "toBits" 1 [],
    FromBits "fromBits" 1 [],
    // The integer that a whole real is.
    Integer "integer" 1 [Domain Overflow],
    // The name of a function of reals, and two arguments.
    Math "math" 3 [],
    // A radix and an integer or a word.
    FormatInt "formatInt" 2 [],
    // "fix", "sci", "gen", "general" or "exact", a number of digits and a real.
    FormatReal "formatReal" 3 [],
    ParseReal "parseReal" 1 [],

    // Of a string or an array.
    Length "length" 1 [],
    CharAt "charAt" 2 [Subscript],
    Substring "substring" 3 [Subscript],
    Append "append" 2 [Size],
    // Of a list of strings or characters.
    Concat "concat" 1 [Size],
    TagName "tagName" 1 [],
    // Numbers, truth values and pairs of them, as text.
    Show "show" 1 [],

    // 1 or 2, for standard output or error, and a string.
    Write "write" 2 [Io],
    // The argument with this rank; the program's name has rank 0.
    Argument "argument" 1 [Subscript],
    // The name of a call on files, input or the environment, and three integers or strings. It
    // yields one of those too, or the negated code of an error.
    System "system" 4 [],
    // The code in what `system` yielded, or else 0.
    ErrorIn "errorIn" 1 [],
    ErrorMessage "errorMessage" 1 [],
    // Between a code and its name in `Posix.Error`. An unknown name has the code 0.
    ErrorName "errorName" 1 [],
    ErrorNamed "errorNamed" 1 [],
    Now "now" 0 [],
    ThreadId "threadId" 0 [],
    // The thread that this one spawned last.
    LastChild "lastChild" 0 [],
    // From now on, this thread being blocked for ever is a deadlock.
    BecomeMain "becomeMain" 0 [],
    // From now on CML is running, until `finish`.
    Start "start" 0 [],
    IsRunning "isRunning" 0 [],
    // No other thread moves between these two, unless this one synchronizes. They nest.
    AtomicBegin "atomicBegin" 0 [],
    AtomicEnd "atomicEnd" 0 [],
    // Leaves the thread stuck, as if it had not caught this exception.
    Abandon "abandon" 1 [],
    EndThread "endThread" 0 [],
    // Tells the user that this exception ended a thread.
    Uncaught "uncaught" 1 [],
    // Ends this thread and all spawned ones, with a status.
    Shutdown "shutdown" 1 [],
    // Like `shutdown`, but the other threads go on, and whoever waits for them to be idle wakes.
    WindDown "windDown" 1 [],
    // Ends all spawned threads, and yields the status of the last `shutdown`, or else 1.
    Finish "finish" 0 [],
    // Ends the process with this status.
    Exit "exit" 1 [],
    // Stands for a first-order function that the machine lacks, given by name.
    Missing "missing" 1 [Any],
    // The same, for a function whose model says what it raises.
    Lacks "lacks" 1 [],
}

/// An exception that a primitive may raise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Raised {
    Overflow,
    Div,
    Subscript,
    Domain,
    Size,
    /// Its cause may be any exception that unseen code has been given.
    Io,
    /// Any whose tag is not sealed.
    Any,
}

impl Raised {
    /// Those that have one tag.
    pub const TAGGED: [(Raised, Tag); 6] = [
        (Raised::Overflow, Tag::OVERFLOW),
        (Raised::Div, Tag::DIV),
        (Raised::Subscript, Tag::SUBSCRIPT),
        (Raised::Domain, Tag::DOMAIN),
        (Raised::Size, Tag::SIZE),
        (Raised::Io, Tag::IO),
    ];
}

impl Primitive {
    /// Whether it starts or ends something, besides computing data.
    pub fn steers_run(self) -> bool {
        use Primitive::*;
        matches!(self, Start | BecomeMain | EndThread | Shutdown | WindDown | Finish | Exit)
    }
}

/// What a signal event waits for. It yields plain data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Signal {
    /// So many microseconds have passed since the `sync` began.
    After,
    /// The clock has reached this many microseconds.
    At,
    /// The thread with this identity has ended.
    Join,
    /// No other thread can move, now or later. The operand is ignored.
    Idle,
    /// A library gives up waiting after so many microseconds. No program means this to happen, so
    /// `check` takes it for `Idle`.
    Patience,
}

impl Signal {
    pub fn named(name: &str) -> Option<Signal> {
        [Signal::After, Signal::At, Signal::Join, Signal::Idle, Signal::Patience]
            .into_iter()
            .find(|signal| signal.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Signal::After => "after",
            Signal::At => "at",
            Signal::Join => "join",
            Signal::Idle => "idle",
            Signal::Patience => "patience",
        }
    }
}
