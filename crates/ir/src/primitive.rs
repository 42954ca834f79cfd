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

primitives! {
    Add "add" 2 true,
    Subtract "subtract" 2 true,
    Less "less" 2 false,
    Equal "equal" 2 false,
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
}

impl Signal {
    pub fn named(name: &str) -> Option<Signal> {
        [Signal::After, Signal::At, Signal::Join].into_iter().find(|signal| signal.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Signal::After => "after",
            Signal::At => "at",
            Signal::Join => "join",
        }
    }
}
