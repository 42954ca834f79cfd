//! The `.anf` reader: text to IR, a source map and diagnostics.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows no analysis.

mod extended;
mod forms;
mod group_headers;
mod parts;
mod reader;
mod scope;
mod split;
mod token;

pub use parts::{Part, TopLevel, assemble, outline, read_body, read_outline};
pub use reader::read;
pub use split::body_ranges;
