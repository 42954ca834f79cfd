//! The one-channel analysis: follow one fresh channel forward and add up what happens to it.
//!
//! A *holder* is a variable whose value may contain that channel, and its [`Shape`] says where.
//! Every reference to the channel descends from an *arrival*: the creation, the receipt of a
//! message, or a read of a cell. Each arrival is walked on its own, with all its holders at once.
//! No query names the channel, so channels that are used alike share their answers.

mod arrivals;
mod containment;
mod demand;
mod events;
mod shape;
mod walk;

use std::ops::Range;

use cmltopo_ir::{BlockId, Grouped, Index, Position, Var};

use crate::budget::Budget;
use crate::effect::{Direction, Effect};
use crate::fixpoint::{System, Table};
use crate::outcome::{Outcome, Phases};
use crate::trail::{Cause, Trail};
use crate::wiring::Wiring;
pub use containment::Containment;
use shape::{Holders, HoldersId, Mark, Shape, Shapes};

/// A channel that brings one block to be walked more often has shapes that multiply.
const MOST_WALKS: u32 = 64;
/// Answers that took fewer steps are forgotten now and then, so that the tables stay in the cache.
const CHEAP_STEPS: usize = 300;
const MOST_CHEAP_ANSWERS: usize = 1_000;

pub struct OneChannel<'a, W: Trail> {
    wiring: &'a Wiring<'a>,
    direction: Direction,
    /// The uses that matter of a variable that is the channel itself.
    demanded: Grouped<Position>,
    shapes: Shapes<'a>,
    table: Table<Query, Summary<W>>,
    budget: Budget,
    /// For each block, the last channel for which it was walked, and how often.
    walks: Vec<(u32, u32)>,
    channels_followed: u32,
    /// The answers and shapes up to here were costly, and are kept for later channels.
    kept: (usize, Mark),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Query {
    /// Running a block with these holders.
    Block(BlockId, HoldersId),
    /// Synchronizing on an event whose operands are these holders.
    Event(Var, HoldersId),
    /// All that follows once the variable gets such a value. The rest also run to the thread's end.
    Arrive(Var, Shape),
    Return(BlockId, Shape),
    Raise(BlockId, Shape),
    /// The event yields such a value, or raises it.
    Yield(Var, Shape),
    RaiseFromEvent(Var, Shape),
    /// Such a value is put into a channel, cell or buffer with this binder.
    Deliver(Var, Shape),
    /// Unseen code gets such a value.
    Escape(Shape),
}

/// The effects of some code, and where the channel lies in what the code returns or raises.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Summary<W: Trail> {
    /// Code other than an event has only the last phase.
    phases: Phases<W>,
    result: Shape,
    thrown: Shape,
}

impl<W: Trail> Summary<W> {
    fn outcome(self) -> Outcome<W> {
        self.phases.commit
    }

    fn with(self, phases: impl Into<Phases<W>>) -> Summary<W> {
        Summary { phases: phases.into(), ..self }
    }

    fn doing(effect: Effect<W>) -> Summary<W> {
        Summary::default().with(Outcome::always(effect))
    }

    fn yielding(result: Shape) -> Summary<W> {
        Summary { result, ..Summary::default() }
    }
}

impl<'a, W: Trail> OneChannel<'a, W> {
    pub fn new(wiring: &'a Wiring<'a>, containment: &'a Containment, direction: Direction) -> Self {
        OneChannel {
            wiring,
            direction,
            demanded: demand::demanded_uses(wiring, direction),
            shapes: Shapes::new(wiring, containment),
            table: Table::default(),
            walks: vec![(0, 0); wiring.program.block_count()],
            channels_followed: 0,
            kept: (0, Mark::START),
            budget: Budget::new(wiring.program.var_count()),
        }
    }

    /// All that may happen to one channel made at `creation`. `None` means that the budget ran out.
    pub fn effect(&mut self, creation: Var) -> Option<Effect<W>> {
        self.budget.next_channel();
        self.channels_followed += 1;
        let (before, shapes_before) = (self.budget.left(), self.shapes.mark());
        let effect = self
            .solve(Query::Arrive(creation, Shape::ITSELF))
            .map(|summary| summary.outcome().ever)
            // A hopeless answer is that of some part, in whatever thread.
            .map(|effect| {
                if effect.is_race() { effect | effect.foreign(Cause::Escape(None)) } else { effect }
            });
        if self.budget.is_spent() {
            // No answer was kept, so nothing refers to the new shapes.
            self.shapes.forget_since(shapes_before);
        } else if before.saturating_sub(self.budget.left()) > CHEAP_STEPS {
            self.kept = (self.table.len(), self.shapes.mark());
        } else if self.table.len() > self.kept.0 + MOST_CHEAP_ANSWERS {
            self.table.truncate(self.kept.0);
            self.shapes.forget_since(self.kept.1);
        }
        effect
    }

    fn count_walk(&mut self, block: BlockId) {
        let (channel, count) = &mut self.walks[block.index()];
        *count = if std::mem::replace(channel, self.channels_followed) == self.channels_followed {
            *count + 1
        } else {
            1
        };
        if *count > MOST_WALKS {
            self.budget.give_up();
        }
    }

    /// Asks a query about a value of `shape`, unless the channel is not in it.
    fn follow(&mut self, shape: Shape, query: impl FnOnce(Shape) -> Query) -> Effect<W> {
        if shape == Shape::NOWHERE { Effect::none() } else { self.ask(query(shape)).outcome().ever }
    }

    /// The first position in `range` where it matters that `var` has this shape.
    fn first_use(&self, var: Var, shape: Shape, range: Range<Position>) -> Option<Position> {
        let uses = if shape == Shape::ITSELF {
            self.demanded.get(var.index())
        } else {
            self.wiring.layout.uses(var)
        };
        uses.get(uses.partition_point(|&position| position < range.start))
            .copied()
            .filter(|&next| next < range.end)
    }

    fn enter(&mut self, block: BlockId, mut holders: Holders) -> Summary<W> {
        let Wiring { flow, layout, .. } = self.wiring;
        self.budget.spend(holders.len());
        holders.retain(|&mut (var, shape)| {
            shape != Shape::NOWHERE && self.first_use(var, shape, layout.extent(block)).is_some()
        });
        if holders.is_empty() || !flow.enters(block) {
            return Summary::default();
        }
        let holders = self.shapes.intern_holders(holders);
        self.ask(Query::Block(block, holders))
    }
}

impl<W: Trail> System for OneChannel<'_, W> {
    type Query = Query;
    type Answer = Summary<W>;

    fn table(&mut self) -> &mut Table<Query, Summary<W>> {
        &mut self.table
    }

    fn budget(&mut self) -> &mut Budget {
        self.budget.spend(self.shapes.take_work());
        &mut self.budget
    }

    fn evaluate(&mut self, query: Query) -> Summary<W> {
        match query {
            Query::Block(block, holders) => {
                self.count_walk(block);
                self.walk(block, &self.shapes.holders(holders))
            }
            Query::Event(event, holders) => self.event(event, &self.shapes.holders(holders)),
            Query::Arrive(var, shape) => Summary::doing(self.arrive(var, shape)),
            Query::Return(block, shape) => Summary::doing(self.return_from(block, shape)),
            Query::Raise(block, shape) => Summary::doing(self.raise_from(block, shape)),
            Query::Yield(event, shape) => Summary::doing(self.yield_from(event, shape)),
            Query::RaiseFromEvent(event, shape) => {
                Summary::doing(self.raise_to_consumers(event, shape))
            }
            Query::Deliver(target, shape) => Summary::doing(self.deliver(target, shape)),
            Query::Escape(shape) => Summary::doing(self.escape(shape)),
        }
    }

    fn is_worst(answer: Summary<W>) -> bool {
        answer.outcome().ever.is_race()
    }

    fn join(&mut self, a: Summary<W>, b: Summary<W>) -> Summary<W> {
        Summary {
            phases: a.phases | b.phases,
            result: self.shapes.union(a.result, b.result),
            thrown: self.shapes.union(a.thrown, b.thrown),
        }
    }
}
