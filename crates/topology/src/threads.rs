//! Which threads may send and receive on which channels.

use std::collections::BTreeSet;

use cmltopo_ir::{BlockId, Bound, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::effect::Direction;
use crate::index::FlowIndex;
use crate::runners::{Code, Runners};
use crate::sites::Sites;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Start {
    Main,
    Spawn(Var),
    Unseen,
}

/// All the threads with one start.
#[derive(Clone, Debug, Default)]
pub struct Threads {
    pub may_be_many: bool,
    /// Creations.
    pub sends: BTreeSet<Var>,
    pub receives: BTreeSet<Var>,
}

impl Threads {
    fn channels(&mut self, direction: Direction) -> &mut BTreeSet<Var> {
        match direction {
            Direction::Send => &mut self.sends,
            Direction::Receive => &mut self.receives,
        }
    }
}

/// `index` must cover just the reachable code.
pub fn threads(index: &FlowIndex<'_>) -> Vec<(Start, Threads)> {
    let FlowIndex { program, flow, layout, .. } = index;
    let mut operations: FxHashMap<Code, Vec<(Direction, Var)>> = FxHashMap::default();
    for (creation, direction) in
        program.creations().flat_map(|creation| Direction::BOTH.map(|each| (creation, each)))
    {
        let sites = Sites::new(index, creation, direction);
        let unseen = (sites.is_exposed || index.escapes(creation)).then_some(Code::Unseen);
        for code in sites.syncs.iter().map(|&sync| Code::Block(layout.block_of(sync))).chain(unseen)
        {
            operations.entry(code).or_default().push((direction, creation));
        }
    }
    let spawned = program.bindings().filter_map(|(spawn, bound)| match *bound {
        Bound::Spawn(body) if flow.runs(spawn) => Some((Start::Spawn(spawn), Code::Block(body))),
        _ => None,
    });
    let repeats = |block: BlockId| Runners::of(index, [block].into_iter()).repeats(block);
    let threads_from = |(start, first): (Start, Code)| {
        let may_be_many =
            start != Start::Main && !matches!(first, Code::Block(block) if !repeats(block));
        let mut threads = Threads { may_be_many, ..Threads::default() };
        let (mut pending, mut seen): (Vec<Code>, FxHashSet<Code>) =
            (vec![first], FxHashSet::default());
        while let Some(code) = pending.pop() {
            for &(direction, creation) in operations.get(&code).into_iter().flatten() {
                threads.channels(direction).insert(creation);
            }
            index.for_each_inner_code(code, |inner| {
                pending
                    .extend((!index.starts_thread(inner) && seen.insert(inner)).then_some(inner));
            });
        }
        (start, threads)
    };
    let is_shown = |(start, threads): &(Start, Threads)| {
        *start != Start::Unseen || !threads.sends.is_empty() || !threads.receives.is_empty()
    };
    let starts = [(Start::Main, Code::Block(program.main()))].into_iter().chain(spawned);
    starts.chain([(Start::Unseen, Code::Unseen)]).map(threads_from).filter(is_shown).collect()
}
