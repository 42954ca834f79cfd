//! Edits that write a `cmltopo:` comment, to assert a kind or to allow a warning.

use std::collections::BTreeSet;
use std::ops::{Range, RangeInclusive};

use cmltopo_report::{Channel, Diagnostic, Kind, Location, Severity, WARNINGS, source_of};
use cmltopo_source::{Code, Comments, File, FileId, Span};
use lsp_types::{CodeActionKind, TextEdit};

use crate::diagnostics::convert;
use crate::positions::range;
use crate::view::View;

/// Of each sort. Nobody reads a longer menu, and each entry takes a scan of the file.
const MOST_ACTIONS: usize = 20;

pub struct Action {
    pub title: String,
    pub kind: CodeActionKind,
    pub edit: TextEdit,
    /// The diagnostics that it takes away.
    pub resolves: Vec<lsp_types::Diagnostic>,
}

/// The actions on the lines of `within`.
pub fn actions(view: &mut View<'_>, within: lsp_types::Range) -> Vec<Action> {
    if view.is_stale || view.analyzed().text != view.document.file.text {
        return Vec::new();
    }
    let channels = view.atlas.created_in(view.file);
    let editor = Editor { view, file: view.analyzed(), style: view.atlas.lowered.comments };
    let lines = within.start.line.saturating_add(1)..=within.end.line.saturating_add(1);
    let mut actions = editor.allowances(&lines);
    let by_line = channels.chunk_by(|a, b| a.location.line == b.location.line);
    let here = by_line.filter(|line| line.iter().any(|it| editor.touches(&it.location, &lines)));
    actions.extend(here.take(MOST_ACTIONS).filter_map(|channels| editor.assertion(channels)));
    actions
}

/// The most specific kind that holds of all these channels, as an assertion on their line must.
fn common_kind(channels: &[Channel]) -> Kind {
    let all = |fact: fn(&Channel) -> bool| channels.iter().all(fact);
    match (all(|it| it.one_shot), all(|it| it.single_sender), all(|it| it.single_receiver)) {
        (true, _, _) => Kind::OneShot,
        (false, true, true) => Kind::OneToOne,
        (false, true, false) => Kind::FanOut,
        (false, false, true) => Kind::FanIn,
        (false, false, false) => Kind::ManyToMany,
    }
}

/// A place for a new comment, and the white space around it.
struct Slot<'a> {
    offset: usize,
    before: &'a str,
    after: &'a str,
}

/// Lines count from 1 here, as in a `Location`.
struct Editor<'a, 'v> {
    view: &'a View<'v>,
    file: &'a File,
    style: Comments,
}

impl Editor<'_, '_> {
    fn touches(&self, location: &Location, lines: &RangeInclusive<u32>) -> bool {
        let (_, span) = source_of(location);
        span.file == self.view.file
            && location.line <= *lines.end()
            && self.file.line_column(span.end).0 >= *lines.start()
    }

    fn starting_on(&self, line: u32) -> impl Iterator<Item = &Diagnostic> {
        let place = |location: &Location| (source_of(location).1.file, location.line);
        self.view.diagnostics.iter().filter(move |it| place(&it.location) == (self.view.file, line))
    }

    fn converted<'d>(
        &self,
        found: impl Iterator<Item = &'d Diagnostic>,
    ) -> Vec<lsp_types::Diagnostic> {
        found.filter_map(|found| Some(convert(&self.view.documents, found)?.1)).collect()
    }

    fn edit(&self, bytes: Range<usize>, text: String) -> TextEdit {
        TextEdit::new(range(self.file, Span::new(FileId::default(), bytes)), text)
    }

    /// Where the words are of each `cmltopo:` comment that starts on `line`.
    fn directives_on(&self, line: u32) -> impl Iterator<Item = Range<usize>> {
        let directives = self.file.directives(self.style).iter();
        let here =
            directives.filter(move |it| self.file.line_column(it.comment.start as u32).0 == line);
        here.map(|it| {
            let words = &self.file.text[it.words.clone()];
            let start = it.words.end - words.trim_start().len();
            start..start + words.trim().len()
        })
    }

    fn is_allowance(&self, words: &Range<usize>) -> bool {
        self.file.text[words.clone()].split_whitespace().next() == Some("allow")
    }

    fn line(&self, line: u32) -> Range<usize> {
        self.file.line_range(line as usize - 1).unwrap_or_default()
    }

    fn end_of_line(&self, line: u32) -> Slot<'_> {
        let line = self.line(line);
        let content = self.file.text[line.clone()].trim_end();
        Slot { offset: line.start + content.len(), before: " ", after: "" }
    }

    /// A new line with the indentation and the line end of `line`.
    fn above(&self, line: u32) -> Slot<'_> {
        let line = self.line(line);
        let text = &self.file.text[line.clone()];
        let indentation = &text[..text.len() - text.trim_start_matches([' ', '\t']).len()];
        let end = &text[text.trim_end_matches(['\r', '\n']).len()..];
        Slot {
            offset: line.start,
            before: indentation,
            after: if end.is_empty() { "\n" } else { end },
        }
    }

    fn in_front_of(&self, location: &Location) -> Slot<'_> {
        Slot { offset: source_of(location).1.start as usize, before: "", after: " " }
    }

    /// Takes the first slot in which the comment is read, and so is in no string or other comment.
    fn insertion(&self, words: &str, slots: &[Slot<'_>]) -> Option<TextEdit> {
        slots.iter().find_map(|&Slot { offset, before, after }| {
            let new = format!("{before}(* cmltopo: {words} *){after}");
            let (head, tail) = self.file.text.split_at(offset);
            let edited = File::new("".into(), [head, &new, tail].concat().into());
            let mut starts = edited.directives(self.style).iter().map(|it| it.comment.start);
            starts
                .any(|start| start == offset + before.len())
                .then(|| self.edit(offset..offset, new))
        })
    }

    /// `channels` are all that one line creates.
    fn assertion(&self, channels: &[Channel]) -> Option<Action> {
        let location = &channels.iter().find(|channel| channel.reached)?.location;
        let kind = common_kind(channels).to_string();
        let asserted: Vec<Range<usize>> =
            self.directives_on(location.line).filter(|words| !self.is_allowance(words)).collect();
        let is_other_word = |words: &str| words != kind && !words.contains(char::is_whitespace);
        let edit = match &asserted[..] {
            [] => self
                .insertion(&kind, &[self.end_of_line(location.line), self.in_front_of(location)])?,
            [words] if is_other_word(&self.file.text[words.clone()]) => {
                self.edit(words.clone(), kind.clone())
            }
            _ => return None,
        };
        let subject = match channels {
            [Channel { name: Some(name), .. }] => format!("`{name}` is"),
            [_] => "this is".to_owned(),
            _ => "all that this line creates is".to_owned(),
        };
        let failures =
            self.starting_on(location.line).filter(|it| it.code == Code::Assertion.as_str());
        let resolves = self.converted(failures);
        Some(Action {
            title: format!("Assert that {subject} {kind}"),
            kind: if resolves.is_empty() {
                CodeActionKind::REFACTOR_REWRITE
            } else {
                CodeActionKind::QUICKFIX
            },
            edit,
            resolves,
        })
    }

    fn allowances(&self, lines: &RangeInclusive<u32>) -> Vec<Action> {
        let mut seen: BTreeSet<(u32, &str)> = BTreeSet::new();
        let warnings = self.view.diagnostics.iter().filter(|found| {
            found.severity == Severity::Warning
                && self.touches(&found.location, lines)
                && WARNINGS.iter().any(|warning| warning.0.as_str() == found.code)
                && seen.insert((found.location.line, found.code))
        });
        warnings.take(MOST_ACTIONS).filter_map(|warning| self.allowance(warning)).collect()
    }

    fn allowance(&self, Diagnostic { code, location, .. }: &Diagnostic) -> Option<Action> {
        let line = location.line;
        let edit = match self.directives_on(line).find(|words| self.is_allowance(words)) {
            Some(words) => self.edit(words.end..words.end, format!(", {code}")),
            None => {
                let slots = [self.end_of_line(line), self.above(line), self.in_front_of(location)];
                self.insertion(&format!("allow {code}"), &slots)?
            }
        };
        Some(Action {
            title: format!("Allow `{code}` on line {line}"),
            kind: CodeActionKind::QUICKFIX,
            edit,
            resolves: self.converted(self.starting_on(line).filter(|it| it.code == *code)),
        })
    }
}
