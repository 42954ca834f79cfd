//! A file as its outermost `fun` declarations and the outline around them.
//!
//! The outline keeps each function up to its first `=`, which tells its name under any fixities.
//! One byte stands for the rest, so typing there leaves the outline as it is.

use std::sync::Arc;

use cmltopo_ir::MAX_TOKENS;
use cmltopo_source::{Cuts, Edit, FileId};

use crate::ast::Tree;
use crate::dialect::{Dialect, Reading};
use crate::lexer::CUT;
use crate::parser::{Piece, Purpose, best_reading, parse_as};

/// A file without syntax errors. The default is an empty one.
#[derive(Clone, Debug, Default)]
pub struct Split {
    text: Arc<str>,
    reading: Reading,
    /// No edit inside a function that is valid in `reading` makes another reading the right one.
    is_settled: bool,
    tokens: usize,
    pieces: Vec<Arc<Piece>>,
    /// Where each piece starts now.
    starts: Vec<u32>,
}

/// The text of a file without what is cut out.
#[derive(Debug, PartialEq, Eq)]
pub struct Outline {
    text: String,
    reading: Reading,
    /// The rank of the piece that each cut belongs to.
    ranks: Vec<u32>,
}

impl Outline {
    pub fn parse(&self) -> Tree {
        let reading = Reading { has_cuts: true, ..self.reading };
        parse_as(&self.text, 0..self.text.len(), reading, Purpose::Outline(&self.ranks)).tree
    }
}

impl Split {
    /// `None` if the text has syntax errors.
    pub fn new(text: &Arc<str>, dialect: Dialect) -> Option<Split> {
        let parse = best_reading(text, dialect, Purpose::Pieces { depth: 0 });
        parse.tree.errors.is_empty().then(|| Split {
            text: Arc::clone(text),
            reading: parse.reading,
            is_settled: parse.reading == dialect.preferred() && !parse.has_doubtful_number,
            tokens: parse.tokens,
            starts: parse.pieces.iter().map(|piece| piece.dec().range.start).collect(),
            pieces: parse.pieces.into_iter().map(Arc::new).collect(),
        })
    }

    /// What [`Split::new`] gives for `text`, if that differs from this one's only inside one piece.
    /// Only that piece is parsed.
    pub fn edited(&self, text: &Arc<str>) -> Option<Split> {
        let Edit { old, new_end } = Edit::between(FileId::default(), &self.text, text);
        if old.start == old.end && old.end == new_end {
            return Some(self.clone());
        }
        let rank = self.starts.partition_point(|&start| start < old.start).checked_sub(1)?;
        let (start, earlier) = (self.starts[rank] as usize, &self.pieces[rank]);
        let behind = (start + earlier.text.len()).checked_sub(old.end as usize)?;
        let end = new_end as usize + behind;
        if !self.is_settled || !self.ends_between_tokens(text, end) {
            return None;
        }
        let purpose = Purpose::Pieces { depth: earlier.depth - 1 };
        let parse = parse_as(text, start..end, self.reading, purpose);
        let tokens = self.tokens - earlier.tokens + parse.tokens;
        let [piece] = <[Piece; 1]>::try_from(parse.pieces).ok()?;
        let is_valid = parse.tree.errors.is_empty() && !parse.has_doubtful_number;
        if !is_valid || piece.text.len() != end - start || tokens >= MAX_TOKENS {
            return None;
        }
        let mut split = Split { text: Arc::clone(text), tokens, ..self.clone() };
        split.pieces[rank] = Arc::new(piece);
        for later in &mut split.starts[rank + 1..] {
            *later = *later - old.end + new_end;
        }
        Some(split)
    }

    /// Whether no token or line comment goes on behind `end`, if the text before is valid.
    fn ends_between_tokens(&self, text: &str, end: usize) -> bool {
        let (before, behind) = text.split_at(end);
        let last_line = || before.rsplit(['\n', '\r']).next().unwrap_or_default();
        let is_apart = behind.is_empty()
            || behind.starts_with(';')
            || before.ends_with(|last: char| last.is_ascii_whitespace());
        is_apart && !(self.reading.line_comments && last_line().contains("(*)"))
    }

    pub fn pieces(&self) -> &[Arc<Piece>] {
        &self.pieces
    }

    pub fn range_of(&self, rank: u32) -> std::ops::Range<usize> {
        let start = self.starts[rank as usize] as usize;
        start..start + self.pieces[rank as usize].text.len()
    }

    /// Each piece with its rank and its start, but for the ranks in `uncut`, which ascend.
    pub fn cut_pieces(&self, uncut: &[u32]) -> impl Iterator<Item = (u32, u32, &Piece)> {
        let all = (0..).zip(&self.starts).zip(&self.pieces);
        all.map(|((rank, &start), piece)| (rank, start, &**piece))
            .filter(|(rank, ..)| uncut.binary_search(rank).is_err())
    }

    /// The outline and the way back from it. It keeps the pieces in `uncut` whole.
    pub fn outline(&self, uncut: &[u32]) -> (Outline, Cuts) {
        let (mut text, mut ranks, mut cuts) = (String::new(), Vec::new(), Cuts::default());
        let mut copied = 0;
        for (rank, start, piece) in self.cut_pieces(uncut) {
            for cut in &piece.cuts {
                text.push_str(&self.text[copied..(start + cut.start) as usize]);
                text.push_str(CUT);
                ranks.push(rank);
                cuts.push(start + cut.start..start + cut.end);
                copied = (start + cut.end) as usize;
            }
        }
        text.push_str(&self.text[copied..]);
        (Outline { text, reading: self.reading, ranks }, cuts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "structure S = struct\n  \
                        fun f 0 = (1) | f n = let fun g x = x in g n end\n  \
                        and h y : int = 2\n  fun k _ = let structure T = S in 3 end\nend fun l z=z";

    #[test]
    fn an_outline_keeps_heads_and_functions_that_declare_modules() {
        let (outline, _) = Split::new(&TEXT.into(), Dialect::default()).unwrap().outline(&[]);
        let expected = "structure S = struct\n  fun f 0 =$and h y : int =$\
                        fun k _ = let structure T = S in 3 end\nend fun l z=$";
        assert_eq!(outline.text.replace(CUT, "$"), expected);
        assert!(outline.parse().errors.is_empty());
    }

    #[test]
    fn parsing_one_piece_gives_what_parsing_the_file_does() {
        const TYPED: [&str; 11] =
            [" ", "x", ";", "(*", "(*) ", "\"", " end", " fun m a = a ", " 1_0", " 0b1", ""];
        let mut followed = 0;
        for dialect in [Dialect::default(), Dialect::SUCCESSOR_ML] {
            let before = Split::new(&TEXT.into(), dialect).unwrap();
            let ranges = (0..=TEXT.len()).flat_map(|at| [at..at, at.saturating_sub(1)..at]);
            for (range, typed) in ranges.flat_map(|range| TYPED.map(|typed| (range.clone(), typed)))
            {
                let text: Arc<str> =
                    [&TEXT[..range.start], typed, &TEXT[range.end..]].concat().into();
                let Some(edited) = before.edited(&text) else { continue };
                let fresh = Split::new(&text, dialect).expect(&text);
                assert_eq!((&edited.pieces, &edited.starts), (&fresh.pieces, &fresh.starts));
                assert_eq!(
                    (edited.outline(&[]), edited.tokens),
                    (fresh.outline(&[]), fresh.tokens)
                );
                followed += 1;
            }
        }
        assert!(followed > 100, "{followed}");
    }
}
