//! Runs a program under many schedules and gathers what the runs show.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use cmltopo_ir::Program;

use crate::chronicle::Detail;
use crate::claims::{Claims, Confirmed};
use crate::eval::Code;
use crate::explore::{Lanes, RandomScheduler, Search};
use crate::judge::{Judge, Run};
use crate::leaks::LeakFinder;
use crate::verdict::{Aftermath, Bug, Method, Verdict, Witnesses};
use crate::witness::{Shortener, Stage};
use crate::world::Move;

/// A run with more moves is too long to try all its variations.
const LONGEST_SEARCHED: usize = 2_000;
/// Of the random runs that do not end, one in so many is searched for leaks.
const SEARCHED_FOR_LEAKS: u64 = 5;
/// Shortening takes this share of the steps that finding took, or at least so many for each bug.
const SHORTENING_SHARE: u64 = 30;
const LEAST_SHORTENING: u64 = 5_000;
/// Random runs are made on no more cores, since they are taken in one by one.
const MOST_LANES: usize = 4;
/// A core gets runs of about so many steps together.
const STEPS_IN_BATCH: u64 = 50_000;

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// A run is cut off after this many steps.
    pub steps: u64,
    /// The search for all schedules gives up after this many runs.
    pub exhaustive_runs: u64,
    pub random_runs: u64,
    pub seed: u64,
}

/// A saved move that the program cannot make; the index counts from 0.
#[derive(Debug, PartialEq, Eq)]
pub struct Misfit(pub usize);

/// Tries every schedule if the bounds allow, and else random ones. `progress` hears of each run.
pub fn check(
    program: &Program,
    claims: &dyn Claims,
    bounds: Bounds,
    progress: &mut dyn FnMut(),
) -> Verdict {
    check_with_arguments(program, claims, &[], bounds, progress)
}

/// Like [`check`], with the arguments that follow the program's name on its command line.
pub fn check_with_arguments(
    program: &Program,
    claims: &dyn Claims,
    arguments: &[Vec<u8>],
    bounds: Bounds,
    progress: &mut dyn FnMut(),
) -> Verdict {
    let claims = &Confirmed::new(program, claims);
    let stage = Stage { code: &Code::new(program), claims, arguments };
    Inquiry::new(stage, Method::Exhaustive).explore(bounds, progress)
}

/// Like [`check`], for comparing the machine with another semantics.
pub fn check_with_outputs(program: &Program, claims: &dyn Claims, bounds: Bounds) -> Verdict {
    let claims = &Confirmed::new(program, claims);
    let stage = Stage { code: &Code::new(program), claims, arguments: &[] };
    let mut inquiry = Inquiry::new(stage, Method::Exhaustive);
    inquiry.verdict.outputs = Some(BTreeSet::new());
    inquiry.explore(bounds, &mut || {})
}

/// Tries every order of all moves, independent or not: the judge of the reduction.
pub fn check_unreduced(program: &Program, claims: &dyn Claims, bounds: Bounds) -> Option<Verdict> {
    let claims = &Confirmed::new(program, claims);
    let stage = Stage { code: &Code::new(program), claims, arguments: &[] };
    let mut inquiry = Inquiry::new(stage, Method::Exhaustive);
    inquiry.search(bounds, Search::new(false), &mut || {}).then(|| inquiry.conclude())
}

pub fn replay(
    program: &Program,
    claims: &dyn Claims,
    arguments: &[Vec<u8>],
    schedule: &[Move],
) -> Result<Verdict, Misfit> {
    let claims = &Confirmed::new(program, claims);
    let stage = Stage { code: &Code::new(program), claims, arguments };
    let mut inquiry = Inquiry::new(stage, Method::Replay);
    let mut world = inquiry.start();
    for (index, &saved) in schedule.iter().enumerate() {
        if !world.can_make(saved) {
            return Err(Misfit(index));
        }
        world.make(saved);
    }
    inquiry.verdict.cut_runs = u64::from(!inquiry.add(&mut world, schedule, true));
    Ok(inquiry.conclude())
}

/// A verdict in the making.
struct Inquiry<'a> {
    stage: Stage<'a>,
    verdict: Verdict,
    finder: LeakFinder,
    witnesses: Witnesses,
    steps: u64,
}

impl<'a> Inquiry<'a> {
    fn new(stage: Stage<'a>, method: Method) -> Self {
        let (finder, witnesses) = Default::default();
        Inquiry { stage, verdict: Verdict::new(method), finder, witnesses, steps: 0 }
    }

    /// The first run is the sample, which may be drawn.
    fn start(&self) -> Run<'a> {
        self.stage.start(if self.verdict.runs == 0 { Detail::Names } else { Detail::Bare })
    }

    fn explore(mut self, bounds: Bounds, progress: &mut dyn FnMut()) -> Verdict {
        if self.search(bounds, Search::new(true), progress) {
            return self.conclude();
        }
        (self.verdict.method, self.verdict.runs, self.verdict.cut_runs) = (Method::Random, 0, 0);
        self.sample(bounds, progress);
        self.conclude()
    }

    /// Makes the random runs. The verdict does not depend on how many cores make them.
    fn sample(&mut self, bounds: Bounds, progress: &mut dyn FnMut()) {
        if bounds.random_runs == 0 || self.verdict.contradiction.is_some() {
            return;
        }
        let mut seeds = fastrand::Rng::with_seed(bounds.seed);
        let (stage, mut first) = (self.stage, random_run(self.start(), seeds.u64(..), bounds));
        let batch = (STEPS_IN_BATCH / (first.0.steps + 100)).max(1);
        let (taken, mut told) = (AtomicU64::new(0), 0);
        let mut take = |(world, schedule): &mut (Run<'_>, Vec<Move>)| {
            let is_thorough = self.verdict.cut_runs.is_multiple_of(SEARCHED_FOR_LEAKS);
            let has_ended = self.add(world, schedule, is_thorough);
            self.verdict.cut_runs += u64::from(!has_ended);
            taken.fetch_add(1, Relaxed);
            match self.verdict.contradiction {
                Some(_) => ControlFlow::Break(()),
                None => ControlFlow::Continue(()),
            }
        };
        if take(&mut first).is_break() {
            return progress();
        }
        drop(first);
        let cores = match bounds.random_runs > batch {
            true => std::thread::available_parallelism().map_or(1, usize::from).min(MOST_LANES),
            false => 1,
        };
        // Each core has its own memory of the claims, since they would fight over one.
        let memories: Vec<Confirmed<'_>> =
            (1..cores).map(|_| Confirmed::new(stage.code.program, stage.claims.claims)).collect();
        let others = memories.iter().map(|claims| Stage { claims, ..stage });
        let lanes: Vec<Stage<'_>> = [stage].into_iter().chain(others).collect();
        let seeds = (1..bounds.random_runs).map(move |_| seeds.u64(..));
        let make = |lane, seed| random_run(Stage::start(lane, Detail::Bare), seed, bounds);
        Lanes { lanes: &lanes, seeds, batch: batch as usize, make }.run(&mut take, || {
            while told < taken.load(Relaxed) {
                told += 1;
                progress();
            }
        });
    }

    /// Returns whether it has covered every schedule.
    fn search(
        &mut self,
        bounds: Bounds,
        mut search: Search<'a, Judge<'a>>,
        progress: &mut dyn FnMut(),
    ) -> bool {
        let is_within = |steps: u64, size: usize| steps < bounds.steps && size < LONGEST_SEARCHED;
        // Long runs would make the bound on runs alone too generous.
        let mut steps_left = bounds.exhaustive_runs.saturating_mul(LONGEST_SEARCHED as u64);
        while self.verdict.runs < bounds.exhaustive_runs
            && steps_left > 0
            && self.verdict.contradiction.is_none()
        {
            let (mut world, schedule) = search.run(|| self.start(), is_within);
            let was_within =
                is_within(world.steps, schedule.len().max(world.thread_count() as usize));
            steps_left =
                steps_left.saturating_sub(world.steps + (schedule.len() as u64).pow(2) / 16);
            if !self.add(&mut world, &schedule, false) && !was_within {
                return false;
            }
            progress();
            if !search.backtrack() {
                return true;
            }
        }
        false
    }

    /// Takes in one run. Returns whether it had ended.
    fn add(&mut self, world: &mut Run<'_>, schedule: &[Move], is_thorough: bool) -> bool {
        let verdict = &mut self.verdict;
        verdict.runs += 1;
        self.steps += world.steps;
        world.observer.conclude(&mut verdict.observed);
        verdict.messages = verdict.messages.max(world.observer.messages);
        let aftermath = Aftermath::of(world, &mut self.finder, is_thorough);
        let has_ended = aftermath.has_ended;
        if has_ended && let Some(outputs) = &mut verdict.outputs {
            outputs.insert(std::mem::take(&mut world.observer.output));
        }
        for bug in &aftermath.bugs {
            self.witnesses.add(bug, schedule, has_ended);
        }
        if aftermath.blocked.len() > verdict.left_waiting {
            verdict.left_waiting = aftermath.blocked.len();
            verdict.waiting.clone_from(&aftermath.blocked);
        }
        if let Some(contradiction) = world.observer.contradiction {
            verdict.contradiction = Some((contradiction, self.stage.tell_all(schedule.to_vec())));
        }
        if verdict.runs == 1 {
            verdict.sample = aftermath.story(world, schedule.to_vec());
        }
        has_ended
    }

    fn conclude(self) -> Verdict {
        let Inquiry { stage, mut verdict, mut finder, witnesses, steps } = self;
        let is_news = |(bug, _): &(&Bug, _)| !witnesses.is_redundant(bug);
        let news: Vec<_> = witnesses.0.iter().filter(is_news).collect();
        let share = steps / SHORTENING_SHARE / news.len().max(1) as u64;
        for (bug, (found, has_ended)) in news {
            // Of all schedules, the shortest is known already.
            let is_final = verdict.method == Method::Replay
                || (verdict.method == Method::Exhaustive && *has_ended);
            let short = (!is_final).then(|| {
                let (best, steps_left) = (found.clone(), share.max(LEAST_SHORTENING));
                let (finder, has_ended) = (&mut finder, *has_ended);
                Shortener { stage, finder, bug, best, has_ended, steps_left }.shorten()
            });
            let mut schedules = short.into_iter().chain([found.clone()]);
            if let Some(story) = schedules.find_map(|schedule| stage.tell(bug, schedule)) {
                verdict.file(bug.clone(), story);
            }
        }
        verdict
    }
}

fn random_run(mut world: Run<'_>, seed: u64, bounds: Bounds) -> (Run<'_>, Vec<Move>) {
    let (mut scheduler, mut schedule) = (RandomScheduler::new(seed), Vec::new());
    while world.steps < bounds.steps
        && let Some(chosen) = scheduler.choose(&mut world)
    {
        world.make(chosen);
        schedule.push(chosen);
    }
    (world, schedule)
}
