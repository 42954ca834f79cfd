//! Logan's A-normal form, extended so that Standard ML lowers to it.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows no surface
//! language and holds no spans.

mod body;
mod bound;
mod buffer_type;
mod builder;
mod facts;
mod grouped;
mod implementation;
mod interrupt;
mod layout;
mod link;
mod names;
mod parallel;
mod primitive;
mod print;
mod program;
mod rewrite;
mod symbols;
mod verify;

pub use body::{Body, BodyId, Parts, Place};
pub use bound::{Arm, Bound, Case, Function, Literal};
pub use buffer_type::BufferType;
pub use builder::Builder;
pub use facts::Facts;
pub use grouped::Grouped;
pub use implementation::Implementation;
pub use interrupt::{Interrupt, Interrupted, checkpoint};
pub use layout::{Layout, Position, Role};
pub use link::{Linked, Linking, Replacement};
pub use names::{KEYWORDS, is_name, is_name_char};
pub use parallel::{both, is_large};
pub use primitive::{Primitive, Raised, Signal};
pub use print::{Printed, print};
pub use program::{Block, BlockId, Index, Program, Var, Variable};
pub use symbols::{Label, Tag};
pub use verify::{Malformed, verify};

/// How deep blocks may nest. Finding what closures capture is quadratic in this depth.
pub const MAX_NESTING: usize = 10_000;

/// How many variables a program may have, and how many tokens a file that is parsed whole. Both keep
/// a front end within 2 GiB.
pub const MAX_VARIABLES: usize = 3_000_000;
pub const MAX_TOKENS: usize = 8_000_000;

/// Runs one level of a recursion whose depth the input decides, on a stack that grows.
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, level)
}
