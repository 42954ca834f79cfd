//! The walk of one block, which visits only the bindings that use a holder.
//!
//! The walk forks into *strands* where the channel is in just one of several places: in one field
//! of a record, or either in a call's result or not. It also forks on what a call says that it did.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cmltopo_ir::{BlockId, Bound, Position, Var};

use super::shape::{Alternatives, Holders, Mark, Shape};
use super::truths::{TRUTHS, truth_passed_on, truth_returned};
use super::{OneChannel, Summary};
use crate::effect::Effect;
use crate::fixpoint::System;
use crate::index::FlowIndex;
use crate::outcome::{Outcome, Sequence};
use crate::witness::Witnessing;

/// Strands never meet again, so a long block could have very many. Forking less is always sound.
const MOST_FORKS: usize = 64;
/// So many further uses of a holder are searched for a `case` that takes it apart.
const MOST_USES: usize = 8;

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
struct Strand<W: Witnessing> {
    /// The next use of each holder.
    uses: BinaryHeap<Reverse<(Position, Var, Shape)>>,
    sequence: Sequence<W>,
    thrown: Shape,
}

struct Walk<W: Witnessing> {
    block: BlockId,
    earns: bool,
    cut: Option<Position>,
    waiting: Vec<Strand<W>>,
    forks: usize,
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

    fn go_to_next_uses(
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
                match shape.mark() {
                    None if !flow.returned(block).is_empty() => result = shape,
                    mark => truth = mark.filter(|mark| TRUTHS.contains(mark)),
                }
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

    /// Before a value is taken apart, leaves one of its alternatives in `used` and lets the others wait.
    fn fork_on_parts(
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

    fn step(&mut self, walk: &mut Walk<W>, strand: &mut Strand<W>, binding: Var, used: &Holders) {
        let (block, end) = (walk.block, self.index.layout.end(binding));
        let step = match self.index.program.bound(binding) {
            Bound::Case(_) | Bound::Handle { .. } => self.binding(binding, used),
            _ => {
                let places = used.iter().filter(|holder| holder.1.mark().is_none());
                self.binding(binding, &places.copied().collect())
            }
        };
        let mut outcome = step.outcome();
        strand.thrown = self.shapes.union(strand.thrown, step.thrown);
        self.go_to_next_uses(strand, block, used, end);
        if step.result != Shape::NOWHERE
            && step.carried != outcome.returned
            && walk.forks < MOST_FORKS
        {
            walk.forks += 1;
            let mut without = strand.clone();
            without.sequence.add(self.index, binding, outcome);
            walk.waiting.push(without);
            outcome.returned = step.carried;
        }
        let mut result = step.result;
        if result == Shape::NOWHERE
            && let Some(mark) = truth_passed_on(self.index, binding, used)
        {
            result = Shape::marked(mark);
        } else if result == Shape::NOWHERE
            && step.by_truth[0] != step.by_truth[1]
            && walk.forks < MOST_FORKS
            && !self.index.uses(binding).is_empty()
        {
            walk.forks += 1;
            let mut other = strand.clone();
            other.sequence.add(
                self.index,
                binding,
                Outcome { returned: step.by_truth[0], ..outcome },
            );
            self.go_to_next_uses(&mut other, block, &[(binding, Shape::marked(TRUTHS[0]))], end);
            walk.waiting.push(other);
            (outcome.returned, result) = (step.by_truth[1], Shape::marked(TRUTHS[1]));
        }
        strand.sequence.add(self.index, binding, outcome);
        self.go_to_next_uses(strand, block, &[(binding, result)], end);
    }
}
