//! Reports for people.

use std::io;

use cmltopo_ir::BufferType;
use codespan_reporting::diagnostic::Severity as Style;
use codespan_reporting::term::termcolor::{Color, WriteColor};

pub use crate::check_text::write_check;
use crate::snippet::Snippet;
use crate::table::{Cell, inert, write_table};
use crate::{
    AbstractValue, Analysis, Channel, Diagnostic, Entry, Environments, Explanation, Kind, Severity,
};

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(crate) fn shown_name(name: &Option<String>) -> &str {
    name.as_deref().unwrap_or("_")
}

pub(crate) fn kind_cell(kind: Kind) -> Cell {
    Cell::text(kind).colored(Some(match kind {
        Kind::OneShot => Color::Green,
        Kind::OneToOne => Color::Cyan,
        Kind::FanOut => Color::Blue,
        Kind::FanIn => Color::Magenta,
        Kind::ManyToMany => Color::Yellow,
    }))
}

pub(crate) fn verdict_cell(reached: bool, kind: Kind) -> Cell {
    if reached { kind_cell(kind) } else { Cell::text("unreached") }
}

pub fn write_diagnostics(out: &mut dyn WriteColor, diagnostics: &[Diagnostic]) -> io::Result<()> {
    for diagnostic in diagnostics {
        let style = match diagnostic.severity {
            Severity::Error => Style::Error,
            Severity::Warning => Style::Warning,
            Severity::Note => Style::Note,
        };
        let mut snippet = Snippet::new(style, Some(diagnostic.code), &diagnostic.message);
        snippet.mark(&diagnostic.location, "");
        for remark in &diagnostic.related {
            snippet.mark(&remark.location, &remark.message);
        }
        if let Some(help) = diagnostic.help {
            snippet.note(&format!("help: {help}"));
        }
        snippet.write(out)?;
    }
    Ok(())
}

/// An error that has no place in a source file.
pub fn write_error(out: &mut dyn WriteColor, message: &str) -> io::Result<()> {
    Snippet::new(Style::Error, None, message).write(out)
}

/// The lines that follow an error, such as what a compiler said.
pub fn write_details(out: &mut dyn WriteColor, lines: &[String]) -> io::Result<()> {
    for line in lines {
        writeln!(out, "  {}", inert(&line.replace('\t', "    ")))?;
    }
    Ok(())
}

/// The tables of channels and of buffers, and the totals; `verbose` first shows the sites of each.
pub fn write_analysis(
    out: &mut dyn WriteColor,
    analysis: &Analysis,
    verbose: bool,
) -> io::Result<()> {
    let Analysis { channels, buffers, .. } = analysis;
    if channels.is_empty() && buffers.is_empty() {
        return writeln!(out, "0 channels");
    }
    if verbose {
        for channel in channels.iter().chain(buffers) {
            write_sites(out, channel)?;
        }
    }
    if !channels.is_empty() {
        let rows: Vec<[Cell; 5]> = channels.iter().map(channel_row).collect();
        write_table(out, ["channel", "kind", "place", "sends", "receives"], &rows)?;
        writeln!(out)?;
    }
    if !buffers.is_empty() {
        let rows: Vec<[Cell; 6]> = buffers.iter().map(buffer_row).collect();
        write_table(out, ["buffer", "kind", "place", "sends", "receives", "type"], &rows)?;
        writeln!(out)?;
    }
    for buffer_type in [None].into_iter().chain(BufferType::ALL.map(Some)) {
        let all = channels.iter().chain(buffers);
        let alike: Vec<&Channel> = all.filter(|each| each.buffer_type == buffer_type).collect();
        write_totals(out, &alike)?;
    }
    Ok(())
}

fn channel_row(channel: &Channel) -> [Cell; 5] {
    [
        Cell::text(shown_name(&channel.name)),
        verdict_cell(channel.reached, channel.kind),
        Cell::text(&channel.location),
        Cell::number(channel.sends.len()),
        Cell::number(channel.receives.len()),
    ]
}

fn buffer_row(buffer: &Channel) -> [Cell; 6] {
    let [name, kind, place, sends, receives] = channel_row(buffer);
    let buffer_type = buffer.buffer_type.map(|each| each.to_string()).unwrap_or_default();
    [name, kind, place, sends, receives, Cell::text(buffer_type)]
}

/// One line on channels that are all of one type, if there are any.
fn write_totals(out: &mut dyn WriteColor, channels: &[&Channel]) -> io::Result<()> {
    let noun = match channels {
        [] => return Ok(()),
        [only] => only.words().noun,
        [first, ..] => first.words().plural,
    };
    let count = |kind: Option<Kind>| {
        channels.iter().filter(|channel| channel.reached.then_some(channel.kind) == kind).count()
    };
    let totals = Kind::ALL.map(|kind| (count(Some(kind)), kind.to_string())).into_iter();
    let totals =
        totals.chain([(count(None), "unreached".to_owned())]).filter(|&(count, _)| count > 0);
    let totals: Vec<String> = totals.map(|(count, kind)| format!("{count} {kind}")).collect();
    writeln!(out, "{} {noun}: {}", channels.len(), totals.join(", "))
}

/// The channel with its sites, and then the evidence against each fact that fails.
pub fn write_explanation(out: &mut dyn WriteColor, explanation: &Explanation) -> io::Result<()> {
    write_sites(out, &explanation.channel)?;
    for alike in explanation.reasons.chunk_by(|a, b| a.evidence == b.evidence) {
        let facts: Vec<&str> = alike.iter().map(|reason| reason.fact).collect();
        let Some(reason) = alike.last() else { continue };
        let message = format!("not proved: {}; {}", facts.join(", "), reason.message);
        let mut snippet = Snippet::new(Style::Help, None, &message);
        for remark in &reason.evidence {
            snippet.mark(&remark.location, &remark.message);
        }
        snippet.write(out)?;
    }
    Ok(())
}

fn write_sites(out: &mut dyn WriteColor, channel: &Channel) -> io::Result<()> {
    let message = channel.headline();
    let mut snippet = Snippet::new(Style::Note, None, &message);
    snippet.mark(&channel.location, "created here");
    for site in &channel.sends {
        snippet.mark(&site.location, channel.words().send.name);
    }
    for site in &channel.receives {
        snippet.mark(&site.location, channel.words().receive.name);
    }
    if channel.escapes {
        snippet.note("it may reach code that the analyzer cannot see");
    }
    snippet.write(out)
}

fn describe_value(value: &AbstractValue) -> String {
    match &value.location {
        Some(at) => format!("{} {}@{}:{}", value.form, shown_name(&value.name), at.line, at.column),
        None => value.form.to_owned(),
    }
}

pub fn write_environments(out: &mut dyn WriteColor, environments: &Environments) -> io::Result<()> {
    let row = |entry: &Entry| {
        let values: Vec<String> = entry.values.iter().map(describe_value).collect();
        let values = format!("{{{}}}", inert(&values.join(", ")));
        [Cell::text(shown_name(&entry.name)), Cell::text(&entry.location), Cell::text(values)]
    };
    let rows = |entries: &[Entry]| -> Vec<[Cell; 3]> { entries.iter().map(row).collect() };
    write_table(out, ["variable", "place", "may hold (V)"], &rows(&environments.variables))?;
    writeln!(out)?;
    write_table(out, ["channel", "place", "may carry (C)"], &rows(&environments.channels))
}
