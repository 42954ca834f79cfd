//! Where the tokens of Successor ML and of Standard ML '97 differ.
//!
//! The grammar of Successor ML only adds phrases, so it is always accepted. But `(*)` opens a block
//! comment in '97, where `0b1` and `1_0` are several tokens.

use cmltopo_source::Comments;

/// What a project says of a file. `None` means '97 if the file is valid so, and else Successor ML.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Dialect {
    pub line_comments: Option<bool>,
    pub extended_numbers: Option<bool>,
}

/// One way to split a text into tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reading {
    pub line_comments: bool,
    pub extended_numbers: bool,
    /// The text is an outline.
    pub has_cuts: bool,
}

impl Dialect {
    pub const SUCCESSOR_ML: Dialect =
        Dialect { line_comments: Some(true), extended_numbers: Some(true) };

    /// What this leaves open, `outer` decides.
    pub fn within(self, outer: Dialect) -> Dialect {
        Dialect {
            line_comments: self.line_comments.or(outer.line_comments),
            extended_numbers: self.extended_numbers.or(outer.extended_numbers),
        }
    }

    /// The first of the readings of any text.
    pub(crate) fn preferred(self) -> Reading {
        Reading {
            line_comments: self.line_comments.unwrap_or(false),
            extended_numbers: self.extended_numbers.unwrap_or(false),
            has_cuts: false,
        }
    }

    /// The readings that may differ on `text`, the preferred first.
    pub(crate) fn readings(self, text: &str) -> Vec<Reading> {
        let choices = |given: Option<bool>, matters: bool| match given {
            None if matters => vec![false, true],
            _ => vec![given.unwrap_or(false)],
        };
        let mut readings = Vec::new();
        for line_comments in choices(self.line_comments, text.contains("(*)")) {
            for extended_numbers in choices(self.extended_numbers, may_extend_a_number(text)) {
                readings.push(Reading { line_comments, extended_numbers, has_cuts: false });
            }
        }
        readings
    }
}

fn may_extend_a_number(text: &str) -> bool {
    let words = text.as_bytes().split(|&byte| !crate::bytes::is_alphanumeric(byte));
    words
        .filter(|word| word.first().is_some_and(u8::is_ascii_digit))
        .any(|word| word.contains(&b'_') || word.starts_with(b"0b") || word.starts_with(b"0wb"))
}

/// The end of the comment that opens at `start`, unless it is never closed.
pub fn comment_end(bytes: &[u8], start: usize, line_comments: bool) -> Option<usize> {
    let style = if line_comments { Comments::WithLines } else { Comments::Ml };
    style.end(bytes, start)
}
