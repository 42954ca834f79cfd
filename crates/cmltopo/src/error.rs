use std::fmt;

use crate::Diagnostic;

/// Why an input is unusable.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn new(message: impl fmt::Display) -> Error {
        Error { message: message.to_string(), diagnostics: Vec::new() }
    }

    pub(crate) fn in_source(diagnostics: Vec<Diagnostic>) -> Error {
        let lines: Vec<String> = diagnostics.iter().map(Diagnostic::to_string).collect();
        Error { message: lines.join("\n"), diagnostics }
    }

    /// The faults in the source. Empty if there was no source to read.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}
