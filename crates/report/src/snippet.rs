//! Messages with their source lines, through `codespan-reporting`.

use std::io;
use std::ops::Range;

use cmltopo_source::File;
use codespan_reporting::diagnostic::{Diagnostic, Label, LabelStyle, Severity};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::termcolor::WriteColor;
use codespan_reporting::term::{self, Config};

use crate::Location;
use crate::table::inert;

/// A longer line is named but not shown.
const LONGEST_SHOWN: usize = 400;

pub struct Snippet<'a> {
    diagnostic: Diagnostic<usize>,
    files: Sources<'a>,
}

struct Sources<'a>(Vec<&'a File>);

impl<'a> Snippet<'a> {
    pub fn new(severity: Severity, code: Option<&str>, message: &str) -> Self {
        let mut diagnostic = Diagnostic::new(severity).with_message(inert(message));
        diagnostic.code = code.map(str::to_owned);
        Snippet { diagnostic, files: Sources(Vec::new()) }
    }

    /// Underlines the first line of `location`. The first mark is the main one.
    pub fn mark(&mut self, location: &'a Location, message: &str) {
        let source: &File = &location.source;
        let line = source.line_range(location.line as usize - 1).unwrap_or_default();
        let is_showable = |text: &str| !text.contains(|c: char| c.is_control() && c != '\t');
        if line.len() > LONGEST_SHOWN || !is_showable(source.text[line.clone()].trim_end()) {
            return self.note(format!("at {location} {message}").trim_end());
        }
        let start = location.span.start as usize;
        let end = (location.span.end as usize)
            .min(line.start + source.text[line].trim_end().len())
            .max(start);
        let known = self.files.0.iter().position(|&file| std::ptr::eq(file, source));
        let file = known.unwrap_or(self.files.0.len());
        self.files.0.extend(known.is_none().then_some(source));
        let style = if self.diagnostic.labels.is_empty() {
            LabelStyle::Primary
        } else {
            LabelStyle::Secondary
        };
        self.diagnostic
            .labels
            .push(Label::new(style, file, start..end).with_message(inert(message)));
    }

    pub fn note(&mut self, note: &str) {
        self.diagnostic.notes.push(inert(note).into_owned());
    }

    pub fn write(&self, mut out: &mut dyn WriteColor) -> io::Result<()> {
        term::emit_to_write_style(&mut out, &Config::default(), &self.files, &self.diagnostic)
            .map_err(|error| match error {
                Error::Io(error) => error,
                other => io::Error::other(other),
            })
    }
}

impl<'a> Files<'a> for Sources<'_> {
    type FileId = usize;
    type Name = std::borrow::Cow<'a, str>;
    type Source = &'a str;

    fn name(&'a self, file: usize) -> Result<Self::Name, Error> {
        Ok(inert(&self.0[file].path))
    }

    fn source(&'a self, file: usize) -> Result<&'a str, Error> {
        Ok(&self.0[file].text)
    }

    fn line_index(&'a self, file: usize, offset: usize) -> Result<usize, Error> {
        Ok(self.0[file].line_column(offset as u32).0 as usize - 1)
    }

    fn line_range(&'a self, file: usize, line: usize) -> Result<Range<usize>, Error> {
        self.0[file]
            .line_range(line)
            .ok_or(Error::LineTooLarge { given: line, max: line.saturating_sub(1) })
    }
}
