use cmltopo_ir::MAX_TOKENS;
use cmltopo_source::{Code, describe_character};

use crate::ast::{Range, SyntaxError};
use crate::bytes::{is_alphanumeric, run_end};
use crate::dialect::{Reading, comment_end};
use crate::literal;

/// The token that stands for a cut in an outline. No valid file has it.
pub const CUT: &str = "\0";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A reserved word or punctuation; its text tells which.
    Reserved,
    Name,
    LongName,
    TypeVariable,
    Number,
    String,
    Character,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub range: Range,
}

fn is_reserved(word: &str) -> bool {
    matches!(
        word,
        "abstype"
            | "and"
            | "andalso"
            | "as"
            | "case"
            | "datatype"
            | "do"
            | "else"
            | "end"
            | "eqtype"
            | "exception"
            | "fn"
            | "fun"
            | "functor"
            | "handle"
            | "if"
            | "in"
            | "include"
            | "infix"
            | "infixr"
            | "let"
            | "local"
            | "nonfix"
            | "of"
            | "op"
            | "open"
            | "orelse"
            | "raise"
            | "rec"
            | "sharing"
            | "sig"
            | "signature"
            | "struct"
            | "structure"
            | "then"
            | "type"
            | "val"
            | "where"
            | "while"
            | "with"
            | "withtype"
            | ":"
            | ":>"
            | "|"
            | "="
            | "=>"
            | "->"
            | "#"
    )
}

fn is_symbolic(byte: u8) -> bool {
    matches!(byte, b'!' | b'#'..=b'&' | b'*' | b'+' | b'-' | b'/' | b':' | b'<'..=b'@')
        || matches!(byte, b'\\' | b'^' | b'`' | b'|' | b'~')
}

/// The tokens, which end with [`Kind::End`]. Lexing stops after `most_errors`.
pub fn lex(
    text: &str,
    reading: Reading,
    errors: &mut Vec<SyntaxError>,
    most_errors: usize,
) -> Vec<Token> {
    let bytes = text.as_bytes();
    let mut tokens: Vec<Token> = Vec::with_capacity(MAX_TOKENS.min(text.len() / 5));
    // A script may start with the line that names its interpreter.
    let mut at = if text.starts_with("#!") { run_end(bytes, 0, |byte| byte != b'\n') } else { 0 };
    while at < bytes.len() && errors.len() < most_errors {
        if tokens.len() == MAX_TOKENS {
            errors.push(SyntaxError {
                code: Code::Limit,
                range: tokens[MAX_TOKENS - 1].range,
                message: format!("the file has more than {MAX_TOKENS} tokens"),
            });
            tokens.clear();
            break;
        }
        let start = at;
        let mut error = |end: usize, message: String| {
            errors.push(SyntaxError {
                code: Code::Syntax,
                range: Range { start: start as u32, end: end as u32 },
                message,
            });
        };
        let kind;
        (kind, at) = match bytes[at..] {
            [b' ' | b'\t'..=b'\r', ..] => (None, at + 1),
            [b'(', b'*', ..] => {
                let end = comment_end(bytes, at, reading.line_comments);
                if end.is_none() {
                    error(at + 2, "this comment is never closed".to_owned());
                }
                (None, end.unwrap_or(bytes.len()))
            }
            [b'"', ..] | [b'#', b'"', ..] => {
                let is_character = bytes[at] == b'#';
                let (codes, end) = literal::quoted(text, at + usize::from(is_character));
                match codes {
                    Err(message) => error(end, message.to_owned()),
                    Ok(codes) if is_character && codes.len() != 1 => {
                        error(end, "a character constant holds exactly one character".to_owned())
                    }
                    Ok(_) => {}
                }
                (Some(if is_character { Kind::Character } else { Kind::String }), end)
            }
            [b'0'..=b'9', ..] | [b'~', b'0'..=b'9', ..] => {
                let end = literal::number(text, at, reading.extended_numbers).1;
                if end - at > literal::LONGEST_NUMBER {
                    error(
                        end,
                        format!("this number has more than {} digits", literal::LONGEST_NUMBER),
                    );
                }
                (Some(Kind::Number), end)
            }
            [b'.', b'.', b'.', ..] => (Some(Kind::Reserved), at + 3),
            // SML/NJ allows white space and comments around the dot of a long name.
            [b'.', ..] if tokens.last().is_some_and(|last| is_qualifier(*last, bytes)) => {
                (Some(Kind::Reserved), at + 1)
            }
            [0, ..] if reading.has_cuts => (Some(Kind::Reserved), at + CUT.len()),
            [b'#', b'[', ..] => (Some(Kind::Reserved), at + 2),
            [b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';' | b'_', ..] => {
                (Some(Kind::Reserved), at + 1)
            }
            [b'\'', ..] => (Some(Kind::TypeVariable), run_end(bytes, at, is_alphanumeric)),
            [first, ..] if first.is_ascii_alphabetic() || is_symbolic(first) => {
                let (kind, end) = name(bytes, at);
                (Some(if is_reserved(&text[at..end]) { Kind::Reserved } else { kind }), end)
            }
            _ => {
                let stray = text[at..].chars().next().unwrap_or_default();
                if !stray.is_whitespace() {
                    error(
                        at + stray.len_utf8(),
                        format!("unexpected {}", describe_character(stray)),
                    );
                }
                (None, at + stray.len_utf8())
            }
        };
        tokens.extend(
            kind.map(|kind| Token { kind, range: Range { start: start as u32, end: at as u32 } }),
        );
    }
    let end = tokens.last().map_or(0, |last| last.range.end);
    tokens.push(Token { kind: Kind::End, range: Range { start: end, end } });
    tokens
}

fn is_qualifier(token: Token, bytes: &[u8]) -> bool {
    matches!(token.kind, Kind::Name | Kind::LongName)
        && is_alphanumeric(bytes[token.range.end as usize - 1])
}

fn name(bytes: &[u8], mut at: usize) -> (Kind, usize) {
    let mut kind = Kind::Name;
    loop {
        if is_symbolic(bytes[at]) {
            return (kind, run_end(bytes, at, is_symbolic));
        }
        at = run_end(bytes, at, is_alphanumeric);
        match bytes[at..] {
            [b'.', next, ..] if next.is_ascii_alphabetic() || is_symbolic(next) => {
                (kind, at) = (Kind::LongName, at + 1)
            }
            _ => return (kind, at),
        }
    }
}
