//! Which threads may send and receive on which channels, and which function each of them runs.

mod calls;
mod jobs;
mod passing;

use std::collections::BTreeSet;

use cmltopo_ir::{BlockId, Bound, Var};

use crate::effect::Direction;
use crate::index::FlowIndex;
use crate::runners::{Code, Runners};
use calls::Calls;
pub use jobs::{Job, Naming};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Start {
    Main,
    Spawn(Var),
    Unseen,
}

/// All the threads with one start and one job.
#[derive(Clone, Debug, Default)]
pub struct Threads {
    pub job: Job,
    pub may_be_many: bool,
    /// Creations.
    pub sends: BTreeSet<Var>,
    pub receives: BTreeSet<Var>,
}

/// `index` must cover just the reachable code. A spawn has an entry for each of its jobs.
pub fn threads(index: &FlowIndex<'_>, naming: &dyn Fn(Var) -> Naming) -> Vec<(Start, Threads)> {
    let FlowIndex { program, flow, .. } = index;
    let spawned = program.bindings().filter_map(|(spawn, bound)| match *bound {
        Bound::Spawn(body) if flow.runs(spawn) => Some((spawn, body)),
        _ => None,
    });
    let spawned: Vec<(Var, BlockId)> = spawned.collect();
    let main = Code::Block(program.main());
    let firsts = spawned.iter().map(|&(_, body)| Code::Block(body)).chain([main, Code::Unseen]);
    let calls = Calls::new(index, naming, firsts);
    let threads_doing = |job: Job, may_be_many: bool, operations: Vec<(Direction, Var)>| {
        let mut threads = Threads { job, may_be_many, ..Threads::default() };
        for (direction, creation) in operations {
            match direction {
                Direction::Send => threads.sends.insert(creation),
                Direction::Receive => threads.receives.insert(creation),
            };
        }
        threads
    };

    let mut all =
        vec![(Start::Main, threads_doing(Job::default(), false, calls.operations_from([main])))];
    for (spawn, body) in spawned {
        let repeats = Runners::of(index, [body].into_iter()).repeats(body);
        for (job, operations) in jobs::jobs(index, naming, &calls, body) {
            all.push((Start::Spawn(spawn), threads_doing(job, repeats, operations)));
        }
    }
    let unseen = calls.operations_from([Code::Unseen]);
    if !unseen.is_empty() {
        all.push((Start::Unseen, threads_doing(Job::default(), true, unseen)));
    }
    all
}
