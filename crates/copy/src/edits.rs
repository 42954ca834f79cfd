//! Changes to texts that leave every line where it is.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use cmltopo_source::{FileId, Span};

/// The order of the changes at one offset. Brackets around spans nest as the spans do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Closing { start: Reverse<u32> },
    Opening { end: Reverse<u32> },
    Replacing { end: u32 },
}

#[derive(Default)]
pub struct Edits(BTreeMap<(FileId, u32, Rank), String>);

impl Edits {
    /// Goes around what was put around the same span before.
    pub fn surround(&mut self, Span { file, start, end }: Span, opening: &str, closing: &str) {
        let before = self.0.entry((file, start, Rank::Opening { end: Reverse(end) }));
        before.or_default().insert_str(0, opening);
        let behind = self.0.entry((file, end, Rank::Closing { start: Reverse(start) }));
        behind.or_default().push_str(closing);
    }

    /// No other change lies inside `span`.
    pub fn replace(&mut self, Span { file, start, end }: Span, text: &str) {
        self.0.insert((file, start, Rank::Replacing { end }), text.to_owned());
    }

    pub fn changes(&self, file: FileId) -> bool {
        self.of(file).next().is_some()
    }

    fn of(&self, file: FileId) -> impl Iterator<Item = (usize, Rank, &str)> {
        let first = (file, 0, Rank::Closing { start: Reverse(u32::MAX) });
        let own = self.0.range(first..).take_while(move |(key, _)| key.0 == file);
        own.map(|(&(_, offset, rank), text)| (offset as usize, rank, text.as_str()))
    }

    pub fn applied(&self, file: FileId, original: &str) -> String {
        let (mut changed, mut copied) = (String::with_capacity(original.len()), 0);
        for (offset, rank, text) in self.of(file) {
            changed += &original[copied.min(offset)..offset];
            changed += text;
            copied = copied.max(offset);
            if let Rank::Replacing { end } = rank {
                changed.extend(original[offset..end as usize].matches(['\n', '\r']));
                copied = end as usize;
            }
        }
        changed + &original[copied..]
    }
}
