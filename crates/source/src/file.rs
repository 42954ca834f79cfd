use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A file's rank among those of one input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u32);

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

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Bytes between the character counts that `File` remembers, so that long lines stay cheap.
const STRIDE: usize = 256;

#[derive(Debug)]
pub struct File {
    pub path: Arc<str>,
    pub text: Arc<str>,
    index: OnceLock<LineIndex>,
}

#[derive(Debug)]
struct LineIndex {
    line_starts: Vec<u32>,
    /// Just a zero if the text is ASCII.
    characters_before_stride: Vec<u32>,
}

fn count_characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}

impl File {
    pub fn new(path: Arc<str>, text: Arc<str>) -> File {
        File { path, text, index: OnceLock::new() }
    }

    fn index(&self) -> &LineIndex {
        self.index.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let mut line_starts = vec![0];
            for offset in memchr::memchr2_iter(b'\n', b'\r', bytes) {
                if bytes[offset] == b'\n' || bytes.get(offset + 1) != Some(&b'\n') {
                    line_starts.push(offset as u32 + 1);
                }
            }
            let mut characters_before_stride = vec![0];
            let mut total = 0;
            let strides = if bytes.is_ascii() { 0 } else { usize::MAX };
            for stride in bytes.chunks(STRIDE).take(strides) {
                total += count_characters(stride);
                characters_before_stride.push(total);
            }
            LineIndex { line_starts, characters_before_stride }
        })
    }

    fn characters_before(&self, offset: usize) -> u32 {
        if self.index().characters_before_stride.len() == 1 {
            return offset as u32;
        }
        let stride = offset / STRIDE;
        self.index().characters_before_stride[stride]
            + count_characters(&self.text.as_bytes()[stride * STRIDE..offset])
    }

    /// The bytes of a line, counted from 0, with its line end.
    pub fn line_range(&self, line: usize) -> Option<Range<usize>> {
        let starts = &self.index().line_starts;
        Some(
            *starts.get(line)? as usize
                ..starts.get(line + 1).map_or(self.text.len(), |&end| end as usize),
        )
    }

    /// The line and the column in characters of a byte offset, both from 1.
    pub fn line_column(&self, offset: u32) -> (u32, u32) {
        let starts = &self.index().line_starts;
        let line = starts.partition_point(|&start| start <= offset);
        let start = starts[line - 1] as usize;
        (line as u32, self.characters_before(offset as usize) - self.characters_before(start) + 1)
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
}
