//! The ways to start some Standard ML whose top level does not start it.

use crate::Span;

/// The name of the file that holds an entry point which is an expression.
pub const ENTRY_FILE: &str = "<entry>";

#[derive(Clone, Debug, Default)]
pub struct Starts {
    /// The exported functions that use CML, each under its shortest name.
    pub functions: Vec<Callable>,
    /// What the value of the given entry point needs.
    pub entry: Option<Needs>,
    /// Where it is defined.
    pub entry_binder: Span,
}

#[derive(Clone, Debug)]
pub struct Callable {
    pub name: String,
    pub binder: Span,
    /// It leads to `RunCML.doit` or `RunCML.exportFn`. Otherwise it just spawns or synchronizes.
    pub starts_cml: bool,
    /// No other of its sort leads to it.
    pub is_outermost: bool,
    pub needs: Needs,
}

/// What a value must be applied to, as far as its type is known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Needs {
    /// It takes `unit`, or ignores its argument.
    Nothing,
    /// It takes `string * string list`, as `ml-build` wants.
    CommandLine,
    Arguments(Arguments),
    Unknown,
    NoFunction,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arguments {
    /// The type of each curried argument.
    pub types: Vec<String>,
    /// Values of these types as they follow the function, with `...` where none is known.
    pub example: String,
    /// One of them is or holds a function, as with a wrapper of `RunCML.doit`.
    pub has_function: bool,
}
