use crate::{Code, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    pub span: Span,
    /// Another place that has a part in it.
    pub related: Option<(Span, &'static str)>,
}

impl Diagnostic {
    pub fn error(code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Error, code, message: message.into(), span, related: None }
    }

    pub fn warning(code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Warning,
            code,
            message: message.into(),
            span,
            related: None,
        }
    }

    pub fn note(code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Note, code, message: message.into(), span, related: None }
    }
}

/// Longer names get no suggestion: comparing them is quadratic.
const LONGEST_COMPARED: usize = 200;

/// The candidate that `name` most likely misspells.
pub fn nearest_name<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > LONGEST_COMPARED {
        return None;
    }
    let tolerance = name.chars().count().div_ceil(2);
    candidates
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= 2 * tolerance)
        .map(|candidate| (strsim::osa_distance(name, candidate), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

/// A character as a message should name it, also when it is invisible or looks like another.
pub fn describe_character(c: char) -> String {
    let code = u32::from(c);
    match c {
        '\u{2018}' | '\u{2019}' | '\u{201C}' | '\u{201D}' => {
            format!("curly quote `{c}` (U+{code:04X})")
        }
        '\u{A0}' => "no-break space (U+00A0)".to_owned(),
        _ if c.is_ascii_graphic() => format!("character `{c}`"),
        _ if c.is_control() => format!("control character U+{code:04X}"),
        _ => format!("character `{c}` (U+{code:04X})"),
    }
}
