//! Makes the run that shows a bug short, and tells it.

use std::collections::BTreeSet;

use crate::blame;
use crate::chronicle::Detail;
use crate::claims::Confirmed;
use crate::eval::Code;
use crate::explore::RandomScheduler;
use crate::judge::{Judge, Run};
use crate::leaks::LeakFinder;
use crate::story::{Action, Story};
use crate::terms::ThreadId;
use crate::verdict::{Aftermath, Bug};
use crate::world::{Move, World};

/// All that a run needs, besides a schedule.
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub code: &'a Code<'a>,
    pub claims: &'a Confirmed<'a>,
    pub arguments: &'a [Vec<u8>],
}

impl<'a> Stage<'a> {
    pub fn start(self, detail: Detail) -> Run<'a> {
        World::new(self.code, Judge::new(self.code, self.claims, self.arguments, detail))
    }

    fn play(self, schedule: &[Move]) -> Run<'a> {
        let mut world = self.start(Detail::Causes);
        for &made in schedule {
            world.make(made);
        }
        world
    }

    /// The whole of a run that has been made before.
    pub fn tell_all(self, schedule: Vec<Move>) -> Story {
        let world = self.play(&schedule);
        Aftermath::of(&world, &mut LeakFinder::default(), false).story(&world, schedule)
    }

    /// What led to `bug` in a run that was made before. `None` if a fresh look does not find it.
    pub fn tell(self, bug: &Bug, schedule: Vec<Move>) -> Option<Story> {
        let (world, mut finder) = (self.play(&schedule), LeakFinder::default());
        let mut aftermath = Aftermath::of(&world, &mut finder, matches!(bug, Bug::Leak(_)));
        if !aftermath.bugs.contains(bug) {
            return None;
        }
        if let Bug::Deadlock(_) = bug {
            finder.sort(&world, &mut aftermath.waits);
            for wait in &mut aftermath.waits {
                wait.is_idle &= !world.observer.process.is_main(wait.thread);
            }
        }
        match bug {
            Bug::Deadlock(_) | Bug::Leak(_) => blame::explain(&world, &mut aftermath.waits),
            Bug::Stuck(_) | Bug::Uncaught(_) => aftermath.waits.clear(),
        }
        let mut story = aftermath.story(&world, schedule);
        let involved = match *bug {
            Bug::Deadlock(_) | Bug::Leak(_) => involved_in_waits(&story),
            Bug::Stuck(at) => {
                story.stuck.retain(|(_, stuck)| stuck.at == at);
                story.stuck.truncate(1);
                story.stuck.iter().map(|&(thread, _)| thread).collect()
            }
            Bug::Uncaught(at) => {
                let events = &mut story.events;
                let death = events
                    .iter()
                    .position(|event| event.at == at && matches!(event.action, Action::Die(_)))?;
                events.truncate(death + 1);
                story.stuck.clear();
                BTreeSet::from([events[death].thread])
            }
        };
        story.keep_past_of(involved);
        Some(story)
    }
}

/// The threads that are not idle, and those that they wait for.
fn involved_in_waits(story: &Story) -> BTreeSet<ThreadId> {
    let unfinished = story.waits.iter().filter(|wait| !wait.is_idle);
    unfinished
        .flat_map(|wait| [Some(wait.thread), wait.cause.map(|cause| cause.partner)])
        .flatten()
        .collect()
}

/// Looks for shorter runs with the same bug, until it has taken `steps_left` steps.
pub struct Shortener<'a> {
    pub stage: Stage<'a>,
    pub finder: &'a mut LeakFinder,
    pub bug: &'a Bug,
    pub best: Vec<Move>,
    /// If so, a shorter run must end too.
    pub has_ended: bool,
    pub steps_left: u64,
}

/// What a try costs besides its steps.
const STEPS_TO_START: u64 = 100;

impl Shortener<'_> {
    pub fn shorten(mut self) -> Vec<Move> {
        let mut seeds = fastrand::Rng::with_seed(0);
        if !self.has_ended {
            self.cut_tail();
        }
        // Fresh runs do best where the bug needs little, and leaving moves out where it needs much.
        let for_leaving_out = self.steps_left / 2;
        while self.steps_left > for_leaving_out {
            self.attempt(&[], Some(seeds.u64(..)));
        }
        let mut length = self.best.len().div_ceil(2);
        while length > 0 && self.steps_left > 0 {
            let mut start = 0;
            while start + length <= self.best.len() && self.steps_left > 0 {
                let rest = [&self.best[..start], &self.best[start + length..]].concat();
                if !self.attempt(&rest, self.has_ended.then(|| seeds.u64(..))) {
                    start += length;
                }
            }
            length /= 2;
        }
        self.best
    }

    /// Keeps the shortest prefix that shows the bug.
    fn cut_tail(&mut self) {
        let (mut too_short, mut length) = (0, 1);
        while too_short + 1 < self.best.len() {
            let prefix = self.best[..length].to_vec();
            if !self.attempt(&prefix, None) {
                too_short = length;
            }
            length = (2 * too_short).min(too_short.midpoint(self.best.len())).max(too_short + 1);
        }
    }

    /// Makes those of `moves` that can be made, and with a seed goes on at random. Returns whether
    /// that was a shorter run with the bug.
    fn attempt(&mut self, moves: &[Move], seed: Option<u64>) -> bool {
        let (mut world, mut made) = (self.stage.start(Detail::Bare), Vec::new());
        for &wanted in moves {
            if world.can_make(wanted) {
                world.make(wanted);
                made.push(wanted);
            }
        }
        if let Some(mut scheduler) = seed.map(RandomScheduler::new) {
            while made.len() + 1 < self.best.len()
                && let Some(chosen) = scheduler.choose(&mut world)
            {
                world.make(chosen);
                made.push(chosen);
            }
        }
        self.steps_left = self.steps_left.saturating_sub(world.steps + STEPS_TO_START);
        let is_better = made.len() < self.best.len()
            && (world.has_ended() || !self.has_ended)
            && Aftermath::of(&world, self.finder, true).bugs.contains(self.bug);
        if is_better {
            self.best = made;
        }
        is_better
    }
}
