//! Tokens. A symbol from a paper and its plain spelling give the same word.

use cmltopo_ir::MAX_TOKENS;
use cmltopo_source::{Code, Comments, Diagnostic, FileId, Span, describe_character};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub word: &'a str,
    pub span: Span,
}

/// Longer ones first.
const SYMBOLS: [&str; 33] = [
    "<+>", "=>", "->", "<-", "<=", ">=", "<>", "||", "!!", "??", "(", ")", "[", "]", "{", "}", ",",
    ";", ":", ".", "=", "<", ">", "+", "-", "*", "/", "%", "!", "?", "&", "~", "\\",
];
const PAPER_SYMBOLS: [(&str, &str); 21] = [
    ("⊕", "<+>"),
    ("⇒", "=>"),
    ("→", "->"),
    ("⇀", "->"),
    ("←", "<-"),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "<>"),
    ("⟨⟩", "<>"),
    ("⟨", "("),
    ("⟩", ")"),
    ("∥", "||"),
    ("‖", "||"),
    ("×", "*"),
    ("∗", "*"),
    ("−", "-"),
    ("∼", "~"),
    ("λ", "\\"),
    ("Λ", "Λ"),
    ("ν", "ν"),
    ("·", "."),
];

fn is_name_char(c: char) -> bool {
    cmltopo_ir::is_name_char(c) && !"λΛν".contains(c)
}

pub fn lex(text: &str) -> Result<Vec<Token<'_>>, Vec<Diagnostic>> {
    let (mut tokens, mut at) = (Vec::new(), 0);
    let span = |start: usize, length: usize| Span::new(FileId(0), start..start + length);
    let error = |span: Span, message: String| vec![Diagnostic::error(Code::Syntax, span, message)];
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        if Comments::SparingUnit.start(rest.as_bytes()) {
            at = Comments::SparingUnit
                .end(text.as_bytes(), at)
                .ok_or_else(|| error(span(at, 2), "this comment is never closed".to_owned()))?;
            continue;
        } else if c.is_whitespace() || c == '\u{FEFF}' {
            at += c.len_utf8();
            continue;
        }
        let plain = || SYMBOLS.into_iter().map(|symbol| (symbol, symbol));
        let (kind, length, word) = if is_name_char(c) {
            let length = rest.find(|c| !is_name_char(c)).unwrap_or(rest.len());
            (if c.is_ascii_digit() { Kind::Number } else { Kind::Name }, length, &rest[..length])
        } else if let Some((spelling, word)) =
            plain().chain(PAPER_SYMBOLS).find(|(spelling, _)| rest.starts_with(spelling))
        {
            (Kind::Symbol, spelling.len(), word)
        } else {
            return Err(error(
                span(at, c.len_utf8()),
                format!("unexpected {}", describe_character(c)),
            ));
        };
        if tokens.len() == MAX_TOKENS {
            return Err(vec![Diagnostic::error(
                Code::Limit,
                span(at, length),
                format!("the file has more than {MAX_TOKENS} tokens"),
            )]);
        }
        tokens.push(Token { kind, word, span: span(at, length) });
        at += length;
    }
    let end = tokens.last().map_or(0, |last| last.span.end as usize);
    tokens.push(Token { kind: Kind::End, word: "", span: span(end, 0) });
    Ok(tokens)
}
