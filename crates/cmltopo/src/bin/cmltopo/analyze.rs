//! `cmltopo analyze`.

use std::process::ExitCode;

use cmltopo::{Input, Severity};
use cmltopo_report::termcolor::WriteColor;
use cmltopo_report::{json, sarif, text};

use crate::arguments::{AnalyzeArguments, AnalyzeFormat};
use crate::commands::Failure;
use crate::filter::Filter;
use crate::progress::Stages;

pub fn run(
    input: &Input,
    arguments: &AnalyzeArguments,
    filter: &mut Filter,
    out: &mut dyn WriteColor,
    err: &mut dyn WriteColor,
) -> Result<ExitCode, Failure> {
    let mut stages = Stages::new();
    let analysis = cmltopo::analyze_with_progress(input, |stage| stages.begin(stage));
    stages.begin_writing();
    if let (Err(error), AnalyzeFormat::Sarif) = (&analysis, arguments.format)
        && !error.diagnostics().is_empty()
    {
        sarif::write_errors(out, error.diagnostics())?;
        out.flush()?;
    }
    let mut analysis = analysis?;
    filter.write_diagnostics(err, &mut analysis.diagnostics)?;
    match arguments.format {
        AnalyzeFormat::Text => {
            filter.kinds(&mut analysis);
            text::write_analysis(out, &analysis, arguments.verbose)?;
            filter.write_folded(out)?;
        }
        AnalyzeFormat::Json => json::write(out, &analysis)?,
        AnalyzeFormat::Sarif => {
            filter.kinds(&mut analysis);
            sarif::write(out, &analysis)?;
        }
    }
    out.flush()?;
    if arguments.timings {
        stages.write_timings(err)?;
    }
    let fails = |severity: Severity| {
        severity == Severity::Error || (arguments.deny_warnings && severity == Severity::Warning)
    };
    let has_finding = analysis.diagnostics.iter().any(|diagnostic| fails(diagnostic.severity));
    Ok(if has_finding { ExitCode::from(crate::FINDING) } else { ExitCode::SUCCESS })
}
