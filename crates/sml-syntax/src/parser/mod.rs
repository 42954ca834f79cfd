//! A recursive-descent parser. After an error it goes on at the next declaration.

mod declarations;
mod evidence;
mod expressions;
mod modules;
mod patterns;
mod pieces;
mod types;

use std::borrow::Cow;

use cmltopo_ir::with_stack;
use cmltopo_source::Code;

use crate::ast::{Constant, Ident, Name, Path, Range, SyntaxError, Tree};
use crate::dialect::{Dialect, Reading};
use crate::lexer::{Kind, Token, lex};
use crate::literal;
use evidence::Evidence;
pub use pieces::Piece;

/// How deep phrases may nest.
pub const MAX_DEPTH: usize = 2_000;
const MAX_ERRORS: usize = 50;

pub fn parse(text: &str) -> Tree {
    parse_in(text, Dialect::default())
}

pub fn parse_in(text: &str, dialect: Dialect) -> Tree {
    best_reading(text, dialect, Purpose::Tree).tree
}

#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    Tree,
    /// The tree of an outline, whose cuts belong to the pieces with these ranks.
    Outline(&'a [u32]),
    /// The pieces and the errors of declarations that stand so deep in other phrases.
    Pieces {
        depth: usize,
    },
}

#[derive(Default)]
pub(crate) struct Parse {
    pub tree: Tree,
    pub pieces: Vec<Piece>,
    pub reading: Reading,
    pub tokens: usize,
    /// The offset of the first number that only Successor ML makes sense of.
    split_number: Option<u32>,
    /// It has such a number, or one that other text could make one.
    pub has_doubtful_number: bool,
}

/// Takes the first reading that is valid, or else the one that gets furthest.
pub(crate) fn best_reading(text: &str, dialect: Dialect, purpose: Purpose<'_>) -> Parse {
    let mut best: Option<(Parse, u32)> = None;
    // Mostly the first is valid, and then the text need not be searched for the others.
    let others = std::iter::once_with(|| dialect.readings(text).into_iter().skip(1)).flatten();
    for reading in [dialect.preferred()].into_iter().chain(others) {
        let parse = parse_as(text, 0..text.len(), reading, purpose);
        let first_error = parse.tree.errors.first().map(|error| error.range.start);
        let Some(fault) = first_error.into_iter().chain(parse.split_number).min() else {
            return parse;
        };
        if best.as_ref().is_none_or(|(_, furthest)| fault > *furthest) {
            best = Some((parse, fault));
        }
    }
    best.map(|(parse, _)| parse).unwrap_or_default()
}

pub(crate) fn parse_as(
    text: &str,
    part: std::ops::Range<usize>,
    reading: Reading,
    purpose: Purpose<'_>,
) -> Parse {
    let mut errors: Vec<SyntaxError> = Vec::new();
    let mut tokens = lex(&text[part.clone()], reading, &mut errors, MAX_ERRORS);
    let ranges = tokens.iter_mut().map(|token| &mut token.range);
    for range in
        ranges.chain(errors.iter_mut().map(|error| &mut error.range)).take_while(|_| part.start > 0)
    {
        *range =
            Range { start: range.start + part.start as u32, end: range.end + part.start as u32 };
    }
    let (depth, pieces, cuts) = match purpose {
        Purpose::Tree => (0, None, &[][..]),
        Purpose::Outline(ranks) => (0, None, ranks),
        Purpose::Pieces { depth } => (depth, Some(Vec::new()), &[][..]),
    };
    let mut parser = Parser {
        text: &text[..part.end],
        tokens,
        at: 0,
        depth,
        errors,
        reading,
        evidence: Evidence::default(),
        split_number: None,
        pieces,
        cuts: cuts.iter(),
    };
    let (decs, semicolons) = parser.program();
    let has_doubtful_number = parser.split_number.is_some() || parser.has_glued_number();
    let split_number = parser
        .split_number
        .or_else(|| has_doubtful_number.then(|| parser.split_binary_number())?);
    let Parser { mut errors, evidence, pieces, tokens, .. } = parser;
    errors.sort_by_key(|error| error.range.start);
    Parse {
        tree: Tree { decs, errors, semicolons, ..evidence.into_tree() },
        pieces: pieces.unwrap_or_default(),
        reading,
        tokens: tokens.len() - 1,
        split_number,
        has_doubtful_number,
    }
}

/// Trees are kept for long, and most of their lists are shorter than a growing list's least size.
fn exact<T>(mut items: Vec<T>) -> Vec<T> {
    if items.capacity() == items.len() {
        return items;
    }
    let mut moved: Vec<T> = Vec::with_capacity(items.len());
    moved.append(&mut items);
    moved
}

/// A syntax error that has been reported.
struct Reported;

type Parsed<T> = Result<T, Reported>;

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    at: usize,
    depth: usize,
    errors: Vec<SyntaxError>,
    reading: Reading,
    evidence: Evidence,
    split_number: Option<u32>,
    /// There are some while pieces are wanted, outside all functions.
    pieces: Option<Vec<Piece>>,
    /// The rank of the piece of each cut that is yet to come.
    cuts: std::slice::Iter<'a, u32>,
}

impl<'a> Parser<'a> {
    fn token(&self, ahead: usize) -> Token {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn kind(&self) -> Kind {
        self.token(0).kind
    }

    fn range(&self) -> Range {
        self.token(0).range
    }

    /// The text of a token. No name or literal reads like a reserved word.
    fn peek(&self, ahead: usize) -> &'a str {
        let Range { start, end } = self.token(ahead).range;
        &self.text[start as usize..end as usize]
    }

    #[inline]
    fn is(&self, word: &str) -> bool {
        let Range { start, end } = self.tokens[self.at].range;
        (end - start) as usize == word.len()
            && self.text.as_bytes()[start as usize..end as usize] == *word.as_bytes()
    }

    fn advance(&mut self) -> &'a str {
        let text = self.peek(0);
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        text
    }

    #[inline]
    fn eat(&mut self, word: &str) -> bool {
        let is_there = self.is(word);
        if is_there {
            self.advance();
        }
        is_there
    }

    /// From `start` to the end of the last token taken.
    fn since(&self, start: Range) -> Range {
        start.to(self.tokens[self.at.saturating_sub(1)].range)
    }

    fn has_given_up(&self) -> bool {
        self.errors.len() >= MAX_ERRORS
            || self.errors.last().is_some_and(|error| error.code == Code::Limit)
    }

    fn error(&mut self, code: Code, message: String) -> Reported {
        let range = self.range();
        if !self.has_given_up()
            && self.errors.last().is_none_or(|last| last.range.start != range.start)
        {
            self.errors.push(SyntaxError { code, range, message });
        }
        Reported
    }

    fn expected(&mut self, wanted: &str) -> Reported {
        let found = match self.kind() {
            Kind::End => "the end of the file".to_owned(),
            Kind::String => "a string".to_owned(),
            _ => format!("`{}`", self.peek(0)),
        };
        self.error(Code::Syntax, format!("expected {wanted}, found {found}"))
    }

    fn expect(&mut self, word: &str) -> Parsed<()> {
        if self.eat(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// Counts one more level of the tree.
    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self.error(Code::Limit, format!("phrases nest more than {MAX_DEPTH} deep")));
        }
        Ok(())
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.depth;
        let item = self.descend().and_then(|()| with_stack(|| parse(self)));
        self.depth = outer;
        item
    }

    fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let first = item(self)?;
        self.separated_after(first, separator, item)
    }

    fn separated_after<T>(
        &mut self,
        first: T,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        if !self.eat(separator) {
            return Ok(vec![first]);
        }
        let mut items = vec![first, item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(exact(items))
    }

    /// Items between commas, perhaps none, and then `close`.
    fn listed<T>(
        &mut self,
        close: &str,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let items = if self.is(close) { Vec::new() } else { self.separated(",", item)? };
        self.expect(close)?;
        Ok(items)
    }

    fn ident(&mut self) -> Parsed<Ident> {
        if self.kind() != Kind::Name {
            return Err(self.expected("a name"));
        }
        Ok(Ident { range: self.range(), name: self.advance().into() })
    }

    fn at_path(&self) -> bool {
        matches!(self.kind(), Kind::Name | Kind::LongName)
    }

    fn path(&mut self) -> Parsed<Path> {
        if !self.at_path() && !self.is("=") {
            return Err(self.expected("a name"));
        }
        if self.kind() == Kind::Name && self.peek(1) != "." {
            let (range, name) = (self.range(), self.advance().into());
            return Ok(Path { is_bare: true, qualifiers: Box::default(), name, range });
        }
        let (start, mut text) = (self.range(), Cow::from(self.advance()));
        while self.eat(".") {
            if !self.at_path() && !self.is("=") {
                return Err(self.expected("a name"));
            }
            text.to_mut().extend([".", self.advance()]);
        }
        let range = self.since(start);
        let (qualifiers, name): (Box<[Name]>, &str) = match text.rsplit_once('.') {
            Some((qualifiers, name)) => (qualifiers.split('.').map(Name::from).collect(), name),
            None => (Box::default(), &text),
        };
        self.evidence.mentioned.extend(qualifiers.first().cloned());
        Ok(Path { is_bare: qualifiers.is_empty(), qualifiers, name: name.into(), range })
    }

    /// A value's name, perhaps after `op`.
    fn value_path(&mut self) -> Parsed<Path> {
        let has_op = self.eat("op");
        self.path().map(|path| Path { is_bare: path.is_bare && !has_op, ..path })
    }

    fn module_path(&mut self) -> Parsed<Path> {
        let path = self.path()?;
        self.evidence.mentioned.extend(path.is_bare.then(|| path.name.clone()));
        Ok(path)
    }

    fn module_binder(&mut self) -> Parsed<Name> {
        let name = self.ident()?.name;
        self.evidence.bound.insert(name.clone());
        Ok(name)
    }

    fn label(&mut self) -> Parsed<Ident> {
        let is_number =
            self.kind() == Kind::Number && self.peek(0).bytes().all(|byte| byte.is_ascii_digit());
        if !is_number && self.kind() != Kind::Name {
            return Err(self.expected("a label"));
        }
        Ok(Ident { range: self.range(), name: self.advance().into() })
    }

    fn constant(&mut self) -> Option<Constant> {
        let start = self.range().start as usize;
        let codes = |quote: usize| literal::quoted(self.text, quote).0.unwrap_or_default();
        let constant = match self.kind() {
            Kind::Number => literal::number(self.text, start, self.reading.extended_numbers).0,
            Kind::String => literal::string(&codes(start)),
            Kind::Character => literal::character(&codes(start + 1)),
            _ => return None,
        };
        self.advance();
        Some(constant)
    }

    fn at_atom(&self, opens: impl Fn(&str) -> bool) -> bool {
        match self.kind() {
            Kind::Reserved => opens(self.peek(0)),
            Kind::TypeVariable | Kind::End => false,
            _ => true,
        }
    }

    /// How far the token is indented, if it is the first on its line.
    fn indentation(&self) -> Option<usize> {
        let before = &self.text[..self.range().start as usize];
        let line = before.trim_end_matches([' ', '\t']);
        (line.is_empty() || line.ends_with(['\n', '\r'])).then_some(before.len() - line.len())
    }

    /// Parses one declaration or specification, or else skips it. `starts` tells where one begins.
    fn recovering<T>(
        &mut self,
        starts: fn(&str) -> bool,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Option<T> {
        let first = self.at;
        if let Ok(item) = self.nested(parse) {
            return Some(item);
        }
        if self.has_given_up() {
            self.at = self.tokens.len() - 1;
            return None;
        }
        let failed = std::mem::replace(&mut self.at, first).max(first + 1);
        let (margin, mut open) = (self.indentation(), 0usize);
        while self.kind() != Kind::End {
            // Where an `end` is missing, the layout is the better guide.
            let is_level = open == 0
                || self.indentation().zip(margin).is_some_and(|(own, margin)| own <= margin);
            match self.peek(0) {
                word if self.at >= failed && is_level && starts(word) => break,
                "end" | "in" if self.at >= failed && open == 0 => break,
                "let" | "local" | "struct" | "sig" | "abstype" => open += 1,
                "end" => open = open.saturating_sub(1),
                _ => {}
            }
            self.advance();
        }
        None
    }
}
