use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::comments::{Comments, DirectiveText, directives};

/// A file's rank among those of one input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u32);

impl FileId {
    /// In a body's source map, its own text, wherever that stands. See [`Cuts`](crate::Cuts).
    pub const OF_BODY: FileId = FileId(u32::MAX);
}

/// A range of bytes. Spans sort in source order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Span {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.start), ..self }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Bytes between the places that `File` remembers, so that long lines stay cheap.
const STRIDE: usize = 128;

#[derive(Debug)]
pub struct File {
    pub path: Arc<str>,
    pub text: Arc<str>,
    /// The line and the column at the start of each stride.
    places: OnceLock<Vec<(u32, u32)>>,
    directives: OnceLock<Vec<DirectiveText>>,
}

/// Sums bytes so that the compiler can use vector instructions. A stride fits in the sum.
fn count(flags: impl Iterator<Item = bool>) -> u32 {
    flags.fold(0u8, |sum, flag| sum.wrapping_add(u8::from(flag))).into()
}

impl File {
    pub fn new(path: Arc<str>, text: Arc<str>) -> File {
        File { path, text, places: OnceLock::new(), directives: OnceLock::new() }
    }

    /// The text is scanned once. A file has one language, so `style` is the same each time.
    pub fn directives(&self, style: Comments) -> &[DirectiveText] {
        self.directives.get_or_init(|| directives(&self.text, style))
    }

    /// The place behind `range`, from the place at its start. It is at most a stride long.
    fn advance(&self, (line, column): (u32, u32), range: Range<usize>) -> (u32, u32) {
        let all = self.text.as_bytes();
        let characters = |bytes: &[u8]| count(bytes.iter().map(|&byte| byte & 0xC0 != 0x80));
        // A carriage return before a line feed ends no line.
        let is_halfway = !range.is_empty() && all[range.end - 1..].starts_with(b"\r\n");
        let bytes = &all[range.start..range.end - usize::from(is_halfway)];
        let Some(last) = memchr::memrchr2(b'\n', b'\r', bytes) else {
            return (line, column + characters(bytes));
        };
        let ends = count(
            bytes
                .iter()
                .zip(&bytes[1..])
                .map(|(&byte, &next)| (byte == b'\n') | ((byte == b'\r') & (next != b'\n'))),
        );
        (line + ends + u32::from(last + 1 == bytes.len()), 1 + characters(&bytes[last + 1..]))
    }

    fn places(&self) -> &[(u32, u32)] {
        self.places.get_or_init(|| {
            let mut places = vec![(1, 1)];
            for stride in 0..self.text.len() / STRIDE {
                places.push(self.advance(places[stride], stride * STRIDE..(stride + 1) * STRIDE));
            }
            places
        })
    }

    /// The line and the column in characters of a byte offset, both from 1.
    pub fn line_column(&self, offset: u32) -> (u32, u32) {
        let stride = offset as usize / STRIDE;
        self.advance(self.places()[stride], stride * STRIDE..offset as usize)
    }

    /// Where a line starts, counted from 0.
    fn line_start(&self, line: usize) -> Option<usize> {
        let stride =
            self.places().partition_point(|place| place.0 as usize <= line).saturating_sub(1);
        let (bytes, current) = (self.text.as_bytes(), self.places()[stride].0 as usize - 1);
        let ends = memchr::memchr2_iter(b'\n', b'\r', &bytes[stride * STRIDE..])
            .map(|end| stride * STRIDE + end);
        let mut starts = ends.filter(|&end| !bytes[end..].starts_with(b"\r\n")).map(|end| end + 1);
        if line == 0 { Some(0) } else { starts.nth(line - current - 1) }
    }

    /// The bytes of a line, counted from 0, with its line end.
    pub fn line_range(&self, line: usize) -> Option<Range<usize>> {
        Some(self.line_start(line)?..self.line_start(line + 1).unwrap_or(self.text.len()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_end_counts_once_and_columns_count_characters() {
        let text = format!("a\r\nb\rc\n{}x", "é".repeat(300));
        let file = File::new("f".into(), text.as_str().into());
        let at = |needle| file.line_column(text.find(needle).unwrap() as u32);
        assert_eq!([at('a'), at('b'), at('c'), at('x')], [(1, 1), (2, 1), (3, 1), (4, 301)]);
        assert_eq!(file.line_column(text.len() as u32), (4, 302));
    }

    #[test]
    fn lines_are_found_wherever_a_stride_ends() {
        for (width, end) in
            (0..2 * STRIDE).flat_map(|width| ["\n", "\r", "\r\n"].map(|end| (width, end)))
        {
            let line = "x".repeat(width) + end;
            let file = File::new("f".into(), line.repeat(5).into());
            for rank in 0..5 {
                let start = rank * line.len();
                assert_eq!(file.line_range(rank), Some(start..start + line.len()));
                assert_eq!(
                    file.line_column((start + width) as u32),
                    (rank as u32 + 1, width as u32 + 1)
                );
            }
            assert_eq!(file.line_range(6), None);
        }
    }
}
