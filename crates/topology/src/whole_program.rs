//! The whole-program analysis: the operations on all channels of a site, taken together.
//!
//! It cannot tell two channels of one site apart, but it sees that the thread which got a channel
//! in one message is the thread which got it in the next.

use cmltopo_flow::{Reads, Value};
use cmltopo_ir::{BlockId, Bound, Role, Var};
use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::effect::Effect;
use crate::fixpoint::{System, Table};
use crate::index::{FlowIndex, function_value};
use crate::outcome::{Outcome, Phases, Sequence};
use crate::witness::Witnessing;

/// Channels with the same events and the same budget share one answer.
type Answers<W> = FxHashMap<(Vec<Var>, Budget), (Option<Effect<W>>, Reads)>;

pub struct WholeProgram<'a, W: Witnessing> {
    index: &'a FlowIndex<'a>,
    answers: Answers<W>,
}

impl<'a, W: Witnessing> WholeProgram<'a, W> {
    pub fn new(index: &'a FlowIndex<'a>) -> Self {
        WholeProgram { index, answers: FxHashMap::default() }
    }

    /// The effect of a whole run, if each of these events and puts is an operation. `None` means that
    /// the budget ran out.
    pub fn effect(&mut self, events: Vec<Var>, budget: Budget) -> Option<Effect<W>> {
        let index = self.index;
        let solve = |events: &[Var]| {
            let mut slice =
                Slice { index, budget, parts: FxHashMap::default(), table: Table::default() };
            if let Some(escaped) = slice.climb_to_unseen_code(events) {
                return Some(Effect::unseen(None, Some(escaped)));
            }
            slice.solve(Part::Block(index.program.main())).map(|main| main.commit.ever)
        };
        let entry = self.answers.entry((events, budget));
        let (effect, reads) =
            entry.or_insert_with_key(|(events, _)| index.flow.recorded(|| solve(events)));
        index.flow.read_again(reads);
        *effect
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Block(BlockId),
    Binding(Var),
    Event(Var),
}

/// Just the code from which one of the events may be offered.
struct Slice<'a, W: Witnessing> {
    index: &'a FlowIndex<'a>,
    budget: Budget,
    /// The parts of the slice that run directly within each part.
    parts: FxHashMap<Part, Vec<Part>>,
    table: Table<Part, Phases<W>>,
}

impl<W: Witnessing> Slice<'_, W> {
    /// Fills `parts` upwards from `events`. Stops at a value that unseen code can run.
    fn climb_to_unseen_code(&mut self, events: &[Var]) -> Option<Var> {
        let FlowIndex { program, layout, .. } = self.index;
        let part_of = |var: Var| match program.bound(var).is_event() {
            true => Part::Event(var),
            false => Part::Binding(var),
        };
        let mut pending: Vec<Part> = events.iter().copied().map(part_of).collect();
        while let Some(part) = pending.pop().filter(|_| !self.budget.is_spent()) {
            let mut within = |outer: Part| {
                self.budget.spend(1);
                let siblings = self.parts.entry(outer).or_default();
                if siblings.is_empty() {
                    pending.push(outer);
                }
                siblings.push(part);
            };
            let value = match part {
                Part::Event(event) => event,
                Part::Binding(binding) => {
                    within(Part::Block(layout.block_of(binding)));
                    continue;
                }
                Part::Block(block) => match layout.role(block) {
                    Role::Main => continue,
                    Role::Body(group, function) => function_value(program, group, function),
                    Role::Thread(owner) | Role::Branch(owner) | Role::Guarded(owner) => {
                        within(Part::Binding(owner));
                        continue;
                    }
                },
            };
            if self.index.escapes(value) {
                return Some(value);
            }
            for &user in self.index.consumers(value) {
                within(part_of(user));
            }
        }
        None
    }

    fn one_of(&mut self, parts: &[Part], wanted: impl Fn(Part) -> bool) -> Phases<W> {
        parts
            .iter()
            .filter(|&&part| wanted(part))
            .fold(Phases::default(), |sum, &part| sum | self.ask(part))
    }

    fn block(&mut self, block: BlockId, parts: &[Part]) -> Outcome<W> {
        let mut bindings: Vec<Var> = parts
            .iter()
            .filter_map(
                |part| if let Part::Binding(binding) = *part { Some(binding) } else { None },
            )
            .collect();
        bindings.sort_unstable_by_key(|&binding| self.index.layout.position(binding));
        let mut sequence = Sequence::new(block);
        for binding in bindings {
            sequence.add(self.index, binding, self.ask(Part::Binding(binding)).commit);
        }
        sequence.finish(self.index)
    }

    fn binding(&mut self, binding: Var, parts: &[Part]) -> Outcome<W> {
        match *self.index.program.bound(binding) {
            Bound::Spawn(_) => {
                Outcome::spawning(self.index, binding, self.one_of(parts, |_| true).commit.ever)
            }
            Bound::Sync(_) => self.one_of(parts, |_| true).synced(Some(binding)),
            Bound::Handle { body, handler, .. } => {
                self.ask(Part::Block(body)).commit.handled_by(self.ask(Part::Block(handler)).commit)
            }
            Bound::App(..) | Bound::Callcc(_) | Bound::Case(_) => {
                self.one_of(parts, |_| true).commit
            }
            Bound::Put(..) | Bound::Fill(..) => Outcome::always(Effect::once(binding)),
            _ => unreachable!("no other form runs a block or an event"),
        }
    }

    fn event(&mut self, event: Var, parts: &[Part]) -> Phases<W> {
        let flow = &self.index.flow;
        let held_by = |var: Var| move |part: Part| matches!(part, Part::Event(inner) if flow.may_hold(var, Value::made(inner)));
        let events = self.one_of(parts, |part| matches!(part, Part::Event(_)));
        let functions = self.one_of(parts, |part| matches!(part, Part::Block(_))).commit;
        match *self.index.program.bound(event) {
            Bound::SendEvt(..)
            | Bound::RecvEvt(_)
            | Bound::TakeEvt(_)
            | Bound::PeekEvt(_)
            | Bound::SwapEvt(..) => Phases::offering(Effect::once(event)),
            Bound::Choose(first, second) => {
                self.one_of(parts, held_by(first)).choose(self.one_of(parts, held_by(second)))
            }
            Bound::Wrap(..) => events.wrapped(functions),
            Bound::WrapHandler(..) => events.handled(functions),
            Bound::Guard(_) | Bound::WithNack(_) => events.guarded(functions),
            Bound::PollEvt(..) => events,
            Bound::SignalEvt(..)
            | Bound::Always(_)
            | Bound::Never
            | Bound::Sync(_)
            | cmltopo_ir::neither_event_nor_sync!() => {
                unreachable!("no operation lies within these forms")
            }
        }
    }
}

impl<W: Witnessing> System for Slice<'_, W> {
    type Query = Part;
    type Answer = Phases<W>;

    fn table(&mut self) -> &mut Table<Part, Phases<W>> {
        &mut self.table
    }

    fn budget(&mut self) -> &mut Budget {
        &mut self.budget
    }

    fn evaluate(&mut self, part: Part) -> Phases<W> {
        let parts = self.parts.get(&part).cloned().unwrap_or_default();
        match part {
            Part::Block(block) => self.block(block, &parts).into(),
            Part::Binding(binding) => self.binding(binding, &parts).into(),
            Part::Event(event) => self.event(event, &parts),
        }
    }

    fn is_worst(answer: Phases<W>) -> bool {
        answer.commit.ever.is_race()
    }

    fn join(&mut self, a: Phases<W>, b: Phases<W>) -> Phases<W> {
        a | b
    }
}
