//! Proves how each channel of a Concurrent ML program is used.
//!
//! Source text, or a program built with [`ir::Builder`], goes in as an [`Input`]. Plain data comes
//! out.
//!
//! ```
//! use cmltopo::{Input, Kind, Language};
//!
//! let source = "
//!     let answer = channel in
//!     let child = spawn { let u = () in let e = sendEvt answer u in let s = sync e in s } in
//!     let e = recvEvt answer in
//!     let got = sync e in
//!     got";
//! let analysis = cmltopo::analyze(&Input::text("answer.anf", Language::Anf, source))?;
//!
//! let channel = &analysis.channels[0];
//! assert_eq!(channel.name.as_deref(), Some("answer"));
//! assert_eq!(channel.kind, Kind::OneShot);
//! assert_eq!(channel.receives[0].location.line, 5);
//! # Ok::<(), cmltopo::Error>(())
//! ```

#![warn(missing_docs)]

mod advice;
mod check;
mod disk;
mod emit;
mod error;
mod input;
pub mod ir;
mod record;
mod run;
mod start;
mod starters;

pub use check::{CheckOptions, check, check_with_progress, replay, replay_with_arguments};
pub use cmltopo_ir::{BufferType, Implementation};
pub use cmltopo_report::{
    AbstractValue, Analysis, Channel, Check, Deadlock, Diagnostic, Ending, Entry, Environments,
    Explanation, Explanations, Finding, GraphFormat, Kind, Location, Observation, Plan, Reason,
    Remark, Schedule, Severity, Site, Specialization, SpecializedCopy, Waiting,
};
pub use emit::emit_sml;
pub use error::Error;
pub use input::{Input, Language};
pub use record::{Instrumented, SmlnjOptions, check_trace, check_under_smlnj, instrument};
pub use run::{RunOptions, StandardInput, run};

/// Classifies every channel, mailbox, ivar, mvar and multicast channel of the program.
pub fn analyze(input: &Input) -> Result<Analysis, Error> {
    analyze_with_progress(input, |_| {})
}

/// Like [`analyze`], and tells `progress` the name of each stage as it begins. The names are for
/// people, and may change.
pub fn analyze_with_progress(
    input: &Input,
    mut progress: impl FnMut(&'static str),
) -> Result<Analysis, Error> {
    progress("read and lower");
    let mut workspace = input.workspace()?;
    let mut analysis = workspace.staged_analysis(&mut progress).map_err(Error::in_source)?;
    advice::add_note_with_kinds(input, &workspace, &mut analysis);
    workspace.discard();
    Ok(analysis)
}

/// Like [`analyze`], with the evidence against each fact that is not proved. It takes longer.
pub fn explain(input: &Input) -> Result<Explanations, Error> {
    let mut workspace = input.workspace()?;
    let mut explanations = workspace.explanations().map_err(Error::in_source)?;
    advice::add_note(input, &workspace, &mut explanations.diagnostics);
    Ok(explanations)
}

/// Draws which threads send and receive on which channels.
pub fn graph(input: &Input, format: GraphFormat) -> Result<String, Error> {
    input.workspace()?.graph(format).map_err(Error::in_source)
}

/// Chooses an implementation for each channel.
pub fn specialize(input: &Input) -> Result<Plan, Error> {
    let mut workspace = input.typed_workspace()?;
    let mut plan = workspace.plan().map_err(Error::in_source)?;
    advice::add_note(input, &workspace, &mut plan.diagnostics);
    Ok(plan)
}

/// Computes which values each variable may hold and each channel may carry.
pub fn flow(input: &Input) -> Result<Environments, Error> {
    let mut workspace = input.workspace()?;
    let mut environments = workspace.environments().map_err(Error::in_source)?;
    advice::add_note(input, &workspace, &mut environments.diagnostics);
    Ok(environments)
}

/// Prints the program as `.anf`.
pub fn lower(input: &Input) -> Result<String, Error> {
    input.typed_workspace()?.printed().map_err(Error::in_source)
}
