//! Finds the bodies of a file. It runs after each edit, so it looks at hardly more than the braces.

use std::ops::Range;

use cmltopo_source::Comments;
use logos::Logos;
use memchr::{memchr, memchr2_iter, memrchr};

use crate::token::Token;

/// Each `fun`, `%rec` and `spawn` that the main block binds, from its keyword to its closing brace.
///
/// For a text with errors the ranges mean nothing, but then one of the parts cannot be read.
pub fn body_ranges(text: &str) -> Vec<Range<usize>> {
    let bytes = text.as_bytes();
    let mut bodies: Vec<Range<usize>> = Vec::new();
    let mut depth = 0usize;
    // The last `=` of the main block, and the start of the body that it is followed by.
    let (mut equals, mut start): (Option<usize>, Option<usize>) = (None, None);
    for code in code_ranges(bytes) {
        let mut from = code.start;
        let braces = memchr2_iter(b'{', b'}', &bytes[code.clone()]).map(|at| code.start + at);
        for at in braces.chain([code.end]) {
            if depth == 0 {
                equals = memrchr(b'=', &bytes[from..at]).map(|offset| from + offset).or(equals);
            }
            from = at;
            match (bytes.get(at), depth) {
                (Some(b'{'), 0) => {
                    start = equals.take().and_then(|equals| body_start(text, equals + 1));
                    depth = 1;
                }
                (Some(b'{'), _) => depth += 1,
                (Some(b'}'), 0 | 1) => {
                    bodies.extend(start.take().map(|start| start..at + 1));
                    depth = 0;
                }
                (Some(b'}'), _) => depth -= 1,
                _ => {}
            }
        }
    }
    bodies
}

/// Where the first token from `from` on starts, if it is the keyword of a body.
fn body_start(text: &str, from: usize) -> Option<usize> {
    let mut lexer = Token::lexer(text);
    lexer.bump(from);
    lexer.next()?.ok()?;
    matches!(lexer.slice(), "fun" | "%rec" | "spawn").then(|| lexer.span().start)
}

/// The stretches between comments and strings.
fn code_ranges(bytes: &[u8]) -> Vec<Range<usize>> {
    let mut ranges: Vec<Range<usize>> = Vec::new();
    let mut from = 0;
    for at in memchr2_iter(b'*', b'"', bytes) {
        let (start, end) = match bytes[at] {
            b'"' if at >= from => (at, memchr(b'"', &bytes[at + 1..]).map(|last| at + last + 2)),
            b'*' if at > from && bytes[at - 1] == b'(' => (at - 1, Comments::Ml.end(bytes, at - 1)),
            _ => continue,
        };
        ranges.push(from..start);
        from = end.unwrap_or(bytes.len());
    }
    ranges.push(from..bytes.len());
    ranges
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bodies(text: &str) -> Vec<&str> {
        body_ranges(text).into_iter().map(|range| &text[range]).collect()
    }

    #[test]
    fn only_what_the_main_block_binds_is_a_body() {
        let text = "let f = fun f x { let t = spawn { x } in t } in
            let r = %record { spawn' = f } in
            let h = %handle { let t = spawn { f } in t } e { e } in
            let g=%rec{a=a x{x}}in g";
        assert_eq!(bodies(text), ["fun f x { let t = spawn { x } in t }", "%rec{a=a x{x}}"]);
    }

    #[test]
    fn comments_and_strings_hide_braces() {
        let body = r#"spawn (* = " *) { let s = %string "} (*" in (* (* } *) { *) s }"#;
        assert_eq!(bodies(&format!("(* = spawn {{ *) let t = (* = *) {body} in t")), [body]);
    }
}
