use std::io;

use cmltopo_machine::Method;
use cmltopo_source::Code;
use codespan_reporting::diagnostic::Severity;
use codespan_reporting::term::termcolor::WriteColor;

use crate::check::Runner;
use crate::scene::{Scene, thread_name};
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
    let blocked = deadlock.schedule.scenes.iter().filter_map(|scene| {
        if let Scene::Blocked { thread, at } = scene { Some((thread, at)) } else { None }
    });
    for (&thread, at) in blocked.take(MOST_SHOWN) {
        snippet.mark(at, &format!("{} is blocked here", thread_name(thread)));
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
        return Ok(());
    }
    let tell = |scene: &Scene| match scene {
        Scene::Spawn { parent, child, at } => {
            Some(format!("{} spawns {} at {at}", thread_name(*parent), thread_name(*child)))
        }
        Scene::Message { sender, receiver, channel, at } => Some(format!(
            "{} sends on {channel} to {} at {at}",
            thread_name(*sender),
            thread_name(*receiver)
        )),
        Scene::Blocked { .. } | Scene::Stuck { .. } => None,
    };
    let lines: Vec<String> = schedule.scenes.iter().filter_map(tell).collect();
    let skipped = lines.len().saturating_sub(MOST_SHOWN);
    match (lines.len(), skipped) {
        (0, _) => writeln!(out, "No spawn or message came before.")?,
        (_, 0) => writeln!(out, "The run that led there:")?,
        _ => writeln!(out, "The run that led there, after {}:", counted(skipped, "earlier event"))?,
    }
    for line in &lines[skipped..] {
        writeln!(out, "  {}", inert(line))?;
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
    let exact = check.channels.iter().filter(|channel| channel.exact).count();
    writeln!(
        out,
        "{}; {exact} of {} exact; {}; {}; {}; {}.",
        if check.sound {
            "No run contradicts the analysis"
        } else {
            "A run CONTRADICTS the analysis"
        },
        counted(check.channels.len(), "kind"),
        counted(check.deadlocks.len(), "deadlock"),
        counted(check.stuck.len(), "stuck thread"),
        counted(check.leaks.len(), "leak"),
        counted(check.uncaught.len(), "uncaught exception"),
    )
}
