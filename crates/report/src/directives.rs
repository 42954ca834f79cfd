//! Comments that start with `cmltopo:`. They assert a kind, or silence warnings.

use cmltopo_ir::Program;
use cmltopo_source::{Comments, File, FileId, Lowered, Span, nearest_name};
use rustc_hash::FxHashSet;

use crate::analysis::Creations;
use crate::explanation::{FACTS, reasons};
use crate::warnings::WARNINGS;
use crate::{Analysis, Channel, Diagnostic, Kind, Severity, located};

const MARK: &str = "cmltopo:";

struct Directive<'a> {
    span: Span,
    line: u32,
    /// Nothing but white space stands before it on its line.
    is_alone: bool,
    words: Vec<&'a str>,
}

/// The outermost comments of `text`. Every language here has SML's strings, or less.
fn comments(text: &str, mut style: Comments) -> Vec<std::ops::Range<usize>> {
    let (bytes, mut found) = (text.as_bytes(), Vec::new());
    let (mut at, mut in_string) = (0, false);
    while at < bytes.len() {
        at += match bytes[at..] {
            // A gap ends with another backslash.
            [b'\\', ..] if in_string => {
                2 + bytes[at + 1..].iter().take_while(|byte| byte.is_ascii_whitespace()).count()
            }
            [b'"', ..] => {
                in_string = !in_string;
                1
            }
            _ if !in_string && style.start(&bytes[at..]) => {
                match style.end(bytes, at) {
                    Some(end) if style == Comments::WithLines && text[at..].starts_with("(*)") => {
                        end - at
                    }
                    Some(end) => {
                        found.push(at..end);
                        end - at
                    }
                    // The text has been parsed, so it must have line comments.
                    None if style == Comments::Ml => {
                        style = Comments::WithLines;
                        0
                    }
                    None => break,
                }
            }
            _ => 1,
        };
    }
    found
}

fn directives_in(id: FileId, file: &File, style: Comments) -> Vec<Directive<'_>> {
    let text: &str = &file.text;
    let directive = |range: std::ops::Range<usize>| {
        let words = text[range.start + 2..range.end - 2].trim_start().strip_prefix(MARK)?;
        Some(Directive {
            span: Span::new(id, range.clone()),
            line: file.line_column(range.start as u32).0,
            is_alone: text[..range.start]
                .chars()
                .rev()
                .take_while(|&c| c != '\n' && c != '\r')
                .all(char::is_whitespace),
            words: words
                .split(|c: char| c.is_whitespace() || c == ',')
                .filter(|word| !word.is_empty())
                .collect(),
        })
    };
    if text.contains(MARK) {
        comments(text, style).into_iter().filter_map(directive).collect()
    } else {
        Vec::new()
    }
}

fn directives(lowered: &Lowered) -> impl Iterator<Item = Directive<'_>> {
    lowered
        .files
        .iter()
        .zip(0..)
        .flat_map(|(file, rank)| directives_in(FileId(rank), file, lowered.comments))
}

pub fn has_assertions(lowered: &Lowered) -> bool {
    directives(lowered).any(|directive| directive.words.first() != Some(&"allow"))
}

/// Takes out the warnings that are silenced, and adds an error for each assertion that fails.
pub fn obey(
    lowered: &Lowered,
    program: &Program,
    creations: &Creations<'_>,
    analysis: &mut Analysis,
) {
    let mut silenced: FxHashSet<(FileId, u32, &str)> = FxHashSet::default();
    let mut copies = None;
    let error = |code, span, message: String| {
        located(lowered, &cmltopo_source::Diagnostic::error(code, span, message))
    };
    for Directive { span, line, is_alone, words } in directives(lowered) {
        let place = |channel: &Channel| (channel.location.span.file, channel.location.line);
        let first = analysis.channels.partition_point(|channel| place(channel) < (span.file, line));
        let on_line = first
            ..first
                + analysis.channels[first..]
                    .partition_point(|channel| place(channel) == (span.file, line));
        let kind = Kind::ALL.into_iter().find(|kind| words == [kind.to_string()]);
        match (&words[..], kind) {
            (["allow", codes @ ..], _) if !codes.is_empty() => {
                for &code in codes {
                    silenced.extend([
                        (span.file, line, code),
                        (span.file, line + u32::from(is_alone), code),
                    ]);
                    if WARNINGS.iter().all(|warning| warning.0 != code) {
                        let hint = nearest_name(code, WARNINGS.iter().map(|warning| warning.0))
                            .map_or(String::new(), |near| format!("; did you mean `{near}`?"));
                        analysis.diagnostics.push(error(
                            "directive",
                            span,
                            format!("no warning has the code `{code}`{hint}"),
                        ));
                    }
                }
            }
            (_, None) => {
                let message = "expected `allow` and a warning's code, or one of one-shot, one-to-one, fan-out, fan-in and many-to-many";
                analysis.diagnostics.push(error("directive", span, message.to_owned()));
            }
            _ if on_line.is_empty() => {
                analysis.diagnostics.push(error(
                    "directive",
                    span,
                    "this asserts a kind, but no channel is created on its line".to_owned(),
                ));
            }
            (_, Some(kind)) => {
                for rank in on_line {
                    let channel = &analysis.channels[rank];
                    if kind.facts().and(channel.facts()) == kind.facts() {
                        continue;
                    }
                    let copies: &Vec<_> =
                        copies.get_or_insert_with(|| creations.copies().collect());
                    let wanted = [
                        kind.facts().one_shot,
                        kind.facts().single_sender,
                        kind.facts().single_receiver,
                    ];
                    let mut reasons = reasons(lowered, program, channel, copies[rank]);
                    reasons.retain(|reason| {
                        FACTS.into_iter().zip(wanted).any(|fact| fact == (reason.fact, true))
                    });
                    let why: Vec<&str> = reasons.iter().map(|reason| &*reason.message).collect();
                    let why =
                        if why.is_empty() { channel.meaning().to_owned() } else { why.join("; ") };
                    let message = format!(
                        "{} is asserted to be {kind}, but is {}: {why}",
                        channel.title(),
                        crate::verdict(channel)
                    );
                    let related = reasons.into_iter().flat_map(|reason| reason.evidence).collect();
                    analysis.diagnostics.push(Diagnostic {
                        related,
                        ..error("assertion", channel.location.span, message)
                    });
                }
            }
        }
    }
    analysis.diagnostics.retain(|Diagnostic { severity, code, location, .. }| {
        *severity != Severity::Warning
            || !silenced.contains(&(location.span.file, location.line, *code))
    });
}
