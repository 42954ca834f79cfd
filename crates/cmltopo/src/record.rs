use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use cmltopo_copy::Written;
use cmltopo_record::{Recording, RunError, TRACE_FILE, Trace};
use cmltopo_report::{located, recorded_check};
use cmltopo_source::{Lowered, Span};

use crate::start::Started;
use crate::starters::{Command, Verb};
use crate::{Analysis, Check, Diagnostic, Error, Input};

const NEVER_STARTED: &str = "never started CML, so there is nothing to check";
const ENTRY_HINT: &str = "`--entry` takes a function or an expression to start it with";

/// How [`check_under_smlnj`] runs a program. Start from the default and change fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SmlnjOptions {
    /// The program is stopped this long after it has started CML.
    pub time: Duration,
    /// 0 leaves the schedule to CML. Any other seed makes threads yield at random.
    pub seed: u64,
    /// The program's command-line arguments.
    pub arguments: Vec<OsString>,
}

impl Default for SmlnjOptions {
    fn default() -> SmlnjOptions {
        SmlnjOptions { time: Duration::from_secs(10), seed: 0, arguments: Vec::new() }
    }
}

/// A copy of a project that records its runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instrumented {
    /// The file to which each run adds its record, unless `CMLTOPO_TRACE` names another.
    pub trace: PathBuf,
    /// Warnings and notes, among them what could not be rewritten.
    pub diagnostics: Vec<Diagnostic>,
}

/// Writes a copy of a Standard ML project that records its runs for [`check_trace`]. `folder` is
/// new, empty, or an earlier copy, and `seed` is as in [`SmlnjOptions`].
pub fn instrument(input: &Input, folder: &Path, seed: u64) -> Result<Instrumented, Error> {
    let mut workspace = input.copyable_workspace()?;
    let mut analysis = workspace.analysis().map_err(Error::in_source)?;
    crate::advice::add_note(input, &workspace, &mut analysis.diagnostics);
    let recording = Recording { seed, is_transient: false };
    write_copy(workspace.lowering(), &mut analysis, folder, recording)?;
    Ok(Instrumented { trace: folder.join(TRACE_FILE), diagnostics: analysis.diagnostics })
}

/// Compares the runs that a copy from [`instrument`] has recorded with the analysis.
pub fn check_trace(input: &Input, trace: &Path) -> Result<Check, Error> {
    let name = trace.display();
    let mut workspace = input.copyable_workspace()?;
    let mut analysis = workspace.analysis().map_err(Error::in_source)?;
    crate::advice::add_note(input, &workspace, &mut analysis.diagnostics);
    let loops = workspace.loops().map_err(Error::in_source)?;
    let lowered = workspace.lowering();
    if lowered.manifest.is_none() {
        return Err(Error::new("only Standard ML has traces"));
    }
    let bytes =
        std::fs::read(trace).map_err(|error| Error::new(format!("cannot read {name}: {error}")))?;
    let trace =
        Trace::read(&bytes, lowered).map_err(|error| Error::new(format!("{name} {error}")))?;
    if trace.runs == 0 {
        return Err(Error::new(format!("the runs in {name} {NEVER_STARTED}")));
    }
    let recorded = cmltopo_record::judge(lowered, &analysis, &loops, &trace);
    Ok(recorded_check(lowered, analysis, recorded))
}

/// Runs a Standard ML program once under SML/NJ's `sml`, and compares what it does with the
/// analysis. The program gets no input, and all its output goes to standard error.
pub fn check_under_smlnj(input: &Input, options: &SmlnjOptions) -> Result<Check, Error> {
    let (verb, arguments) = (Verb::CheckUnderSmlnj, &options.arguments);
    let started = Started::new(Command { verb, input, arguments })?;
    let mut workspace = started.input.copyable_workspace()?;
    let mut analysis = workspace.analysis().map_err(Error::in_source)?;
    let loops = workspace.loops().map_err(Error::in_source)?;
    let lowered = workspace.lowering();
    let scratch = tempfile::Builder::new().prefix("cmltopo").tempdir();
    let scratch =
        scratch.map_err(|error| Error::new(format!("cannot make a temporary folder: {error}")))?;
    let recording = Recording { seed: options.seed, is_transient: true };
    let copy = write_copy(lowered, &mut analysis, &scratch.path().join("recording"), recording)?;

    let arguments: Vec<&[u8]> =
        options.arguments.iter().map(|argument| argument.as_encoded_bytes()).collect();
    let run = cmltopo_record::run(lowered, &copy, scratch.path(), &arguments, options.time)
        .map_err(|error| with_causes(&error, lowered, &copy))?;
    let trace = Trace::read(&run.trace, lowered)
        .map_err(|error| Error::new(format!("the trace of the run {error}")))?;
    if trace.runs == 0 {
        return Err(Error::new(format!("the program {NEVER_STARTED}; {ENTRY_HINT}")));
    }
    let mut recorded = cmltopo_record::judge(lowered, &analysis, &loops, &trace);
    if let Some(text) = run.uncaught {
        let words: Vec<&str> = text.split_whitespace().collect();
        recorded.stuck.push((Span::default(), format!("at the top level: {}", words.join(" "))));
    }
    started.checked(recorded_check(lowered, analysis, recorded))
}

/// Adds what could not be rewritten to the diagnostics of `analysis`.
fn write_copy(
    lowered: &Lowered,
    analysis: &mut Analysis,
    folder: &Path,
    recording: Recording,
) -> Result<Written, Error> {
    let copy =
        cmltopo_record::instrument(lowered, analysis, folder, recording).map_err(Error::new)?;
    analysis.diagnostics.extend(copy.diagnostics.iter().map(|found| located(lowered, found)));
    Ok(copy)
}

/// What could not be rewritten may be why the copy fails.
fn with_causes(error: &RunError, lowered: &Lowered, copy: &Written) -> Error {
    let text = error.to_string();
    let (headline, said) = text.split_once('\n').unwrap_or((&text, ""));
    let causes = copy.diagnostics.iter().map(|found| located(lowered, found).to_string());
    Error::with_details(headline, said.lines().map(str::to_owned).chain(causes).collect())
}
