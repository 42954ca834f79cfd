//! Runs a program under many schedules and gathers what the runs show.

use std::collections::{BTreeMap, BTreeSet};

use cmltopo_ir::{Facts, Program, Var};

use crate::eval::{Code, Fault, Stuck};
use crate::explore::{RandomScheduler, Search};
use crate::judge::{Claims, Contradiction, Judge};
use crate::story::Story;
use crate::world::{Move, Next, World};

/// A run with more moves is too long to try all its variations.
const LONGEST_SEARCHED: usize = 2_000;
/// No more distinct deadlocks are kept.
const MOST_DEADLOCKS: usize = 20;

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// A run is cut off after this many steps.
    pub steps: u64,
    /// The search for all schedules gives up after this many runs.
    pub exhaustive_runs: u64,
    pub random_runs: u64,
    pub seed: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Exhaustive,
    Random,
    Replay,
}

#[derive(Debug)]
pub struct Verdict {
    pub method: Method,
    pub runs: u64,
    /// How many runs were cut off before their end.
    pub cut_runs: u64,
    /// For each site where some run made a channel, the facts that every run showed.
    pub observed: BTreeMap<Var, Facts>,
    pub contradiction: Option<(Contradiction, Story)>,
    /// The shortest run for each set of `sync`s at which threads were left.
    pub deadlocks: BTreeMap<Vec<Var>, Story>,
    pub stuck: BTreeMap<Var, (Stuck, Story)>,
    /// The most threads that one run left waiting after the main thread had finished.
    pub left_waiting: usize,
    /// The `sync` of each of them.
    pub waiting: Vec<Var>,
    /// The most messages in one run.
    pub messages: usize,
    /// The first of the runs that [`Verdict::method`] made.
    pub sample: Story,
    /// Only from [`check_with_outputs`]: how the output of each run that ended begins. The order of
    /// writes by different threads is not explored.
    pub outputs: Option<BTreeSet<Vec<u8>>>,
}

/// A saved move that the program cannot make; the index counts from 0.
#[derive(Debug, PartialEq, Eq)]
pub struct Misfit(pub usize);

type Run<'a> = World<'a, Judge<'a>>;

/// Tries every schedule if the bounds allow, and else random ones. `progress` hears of each run.
pub fn check(
    program: &Program,
    claims: &dyn Claims,
    bounds: Bounds,
    progress: &mut dyn FnMut(),
) -> Verdict {
    explore(Verdict::new(Method::Exhaustive), program, claims, bounds, progress)
}

/// Like [`check`], for comparing the machine with another semantics.
pub fn check_with_outputs(program: &Program, claims: &dyn Claims, bounds: Bounds) -> Verdict {
    let verdict = Verdict { outputs: Some(BTreeSet::new()), ..Verdict::new(Method::Exhaustive) };
    explore(verdict, program, claims, bounds, &mut || {})
}

fn explore(
    mut verdict: Verdict,
    program: &Program,
    claims: &dyn Claims,
    bounds: Bounds,
    progress: &mut dyn FnMut(),
) -> Verdict {
    let code = Code::new(program);
    if verdict.search(&code, claims, bounds, Search::new(true), progress) {
        return verdict;
    }
    (verdict.method, verdict.runs, verdict.cut_runs) = (Method::Random, 0, 0);
    let mut seeds = fastrand::Rng::with_seed(bounds.seed);
    while verdict.runs < bounds.random_runs && verdict.contradiction.is_none() {
        let (mut world, mut scheduler) =
            (start(&code, claims), RandomScheduler::new(seeds.u64(..)));
        let mut schedule: Vec<Move> = Vec::new();
        while world.steps < bounds.steps
            && let Some(chosen) = scheduler.choose(&mut world)
        {
            world.make(chosen);
            schedule.push(chosen);
        }
        let has_ended = verdict.add(world, schedule);
        verdict.cut_runs += u64::from(!has_ended);
        progress();
    }
    verdict
}

/// Tries every order of all moves, independent or not: the judge of the reduction.
pub fn check_unreduced(program: &Program, claims: &dyn Claims, bounds: Bounds) -> Option<Verdict> {
    let mut verdict = Verdict::new(Method::Exhaustive);
    verdict
        .search(&Code::new(program), claims, bounds, Search::new(false), &mut || {})
        .then_some(verdict)
}

pub fn replay(
    program: &Program,
    claims: &dyn Claims,
    schedule: &[Move],
) -> Result<Verdict, Misfit> {
    let code = Code::new(program);
    let mut world = start(&code, claims);
    for (index, &saved) in schedule.iter().enumerate() {
        if !world.can_make(saved) {
            return Err(Misfit(index));
        }
        world.make(saved);
    }
    let mut verdict = Verdict::new(Method::Replay);
    verdict.cut_runs = u64::from(!verdict.add(world, schedule.to_vec()));
    Ok(verdict)
}

fn start<'a>(code: &'a Code<'a>, claims: &'a dyn Claims) -> Run<'a> {
    World::new(code, Judge::new(code.program, claims))
}

impl Verdict {
    fn new(method: Method) -> Verdict {
        Verdict {
            method,
            runs: 0,
            cut_runs: 0,
            observed: BTreeMap::new(),
            contradiction: None,
            deadlocks: BTreeMap::new(),
            stuck: BTreeMap::new(),
            left_waiting: 0,
            waiting: Vec::new(),
            messages: 0,
            sample: Story::default(),
            outputs: None,
        }
    }

    /// Returns whether it has covered every schedule.
    fn search(
        &mut self,
        code: &Code<'_>,
        claims: &dyn Claims,
        bounds: Bounds,
        mut search: Search,
        progress: &mut dyn FnMut(),
    ) -> bool {
        let is_within = |steps: u64, size: usize| steps < bounds.steps && size < LONGEST_SEARCHED;
        // Long runs would make the bound on runs alone too generous.
        let mut steps_left = bounds.exhaustive_runs.saturating_mul(LONGEST_SEARCHED as u64);
        while self.runs < bounds.exhaustive_runs && steps_left > 0 && self.contradiction.is_none() {
            let mut world = start(code, claims);
            let schedule = search.run(&mut world, is_within);
            let was_within =
                is_within(world.steps, schedule.len().max(world.thread_count() as usize));
            steps_left =
                steps_left.saturating_sub(world.steps + (schedule.len() as u64).pow(2) / 16);
            if !self.add(world, schedule) && !was_within {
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
    fn add(&mut self, mut world: Run<'_>, schedule: Vec<Move>) -> bool {
        self.runs += 1;
        for (site, facts) in world.observer.conclude() {
            self.observed
                .entry(site)
                .and_modify(|so_far| *so_far = so_far.and(facts))
                .or_insert(facts);
        }
        self.messages = self.messages.max(world.observer.pool.communications.len());
        let has_ended = world.has_ended();
        if has_ended && let Some(outputs) = &mut self.outputs {
            outputs.insert(std::mem::take(&mut world.observer.output));
        }
        let mut story = Story {
            schedule,
            events: std::mem::take(&mut world.observer.events),
            ..Story::default()
        };
        for (thread, next) in world.threads() {
            match next {
                Next::Sync(offers, _) if has_ended => story.blocked.push((thread, offers.sync)),
                Next::Stuck(stuck) => story.stuck.push((thread, stuck.clone())),
                _ => {}
            }
        }
        for (_, stuck) in &story.stuck {
            self.stuck.entry(stuck.at).or_insert_with(|| (stuck.clone(), story.clone()));
        }
        let could_not_run =
            story.stuck.iter().any(|(_, stuck)| matches!(stuck.fault, Fault::Unsupported(_)));
        if world.observer.process.is_main_among(&story.blocked) {
            if !could_not_run {
                self.add_deadlock(&story);
            }
        } else if matches!(world.next(0), Next::Finished) && story.blocked.len() > self.left_waiting
        {
            self.left_waiting = story.blocked.len();
            self.waiting = story.blocked.iter().map(|&(_, sync)| sync).collect();
        }
        if let Some(contradiction) = world.observer.contradiction {
            self.contradiction = Some((contradiction, story.clone()));
        }
        if self.runs == 1 {
            self.sample = story;
        }
        has_ended
    }

    fn add_deadlock(&mut self, story: &Story) {
        let mut places: Vec<Var> = story.blocked.iter().map(|&(_, sync)| sync).collect();
        places.sort_unstable();
        places.dedup();
        let is_better = match self.deadlocks.get(&places) {
            Some(known) => story.schedule.len() < known.schedule.len(),
            None => self.deadlocks.len() < MOST_DEADLOCKS,
        };
        if is_better {
            self.deadlocks.insert(places, story.clone());
        }
    }
}
