//! What a file's own text shows of how it is meant to be read.

use rustc_hash::FxHashSet;

use super::Parser;
use crate::ast::{Clause, Pat, PatKind, Path};
use crate::lexer::{Kind, Token};

impl Parser<'_> {
    /// `path` stands where no infix can.
    pub(super) fn note_operand(&mut self, path: &Path) {
        if path.is_bare {
            let last = self.operands.entry(path.name.clone()).or_default();
            *last = path.range.start.max(*last);
        }
    }

    pub(super) fn note_operand_pats<'p>(&mut self, pats: impl IntoIterator<Item = &'p Pat>) {
        for pat in pats {
            if let PatKind::Path(path) = &pat.kind {
                self.note_operand(path);
            }
        }
    }

    /// Notes a number like `1_000` that was read as three patterns, where it can only be one.
    pub(super) fn note_split_number(&mut self, atoms: &[Pat]) {
        let is_split = |pair: &&[Pat]| {
            matches!((&pair[0].kind, &pair[1].kind), (PatKind::Constant(_), PatKind::Wildcard))
                && pair[0].range.end == pair[1].range.start
        };
        let found = atoms.windows(2).find(is_split).map(|pair| pair[0].range.start);
        self.split_number = self.split_number.or(found);
    }

    /// As separate arguments, the pieces of a number would give the clauses different lengths.
    pub(super) fn note_uneven_clauses(&mut self, clauses: &[Clause]) {
        if clauses.iter().any(|clause| clause.atoms.len() != clauses[0].atoms.len()) {
            for clause in clauses {
                self.note_split_number(&clause.atoms);
            }
        }
    }

    /// The first number like `0b1` that was read as `0` and a name which the file has nowhere else.
    pub(super) fn split_binary_number(&self) -> Option<u32> {
        let text = |token: Token| &self.text[token.range.start as usize..token.range.end as usize];
        let is_glued = |pair: &&[Token]| {
            pair[0].kind == Kind::Number
                && pair[0].range.end == pair[1].range.start
                && ["b0", "b1", "wb0", "wb1"].iter().any(|start| text(pair[1]).starts_with(start))
        };
        let pairs = || self.tokens.windows(2);
        pairs().find(is_glued)?;
        let apart: FxHashSet<&str> =
            pairs().filter(|pair| !is_glued(pair)).map(|pair| text(pair[1])).collect();
        let split = pairs().filter(is_glued).find(|pair| !apart.contains(text(pair[1])))?;
        Some(split[0].range.start)
    }
}
