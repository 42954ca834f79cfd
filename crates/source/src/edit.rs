use crate::{FileId, Span};

/// Bytes that are compared at once.
const CHUNK: usize = 1024;

/// The one range in which two versions of a file differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edit {
    pub old: Span,
    pub new_end: u32,
}

fn common<'a>(a: impl Iterator<Item = &'a [u8]>, b: impl Iterator<Item = &'a [u8]>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).map(|(a, _)| a.len()).sum()
}

impl Edit {
    pub fn between(file: FileId, old: &str, new: &str) -> Edit {
        let (a, b) = (old.as_bytes(), new.as_bytes());
        let coarse = common(a.chunks(CHUNK), b.chunks(CHUNK));
        let start =
            old.floor_char_boundary(coarse + common(a[coarse..].chunks(1), b[coarse..].chunks(1)));
        let (a, b) = (&a[start..], &b[start..]);
        let coarse = common(a.rchunks(CHUNK), b.rchunks(CHUNK));
        let suffix =
            coarse + common(a[..a.len() - coarse].rchunks(1), b[..b.len() - coarse].rchunks(1));
        let end = old.ceil_char_boundary(old.len() - suffix);
        Edit { old: Span::new(file, start..end), new_end: (end + new.len() - old.len()) as u32 }
    }

    /// Where the text of `span` is after the edit. What is typed at its end extends it.
    pub fn moved(&self, span: Span) -> Span {
        let offset = |offset: u32| match offset.checked_sub(self.old.end) {
            Some(behind) => self.new_end + behind,
            None => offset.min(self.old.start),
        };
        if span.file == self.old.file {
            Span { start: offset(span.start), end: offset(span.end), ..span }
        } else {
            span
        }
    }
}
