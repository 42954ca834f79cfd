use std::fmt;

use crate::Diagnostic;

/// Why an input is unusable.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}{}", .details.iter().flat_map(|line| ["\n", line]).collect::<String>())]
pub struct Error {
    message: String,
    diagnostics: Vec<Diagnostic>,
    details: Vec<String>,
}

impl Error {
    pub(crate) fn new(message: impl fmt::Display) -> Error {
        Error::with_details(message, Vec::new())
    }

    pub(crate) fn with_details(message: impl fmt::Display, details: Vec<String>) -> Error {
        Error { message: message.to_string(), diagnostics: Vec::new(), details }
    }

    pub(crate) fn in_source(diagnostics: Vec<Diagnostic>) -> Error {
        let lines: Vec<String> = diagnostics.iter().map(Diagnostic::to_string).collect();
        Error { message: lines.join("\n"), diagnostics, details: Vec::new() }
    }

    /// The faults in the source. Empty if there was no source to read.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The first line, and the lines of a compiler that follow it.
    #[doc(hidden)]
    pub fn headline_and_details(&self) -> (&str, &[String]) {
        (&self.message, &self.details)
    }
}
