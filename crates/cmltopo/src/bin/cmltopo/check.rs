//! `cmltopo check`, with its files and its progress.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use cmltopo::{Check, CheckOptions, Input};
use cmltopo_report::termcolor::WriteColor;
use cmltopo_report::{json, text};

use crate::arguments::{CheckArguments, CheckFormat};
use crate::commands::Failure;

pub fn run(
    input: &Input,
    arguments: &CheckArguments,
    out: &mut dyn WriteColor,
    err: &mut dyn WriteColor,
) -> Result<ExitCode, Failure> {
    let check = match &arguments.replay {
        Some(path) => {
            let saved = std::fs::read(path).map_err(|error| {
                Failure::Call(format!("cannot read {}: {error}", path.display()))
            })?;
            cmltopo::replay(input, &cmltopo_source::decode(saved))?
        }
        None => explore(input, arguments)?,
    };
    if let Some(path) = &arguments.save_schedule {
        write_whole(path, &check.schedule().to_json())
            .map_err(|error| Failure::Call(format!("cannot write {}: {error}", path.display())))?;
    }
    text::write_diagnostics(err, &check.diagnostics)?;
    match arguments.format {
        CheckFormat::Text => text::write_check(out, &check)?,
        CheckFormat::Json => json::write(out, &check)?,
        CheckFormat::Mermaid => out.write_all(check.schedule().to_mermaid().as_bytes())?,
    }
    Ok(if check.has_findings() { ExitCode::from(crate::FINDING) } else { ExitCode::SUCCESS })
}

fn explore(input: &Input, arguments: &CheckArguments) -> Result<Check, cmltopo::Error> {
    let mut options = CheckOptions::default();
    options.max_steps = arguments.max_steps;
    options.max_exhaustive = arguments.max_exhaustive;
    options.schedules = arguments.schedules;
    options.seed = arguments.seed;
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
