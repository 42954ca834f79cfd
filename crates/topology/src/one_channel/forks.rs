//! Where a walk forks: on the part of a value that has the channel, on whether a call's result has
//! it, and on what a call says that it did. The present strand takes one way, and the others wait.

use std::cmp::Reverse;

use cmltopo_ir::{BlockId, Bound, Var};

use super::shape::{Alternatives, Holders, Shape};
use super::truths::{TRUTHS, truth_passed_on};
use super::walk::{Strand, Walk};
use super::{OneChannel, Summary};
use crate::effect::Effect;
use crate::index::FlowIndex;
use crate::outcome::Outcome;
use crate::witness::Witnessing;

/// Strands never meet again, so a long block could have very many. Forking less is always sound.
const MOST_FORKS: usize = 64;
/// So many further uses of a holder are searched for a `case` that takes it apart.
const MOST_USES: usize = 8;

impl<W: Witnessing> OneChannel<'_, W> {
    /// Before a value is taken apart, leaves one of its alternatives in `used`.
    pub(super) fn fork_on_parts(
        &mut self,
        walk: &mut Walk<W>,
        strand: &Strand<W>,
        binding: Var,
        used: &mut Holders,
    ) {
        let position = self.index.layout.position(binding);
        for rank in 0..used.len() {
            if walk.forks >= MOST_FORKS {
                return;
            }
            let Some(alternatives) = self.telling_parts(walk.block, binding, used[rank]) else {
                continue;
            };
            walk.forks += 1;
            for &alternative in &alternatives[1..] {
                used[rank].1 = alternative;
                let mut other = strand.clone();
                other.uses.extend(used.iter().map(|&(var, shape)| Reverse((position, var, shape))));
                walk.waiting.push(other);
            }
            used[rank].1 = alternatives[0];
        }
    }

    /// The holder's alternatives, if it is taken apart and also has another use from this binding on.
    fn telling_parts(
        &mut self,
        block: BlockId,
        binding: Var,
        (var, shape): (Var, Shape),
    ) -> Option<Alternatives> {
        let FlowIndex { program, flow, layout, .. } = self.index;
        if shape == Shape::ITSELF || shape.mark().is_some() {
            return None;
        }
        let (end, block_end) = (layout.end(binding), layout.extent(block).end);
        let is_used_behind = self.first_use(var, shape, end..block_end).is_some();
        if let Bound::Select(..) = program.bound(binding) {
            return is_used_behind.then(|| self.shapes.split(shape, flow.values(var)))?;
        }
        let opens = |user: Var| match program.bound(user) {
            Bound::Case(case) if case.scrutinee == var => {
                case.arms.iter().any(|arm| !self.index.uses(arm.payload).is_empty())
            }
            _ => false,
        };
        let uses = self.index.uses(var);
        let rest = &uses[uses.partition_point(|&position| position < layout.position(binding))..];
        let mut rest = rest.iter().take_while(|&&position| position < block_end).take(MOST_USES);
        let is_telling = match is_used_behind {
            true => rest.filter_map(|&position| layout.binding_at(position)).any(opens),
            false => rest.nth(1).is_some() && opens(binding),
        };
        is_telling.then(|| self.shapes.split_payload(shape, flow.values(var)))?
    }

    /// Gives the effect of the runs whose result has the channel.
    pub(super) fn fork_on_result(
        &mut self,
        walk: &mut Walk<W>,
        strand: &Strand<W>,
        binding: Var,
        step: Summary<W>,
    ) -> Effect<W> {
        let outcome = step.outcome();
        if step.carried == outcome.returned || walk.forks >= MOST_FORKS {
            return outcome.returned;
        }
        walk.forks += 1;
        let mut without = strand.clone();
        without.sequence.add(self.index, binding, outcome);
        walk.waiting.push(without);
        step.carried
    }

    /// For a result without the channel: gives the effect of this strand's runs, and the result's mark.
    pub(super) fn fork_on_truth(
        &mut self,
        walk: &mut Walk<W>,
        strand: &Strand<W>,
        binding: Var,
        used: &Holders,
        step: Summary<W>,
    ) -> (Effect<W>, Shape) {
        let (outcome, [if_not_true, if_not_false]) = (step.outcome(), step.by_truth);
        if let Some(mark) = truth_passed_on(self.index, binding, used) {
            return (outcome.returned, Shape::marked(mark));
        }
        if if_not_true == if_not_false
            || walk.forks >= MOST_FORKS
            || self.index.uses(binding).is_empty()
        {
            return (outcome.returned, Shape::NOWHERE);
        }
        walk.forks += 1;
        let ([not_true, not_false], end) =
            (TRUTHS.map(Shape::marked), self.index.layout.end(binding));
        let mut other = strand.clone();
        other.sequence.add(self.index, binding, Outcome { returned: if_not_true, ..outcome });
        self.go_to_next_uses(&mut other, walk.block, &[(binding, not_true)], end);
        walk.waiting.push(other);
        (if_not_false, not_false)
    }
}
