//! `cmltopo check` and `instrument`, with their files and their progress.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use cmltopo::{Check, CheckOptions, Input, SmlnjOptions};
use cmltopo_report::termcolor::WriteColor;
use cmltopo_report::{json, text};

use crate::arguments::{CheckArguments, CheckFormat, Compiler};
use crate::commands::Failure;
use crate::filter::Filter;

pub fn run(
    input: &Input,
    arguments: &CheckArguments,
    filter: &mut Filter,
    out: &mut dyn WriteColor,
    err: &mut dyn WriteColor,
) -> Result<ExitCode, Failure> {
    let is_recorded = arguments.compiler.is_some() || arguments.trace.is_some();
    if is_recorded && matches!(arguments.format, CheckFormat::Mermaid) {
        let message =
            "a run under a compiler keeps no list of messages to draw; use `text` or `json`";
        return Err(Failure::Call(message.to_owned()));
    }
    let mut check = match (&arguments.replay, &arguments.trace, arguments.compiler) {
        (Some(path), ..) => {
            let saved = std::fs::read(path).map_err(|error| {
                Failure::Call(format!("cannot read {}: {error}", path.display()))
            })?;
            cmltopo::replay_with_arguments(
                input,
                &cmltopo_source::decode(saved),
                &arguments.arguments,
            )?
        }
        (None, Some(path), _) => cmltopo::check_trace(input, path)?,
        (None, None, Some(Compiler::Smlnj)) => {
            let mut options = SmlnjOptions::default();
            options.time = Duration::from_secs(arguments.seconds);
            options.seed = arguments.seed;
            options.arguments.clone_from(&arguments.arguments);
            cmltopo::check_under_smlnj(input, &options)?
        }
        (None, None, None) => explore(input, arguments)?,
    };
    filter.findings(&mut check);
    if let Some(path) = &arguments.save_schedule {
        write_whole(path, &check.schedule().to_json())
            .map_err(|error| Failure::Call(format!("cannot write {}: {error}", path.display())))?;
    }
    filter.write_diagnostics(err, &mut check.diagnostics)?;
    match arguments.format {
        CheckFormat::Text => {
            filter.observations(&mut check);
            text::write_check(out, &check)?;
            filter.write_folded(out)?;
        }
        CheckFormat::Json => json::write(out, &check)?,
        CheckFormat::Mermaid => out.write_all(check.schedule().to_mermaid().as_bytes())?,
    }
    let fails = check.has_findings() || (arguments.deny_warnings && check.has_warnings());
    Ok(if fails { ExitCode::from(crate::FINDING) } else { ExitCode::SUCCESS })
}

pub fn instrument(
    input: &Input,
    folder: &Path,
    seed: u64,
    filter: &mut Filter,
    out: &mut dyn WriteColor,
    err: &mut dyn WriteColor,
) -> Result<(), Failure> {
    let mut copy = cmltopo::instrument(input, folder, seed)?;
    filter.write_diagnostics(err, &mut copy.diagnostics)?;
    writeln!(
        out,
        "Wrote a recording copy. In {}, start it with `sml load.sml`.",
        folder.display()
    )?;
    writeln!(out, "Then give the same input to `cmltopo check --trace {}`.", copy.trace.display())?;
    Ok(())
}

fn explore(input: &Input, arguments: &CheckArguments) -> Result<Check, cmltopo::Error> {
    let mut options = CheckOptions::default();
    options.max_steps = arguments.max_steps;
    options.max_exhaustive = arguments.max_exhaustive;
    options.schedules = arguments.schedules;
    options.seed = arguments.seed;
    options.arguments.clone_from(&arguments.arguments);
    let progress = crate::progress::spinner("{spinner} {human_pos} schedules run");
    cmltopo::check_with_progress(input, &options, |runs| progress.set_position(runs))
}

/// Leaves either the whole text at `path`, or what was there before.
fn write_whole(path: &Path, text: &str) -> io::Result<()> {
    if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        return std::fs::write(path, text);
    }
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file =
        tempfile::Builder::new().make_in(folder, |draft| std::fs::File::create_new(draft))?;
    file.write_all(text.as_bytes())?;
    file.persist(path)?;
    Ok(())
}
