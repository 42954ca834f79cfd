//! The tokens of CM and MLB files.

use cmltopo_sml_syntax::ast::{Range, SyntaxError};
use cmltopo_sml_syntax::{MAX_DEPTH, comment_end, string_at};
use cmltopo_source::{Code, describe_character};

pub type Read<T> = Result<T, SyntaxError>;

/// The word that ends a directive of CM.
pub const LINE_END: &str = "\n";

#[derive(Clone, Copy)]
pub struct Word<'a> {
    /// With its quotes, if it has any. Empty at the end of the file.
    pub text: &'a str,
    pub range: Range,
}

pub fn fault<T>(range: Range, message: impl Into<String>) -> Read<T> {
    Err(SyntaxError { code: Code::Syntax, range, message: message.into() })
}

impl Word<'_> {
    pub fn is_quoted(&self) -> bool {
        self.text.starts_with('"')
    }

    /// The path or the annotation that this word spells.
    pub fn unquoted(&self) -> String {
        let string = self.is_quoted().then(|| string_at(self.text, 0).ok()).flatten();
        string.map_or_else(|| self.text.to_owned(), |(text, _)| text)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    Cm,
    Mlb { line_comments: bool },
}

/// Splits at white space and around punctuation.
///
/// A directive of CM gives a word such as `#if`, the tokens of its condition, and [`LINE_END`].
/// `#error` and its message are one word.
pub fn split(text: &str, syntax: Syntax) -> Read<Vec<Word<'_>>> {
    let punctuation = if syntax == Syntax::Cm { "():" } else { "=;" };
    let line_comments = syntax == Syntax::Mlb { line_comments: true };
    let (mut words, mut at, mut is_in_directive) = (Vec::new(), 0, false);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let here = Range { start: at as u32, end: (at + first.len_utf8()) as u32 };
        let length = match first {
            '\n' | '\r' if is_in_directive => {
                is_in_directive = false;
                words.push(Word { text: LINE_END, range: Range { end: here.start, ..here } });
                continue;
            }
            '\\' if is_in_directive && rest[1..].starts_with(['\n', '\r']) => {
                at += if rest[1..].starts_with("\r\n") { 3 } else { 2 };
                continue;
            }
            _ if first.is_whitespace() => {
                at += first.len_utf8();
                continue;
            }
            '(' if rest.starts_with("(*") => {
                let Some(end) = comment_end(text.as_bytes(), at, line_comments) else {
                    return fault(here, "this comment is never closed");
                };
                at = end;
                continue;
            }
            _ if first.is_control() || matches!(first, '\u{201C}' | '\u{201D}') => {
                return fault(here, format!("unexpected {}", describe_character(first)));
            }
            _ if is_in_directive => condition_token_length(rest, first),
            '#' if syntax == Syntax::Cm && ends_a_line(&text[..at]) => {
                let name = rest[1..].trim_start_matches([' ', '\t']);
                let line = rest.find(['\n', '\r']).unwrap_or(rest.len());
                if name.starts_with("line") {
                    at += line;
                    continue;
                }
                is_in_directive = !name.starts_with("error");
                let after = name.trim_start_matches(char::is_alphabetic);
                if is_in_directive { rest.len() - after.len() } else { line }
            }
            '"' => string_at(rest, 0).or_else(|message| fault(here, message))?.1,
            _ if punctuation.contains(first) => 1,
            _ => word_length(rest, punctuation),
        };
        let range = Range { end: (at + length) as u32, ..here };
        words.push(Word { text: &rest[..length], range });
        at += length;
    }
    if is_in_directive {
        words.push(Word { text: LINE_END, range: Range { start: at as u32, end: at as u32 } });
    }
    Ok(words)
}

fn ends_a_line(before: &str) -> bool {
    let before = before.trim_end_matches([' ', '\t']);
    before.is_empty() || before.ends_with(['\n', '\r'])
}

pub fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

fn condition_token_length(rest: &str, first: char) -> usize {
    if first.is_ascii_digit() {
        rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len())
    } else if is_name_character(first) {
        rest.find(|c| !is_name_character(c)).unwrap_or(rest.len())
    } else if ["<>", "<=", ">=", "==", "!=", "&&", "||"].iter().any(|pair| rest.starts_with(pair)) {
        2
    } else {
        first.len_utf8()
    }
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
    /// Where the last word that was taken ends.
    taken_end: u32,
    depth: usize,
}

impl<'a> Words<'a> {
    pub fn new(mut words: Vec<Word<'a>>) -> Self {
        let end = words.last().map_or(0, |last| last.range.end);
        words.reverse();
        Words { reversed: words, end: Range { start: end, end }, taken_end: 0, depth: 0 }
    }

    pub fn peek(&self) -> Word<'a> {
        self.peek_ahead(0)
    }

    pub fn peek_ahead(&self, skipped: usize) -> Word<'a> {
        let word = self.reversed.iter().nth_back(skipped);
        word.copied().unwrap_or(Word { text: "", range: self.end })
    }

    pub fn take(&mut self) -> Word<'a> {
        let word = self.peek();
        self.reversed.pop();
        self.taken_end = word.range.end;
        word
    }

    /// From `first` to the last word that was taken.
    pub fn since(&self, first: Range) -> Range {
        Range { end: self.taken_end, ..first }
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_next = self.reversed.last().is_some_and(|word| word.text == text);
        if is_next {
            self.take();
        }
        is_next
    }

    pub fn expected<T>(&self, wanted: &str) -> Read<T> {
        match self.peek() {
            Word { text: "", range } => {
                fault(range, format!("expected {wanted}, found nothing more"))
            }
            Word { text: LINE_END, range } => {
                fault(range, format!("expected {wanted}, found the end of the line"))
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
                code: Code::Limit,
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
