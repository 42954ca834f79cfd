//! Finds the partner that a channel lacks in code that no run reaches, and what keeps runs from it.

use std::collections::VecDeque;

use cmltopo_ir::{BlockId, Bound, Role, Var};
use rustc_hash::FxHashSet;

use super::blocking::always_blocks;
use crate::ChannelUse;
use crate::effect::Direction;
use crate::index::{FlowIndex, function_value};
use crate::sites::{Sites, channels_at};

/// No more bindings and events are looked at for one channel.
const MOST_STEPS: usize = 2_000;

/// An operation that would be a partner, and the `sync` before it that blocks for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stranded {
    pub partner: Var,
    pub blocker: Var,
}

struct Search<'a> {
    reachable: &'a FlowIndex<'a>,
    everything: &'a FlowIndex<'a>,
    /// What was looked at on the way out from a partner, and on the way in to a blocker.
    climbed: FxHashSet<Var>,
    entered: FxHashSet<Var>,
}

/// `channel` has operations in one direction that lack a partner.
pub fn stranded_partner<'a>(
    reachable: &'a FlowIndex<'a>,
    everything: &'a FlowIndex<'a>,
    channel: &ChannelUse,
) -> Option<Stranded> {
    let direction = if channel.receives.is_empty() { Direction::Receive } else { Direction::Send };
    let (climbed, entered) = Default::default();
    let mut search = Search { reachable, everything, climbed, entered };
    let partners = Sites::new(everything, channel.creation, direction).syncs;
    partners
        .into_iter()
        .filter(|&partner| !reachable.flow.runs(partner))
        .find_map(|partner| Some(Stranded { partner, blocker: search.blocker_before(partner)? }))
}

impl Search<'_> {
    fn has_steps(&self) -> bool {
        self.climbed.len() + self.entered.len() < MOST_STEPS
    }

    /// Climbs through the callers of `partner` to the nearest code that runs.
    fn blocker_before(&mut self, partner: Var) -> Option<Var> {
        let FlowIndex { program, layout, flow, .. } = self.reachable;
        let mut pending: VecDeque<Var> = VecDeque::from([partner]);
        while let Some(var) = pending.pop_front().filter(|_| self.has_steps()) {
            if !self.climbed.insert(var) {
                continue;
            }
            let block = layout.block_of(var);
            if program.bound(var).is_event() {
                pending.extend(self.everything.consumers(var));
            } else if flow.enters(block) {
                // If it runs, the partner is in one of its wrappers, or in a branch that is not taken.
                let found = match flow.runs(var) {
                    true => self.is_blocker(var).then_some(var),
                    false => self.blocker_in(block),
                };
                if found.is_some() {
                    return found;
                }
            } else if let Role::Body(group, function) = layout.role(block) {
                pending.extend(self.everything.consumers(function_value(program, group, function)));
            } else {
                pending.extend(layout.role(block).owner());
            }
        }
        None
    }

    /// Follows the calls at which `block` stops, down to a `sync` that blocks.
    fn blocker_in(&mut self, block: BlockId) -> Option<Var> {
        let FlowIndex { program, flow, .. } = self.reachable;
        let mut pending: VecDeque<BlockId> = VecDeque::from([block]);
        while let Some(block) = pending.pop_front().filter(|_| self.has_steps()) {
            let bindings = &program.block(block).bindings;
            let running = &bindings[..bindings.partition_point(|&binding| flow.runs(binding))];
            let Some(&last) = running.last() else { continue };
            if !flow.values(last).is_empty() || !self.entered.insert(last) {
                continue;
            }
            match program.bound(last) {
                _ if self.is_blocker(last) => return Some(last),
                &(Bound::App(callee, _) | Bound::Callcc(callee)) => {
                    pending.extend(self.reachable.functions_in(callee).map(|callee| callee.body))
                }
                bound => bound.for_each_block(|inner, _| pending.push_back(inner)),
            }
        }
        None
    }

    /// A `sync` on no channel, such as the one that ends `CML.exit`, is meant to stop its thread.
    fn is_blocker(&self, binding: Var) -> bool {
        let offers = |direction| !channels_at(self.reachable, binding, direction).is_empty();
        always_blocks(self.reachable, binding) && Direction::BOTH.into_iter().any(offers)
    }
}
