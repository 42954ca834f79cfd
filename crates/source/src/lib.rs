//! What every front end hands on beside the IR: files, spans, a source map and diagnostics.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API.

mod decode;
mod diagnostic;
mod file;
mod map;

pub use decode::decode;
pub use diagnostic::{Diagnostic, Severity, describe_character, nearest_name};
pub use file::{File, FileId, Span};
pub use map::{Origin, SourceMap};

use std::sync::Arc;

use cmltopo_ir::Program;

/// The result of a front end. There is a program exactly when no diagnostic is an error.
#[derive(Debug, Default)]
pub struct Lowered {
    pub program: Option<Arc<Program>>,
    /// Indexed by [`FileId`].
    pub files: Vec<Arc<File>>,
    pub map: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
}
