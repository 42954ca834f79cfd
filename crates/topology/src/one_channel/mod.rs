//! The one-channel analysis: follow one fresh channel forward and add up what happens to it.
//!
//! A *holder* is a variable whose value may contain that channel, and its [`Shape`] says where.
//! Every reference to the channel descends from an *arrival*: the creation, the receipt of a
//! message, or a read of a cell. Each arrival is walked on its own, with all its holders at once.
//! Each channel starts from no answers, so that its result does not depend on any other's.

mod access;
mod arrivals;
mod bindings;
mod cells;
mod containers;
mod events;
mod forks;
mod latches;
mod overwriting;
mod shape;
mod truths;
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
use access::Access;
use cells::Owners;
use containers::Containers;
use shape::{Holders, HoldersId, Shape, Shapes, shape_in};
use walk::Stretch;

/// A channel that brings one block to be walked more often has shapes that multiply.
const MOST_WALKS: u32 = 32;
const MOST_COARSE_WALKS: u32 = 512;

pub struct OneChannel<'a, W: Witnessing> {
    index: &'a FlowIndex<'a>,
    followed: Followed,
    owners: Owners<'a>,
    shapes: Shapes<'a>,
    table: Table<Query, Summary<W>>,
    budget: Budget,
    /// How often each block was walked.
    walks: FxHashMap<BlockId, u32>,
}

/// What is followed, and what counts as an operation on it.
#[derive(Clone, Copy, PartialEq)]
enum Followed {
    Channel(Direction),
    Buffer(Direction),
    /// A cell or an array. Operations in two threads always compete.
    Cell {
        with_writes: bool,
    },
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
    /// A latch has let this variable through, with such a value.
    Unlatch(Var, Var, Shape),
    /// Such a value lies in a cell with this binder, which only this thread reads.
    Kept(Var, Shape),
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
    /// The last phase, in just the runs that return a value with the channel in it.
    carried: Effect<W>,
    /// Each run that returns has at most one of these effects: the first, and then its value is not
    /// `true`, or the second, and then it is not `false`.
    by_truth: [Effect<W>; 2],
}

impl<W: Witnessing> Summary<W> {
    fn outcome(self) -> Outcome<W> {
        self.phases.commit
    }

    fn with(self, phases: impl Into<Phases<W>>) -> Summary<W> {
        let phases: Phases<W> = phases.into();
        let returned = phases.commit.returned;
        Summary { phases, by_truth: [returned; 2], ..self }.carrying(returned)
    }

    fn carrying(self, effect: Effect<W>) -> Summary<W> {
        Summary {
            carried: if self.result == Shape::NOWHERE { Effect::none() } else { effect },
            ..self
        }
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
            followed: Followed::Channel(Direction::Send),
            owners: Owners::default(),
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
        self.followed = match self.index.program.bound(creation) {
            Bound::Buffer(_) => Followed::Buffer(direction),
            _ => Followed::Channel(direction),
        };
        let effect = self.follow_from(creation, None, budget.for_exact_shapes()).or_else(|| {
            let containers = Containers::of(self.index, creation, direction);
            self.follow_from(creation, Some(containers), budget)
        })?;
        // A hopeless answer is that of some part, in whatever thread.
        Some(if effect.is_race() { effect | effect.foreign(Cause::Escape(None)) } else { effect })
    }

    /// With `containers`, the shapes are coarse.
    fn follow_from(
        &mut self,
        creation: Var,
        containers: Option<Containers>,
        budget: Budget,
    ) -> Option<Effect<W>> {
        self.budget = budget;
        self.shapes.start(containers);
        self.walks.clear();
        Some(self.solve(Query::Arrive(creation, Shape::ITSELF))?.outcome().ever)
    }

    /// One operation, if this event or binding may be one on what is followed.
    fn operation(&self, var: Var, holders: &Holders) -> Effect<W> {
        let bound = self.index.program.bound(var);
        let is_on_channel = matches!(bound, Bound::SendEvt(..) | Bound::RecvEvt(_));
        let target = match self.followed {
            Followed::Channel(direction) if is_on_channel => direction.channel_of(bound),
            Followed::Buffer(direction) if !is_on_channel => direction.channel_of(bound),
            Followed::Cell { with_writes } => {
                Access::by(bound).filter(|it| with_writes || !it.is_write).map(|it| it.holder)
            }
            _ => None,
        };
        match target.filter(|&target| self.shapes.may_be_channel(shape_in(holders, target))) {
            Some(_) if matches!(self.followed, Followed::Cell { .. }) => Effect::once(var).later(),
            Some(_) => Effect::once(var),
            None => Effect::none(),
        }
    }

    /// Returns whether it is the block's first.
    fn count_walk(&mut self, block: BlockId) -> bool {
        let count = self.walks.entry(block).or_default();
        *count += 1;
        if *count > if self.shapes.are_coarse() { MOST_COARSE_WALKS } else { MOST_WALKS } {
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
        let index = self.index;
        let uses = index.uses(var);
        let later =
            uses[uses.partition_point(|&position| position < range.start)..].iter().copied();
        let mut within = later.take_while(|&position| position < range.end).peekable();
        let (Followed::Channel(direction) | Followed::Buffer(direction), Shape::ITSELF) =
            (self.followed, shape)
        else {
            return within.next();
        };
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
                self.walk(Stretch::Whole(block), &holders, earns)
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
            Query::Unlatch(latch, var, shape) => {
                Summary::doing(self.arrive_with(latch, &[(var, shape)], false))
            }
            Query::Kept(cell, shape) => Summary::doing(self.kept(cell, shape)),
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
            carried: a.carried | b.carried,
            by_truth: [0, 1].map(|truth| a.by_truth[truth] | b.by_truth[truth]),
        }
    }
}
