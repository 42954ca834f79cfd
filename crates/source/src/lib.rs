//! What every front end hands on beside the IR: files, spans, a source map and diagnostics.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API.

mod code;
mod comments;
mod cuts;
mod decode;
mod diagnostic;
mod edit;
mod enclosure;
mod file;
mod lowered;
mod manifest;
mod map;
mod starts;

pub use code::Code;
pub use comments::{Comments, DirectiveText};
pub use cuts::Cuts;
pub use decode::{decode, encode_like, read_file, read_text};
pub use diagnostic::{Diagnostic, Severity, describe_character, nearest_name};
pub use edit::Edit;
pub use enclosure::Enclosure;
pub use file::{File, FileId, Span};
pub use lowered::{Lowered, LoweredBody};
pub use manifest::{Call, CallForm, EntryPoint, Manifest, Reference, Referent, Step};
pub use map::{Origin, SourceMap};
pub use starts::{Arguments, Callable, ENTRY_FILE, Needs, Starts};
