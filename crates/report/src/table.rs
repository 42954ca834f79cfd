//! Aligned columns.

use std::borrow::Cow;
use std::io;

use codespan_reporting::term::termcolor::{Color, ColorSpec, WriteColor};
use unicode_width::UnicodeWidthStr;

/// One overlong cell does not widen its column past this.
const WIDEST_COLUMN: usize = 100;

pub struct Cell {
    text: String,
    width: usize,
    color: Option<Color>,
    is_number: bool,
}

fn is_plain(text: &str) -> bool {
    text.bytes().fold(true, |is_plain, byte| is_plain & matches!(byte, b' '..=b'~'))
}

/// `text` with its control characters spelt out, so that it cannot steer a terminal.
pub fn inert(text: &str) -> Cow<'_, str> {
    if is_plain(text) || !text.contains(char::is_control) {
        return Cow::Borrowed(text);
    }
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

impl Cell {
    pub fn text(text: impl ToString) -> Cell {
        let mut text = text.to_string();
        let width = if is_plain(&text) {
            text.len()
        } else {
            text = inert(&text).into_owned();
            text.width()
        };
        Cell { text, width, color: None, is_number: false }
    }

    pub fn number(number: usize) -> Cell {
        Cell { is_number: true, ..Cell::text(number) }
    }

    pub fn colored(self, color: Option<Color>) -> Cell {
        Cell { color, ..self }
    }
}

pub fn write_table<const N: usize>(
    out: &mut dyn WriteColor,
    headings: [&str; N],
    rows: &[[Cell; N]],
) -> io::Result<()> {
    let widths: [usize; N] = std::array::from_fn(|column| {
        let cells = rows.iter().map(|row| row[column].width.min(WIDEST_COLUMN));
        cells.fold(headings[column].len(), usize::max)
    });
    out.set_color(ColorSpec::new().set_bold(true))?;
    write_row(out, &widths, &headings.map(Cell::text))?;
    out.reset()?;
    for row in rows {
        write_row(out, &widths, row)?;
    }
    Ok(())
}

fn write_row(out: &mut dyn WriteColor, widths: &[usize], row: &[Cell]) -> io::Result<()> {
    let mut gap = 0;
    for (cell, width) in row.iter().zip(widths) {
        let padding = width.saturating_sub(cell.width);
        let (before, after) = if cell.is_number { (padding, 0) } else { (0, padding) };
        out.write_all(&[b' '; 2 * WIDEST_COLUMN + 2][..gap + before])?;
        if cell.color.is_some() {
            out.set_color(ColorSpec::new().set_fg(cell.color))?;
        }
        out.write_all(cell.text.as_bytes())?;
        if cell.color.is_some() {
            out.reset()?;
        }
        gap = after + 2;
    }
    writeln!(out)
}
