//! Comments that start with `cmltopo:`. They assert a kind, or silence warnings.

use cmltopo_source::{Code, Comments, DirectiveText, File, FileId, Lowered, Span, nearest_name};
use rustc_hash::FxHashSet;

use crate::channel::Creations;
use crate::reasons::{FACTS, reasons};
use crate::warnings::WARNINGS;
use crate::{Channel, Diagnostic, Kind, Severity, Subject, located};

struct Directive<'a> {
    span: Span,
    line: u32,
    /// Nothing but white space stands before it on its line.
    is_alone: bool,
    words: Vec<&'a str>,
}

fn directives_in(id: FileId, file: &File, style: Comments) -> impl Iterator<Item = Directive<'_>> {
    let text: &str = &file.text;
    file.directives(style).iter().map(move |DirectiveText { comment, words }| Directive {
        span: Span::new(id, comment.clone()),
        line: file.line_column(comment.start as u32).0,
        is_alone: text[..comment.start]
            .chars()
            .rev()
            .take_while(|&c| c != '\n' && c != '\r')
            .all(char::is_whitespace),
        words: text[words.clone()]
            .split(|c: char| c.is_whitespace() || c == ',')
            .filter(|word| !word.is_empty())
            .collect(),
    })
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
    subject: Subject<'_>,
    creations: &Creations<'_>,
    channels: &[Channel],
    diagnostics: &mut Vec<Diagnostic>,
) {
    let lowered = subject.lowered;
    let mut silenced: FxHashSet<(FileId, u32, &str)> = FxHashSet::default();
    let mut copies = None;
    let error = |code, span, message: String| {
        located(lowered, &cmltopo_source::Diagnostic::error(code, span, message))
    };
    for Directive { span, line, is_alone, words } in directives(lowered) {
        let place = |channel: &Channel| (channel.location.span.file, channel.location.line);
        let first = channels.partition_point(|channel| place(channel) < (span.file, line));
        let on_line = first
            ..first
                + channels[first..].partition_point(|channel| place(channel) == (span.file, line));
        let kind = Kind::ALL.into_iter().find(|kind| words == [kind.to_string()]);
        match (&words[..], kind) {
            (["allow", codes @ ..], _) if !codes.is_empty() => {
                for &code in codes {
                    silenced.extend([
                        (span.file, line, code),
                        (span.file, line + u32::from(is_alone), code),
                    ]);
                    if WARNINGS.iter().all(|warning| warning.0.as_str() != code) {
                        let hint =
                            nearest_name(code, WARNINGS.iter().map(|warning| warning.0.as_str()))
                                .map_or(String::new(), |near| format!("; did you mean `{near}`?"));
                        diagnostics.push(error(
                            Code::Directive,
                            span,
                            format!("no warning has the code `{code}`{hint}"),
                        ));
                    }
                }
            }
            (_, None) => {
                let message = "expected `allow` and a warning's code, or one of one-shot, one-to-one, fan-out, fan-in and many-to-many";
                diagnostics.push(error(Code::Directive, span, message.to_owned()));
            }
            _ if on_line.is_empty() => {
                diagnostics.push(error(
                    Code::Directive,
                    span,
                    "this asserts a kind, but no channel is created on its line".to_owned(),
                ));
            }
            (_, Some(kind)) => {
                for rank in on_line {
                    let channel = &channels[rank];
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
                    let mut reasons = reasons(subject, channel, copies[rank]);
                    reasons.retain(|reason| {
                        FACTS.into_iter().zip(wanted).any(|fact| fact == (reason.fact, true))
                    });
                    let why: Vec<&str> = reasons.iter().map(|reason| &*reason.message).collect();
                    let why = if why.is_empty() {
                        crate::meaning(channel).to_owned()
                    } else {
                        why.join("; ")
                    };
                    let message = format!(
                        "{} is asserted to be {kind}, but is {}: {why}",
                        channel.full_title(),
                        crate::verdict(channel)
                    );
                    let related = reasons.into_iter().flat_map(|reason| reason.evidence).collect();
                    diagnostics.push(Diagnostic {
                        related,
                        ..error(Code::Assertion, channel.location.span, message)
                    });
                }
            }
        }
    }
    diagnostics.retain(|Diagnostic { severity, code, location, .. }| {
        *severity != Severity::Warning
            || !silenced.contains(&(location.span.file, location.line, *code))
    });
}
