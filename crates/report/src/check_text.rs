use std::io;

use cmltopo_machine::Method;
use cmltopo_source::Code;
use codespan_reporting::diagnostic::Severity;
use codespan_reporting::term::termcolor::WriteColor;

use crate::check::Runner;
use crate::scene::{Act, Scene};
use crate::snippet::Snippet;
use crate::table::{Cell, inert, write_table};
use crate::text::{counted, kind_cell, shown_name, verdict_cell};
use crate::{Check, Deadlock, Finding, Observation, Schedule, Waiting};

/// A run is told by its last events, and a deadlock by its first threads.
const MOST_SHOWN: usize = 30;

pub fn write_check(out: &mut dyn WriteColor, check: &Check) -> io::Result<()> {
    if let Some(finding) = &check.contradiction {
        write_finding(out, check.runner, Code::Contradiction, finding)?;
    }
    for deadlock in &check.deadlocks {
        let headline = format!(
            "the main thread waits for ever, with {} blocked in all",
            counted(deadlock.blocked.len(), "thread")
        );
        write_blocked(out, check.runner, Code::Deadlock, &headline, deadlock)?;
    }
    for finding in &check.stuck {
        write_finding(out, check.runner, Code::Stuck, finding)?;
    }
    for leak in &check.leaks {
        let headline = format!("{} left waiting for ever", counted(leak.blocked.len(), "thread"));
        write_blocked(out, check.runner, Code::Leak, &headline, leak)?;
    }
    for finding in &check.uncaught {
        write_finding(out, check.runner, Code::Uncaught, finding)?;
    }
    if !check.channels.is_empty() {
        let rows: Vec<[Cell; 5]> = check.channels.iter().map(row).collect();
        write_table(out, ["channel", "static", "observed", "exact", "place"], &rows)?;
        writeln!(out)?;
    }
    if !check.buffers.is_empty() {
        let row = |buffer: &Observation| {
            let [name, proved, observed, exact, place] = row(buffer);
            let sort =
                Cell::text(buffer.buffer_type.map_or(String::new(), |sort| sort.to_string()));
            [name, sort, proved, observed, exact, place]
        };
        let rows: Vec<[Cell; 6]> = check.buffers.iter().map(row).collect();
        write_table(out, ["buffer", "type", "static", "observed", "exact", "place"], &rows)?;
        writeln!(out)?;
    }
    match check.runner {
        Runner::Machine(method) => write_schedules(out, check, method)?,
        Runner::Compiler => write_recorded_runs(out, check)?,
    }
    write_verdict(out, check)
}

fn row(channel: &Observation) -> [Cell; 5] {
    [
        Cell::text(shown_name(&channel.name)),
        verdict_cell(channel.reached, channel.kind),
        channel.observed.map_or(Cell::text("not created"), kind_cell),
        Cell::text(if channel.exact { "yes" } else { "no" }),
        Cell::text(&channel.location),
    ]
}

fn severity(code: Code) -> Severity {
    if matches!(code, Code::Leak | Code::Uncaught) { Severity::Warning } else { Severity::Error }
}

fn write_blocked(
    out: &mut dyn WriteColor,
    runner: Runner,
    code: Code,
    headline: &str,
    deadlock: &Deadlock,
) -> io::Result<()> {
    let mut snippet = Snippet::new(severity(code), Some(code.as_str()), headline);
    let schedule = &deadlock.schedule;
    let waits = schedule.scenes.iter().filter_map(|scene| match scene.act {
        Act::Blocked { is_idle } if deadlock.blocked.contains(&scene.at) => Some((is_idle, scene)),
        _ => None,
    });
    let mut waits: Vec<(bool, &Scene)> = waits.collect();
    waits.sort_by_key(|&(is_idle, _)| is_idle);
    for (is_idle, scene) in waits.into_iter().take(MOST_SHOWN) {
        let state = if is_idle { "is idle" } else { "is blocked" };
        snippet.mark(&scene.at, &format!("{} {state} here", schedule.thread_name(scene.thread)));
    }
    snippet.write(out)?;
    write_run(out, runner, &deadlock.schedule)
}

fn write_finding(
    out: &mut dyn WriteColor,
    runner: Runner,
    code: Code,
    finding: &Finding,
) -> io::Result<()> {
    let mut snippet = Snippet::new(severity(code), Some(code.as_str()), &finding.message);
    snippet.mark(&finding.location, "");
    snippet.write(out)?;
    write_run(out, runner, &finding.schedule)
}

fn write_run(out: &mut dyn WriteColor, runner: Runner, schedule: &Schedule) -> io::Result<()> {
    if runner == Runner::Compiler {
        let Some(cause) = &schedule.cause else { return Ok(()) };
        return writeln!(out, "{}\n", inert(cause));
    }
    let tell = |scene: &Scene| {
        let deed = match &scene.act {
            Act::Spawn(child) => format!("spawns {}", schedule.thread_name(*child)),
            Act::Send { receiver, channel, message } => {
                let message = message.as_ref().map_or(String::new(), |tag| format!("`{tag}` "));
                format!("sends {message}on {channel} to {}", schedule.thread_name(*receiver))
            }
            Act::Step(text) => text.clone(),
            Act::Blocked { .. } | Act::Stuck => return None,
        };
        Some((scene.at.to_string(), format!("{} {deed}", schedule.thread_name(scene.thread))))
    };
    let lines: Vec<(String, String)> = schedule.scenes.iter().filter_map(tell).collect();
    let skipped = lines.len().saturating_sub(MOST_SHOWN);
    match (lines.len(), skipped) {
        (0, _) => writeln!(out, "No spawn or message came before.")?,
        (_, 0) => writeln!(out, "The run that led there:")?,
        _ => writeln!(out, "The run that led there, after {}:", counted(skipped, "earlier event"))?,
    }
    let width = lines[skipped..].iter().map(|(at, _)| at.chars().count()).max().unwrap_or(0);
    for (at, text) in &lines[skipped..] {
        writeln!(out, "  {}", inert(&format!("{at:width$}  {text}")))?;
    }
    if let Some(cause) = &schedule.cause {
        writeln!(out, "{}", inert(cause))?;
    }
    writeln!(out)
}

fn write_recorded_runs(out: &mut dyn WriteColor, check: &Check) -> io::Result<()> {
    if !check.waiting.is_empty() {
        let row = |at: &Waiting| [Cell::number(at.threads), Cell::text(&at.location)];
        let rows: Vec<[Cell; 2]> = check.waiting.iter().map(row).collect();
        write_table(out, ["threads", "left waiting at"], &rows)?;
        writeln!(out)?;
    }
    write!(out, "Not exhaustive: recorded {} under SML/NJ", counted(check.runs as usize, "run"))?;
    match (check.cut_runs, check.runs) {
        (0, _) => writeln!(out, ".")?,
        (_, 1) => writeln!(out, ", which was stopped before its end.")?,
        (cut, _) => writeln!(out, "; {cut} stopped before the end.")?,
    }
    if check.left_waiting > 0 {
        writeln!(out, "{} still waited at the end.", counted(check.left_waiting, "thread"))?;
    }
    let unmade = check.channels.iter().filter(|channel| channel.observed.is_none()).count();
    if unmade > 0 {
        let all = counted(check.channels.len(), "creation");
        writeln!(out, "{unmade} of {all} never ran, and so went unchecked.")?;
    }
    Ok(())
}

fn write_schedules(out: &mut dyn WriteColor, check: &Check, method: Method) -> io::Result<()> {
    match method {
        Method::Exhaustive => {
            write!(out, "Covered every schedule, in {}", counted(check.runs as usize, "run"))?
        }
        Method::Random => {
            write!(out, "Not exhaustive: ran {}", counted(check.runs as usize, "random schedule"))?
        }
        Method::Replay => write!(out, "Replayed the saved schedule")?,
    }
    match (check.cut_runs, method) {
        (0, _) => writeln!(out, ".")?,
        (_, Method::Replay) => writeln!(out, ", which stops before the program ends.")?,
        (cut, _) => writeln!(out, "; {cut} stopped at the step bound.")?,
    }
    if check.left_waiting > 0 {
        writeln!(
            out,
            "Up to {} still waited after the main thread had finished.",
            counted(check.left_waiting, "thread")
        )?;
    }
    Ok(())
}

fn write_verdict(out: &mut dyn WriteColor, check: &Check) -> io::Result<()> {
    let exact = check.channels.iter().chain(&check.buffers).filter(|channel| channel.exact).count();
    writeln!(
        out,
        "{}; {exact} of {} exact; {}; {}; {}; {}.",
        if check.sound {
            "No run contradicts the analysis"
        } else {
            "A run CONTRADICTS the analysis"
        },
        counted(check.channels.len() + check.buffers.len(), "kind"),
        counted(check.deadlocks.len(), "deadlock"),
        counted(check.stuck.len(), "stuck thread"),
        counted(check.leaks.len(), "leak"),
        counted(check.uncaught.len(), "uncaught exception"),
    )
}
