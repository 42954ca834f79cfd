use std::fmt;
use std::sync::Arc;

use cmltopo_source::{File, Lowered, Span};
use serde::Serialize;

/// Where something starts in the source.
#[derive(Clone, Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The path as it was given, but without a `..` inside it.
    pub file: Arc<str>,
    /// Counts from 1.
    pub line: u32,
    /// Counts characters, from 1.
    pub column: u32,
    /// If the file belongs to a library behind an anchor, that library as the project names it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub library: Option<Arc<str>>,
    #[serde(skip)]
    pub(crate) span: Span,
    #[serde(skip)]
    pub(crate) source: Arc<File>,
}

pub fn locate(lowered: &Lowered, span: Span) -> Location {
    let source = Arc::clone(&lowered.files[span.file.0 as usize]);
    let (line, column) = source.line_column(span.start);
    let library = lowered.library_of(span.file).cloned();
    Location { file: Arc::clone(&source.path), line, column, library, span, source }
}

/// The file and the bytes behind a location.
pub fn source_of(location: &Location) -> (&File, Span) {
    (&location.source, location.span)
}

/// The last part of its path.
pub fn file_name(location: &Location) -> &str {
    location.file.rsplit(['/', '\\']).next().unwrap_or_default()
}

impl PartialEq for Location {
    fn eq(&self, other: &Location) -> bool {
        (self.line, self.column, &self.file) == (other.line, other.column, &other.file)
    }
}

impl Eq for Location {}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
