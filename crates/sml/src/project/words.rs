//! The tokens of CM and MLB files.

use cmltopo_sml_syntax::MAX_DEPTH;
use cmltopo_sml_syntax::ast::{Range, SyntaxError};
use cmltopo_source::Comments;
use cmltopo_source::describe_character;

pub type Read<T> = Result<T, SyntaxError>;

#[derive(Clone, Copy)]
pub struct Word<'a> {
    /// With its quotes, if it has any. A directive is its whole line. Empty at the end of the file.
    pub text: &'a str,
    pub range: Range,
}

pub fn fault<T>(range: Range, message: impl Into<String>) -> Read<T> {
    Err(SyntaxError { code: "syntax", range, message: message.into() })
}

impl Word<'_> {
    /// The path that this word names.
    pub fn unquoted(&self) -> String {
        match self.text.strip_prefix('"').and_then(|text| text.strip_suffix('"')) {
            Some(inner) => inner.replace("\\\\", "/").replace("\\\"", "\""),
            None => self.text.to_owned(),
        }
    }
}

/// Splits at white space, and around each of `punctuation`.
pub fn split<'a>(text: &'a str, punctuation: &str) -> Read<Vec<Word<'a>>> {
    let (mut words, mut at): (Vec<Word<'a>>, usize) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let (rest, here) =
            (&text[at..], Range { start: at as u32, end: (at + first.len_utf8()) as u32 });
        let starts_line = || {
            text[..at]
                .trim_end_matches([' ', '\t'])
                .chars()
                .next_back()
                .is_none_or(|c| c == '\n' || c == '\r')
        };
        let length = match first {
            _ if first.is_whitespace() => {
                at += first.len_utf8();
                continue;
            }
            '(' if rest.starts_with("(*") => {
                let Some(end) = Comments::Ml.end(text.as_bytes(), at) else {
                    return fault(here, "this comment is never closed");
                };
                at = end;
                continue;
            }
            _ if first.is_control() || matches!(first, '\u{201C}' | '\u{201D}') => {
                return fault(here, format!("unexpected {}", describe_character(first)));
            }
            '#' if starts_line() => directive_length(rest),
            '"' => {
                match rest.match_indices('"').skip(1).find(|&(end, _)| !rest[..end].ends_with('\\'))
                {
                    Some((end, _)) => end + 1,
                    None => return fault(here, "this string is never closed"),
                }
            }
            _ if punctuation.contains(first) => 1,
            _ => word_length(rest, punctuation),
        };
        words.push(Word {
            text: &rest[..length],
            range: Range { end: (at + length) as u32, ..here },
        });
        at += length;
    }
    Ok(words)
}

/// Up to a comment, or to the first line end that no backslash precedes.
fn directive_length(rest: &str) -> usize {
    let is_end = |&(at, c): &(usize, char)| {
        (matches!(c, '\n' | '\r') && !rest[..at].trim_end_matches('\r').ends_with('\\'))
            || rest[at..].starts_with("(*")
    };
    rest.char_indices().find(is_end).map_or(rest.len(), |(at, _)| at)
}

fn word_length(rest: &str, punctuation: &str) -> usize {
    let is_end = |&(at, c): &(usize, char)| {
        c.is_whitespace()
            || c.is_control()
            || c == '"'
            || punctuation.contains(c)
            || rest[at..].starts_with("(*")
    };
    rest.char_indices().find(is_end).map_or(rest.len(), |(at, _)| at)
}

pub struct Words<'a> {
    /// The next is last.
    reversed: Vec<Word<'a>>,
    end: Range,
    depth: usize,
}

impl<'a> Words<'a> {
    pub fn new(mut words: Vec<Word<'a>>) -> Self {
        let end = words.last().map_or(0, |last| last.range.end);
        words.reverse();
        Words { reversed: words, end: Range { start: end, end }, depth: 0 }
    }

    pub fn peek(&self) -> Word<'a> {
        self.reversed.last().copied().unwrap_or(Word { text: "", range: self.end })
    }

    pub fn take(&mut self) -> Word<'a> {
        let word = self.peek();
        self.reversed.pop();
        word
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.reversed.pop_if(|word| word.text == text).is_some()
    }

    pub fn expected<T>(&self, wanted: &str) -> Read<T> {
        match self.peek() {
            Word { text: "", range } => {
                fault(range, format!("expected {wanted}, found nothing more"))
            }
            Word { text, range } => fault(range, format!("expected {wanted}, found `{text}`")),
        }
    }

    pub fn expect(&mut self, text: &str) -> Read<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn name(&mut self) -> Read<Word<'a>> {
        if self.peek().text.starts_with(char::is_alphabetic) {
            Ok(self.take())
        } else {
            self.expected("a name")
        }
    }

    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        if self.depth >= MAX_DEPTH {
            return Err(SyntaxError {
                code: "limit",
                range: self.peek().range,
                message: format!("phrases nest more than {MAX_DEPTH} deep"),
            });
        }
        self.depth += 1;
        let item = cmltopo_ir::with_stack(|| read(self));
        self.depth -= 1;
        item
    }
}
