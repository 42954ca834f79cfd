//! The walk of one block, which visits only the bindings that use a holder.
//!
//! It may [fork](super::forks) into *strands*, which go on apart to the end of the block.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cmltopo_ir::{BlockId, Bound, Position, Var};

use super::shape::{Holders, Mark, Shape};
use super::truths::{TRUTHS, truth_returned};
use super::{OneChannel, Summary};
use crate::effect::Effect;
use crate::fixpoint::System;
use crate::index::FlowIndex;
use crate::outcome::{Outcome, Sequence};
use crate::witness::Witnessing;

/// What is walked.
pub enum Stretch {
    Whole(BlockId),
    /// The rest of its block, once the variable has its value.
    Behind(Var),
    /// Just the runs that raise before this position.
    RaisingBefore(BlockId, Position),
}

/// One way through a block, up to some binding.
#[derive(Clone)]
pub(super) struct Strand<W: Witnessing> {
    /// The next use of each holder.
    pub uses: BinaryHeap<Reverse<(Position, Var, Shape)>>,
    pub sequence: Sequence<W>,
    thrown: Shape,
}

pub(super) struct Walk<W: Witnessing> {
    pub block: BlockId,
    earns: bool,
    cut: Option<Position>,
    pub waiting: Vec<Strand<W>>,
    pub forks: usize,
}

impl<W: Witnessing> OneChannel<'_, W> {
    pub(super) fn walk(
        &mut self,
        stretch: Stretch,
        holders: &[(Var, Shape)],
        earns: bool,
    ) -> Summary<W> {
        let (block, start, cut) = match stretch {
            Stretch::Whole(block) => (block, 0, None),
            Stretch::Behind(var) => {
                let layout = self.index.layout;
                let is_binding = self.index.program.definition(var).is_some();
                (layout.block_of(var), if is_binding { layout.end(var) } else { 0 }, None)
            }
            Stretch::RaisingBefore(block, cut) => (block, 0, Some(cut)),
        };
        let mut walk = Walk { block, earns, cut, waiting: Vec::new(), forks: 0 };
        let (uses, sequence) = (BinaryHeap::new(), Sequence::new(block));
        let mut first = Strand { uses, sequence, thrown: Shape::NOWHERE };
        let start = start.max(self.index.layout.extent(block).start);
        self.go_to_next_uses(&mut first, block, holders, start);
        let mut sum = self.walk_strand(&mut walk, first);
        while let Some(strand) = walk.waiting.pop() {
            let walked = self.walk_strand(&mut walk, strand);
            sum = self.join(sum, walked);
        }
        sum
    }

    pub(super) fn go_to_next_uses(
        &self,
        strand: &mut Strand<W>,
        block: BlockId,
        holders: &[(Var, Shape)],
        from: Position,
    ) {
        let end = self.index.layout.extent(block).end;
        for &(var, shape) in holders.iter().filter(|holder| holder.1 != Shape::NOWHERE) {
            let next = self.first_use(var, shape, from..end);
            strand.uses.extend(next.map(|position| Reverse((position, var, shape))));
        }
    }

    fn walk_strand(&mut self, walk: &mut Walk<W>, mut strand: Strand<W>) -> Summary<W> {
        let FlowIndex { program, flow, layout, .. } = self.index;
        let (block, mut result, mut truth) = (walk.block, Shape::NOWHERE, None);
        let result_position = layout.extent(block).end - 1;
        while let Some(&Reverse((position, _, shape))) = strand.uses.peek() {
            if position == result_position {
                if shape.mark().is_none() && !flow.returned(block).is_empty() {
                    result = shape;
                }
                truth = shape.truth();
                break;
            }
            let binding = layout.binding_around(program, block, position);
            let end = layout.end(binding);
            if !flow.runs(binding)
                || self.budget.is_spent()
                || walk.cut.is_some_and(|cut| cut < end)
            {
                break;
            }
            let mut used = Holders::new();
            while let Some(&Reverse((_, var, shape))) =
                strand.uses.peek().filter(|next| next.0.0 < end)
            {
                strand.uses.pop();
                used.push((var, shape));
            }
            used.sort_unstable();
            if walk.earns {
                self.budget.earn_own_binding();
            }
            self.budget.spend(used.len());
            if let Some(mark) = self.overwritten(binding, &used) {
                let raised = match mark {
                    Mark::UntilOverwritten => strand.sequence.raised_before(self.index, position),
                    _ => Effect::none(),
                };
                let outcome = Outcome { returned: Effect::none(), raised, ever: raised };
                return Summary { thrown: strand.thrown, ..Summary::default() }.with(outcome);
            }
            self.fork_on_parts(walk, &strand, binding, &mut used);
            self.step(walk, &mut strand, binding, &used);
        }
        let outcome = match walk.cut {
            Some(cut) => Outcome {
                raised: strand.sequence.raised_before(self.index, cut),
                ..Outcome::default()
            },
            None => strand.sequence.finish(self.index),
        };
        let summary = Summary { result, thrown: strand.thrown, ..Summary::default() }.with(outcome);
        if outcome.returned == Effect::none() {
            return summary;
        }
        let truth = truth.or_else(|| truth_returned(self.index, [block].into_iter()));
        let effect_of = |mark: Mark| match truth {
            Some(other) if other != mark => Effect::none(),
            _ => outcome.returned,
        };
        Summary { by_truth: TRUTHS.map(effect_of), ..summary }
    }

    fn step(&mut self, walk: &mut Walk<W>, strand: &mut Strand<W>, binding: Var, used: &Holders) {
        let (block, end) = (walk.block, self.index.layout.end(binding));
        let step = match self.index.program.bound(binding) {
            Bound::Case(_) | Bound::Handle { .. } => self.binding(binding, used),
            _ => {
                let places = used.iter().filter(|holder| holder.1.mark().is_none());
                self.binding(binding, &places.copied().collect())
            }
        };
        strand.thrown = self.shapes.union(strand.thrown, step.thrown);
        self.go_to_next_uses(strand, block, used, end);
        let (returned, result) = match step.result {
            Shape::NOWHERE => self.fork_on_truth(walk, strand, binding, used, step),
            result => (self.fork_on_result(walk, strand, binding, step), result),
        };
        strand.sequence.add(self.index, binding, Outcome { returned, ..step.outcome() });
        self.go_to_next_uses(strand, block, &[(binding, result)], end);
    }
}
