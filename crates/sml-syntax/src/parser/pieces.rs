//! Parsing each outermost `fun` declaration into a tree of its own.

use std::mem::{replace, take};

use super::{Evidence, Parsed, Parser, exact};
use crate::ast::{Dec, DecKind, Range, Tree};
use crate::lexer::Kind;

/// An outermost `fun` declaration, with the spaces and comments behind it, since that is where it
/// grows while somebody types. Two are equal if their texts are.
#[derive(Debug)]
pub struct Piece {
    pub(crate) text: Box<str>,
    /// It has the one declaration. Its offsets are those of the time when it was parsed.
    pub tree: Tree,
    /// For each function, all behind its first `=`. These count from the start of `text`.
    pub(crate) cuts: Vec<Range>,
    pub(crate) tokens: usize,
    /// How deep it stands in other phrases.
    pub(crate) depth: usize,
}

impl Piece {
    pub fn dec(&self) -> &Dec {
        &self.tree.decs[0]
    }
}

impl PartialEq for Piece {
    fn eq(&self, other: &Piece) -> bool {
        self.text == other.text
    }
}

impl Eq for Piece {}

impl Parser<'_> {
    fn next_start(&self) -> u32 {
        if self.kind() == Kind::End { self.text.len() as u32 } else { self.range().start }
    }

    /// Parses a `fun` into `pieces`, if it can be cut out. What it returns only holds its place.
    pub(super) fn piece(&mut self, pieces: &mut Vec<Piece>) -> Parsed<Dec> {
        let (start, first_token, depth) = (self.range(), self.at, self.depth);
        let outer = take(&mut self.evidence);
        let mut cuts: Vec<Range> = Vec::new();
        self.advance();
        self.type_variables()?;
        let funs = self.separated("and", |parser| {
            let mut equals = parser.at;
            let clauses = parser.clauses()?;
            while parser.tokens[equals + 1].range.end <= clauses[0].body.range.start {
                equals += 1;
            }
            let (from, to) = (parser.tokens[equals].range.end, parser.next_start());
            cuts.push(Range { start: from - start.start, end: to - start.start });
            Ok(clauses)
        })?;
        let range = self.since(start);
        let evidence: Evidence = replace(&mut self.evidence, outer);
        // Before a name such as `funsig`, where the declaration ends depends on how it ends.
        if !evidence.is_uncuttable && matches!(self.kind(), Kind::Reserved | Kind::End) {
            let decs = vec![Dec { kind: DecKind::Fun(funs), range }];
            pieces.push(Piece {
                text: self.text[range.start as usize..self.next_start() as usize].into(),
                tree: Tree { decs, ..evidence.into_tree() },
                cuts: exact(cuts),
                tokens: self.at - first_token,
                depth,
            });
        }
        Ok(Dec { kind: DecKind::Open(Vec::new()), range })
    }
}
