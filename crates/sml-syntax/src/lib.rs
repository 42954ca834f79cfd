//! Standard ML text to syntax trees. Parsing gives a tree and errors, never one or the other.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. A file is parsed without knowing
//! any other, so infix phrases stay flat until the fixities in scope are known.

pub mod ast;
mod bytes;
mod dialect;
mod lexer;
mod literal;
mod parser;
mod split;

pub use dialect::{Dialect, comment_end};
pub use literal::string_at;
pub use parser::{MAX_DEPTH, Piece, parse, parse_in};
pub use split::{Outline, Split};
