use std::ops::Range;

/// What a comment starts with if it is meant for the analyzer.
const MARK: &str = "cmltopo:";

/// Every language here has comments `(* ... *)` that nest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Comments {
    #[default]
    Ml,
    /// `(*)` is not part of one: the fibers paper applies a function to unit that way.
    SparingUnit,
    /// `(*)` starts one that ends with its line, as in Successor ML.
    WithLines,
}

impl Comments {
    pub fn start(self, bytes: &[u8]) -> bool {
        bytes.starts_with(b"(*") && (self != Comments::SparingUnit || !bytes.starts_with(b"(*)"))
    }

    /// The end of the comment that opens at `start`, unless it is never closed.
    pub fn end(self, bytes: &[u8], start: usize) -> Option<usize> {
        let (mut depth, mut at) = (0usize, start);
        loop {
            (depth, at) = match (&bytes[at..], self) {
                (rest @ [b'(', b'*', b')', ..], Comments::WithLines) => {
                    (depth, at + rest.iter().take_while(|byte| !b"\n\r".contains(byte)).count())
                }
                ([b'(', b'*', b')', ..], Comments::SparingUnit) => (depth, at + 3),
                ([b'(', b'*', ..], _) => (depth + 1, at + 2),
                ([b'*', b')', ..], _) => (depth - 1, at + 2),
                ([_, ..], _) => (depth, at + 1),
                ([], _) => return None,
            };
            if depth == 0 {
                return Some(at);
            }
        }
    }
}

/// Where a comment stands that is meant for the analyzer.
#[derive(Debug)]
pub struct DirectiveText {
    pub comment: Range<usize>,
    pub words: Range<usize>,
}

pub(crate) fn directives(text: &str, style: Comments) -> Vec<DirectiveText> {
    if memchr::memmem::find(text.as_bytes(), MARK.as_bytes()).is_none() {
        return Vec::new();
    }
    let directive = |comment: Range<usize>| {
        let end = comment.end - 2;
        let words = text[comment.start + 2..end].trim_start().strip_prefix(MARK)?;
        Some(DirectiveText { comment, words: end - words.len()..end })
    };
    outermost(text, style).into_iter().filter_map(directive).collect()
}

/// The outermost comments of `text`. Every language here has SML's strings, or less.
fn outermost(text: &str, mut style: Comments) -> Vec<Range<usize>> {
    let (bytes, mut found) = (text.as_bytes(), Vec::new());
    let (mut at, mut in_string) = (0, false);
    while at < bytes.len() {
        at += match bytes[at..] {
            // A gap ends with another backslash.
            [b'\\', ..] if in_string => {
                2 + bytes[at + 1..].iter().take_while(|byte| byte.is_ascii_whitespace()).count()
            }
            [b'"', ..] => {
                in_string = !in_string;
                1
            }
            _ if !in_string && style.start(&bytes[at..]) => {
                match style.end(bytes, at) {
                    Some(end) if style == Comments::WithLines && text[at..].starts_with("(*)") => {
                        end - at
                    }
                    Some(end) => {
                        found.push(at..end);
                        end - at
                    }
                    // The text has been parsed, so it must have line comments.
                    None if style == Comments::Ml => {
                        style = Comments::WithLines;
                        0
                    }
                    None => break,
                }
            }
            _ => 1,
        };
    }
    found
}
