use std::ops::Range;

/// A part of a file that gives its name to what stands in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Enclosure {
    pub bytes: Range<u32>,
    /// The dotted name of the structure or functor; empty outside them all.
    pub structure: String,
    /// If the part is a function, which is then an outermost one.
    pub function: Option<String>,
}
