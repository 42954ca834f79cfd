//! What a file's own text shows of how it is meant to be read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Parser;
use crate::ast::{Clause, Name, Pat, PatKind, Path, Tree};
use crate::lexer::{Kind, Token};

/// Of a file, or of one piece of it.
#[derive(Default)]
pub(super) struct Evidence {
    pub mentioned: FxHashSet<Name>,
    pub bound: FxHashSet<Name>,
    pub operands: FxHashMap<Name, u32>,
    /// The names whose fixity is declared.
    pub fixed: Vec<Name>,
    /// It has a phrase that matters outside its function: one on modules or on their types, or a
    /// foreign form, which reaches to the next `;`.
    pub is_uncuttable: bool,
}

impl Evidence {
    /// A tree with no declarations.
    pub fn into_tree(self) -> Tree {
        let Evidence { mentioned, bound, mut operands, fixed, .. } = self;
        for name in &fixed {
            operands.remove(name);
        }
        let mut mentions: Vec<Name> = mentioned.difference(&bound).cloned().collect();
        mentions.sort_unstable();
        Tree { mentions, bound, operands, fixed, ..Tree::default() }
    }
}

impl Parser<'_> {
    /// `path` stands where no infix can.
    pub(super) fn note_operand(&mut self, path: &Path) {
        if path.is_bare {
            let last = self.evidence.operands.entry(path.name.clone()).or_default();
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

    fn text_of(&self, token: Token) -> &str {
        &self.text[token.range.start as usize..token.range.end as usize]
    }

    /// Whether the two tokens are one number, like `0b1`, in Successor ML.
    fn is_glued(&self, pair: &[Token]) -> bool {
        pair[0].kind == Kind::Number
            && pair[0].range.end == pair[1].range.start
            && ["b0", "b1", "wb0", "wb1"]
                .iter()
                .any(|start| self.text_of(pair[1]).starts_with(start))
    }

    pub(super) fn has_glued_number(&self) -> bool {
        self.tokens.windows(2).any(|pair| self.is_glued(pair))
    }

    /// The first number like `0b1` that was read as `0` and a name which the file has nowhere else.
    pub(super) fn split_binary_number(&self) -> Option<u32> {
        let text = |token: Token| self.text_of(token);
        let is_glued = |pair: &&[Token]| self.is_glued(pair);
        let pairs = || self.tokens.windows(2);
        let apart: FxHashSet<&str> =
            pairs().filter(|pair| !is_glued(pair)).map(|pair| text(pair[1])).collect();
        let split = pairs().filter(is_glued).find(|pair| !apart.contains(text(pair[1])))?;
        Some(split[0].range.start)
    }
}
