use cmltopo_machine::{Bounds, Misfit};
use cmltopo_sml::Models;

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
}

impl Default for CheckOptions {
    fn default() -> CheckOptions {
        CheckOptions { max_steps: 50_000, max_exhaustive: 10_000, schedules: 100, seed: 0 }
    }
}

/// Runs the program under many schedules, and compares what it does with the analysis.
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
    let mut runs = 0;
    let mut count_run = || {
        runs += 1;
        progress(runs);
    };
    let mut workspace = input.typed_workspace()?;
    workspace
        .check(|program, claims| {
            Ok(cmltopo_machine::check(program, claims, bounds, &mut count_run))
        })
        .map_err(Error::in_source)?
}

/// Checks the one run that [`Schedule::to_json`](crate::Schedule::to_json) saved.
pub fn replay(input: &Input, saved: &str) -> Result<Check, Error> {
    let current = replay_as_lowered(input, saved);
    if current.as_ref().is_ok_and(|check| check.cut_runs == 0) {
        return current;
    }
    // A schedule that fits badly may have been saved with an earlier release's library models.
    match replay_as_lowered(&input.clone().with_models(Models::Release0_1), saved) {
        Ok(earlier) if earlier.cut_runs == 0 || current.is_err() => {
            Ok(cmltopo_report::beside_analysis(earlier, crate::analyze(input)?))
        }
        _ => current,
    }
}

fn replay_as_lowered(input: &Input, saved: &str) -> Result<Check, Error> {
    let moves = cmltopo_report::moves_of(saved).map_err(Error::new)?;
    let misfit = |Misfit(index): Misfit| {
        Error::new(format!(
            "this program cannot make move {} of the schedule; was it saved from another version of the program?",
            index + 1
        ))
    };
    let mut workspace = input.typed_workspace()?;
    workspace
        .check(|program, claims| cmltopo_machine::replay(program, claims, &moves).map_err(misfit))
        .map_err(Error::in_source)?
}
