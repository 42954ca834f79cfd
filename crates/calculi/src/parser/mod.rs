//! Recursive descent, with names resolved on the way. The first syntax error ends it.

mod algol;
mod binding;
mod expressions;
mod types;

use cmltopo_ir::{checkpoint, with_stack};
use cmltopo_source::{Code, Diagnostic, Span};
use la_arena::Arena;

use crate::Calculus;
use crate::lexer::{Kind, Token, lex};
use crate::tree::{Binder, Constant, Pattern, PatternId, Shape, Term, TermId, Tree, Written};

/// How deep phrases may nest. A chain of `let`s, `;`s or `bnd`s counts once.
pub const MAX_DEPTH: usize = 2_000;

type Parsed<T> = Result<T, Diagnostic>;

struct Parser<'a> {
    calculus: Calculus,
    tokens: Vec<Token<'a>>,
    at: usize,
    depth: usize,
    /// How far down the current phrase reaches.
    deepest: usize,
    terms: Arena<(Term, Span)>,
    patterns: Arena<(Pattern, Span)>,
    binders: Arena<Binder>,
    types: Arena<Shape<Written>>,
    scope: binding::Scope<'a>,
    unbound: Vec<Diagnostic>,
}

pub fn parse(calculus: Calculus, text: &str) -> Result<Tree, Vec<Diagnostic>> {
    let mut parser = Parser {
        calculus,
        tokens: lex(text)?,
        at: 0,
        depth: 0,
        deepest: 0,
        terms: Arena::new(),
        patterns: Arena::new(),
        binders: Arena::new(),
        types: Arena::new(),
        scope: binding::Scope::default(),
        unbound: Vec::new(),
    };
    let root = parser.file();
    let Parser { terms, patterns, binders, types, unbound, .. } = parser;
    match root {
        Ok(root) if unbound.is_empty() => Ok(Tree { terms, patterns, binders, types, root }),
        _ => Err(unbound.into_iter().chain(root.err()).collect()),
    }
}

impl<'a> Parser<'a> {
    fn file(&mut self) -> Parsed<TermId> {
        if self.token().kind == Kind::End {
            return Err(Diagnostic::error(
                Code::EmptyFile,
                self.token().span,
                "the file holds no program",
            ));
        }
        let root =
            if self.calculus == Calculus::Algol { self.algol_file()? } else { self.sequence()? };
        if self.token().kind == Kind::End {
            Ok(root)
        } else {
            Err(self.expected("the end of the file"))
        }
    }

    fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn token(&self) -> Token<'a> {
        self.peek(0)
    }

    fn is(&self, word: &str) -> bool {
        self.token().word == word
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.token();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        token
    }

    fn eat(&mut self, word: &str) -> bool {
        self.is(word).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, word: &str) -> Parsed<()> {
        if self.eat(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let found = if self.token().kind == Kind::End {
            "the end of the file".to_owned()
        } else {
            format!("`{}`", self.token().word)
        };
        Diagnostic::error(
            Code::Syntax,
            self.token().span,
            format!("expected {wanted}, found {found}"),
        )
    }

    fn enclosed<T>(
        &mut self,
        [open, close]: [&str; 2],
        contents: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.expect(open)?;
        let item = contents(self)?;
        self.expect(close).map(|()| item)
    }

    /// Counts one more level around all that the current phrase has so far.
    fn deepen(&mut self) -> Parsed<()> {
        self.deepest += 1;
        let too_deep = || {
            Diagnostic::error(
                Code::Limit,
                self.token().span,
                format!("phrases nest more than {MAX_DEPTH} deep"),
            )
        };
        if self.deepest > MAX_DEPTH { Err(too_deep()) } else { Ok(()) }
    }

    fn nested<T>(&mut self, phrase: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        checkpoint();
        let earlier = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        let parsed = self.deepen().and_then(|()| with_stack(|| phrase(self)));
        (self.depth, self.deepest) = (self.depth - 1, self.deepest.max(earlier));
        parsed
    }

    /// From `start` to the end of the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    fn add(&mut self, term: Term, start: Span) -> TermId {
        self.terms.alloc((term, self.since(start)))
    }

    fn wildcard(&mut self, span: Span) -> PatternId {
        self.patterns.alloc((Pattern::Wildcard, span))
    }

    /// The constant applied to unit, to one operand or to a pair.
    fn applied(&mut self, constant: Constant, operands: &[TermId], start: Span) -> TermId {
        let argument = match *operands {
            [only] => only,
            [first, second] => self.add(Term::Pair(first, second), start),
            _ => self.add(Term::Unit, start),
        };
        let function = self.add(Term::Constant(constant), start);
        self.add(Term::App(function, argument), start)
    }
}
