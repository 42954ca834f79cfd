//! First-order operations: they call no function and return no channel, closure or cell.

macro_rules! primitives {
    ($($variant:ident $name:literal $arity:literal $raises:literal,)*) => {
        /// An operation that computes plain data.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive { $($variant,)* }

        impl Primitive {
            pub fn named(name: &str) -> Option<Primitive> {
                match name { $($name => Some(Primitive::$variant),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self { $(Primitive::$variant => $name,)* }
            }

            pub fn arity(self) -> usize {
                match self { $(Primitive::$variant => $arity,)* }
            }

            pub fn may_raise(self) -> bool {
                match self { $(Primitive::$variant => $raises,)* }
            }
        }
    };
}

// The variant, its name, its arity, and whether it may raise. Characters are integers.
primitives! {
    // On integers, words and reals, as they fit.
    Add "add" 2 true,
    Subtract "subtract" 2 true,
    Multiply "multiply" 2 true,
    Div "div" 2 true,
    Mod "mod" 2 true,
    Quot "quot" 2 true,
    Rem "rem" 2 true,
    Negate "negate" 1 true,
    Abs "abs" 1 true,
    // Also on strings; `equal` on anything.
    Less "less" 2 false,
    LessEqual "lessEqual" 2 false,
    Equal "equal" 2 false,

    And "and" 2 false,
    Or "or" 2 false,
    Xor "xor" 2 false,
    ShiftLeft "shiftLeft" 2 false,
    ShiftRight "shiftRight" 2 false,
    ShiftSigned "shiftSigned" 2 false,
    // A width, and an integer or a word to cut to it.
    Word "word" 2 false,
    Unsigned "unsigned" 1 true,
    Signed "signed" 1 false,

    Divide "divide" 2 false,
    Real "real" 1 false,
    // The integer that a whole real is.
    Integer "integer" 1 true,
    // The name of a function of reals, and two arguments.
    Math "math" 3 false,
    // A radix and an integer or a word.
    FormatInt "formatInt" 2 false,
    // "fix", "sci" or "gen", a number of digits and a real.
    FormatReal "formatReal" 3 false,
    ParseReal "parseReal" 1 false,

    // Of a string or an array.
    Length "length" 1 false,
    CharAt "charAt" 2 true,
    Substring "substring" 3 true,
    Append "append" 2 false,
    // Of a list of strings or characters.
    Concat "concat" 1 false,
    TagName "tagName" 1 false,
    // Numbers, truth values and pairs of them, as text.
    Show "show" 1 false,

    // 1 or 2, for standard output or error, and a string.
    Write "write" 2 true,
    // The argument with this rank; the program's name has rank 0.
    Argument "argument" 1 true,
    Now "now" 0 false,
    ThreadId "threadId" 0 false,
    // The thread that this one spawned last.
    LastChild "lastChild" 0 false,
    // From now on, this thread being blocked for ever is a deadlock.
    BecomeMain "becomeMain" 0 false,
    IsRunning "isRunning" 0 false,
EndThread "endThread" 0 false,
    // Tells the user that this exception ended a thread.
    Uncaught "uncaught" 1 false,
    // Ends this thread and all spawned ones, with a status.
    Shutdown "shutdown" 1 false,
    // Ends all spawned threads, and yields the status of the last `shutdown`, or else 1.
    Finish "finish" 0 false,
    // Ends the process with this status.
    Exit "exit" 1 false,
    // Stands for a first-order function that the machine lacks, given by name.
    Missing "missing" 1 true,
}

impl Primitive {
    /// Whether it starts or ends something, besides computing data.
    pub fn steers_run(self) -> bool {
        use Primitive::*;
        matches!(self, BecomeMain | EndThread | Shutdown | Finish | Exit)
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
}

impl Signal {
    pub fn named(name: &str) -> Option<Signal> {
        [Signal::After, Signal::At, Signal::Join, Signal::Idle]
            .into_iter()
            .find(|signal| signal.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Signal::After => "after",
            Signal::At => "at",
            Signal::Join => "join",
            Signal::Idle => "idle",
        }
    }
}
