//! What the runs of a program have shown.

use std::collections::{BTreeMap, BTreeSet};

use cmltopo_ir::{Facts, Var};

use crate::claims::Contradiction;
use crate::eval::{Fault, Stuck};
use crate::judge::Run;
use crate::leaks::{self, LeakFinder};
use crate::story::{Action, Story, Wait};
use crate::terms::ThreadId;
use crate::world::{Move, Next};

/// No more distinct deadlocks are kept, and no more leaks.
const MOST_KEPT: usize = 20;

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
    /// For each site where a run made a channel or a typed buffer, the facts that all runs showed.
    pub observed: BTreeMap<Var, Facts>,
    pub contradiction: Option<(Contradiction, Story)>,
    /// A short run for each set of `sync`s at which threads were left.
    pub deadlocks: BTreeMap<Vec<Var>, Story>,
    /// Likewise, for the threads that were not idle.
    pub leaks: BTreeMap<Vec<Var>, Story>,
    pub stuck: BTreeMap<Var, (Stuck, Story)>,
    /// A short run for each place that raised an exception of which a spawned thread died.
    pub uncaught: BTreeMap<Var, Story>,
    /// The most threads that one run left waiting after the main thread had finished.
    pub left_waiting: usize,
    /// The `sync` of each of them.
    pub waiting: Vec<Var>,
    /// The most messages in one run.
    pub messages: usize,
    /// The first of the runs that [`Verdict::method`] made.
    pub sample: Story,
    /// Only from [`check_with_outputs`](crate::check_with_outputs): how the output of each run that
    /// ended begins. The order of writes by different threads is not explored.
    pub outputs: Option<BTreeSet<Vec<u8>>>,
}

/// What makes two runs show the same bug.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bug {
    Deadlock(Vec<Var>),
    Leak(Vec<Var>),
    Stuck(Var),
    Uncaught(Var),
}

/// The state in which one run was left.
pub struct Aftermath {
    pub has_ended: bool,
    /// The `sync` of each thread, idle or not, that waited after the main thread had finished.
    pub blocked: Vec<Var>,
    pub waits: Vec<Wait>,
    pub stuck: Vec<(ThreadId, Stuck)>,
    pub bugs: Vec<Bug>,
}

fn places<'a>(waits: impl Iterator<Item = &'a Wait>) -> Vec<Var> {
    waits.map(|wait| wait.sync).collect::<BTreeSet<Var>>().into_iter().collect()
}

impl Aftermath {
    /// A run that has not ended is searched for leaks only if `is_thorough`, since that takes long.
    pub fn of(world: &Run<'_>, finder: &mut LeakFinder, is_thorough: bool) -> Aftermath {
        let (has_ended, chronicle) = (world.has_ended(), &world.observer.chronicle);
        let stuck = world.threads().filter_map(|(thread, next)| match next {
            Next::Stuck(stuck) => Some((thread, Stuck::clone(stuck))),
            _ => None,
        });
        let stuck: Vec<(ThreadId, Stuck)> = stuck.collect();
        let mut bugs: Vec<Bug> = stuck.iter().map(|(_, stuck)| Bug::Stuck(stuck.at)).collect();
        let deaths = chronicle.events.iter().filter(|event| matches!(event.action, Action::Die(_)));
        bugs.extend(deaths.map(|event| Bug::Uncaught(event.at)));
        let mut waits = if has_ended || is_thorough { leaks::blocked(world) } else { Vec::new() };
        let mut blocked: Vec<Var> = Vec::new();
        let could_run =
            !stuck.iter().any(|(_, stuck)| matches!(stuck.fault, Fault::Unsupported(_)));
        let process = &world.observer.process;
        if has_ended && waits.iter().any(|wait| process.is_main(wait.thread)) {
            bugs.extend(could_run.then(|| Bug::Deadlock(places(waits.iter()))));
        } else {
            if has_ended && matches!(world.next(0), Next::Finished) {
                blocked.extend(waits.iter().map(|wait| wait.sync));
            }
            if !waits.is_empty() && (!has_ended || !chronicle.cut_short.is_empty()) {
                leaks::keep_hopeless(world, &mut waits);
            }
            finder.sort(world, &mut waits);
            let leaked = places(waits.iter().filter(|wait| !wait.is_idle));
            bugs.extend((could_run && !leaked.is_empty()).then_some(Bug::Leak(leaked)));
        }
        Aftermath { has_ended, blocked, waits, stuck, bugs }
    }

    pub fn story(self, world: &Run<'_>, schedule: Vec<Move>) -> Story {
        let chronicle = &world.observer.chronicle;
        Story {
            schedule,
            events: chronicle.events.clone(),
            waits: self.waits,
            stuck: self.stuck,
            functions: chronicle.functions.clone(),
            aliases: chronicle.aliases.clone(),
        }
    }
}

/// The best run so far for each bug, and whether that run had ended.
#[derive(Default)]
pub struct Witnesses(pub BTreeMap<Bug, (Vec<Move>, bool)>);

impl Witnesses {
    pub fn add(&mut self, bug: &Bug, schedule: &[Move], has_ended: bool) {
        let is_better = match self.0.get(bug) {
            Some((known, had_ended)) => (!has_ended, schedule.len()) < (!had_ended, known.len()),
            None => !self.is_redundant(bug) && self.has_room_for(bug),
        };
        if is_better {
            self.0.insert(bug.clone(), (schedule.to_vec(), has_ended));
        }
    }

    fn has_room_for(&self, bug: &Bug) -> bool {
        let is_alike = |known: &&Bug| std::mem::discriminant(*known) == std::mem::discriminant(bug);
        matches!(bug, Bug::Stuck(_) | Bug::Uncaught(_))
            || self.0.keys().filter(is_alike).count() < MOST_KEPT
    }

    /// Whether this is just several known leaks in one run.
    pub fn is_redundant(&self, bug: &Bug) -> bool {
        let Bug::Leak(places) = bug else { return false };
        let smaller = self.0.keys().filter_map(|known| match known {
            Bug::Leak(known) if known != places && known.iter().all(|at| places.contains(at)) => {
                Some(known)
            }
            _ => None,
        });
        smaller.flatten().collect::<BTreeSet<&Var>>().len() == places.len()
    }
}

impl Verdict {
    pub(crate) fn new(method: Method) -> Verdict {
        Verdict {
            method,
            runs: 0,
            cut_runs: 0,
            observed: BTreeMap::new(),
            contradiction: None,
            deadlocks: BTreeMap::new(),
            leaks: BTreeMap::new(),
            stuck: BTreeMap::new(),
            uncaught: BTreeMap::new(),
            left_waiting: 0,
            waiting: Vec::new(),
            messages: 0,
            sample: Story::default(),
            outputs: None,
        }
    }

    pub(crate) fn file(&mut self, bug: Bug, story: Story) {
        match bug {
            Bug::Deadlock(places) => self.deadlocks.extend([(places, story)]),
            Bug::Leak(places) => self.leaks.extend([(places, story)]),
            Bug::Uncaught(at) => self.uncaught.extend([(at, story)]),
            Bug::Stuck(at) => {
                let stuck = story.stuck.iter().find(|(_, stuck)| stuck.at == at).cloned();
                self.stuck.extend(stuck.map(|(_, stuck)| (at, (stuck, story))));
            }
        }
    }
}
