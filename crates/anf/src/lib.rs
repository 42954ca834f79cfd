//! The `.anf` reader: text to IR, a source map and diagnostics.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows no analysis.

mod extended;
mod forms;
mod reader;
mod reread;
mod scope;
mod token;

pub use reader::read;
pub use reread::reread;
