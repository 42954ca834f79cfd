//! The walk of one block, which visits only the bindings that use a holder.
//!
//! The walk forks into *strands* where the channel is in just one of several places: in one field
//! of a record, or either in a call's result or not.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cmltopo_ir::{BlockId, Bound, Position, Var};

use super::shape::{Holders, Shape, shape_in};
use super::{OneChannel, Summary};
use crate::effect::Effect;
use crate::fixpoint::System;
use crate::index::FlowIndex;
use crate::outcome::{Outcome, Sequence};
use crate::witness::Witnessing;

/// Strands never meet again, so a long block could have very many. Forking less is always sound.
const MOST_FORKS: usize = 64;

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
        let (block, mut result) = (walk.block, Shape::NOWHERE);
        let result_position = layout.extent(block).end - 1;
        while let Some(&Reverse((position, _, shape))) = strand.uses.peek() {
            if position == result_position {
                if shape != Shape::UNTIL_OVERWRITTEN && !flow.returned(block).is_empty() {
                    result = shape;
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
            if self.overwrites(binding, &used) {
                let raised = strand.sequence.raised_before(self.index, position);
                let outcome = Outcome { returned: Effect::none(), raised, ever: raised };
                return Summary { thrown: strand.thrown, ..Summary::default() }.with(outcome);
            }
            self.fork_on_fields(walk, &strand, binding, &mut used);
            self.step(walk, &mut strand, binding, &used);
        }
        let outcome = match walk.cut {
            Some(cut) => Outcome {
                raised: strand.sequence.raised_before(self.index, cut),
                ..Outcome::default()
            },
            None => strand.sequence.finish(self.index),
        };
        Summary { result, thrown: strand.thrown, ..Summary::default() }.with(outcome)
    }

    /// Before a record is taken apart, leaves one of its alternatives in `used` and lets the others wait.
    fn fork_on_fields(
        &mut self,
        walk: &mut Walk<W>,
        strand: &Strand<W>,
        binding: Var,
        used: &mut Holders,
    ) {
        let FlowIndex { program, flow, layout, .. } = self.index;
        let &Bound::Select(_, record) = program.bound(binding) else { return };
        let (shape, rest) =
            (shape_in(used, record), layout.end(binding)..layout.extent(walk.block).end);
        if walk.forks >= MOST_FORKS || self.first_use(record, shape, rest).is_none() {
            return;
        }
        let Some(alternatives) = self.shapes.split(shape, flow.values(record)) else { return };
        walk.forks += 1;
        for &alternative in &alternatives[1..] {
            let mut other = strand.clone();
            other.uses.push(Reverse((layout.position(binding), record, alternative)));
            walk.waiting.push(other);
        }
        *used = Holders::from_slice(&[(record, alternatives[0])]);
    }

    fn step(&mut self, walk: &mut Walk<W>, strand: &mut Strand<W>, binding: Var, used: &Holders) {
        let (block, end) = (walk.block, self.index.layout.end(binding));
        let step = match self.index.program.bound(binding) {
            Bound::Case(_) | Bound::Handle { .. } => self.binding(binding, used),
            _ => {
                let places = used.iter().filter(|holder| holder.1 != Shape::UNTIL_OVERWRITTEN);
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
        strand.sequence.add(self.index, binding, outcome);
        self.go_to_next_uses(strand, block, &[(binding, step.result)], end);
    }
}
