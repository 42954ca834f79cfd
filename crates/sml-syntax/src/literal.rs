//! The values of numbers, strings and characters.

use std::borrow::Cow;

use num_bigint::BigInt;

use crate::ast::Constant;
use crate::bytes::run_end;

/// Reading a number takes time that is quadratic in its digits, so the lexer refuses longer ones.
pub const LONGEST_NUMBER: usize = 10_000;

/// The longest number at `start`, and its end. One that `is_extended` may be binary, and have
/// underscores between its digits.
pub fn number(text: &str, start: usize, is_extended: bool) -> (Constant, usize) {
    let bytes = text.as_bytes();
    let is_negative = bytes[start] == b'~';
    let first = start + usize::from(is_negative);
    let (prefix, radix, is_word) = match bytes[first..] {
        [b'0', b'w', b'x', digit, ..] if !is_negative && digit.is_ascii_hexdigit() => (3, 16, true),
        [b'0', b'w', b'b', b'0' | b'1', ..] if !is_negative && is_extended => (3, 2, true),
        [b'0', b'w', digit, ..] if !is_negative && digit.is_ascii_digit() => (2, 10, true),
        [b'0', b'x', digit, ..] if digit.is_ascii_hexdigit() => (2, 16, false),
        [b'0', b'b', b'0' | b'1', ..] if is_extended => (2, 2, false),
        _ => (0, 10, false),
    };
    let whole_end = digits_end(bytes, first + prefix, radix, is_extended);
    let end = if prefix == 0 { real_end(bytes, whole_end, is_extended) } else { whole_end };
    if end > whole_end {
        let real = text[start..end].replace('~', "-").replace('_', "");
        return (Constant::Real(real.parse().unwrap_or(f64::NAN)), end);
    }
    let mut digits = Cow::from(&text[first + prefix..end]);
    if is_extended {
        digits = digits.replace('_', "").into();
    }
    let size = u64::from_str_radix(&digits, radix).ok();
    let constant = size.and_then(|size| match is_word {
        true => Some(Constant::Word(size)),
        false => i64::try_from(if is_negative { -i128::from(size) } else { size.into() })
            .ok()
            .map(Constant::Int),
    });
    let huge = || {
        let digits = &digits.as_bytes()[..digits.len().min(LONGEST_NUMBER)];
        let size = BigInt::parse_bytes(digits, radix).unwrap_or_default();
        Constant::Huge(Box::new(if is_negative { -size } else { size }))
    };
    (constant.unwrap_or_else(huge), end)
}

fn digits_end(bytes: &[u8], start: usize, radix: u32, is_extended: bool) -> usize {
    let is_digit = |byte: u8| char::from(byte).is_digit(radix) || (is_extended && byte == b'_');
    let end = run_end(bytes, start, is_digit);
    end - bytes[start..end].iter().rev().take_while(|&&byte| byte == b'_').count()
}

fn real_end(bytes: &[u8], mut at: usize, is_extended: bool) -> usize {
    let digits = |from: usize| digits_end(bytes, from, 10, is_extended);
    if let [b'.', b'0'..=b'9', ..] = bytes[at..] {
        at = digits(at + 1);
    }
    match bytes[at..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(at + 1),
        [b'e' | b'E', b'~', b'0'..=b'9', ..] => digits(at + 2),
        _ => at,
    }
}

/// The text of the string whose quote is at `start`, and where it ends.
pub fn string_at(text: &str, start: usize) -> Result<(String, usize), &'static str> {
    let (codes, end) = quoted(text, start);
    Ok((String::from_utf8_lossy(&bytes_of(&codes?)).into_owned(), end))
}

/// A character of a string, as it was written.
#[derive(Clone, Copy)]
pub enum Code {
    Plain(char),
    Escaped(u32),
}

/// The characters of the string whose quote is at `start`, and where it ends.
pub fn quoted(text: &str, start: usize) -> (Result<Vec<Code>, &'static str>, usize) {
    let mut codes: Result<Vec<Code>, &'static str> = Ok(Vec::new());
    let mut at = start + 1;
    loop {
        let (code, length) = match text[at..].chars().next() {
            Some('"') => return (codes, at + 1),
            None | Some('\n' | '\r') => return (Err("this string is not closed on its line"), at),
            Some('\\') => escape(&text[at + 1..])
                .map(|(code, length)| (code.map(Code::Escaped), length + 1))
                .unwrap_or_else(|| {
                    codes = Err("this string has an escape that Standard ML lacks");
                    (None, 1)
                }),
            Some(plain) => (Some(Code::Plain(plain)), plain.len_utf8()),
        };
        if let Ok(codes) = &mut codes {
            codes.extend(code);
        }
        at += length;
    }
}

/// The code and the length of what follows a backslash. A gap has no code.
fn escape(rest: &str) -> Option<(Option<u32>, usize)> {
    let numbered = |from: usize, to: usize, radix: u32| {
        let digits = rest
            .get(from..to)
            .filter(|digits| digits.chars().all(|digit| digit.is_digit(radix)))?;
        Some((u32::from_str_radix(digits, radix).ok(), to))
    };
    match *rest.as_bytes() {
        [b'"' | b'\\', ..] => Some((Some(rest.as_bytes()[0].into()), 1)),
        [b'^', control @ b'@'..=b'_', ..] => Some((Some(u32::from(control) - 64), 2)),
        [b'0'..=b'9', ..] => numbered(0, 3, 10),
        [b'u', ..] => numbered(1, 5, 16),
        [b'U', ..] => numbered(1, 9, 16),
        [b' ' | b'\t'..=b'\r', ..] => {
            let gap = rest.len() - rest.trim_start().len();
            rest[gap..].starts_with('\\').then_some((None, gap + 1))
        }
        [letter, ..] => b"abtnvfr"
            .iter()
            .position(|&known| known == letter)
            .map(|rank| (Some(7 + rank as u32), 1)),
        [] => None,
    }
}

pub fn string(codes: &[Code]) -> Constant {
    Constant::String(bytes_of(codes).into())
}

fn bytes_of(codes: &[Code]) -> Vec<u8> {
    let mut bytes: Vec<u8> = Vec::with_capacity(codes.len());
    for &code in codes {
        let wide = match code {
            Code::Escaped(code @ 0..=255) => {
                bytes.push(code as u8);
                continue;
            }
            Code::Escaped(code) => char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER),
            Code::Plain(plain) => plain,
        };
        bytes.extend(wide.encode_utf8(&mut [0; 4]).bytes());
    }
    bytes
}

pub fn character(codes: &[Code]) -> Constant {
    Constant::Char(match codes.first() {
        Some(&Code::Plain(plain)) => plain.into(),
        Some(&Code::Escaped(code)) => code,
        None => 0,
    })
}
