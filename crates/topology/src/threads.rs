//! Which threads may send and receive on which channels.

use std::collections::{BTreeMap, BTreeSet};

use cmltopo_flow::{Coverage, Flow, solve};
use cmltopo_ir::{BlockId, Grouped, Index, Program, Role, Var};

use crate::calls::{Calls, Node};
use crate::copying::copy;
use crate::effect::Direction;
use crate::helpers::helpers;
use crate::sites::Sites;
use crate::wiring::Wiring;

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

/// `flow` must cover just the reachable code.
pub fn threads(program: &Program, flow: &Flow) -> BTreeMap<Start, Threads> {
    let copied = copy(program, &program.block(program.main()).bindings, &helpers(program, flow).0);
    let (program, flow) = (&copied.program, solve(&copied.program, Coverage::Reachable));
    let wiring = Wiring::new(program, &flow);
    let (sites, calls) = (Sites::new(&wiring), Calls::new(&wiring));
    let [sent_in, received_in] = [&sites.sends, &sites.receives].map(|syncs| {
        let blocks = |creation: Var| {
            syncs
                .get(creation.index())
                .iter()
                .map(|&sync| wiring.layout.block_of(sync).index() as u32)
        };
        let pairs: Vec<(u32, Var)> = program
            .channels()
            .flat_map(|creation| blocks(creation).map(move |block| (block, creation)))
            .collect();
        Grouped::new(program.block_count(), &pairs)
    });

    let mut all: BTreeMap<Start, Threads> = BTreeMap::new();
    let mut last_visitor: Vec<Option<Node>> = vec![None; calls.unseen() as usize + 1];
    let blocks = (0..program.block_count() as Node)
        .filter(|&node| calls.starts_thread(node) && flow.enters(BlockId::at(node as usize)));
    for first in blocks.chain([calls.unseen()]) {
        let start = match calls.block(first).map(|block| wiring.layout.role(block)) {
            Some(Role::Thread(spawn)) => Start::Spawn(copied.original(spawn)),
            Some(_) => Start::Main,
            None => Start::Unseen,
        };
        let is_copy = all.contains_key(&start);
        let threads = all.entry(start).or_default();
        threads.may_be_many |= is_copy
            || (start != Start::Main
                && calls.block(first).is_none_or(|block| calls.repeats(block)));
        let mut pending: Vec<Node> = vec![first];
        while let Some(node) = pending.pop() {
            if let Some(block) = calls.block(node) {
                threads.sends.extend(
                    sent_in.get(block.index()).iter().map(|&creation| copied.original(creation)),
                );
                threads.receives.extend(
                    received_in
                        .get(block.index())
                        .iter()
                        .map(|&creation| copied.original(creation)),
                );
            }
            let is_next = |inner: &Node| {
                !calls.starts_thread(*inner)
                    && last_visitor[*inner as usize].replace(first) != Some(first)
            };
            pending.extend(calls.inner(node).iter().copied().filter(is_next));
        }
    }
    let unseen = all.entry(Start::Unseen).or_default();
    for creation in program.channels() {
        let events =
            wiring.consumers(creation).iter().filter(|event| sites.exposed.contains(event.index()));
        let is_exposed = |direction: Direction| {
            wiring.escapes(creation)
                || events.clone().any(|&event| direction.channel_of(program.bound(event)).is_some())
        };
        unseen.sends.extend(is_exposed(Direction::Send).then(|| copied.original(creation)));
        unseen.receives.extend(is_exposed(Direction::Receive).then(|| copied.original(creation)));
    }
    all.retain(|&start, threads| {
        start != Start::Unseen || !threads.sends.is_empty() || !threads.receives.is_empty()
    });
    all
}
