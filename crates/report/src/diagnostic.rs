use std::fmt;

use cmltopo_source::{Lowered, Span};
use serde::Serialize;

use crate::{Location, locate};

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The input cannot be used, or one of its assertions fails.
    Error,
    /// The result holds, but something deserves a look.
    Warning,
    /// A remark on how the result came about.
    Note,
}

/// A message about a place in the source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// A stable name for this sort of message, such as `unbound-name`.
    pub code: &'static str,
    /// What is the matter, for people to read.
    pub message: String,
    /// Where.
    pub location: Location,
    /// Other places that have a part in it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub related: Vec<Remark>,
    /// The usual cure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub help: Option<&'static str>,
}

/// A few words on one place.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Remark {
    /// What happens there.
    pub message: String,
    /// Where.
    pub location: Location,
}

pub fn remark(lowered: &Lowered, span: Span, message: &str) -> Remark {
    Remark { message: message.to_owned(), location: locate(lowered, span) }
}

pub fn located(lowered: &Lowered, found: &cmltopo_source::Diagnostic) -> Diagnostic {
    let severity = match found.severity {
        cmltopo_source::Severity::Error => Severity::Error,
        cmltopo_source::Severity::Warning => Severity::Warning,
        cmltopo_source::Severity::Note => Severity::Note,
    };
    Diagnostic {
        severity,
        code: found.code.as_str(),
        message: found.message.clone(),
        location: locate(lowered, found.span),
        related: found.related.iter().map(|&(span, text)| remark(lowered, span, text)).collect(),
        help: None,
    }
}

/// What the front end had to say.
pub fn diagnostics(lowered: &Lowered) -> Vec<Diagnostic> {
    lowered.diagnostics.iter().map(|found| located(lowered, found)).collect()
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let severity = match self.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        };
        write!(formatter, "{}: {severity}[{}]: {}", self.location, self.code, self.message)
    }
}
