//! The protocol counts UTF-16 code units from the start of a line.

use cmltopo_source::{File, Span};
use lsp_types::{Position, Range};

/// A position behind the end of its line, or of the text, means that end.
pub fn offset(file: &File, position: Position) -> usize {
    let Some(line) = file.line_range(position.line as usize) else { return file.text.len() };
    let content = file.text[line.clone()].trim_end_matches(['\r', '\n']);
    let mut units = 0;
    let reached = content.char_indices().find(|(_, c)| {
        units += c.len_utf16();
        units > position.character as usize
    });
    line.start + reached.map_or(content.len(), |(index, _)| index)
}

pub fn position(file: &File, offset: u32) -> Position {
    let (line, column) = file.line_column(offset);
    let before = file.text[..offset as usize].chars().rev().take(column as usize - 1);
    Position::new(line - 1, before.map(char::len_utf16).sum::<usize>() as u32)
}

pub fn range(file: &File, span: Span) -> Range {
    Range::new(position(file, span.start), position(file, span.end))
}
