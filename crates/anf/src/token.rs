use cmltopo_source::Comments;
use logos::{FilterResult, Lexer, Logos};

/// What stands for a body in an outline. Anywhere else it is a stray character.
pub const CUT: &str = "\0";

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Fault {
    #[default]
    StrayCharacter,
    OpenComment,
}

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(error = Fault)]
#[logos(skip r"[ \t\r\n\x0B\x0C]+")]
pub enum Token {
    /// A name or a reserved word; `classify` tells them apart.
    #[regex(r"[A-Za-z_'][A-Za-z0-9_']*", finish_word)]
    #[regex(r"[^\x00-\x7F]", non_ascii)]
    Name,
    Keyword,
    Let,
    In,
    Cut,
    #[regex(r"%[A-Za-z]+")]
    Sigil,
    #[regex(r"[a-z]+(-[a-z]+)+")]
    Hyphenated,
    #[regex(r"-?[0-9][A-Za-z0-9_']*")]
    Number,
    #[regex(r#""[^"\r\n]*""#)]
    Quoted,
    #[token("=")]
    Equals,
    #[token("=>")]
    Arrow,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token("|")]
    Bar,
    #[token("(*", comment)]
    End,
}

impl Token {
    pub fn classify(self, text: &str) -> Token {
        match (self, text) {
            (Token::Name, "let") => Token::Let,
            (Token::Name, "in") => Token::In,
            (Token::Name, word) if cmltopo_ir::KEYWORDS.contains(&word) => Token::Keyword,
            _ => self,
        }
    }
}

/// Extends a word over letters, digits and combining accents beyond ASCII.
fn finish_word(lexer: &mut Lexer<'_, Token>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|c: char| !cmltopo_ir::is_name_char(c)).unwrap_or(rest.len()));
}

fn non_ascii(lexer: &mut Lexer<'_, Token>) -> FilterResult<(), Fault> {
    match lexer.slice().chars().next() {
        Some(c) if c.is_whitespace() || c == '\u{FEFF}' => FilterResult::Skip,
        Some(c) if c.is_alphabetic() && !c.is_numeric() => {
            finish_word(lexer);
            FilterResult::Emit(())
        }
        _ => FilterResult::Error(Fault::StrayCharacter),
    }
}

fn comment(lexer: &mut Lexer<'_, Token>) -> FilterResult<(), Fault> {
    let end = Comments::Ml.end(lexer.source().as_bytes(), lexer.span().start);
    lexer.bump(end.unwrap_or(lexer.source().len()) - lexer.span().end);
    end.map_or(FilterResult::Error(Fault::OpenComment), |_| FilterResult::Skip)
}
