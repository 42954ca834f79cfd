//! Positions that do not move when somebody types in a function.
//!
//! A front end that lowers by bodies *cuts* the text of each such function out of its file. What
//! is left is the file's *outline*, in which each cut counts as one byte.
//!
//! - The top level is lowered from outlines, and its source map has offsets in them.
//! - A body is lowered from its own text. Its spans have the file `FileId::OF_BODY`, and count
//!   from the start of that text. Any other span in its map is one of an outline.
//!
//! [`Lowered`](crate::Lowered) turns both into spans of the files as they are now.

use std::ops::Range;

/// What is cut out of one file. The default is nothing, so the file is its own outline.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cuts(Vec<Cut>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Cut {
    start: u32,
    end: u32,
    /// The offset of the byte that stands for it.
    in_outline: u32,
}

impl Cuts {
    /// Cuts out a range of the file, which lies behind all earlier ones.
    pub fn push(&mut self, Range { start, end }: Range<u32>) {
        debug_assert!(self.0.last().is_none_or(|last| last.end <= start));
        let in_outline =
            self.0.last().map_or(start, |last| last.in_outline + 1 + (start - last.end));
        self.0.push(Cut { start, end, in_outline });
    }

    /// Where an offset of the outline lies in the file.
    pub fn in_file(&self, offset: u32) -> u32 {
        let before = &self.0[..self.0.partition_point(|cut| cut.in_outline < offset)];
        before.last().map_or(offset, |cut| cut.end + (offset - cut.in_outline - 1))
    }

    /// Where an offset of the file lies in the outline. One inside a cut gives the cut's start.
    pub fn in_outline(&self, offset: u32) -> u32 {
        let before = &self.0[..self.0.partition_point(|cut| cut.start < offset)];
        before.last().map_or(offset, |cut| {
            offset.checked_sub(cut.end).map_or(cut.in_outline, |behind| cut.in_outline + 1 + behind)
        })
    }
}

impl FromIterator<Range<u32>> for Cuts {
    fn from_iter<T: IntoIterator<Item = Range<u32>>>(ranges: T) -> Cuts {
        let mut cuts = Cuts::default();
        for range in ranges {
            cuts.push(range);
        }
        cuts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_cut_is_one_byte_of_the_outline() {
        let cuts = Cuts::from_iter([2..10, 10..13, 15..20]);
        for (outline, file) in [(0, 0), (2, 2), (3, 10), (4, 13), (6, 15), (7, 20), (9, 22)] {
            assert_eq!((cuts.in_file(outline), cuts.in_outline(file)), (file, outline));
        }
        assert_eq!(cuts.in_outline(17), 6);
    }
}
