//! The one-channel analysis: follow one fresh channel forward and add up what happens to it.
//!
//! A *holder* is a variable whose value may contain that channel, and its [`Shape`] says where.
//! Every reference to the channel descends from an *arrival*: the creation, the receipt of a
//! message, or a read of a cell. Each arrival is walked on its own, with all its holders at once.
//! Each channel starts from no answers, so that its result does not depend on any other's.

mod arrivals;
mod events;
mod shape;
mod walk;

use std::ops::Range;

use cmltopo_ir::{BlockId, Bound, Position, Var};
use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::effect::{Direction, Effect};
use crate::fixpoint::{System, Table};
use crate::index::FlowIndex;
use crate::outcome::{Outcome, Phases};
use crate::witness::{Cause, Witnessing};
use shape::{Holders, HoldersId, Shape, Shapes, shape_in};

/// A channel that brings one block to be walked more often has shapes that multiply.
const MOST_WALKS: u32 = 64;

pub struct OneChannel<'a, W: Witnessing> {
    index: &'a FlowIndex<'a>,
    direction: Direction,
    follows_buffer: bool,
    shapes: Shapes<'a>,
    table: Table<Query, Summary<W>>,
    budget: Budget,
    /// How often each block was walked.
    walks: FxHashMap<BlockId, u32>,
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
pub struct Summary<W: Witnessing> {
    /// Code other than an event has only the last phase.
    phases: Phases<W>,
    result: Shape,
    thrown: Shape,
}

impl<W: Witnessing> Summary<W> {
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

impl<'a, W: Witnessing> OneChannel<'a, W> {
    pub fn new(index: &'a FlowIndex<'a>) -> Self {
        OneChannel {
            index,
            direction: Direction::Send,
            follows_buffer: false,
            shapes: Shapes::new(index),
            table: Table::default(),
            walks: FxHashMap::default(),
            budget: Budget::NONE,
        }
    }

    /// All that may happen to one channel made at `creation`. `None` means that the budget ran out.
    pub fn effect(
        &mut self,
        creation: Var,
        direction: Direction,
        budget: Budget,
    ) -> Option<Effect<W>> {
        (self.direction, self.budget) = (direction, budget);
        self.follows_buffer = matches!(self.index.program.bound(creation), Bound::Buffer(_));
        self.shapes.clear();
        self.walks.clear();
        let effect = self.solve(Query::Arrive(creation, Shape::ITSELF))?.outcome().ever;
        // A hopeless answer is that of some part, in whatever thread.
        Some(if effect.is_race() { effect | effect.foreign(Cause::Escape(None)) } else { effect })
    }

    /// One operation, if this event or put may be one on the followed channel.
    fn operation(&self, var: Var, holders: &Holders) -> Effect<W> {
        let bound = self.index.program.bound(var);
        let fits = self.follows_buffer != matches!(bound, Bound::SendEvt(..) | Bound::RecvEvt(_));
        let is_followed = |channel: Var| self.shapes.may_be_channel(shape_in(holders, channel));
        let is_operation = fits && self.direction.channel_of(bound).is_some_and(is_followed);
        if is_operation { Effect::once(var) } else { Effect::none() }
    }

    /// Returns whether it is the block's first.
    fn count_walk(&mut self, block: BlockId) -> bool {
        let count = self.walks.entry(block).or_default();
        *count += 1;
        if *count > MOST_WALKS {
            self.budget.give_up();
        }
        *count == 1
    }

    /// Asks a query about a value of `shape`, unless the channel is not in it.
    fn follow(&mut self, shape: Shape, query: impl FnOnce(Shape) -> Query) -> Effect<W> {
        if shape == Shape::NOWHERE { Effect::none() } else { self.ask(query(shape)).outcome().ever }
    }

    /// The first position in `range` where it matters that `var` has this shape.
    fn first_use(&self, var: Var, shape: Shape, range: Range<Position>) -> Option<Position> {
        let (index, direction) = (self.index, self.direction);
        let uses = index.uses(var);
        let later =
            uses[uses.partition_point(|&position| position < range.start)..].iter().copied();
        let mut within = later.take_while(|&position| position < range.end).peekable();
        if shape != Shape::ITSELF {
            return within.next();
        }
        within.peek().filter(|_| index.is_demanded(direction, var))?;
        within.find(|&position| index.use_matters(direction, var, position))
    }

    fn enter(&mut self, block: BlockId, mut holders: Holders) -> Summary<W> {
        let FlowIndex { flow, layout, .. } = self.index;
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

impl<W: Witnessing> System for OneChannel<'_, W> {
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
                let holders = self.shapes.holders(holders);
                let holds_no_other =
                    |&(var, _): &(Var, Shape)| self.index.flow.values(var).len() == 1;
                let is_own = holders.iter().all(holds_no_other);
                let earns = self.count_walk(block) && is_own;
                self.walk(block, &holders, earns)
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
