use std::ffi::OsString;

use cmltopo_machine::{Bounds, Misfit, Move};
use cmltopo_sml::Models;

use crate::start::Started;
use crate::starters::{Command, Verb};
use crate::{Check, Error, Input};

/// The bounds of [`check`]. Start from the default and change fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CheckOptions {
    /// A run is cut off after about this many steps.
    pub max_steps: u64,
    /// Trying every schedule is given up after this many runs, or sooner if they are long.
    pub max_exhaustive: u64,
    /// How many random schedules are run in that case.
    pub schedules: u64,
    /// The same seed gives the same random schedules.
    pub seed: u64,
    /// The program's command-line arguments.
    pub arguments: Vec<OsString>,
}

impl Default for CheckOptions {
    fn default() -> CheckOptions {
        CheckOptions {
            max_steps: 50_000,
            max_exhaustive: 10_000,
            schedules: 100,
            seed: 0,
            arguments: Vec::new(),
        }
    }
}

/// Runs the program under many schedules, and compares what it does with the analysis.
///
/// If the top level of Standard ML does not start CML and no [entry](Input::entry) is given, this
/// calls the only function that does, provided that it needs no argument. It fails if nothing would
/// run.
pub fn check(input: &Input, options: &CheckOptions) -> Result<Check, Error> {
    check_with_progress(input, options, |_| {})
}

/// Like [`check`], and tells `progress` after each run how many there have been.
pub fn check_with_progress(
    input: &Input,
    options: &CheckOptions,
    mut progress: impl FnMut(u64),
) -> Result<Check, Error> {
    let bounds = Bounds {
        steps: options.max_steps,
        exhaustive_runs: options.max_exhaustive,
        random_runs: options.schedules,
        seed: options.seed,
    };
    let arguments = as_bytes(&options.arguments);
    let mut runs = 0;
    let mut count_run = || {
        runs += 1;
        progress(runs);
    };
    let mut started =
        Started::new(Command { verb: Verb::Check, input, arguments: &options.arguments })?;
    let check = started
        .workspace
        .check(|program, claims| {
            Ok::<_, Error>(cmltopo_machine::check_with_arguments(
                program,
                claims,
                &arguments,
                bounds,
                &mut count_run,
            ))
        })
        .map_err(|errors| started.failed(errors))??;
    started.checked(cmltopo_report::with_models(check, Models::Current.edition()))
}

/// Checks the one run that [`Schedule::to_json`](crate::Schedule::to_json) saved.
pub fn replay(input: &Input, saved: &str) -> Result<Check, Error> {
    replay_with_arguments(input, saved, &[])
}

/// Like [`replay`], for a run that was made with [`CheckOptions::arguments`].
pub fn replay_with_arguments(
    input: &Input,
    saved: &str,
    arguments: &[OsString],
) -> Result<Check, Error> {
    let input = &crate::start::as_checked(input);
    let (moves, edition) = cmltopo_report::moves_of(saved).map_err(Error::new)?;
    let replay_with = |models| replay_with_models(input, models, &moves, &as_bytes(arguments));
    if let Some(edition) = edition {
        return replay_with(Models::of_edition(edition).ok_or_else(|| {
            Error::new(format!(
                "the schedule is for edition {edition} of the library models, which this cmltopo \
                 does not have"
            ))
        })?);
    }
    // The first two editions saved no number, and neither does a user who copies moves out of JSON.
    let mut best = replay_with(Models::Earlier(2));
    for models in [Models::Release0_1, Models::Current] {
        if best.as_ref().is_ok_and(|check| check.cut_runs == 0) {
            break;
        }
        if let Ok(other) = replay_with(models)
            && (other.cut_runs == 0 || best.is_err())
        {
            best = Ok(other);
        }
    }
    best
}

fn as_bytes(arguments: &[OsString]) -> Vec<Vec<u8>> {
    arguments.iter().map(|argument| argument.as_encoded_bytes().to_vec()).collect()
}

fn replay_with_models(
    input: &Input,
    models: Models,
    moves: &[Move],
    arguments: &[Vec<u8>],
) -> Result<Check, Error> {
    let misfit = |Misfit(index): Misfit| {
        Error::new(format!(
            "this program cannot make move {} of the schedule; was it saved from another version of the program?",
            index + 1
        ))
    };
    let mut workspace = input.clone().with_models(models).typed_workspace()?;
    let mut found = workspace
        .check(|program, claims| {
            cmltopo_machine::replay(program, claims, arguments, moves).map_err(misfit)
        })
        .map_err(Error::in_source)??;
    if models != Models::Current {
        found = cmltopo_report::beside_analysis(found, crate::analyze(input)?);
    }
    Ok(cmltopo_report::with_models(found, models.edition()))
}
