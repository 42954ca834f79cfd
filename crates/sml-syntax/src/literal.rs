//! The values of numbers, strings and characters.

use num_bigint::BigInt;

use crate::ast::Constant;
use crate::lexer::run_end;

/// Reading a number takes time that is quadratic in its digits, so the lexer refuses longer ones.
pub const LONGEST_NUMBER: usize = 10_000;

/// The longest number at `start`, and its end.
pub fn number(text: &str, start: usize) -> (Constant, usize) {
    let bytes = text.as_bytes();
    let is_negative = bytes[start] == b'~';
    let first = start + usize::from(is_negative);
    let (prefix, radix, is_word) = match bytes[first..] {
        [b'0', b'w', b'x', digit, ..] if !is_negative && digit.is_ascii_hexdigit() => (3, 16, true),
        [b'0', b'w', digit, ..] if !is_negative && digit.is_ascii_digit() => (2, 10, true),
        [b'0', b'x', digit, ..] if digit.is_ascii_hexdigit() => (2, 16, false),
        _ => (0, 10, false),
    };
    let digits_end = run_end(bytes, first + prefix, |byte| char::from(byte).is_digit(radix));
    let end = if prefix == 0 { real_end(bytes, digits_end) } else { digits_end };
    if end > digits_end {
        return (
            Constant::Real(text[start..end].replace('~', "-").parse().unwrap_or(f64::NAN)),
            end,
        );
    }
    let size = u64::from_str_radix(&text[first + prefix..end], radix).ok();
    let constant = size.and_then(|size| match is_word {
        true => Some(Constant::Word(size)),
        false => i64::try_from(if is_negative { -i128::from(size) } else { size.into() })
            .ok()
            .map(Constant::Int),
    });
    let huge = || {
        let digits = &bytes[first + prefix..end.min(first + prefix + LONGEST_NUMBER)];
        let size = BigInt::parse_bytes(digits, radix).unwrap_or_default();
        Constant::Huge(Box::new(if is_negative { -size } else { size }))
    };
    (constant.unwrap_or_else(huge), end)
}

fn real_end(bytes: &[u8], mut at: usize) -> usize {
    let digits = |from: usize| run_end(bytes, from, |byte| byte.is_ascii_digit());
    if let [b'.', b'0'..=b'9', ..] = bytes[at..] {
        at = digits(at + 1);
    }
    match bytes[at..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(at + 1),
        [b'e' | b'E', b'~', b'0'..=b'9', ..] => digits(at + 2),
        _ => at,
    }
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
    Constant::String(bytes.into())
}

pub fn character(codes: &[Code]) -> Constant {
    Constant::Char(match codes.first() {
        Some(&Code::Plain(plain)) => plain.into(),
        Some(&Code::Escaped(code)) => code,
        None => 0,
    })
}
