//! The whole-program analysis: the operations on all channels of a site, taken together.
//!
//! It cannot tell two channels of one site apart, but it sees that the thread which got a channel
//! in one message is the thread which got it in the next.

use cmltopo_flow::Value;
use cmltopo_ir::{BlockId, Bound, Role, Var};
use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::effect::Effect;
use crate::fixpoint::{System, Table};
use crate::outcome::{Outcome, Phases, Sequence};
use crate::trail::Trail;
use crate::wiring::{Wiring, function_value};

pub struct WholeProgram<'a, W: Trail> {
    wiring: &'a Wiring<'a>,
    budget: Budget,
    /// Channels with the same events share one answer.
    answers: FxHashMap<Vec<Var>, Option<Effect<W>>>,
}

impl<'a, W: Trail> WholeProgram<'a, W> {
    pub fn new(wiring: &'a Wiring<'a>) -> Self {
        WholeProgram {
            wiring,
            budget: Budget::new(wiring.program.var_count()),
            answers: FxHashMap::default(),
        }
    }

    /// The effect of a whole run, if offering any of `events` is an operation. `None` means that
    /// the budget ran out.
    pub fn effect(&mut self, events: Vec<Var>) -> Option<Effect<W>> {
        let WholeProgram { wiring, budget, answers } = self;
        *answers.entry(events).or_insert_with_key(|events| {
            budget.next_channel();
            let mut slice =
                Slice { wiring, budget, parts: FxHashMap::default(), table: Table::default() };
            if let Some(escaped) = slice.climb_to_unseen_code(events) {
                return Some(Effect::unseen(None, Some(escaped)));
            }
            slice.solve(Part::Block(wiring.program.main())).map(|main| main.commit.ever)
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Block(BlockId),
    Binding(Var),
    Event(Var),
}

/// Just the code from which one of the events may be offered.
struct Slice<'a, W: Trail> {
    wiring: &'a Wiring<'a>,
    budget: &'a mut Budget,
    /// The parts of the slice that run directly within each part.
    parts: FxHashMap<Part, Vec<Part>>,
    table: Table<Part, Phases<W>>,
}

impl<W: Trail> Slice<'_, W> {
    /// Fills `parts` upwards from `events`. Stops at a value that unseen code can run.
    fn climb_to_unseen_code(&mut self, events: &[Var]) -> Option<Var> {
        let Wiring { program, layout, .. } = self.wiring;
        let mut pending: Vec<Part> = events.iter().map(|&event| Part::Event(event)).collect();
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
            if self.wiring.escapes(value) {
                return Some(value);
            }
            for &user in self.wiring.consumers(value) {
                within(if program.bound(user).is_event() {
                    Part::Event(user)
                } else {
                    Part::Binding(user)
                });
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
        bindings.sort_unstable_by_key(|&binding| self.wiring.layout.position(binding));
        let mut sequence = Sequence::new(block);
        for binding in bindings {
            sequence.add(self.wiring, binding, self.ask(Part::Binding(binding)).commit);
        }
        sequence.finish(self.wiring)
    }

    fn binding(&mut self, binding: Var, parts: &[Part]) -> Outcome<W> {
        match *self.wiring.program.bound(binding) {
            Bound::Spawn(_) => {
                Outcome::spawning(self.wiring, binding, self.one_of(parts, |_| true).commit.ever)
            }
            Bound::Sync(_) => self.one_of(parts, |_| true).synced(Some(binding)),
            Bound::Handle { body, handler, .. } => {
                self.ask(Part::Block(body)).commit.handled_by(self.ask(Part::Block(handler)).commit)
            }
            _ => self.one_of(parts, |_| true).commit,
        }
    }

    fn event(&mut self, event: Var, parts: &[Part]) -> Phases<W> {
        let flow = self.wiring.flow;
        let held_by = |var: Var| move |part: Part| matches!(part, Part::Event(inner) if flow.may_hold(var, Value::made(inner)));
        let events = self.one_of(parts, |part| matches!(part, Part::Event(_)));
        let functions = self.one_of(parts, |part| matches!(part, Part::Block(_))).commit;
        match *self.wiring.program.bound(event) {
            Bound::SendEvt(..) | Bound::RecvEvt(_) => Phases::offering(Effect::once(event)),
            Bound::Choose(first, second) => {
                self.one_of(parts, held_by(first)).choose(self.one_of(parts, held_by(second)))
            }
            Bound::Wrap(..) => events.wrapped(functions),
            Bound::WrapHandler(..) => events.handled(functions),
            Bound::Guard(_) | Bound::WithNack(_) => events.guarded(functions),
            _ => events,
        }
    }
}

impl<W: Trail> System for Slice<'_, W> {
    type Query = Part;
    type Answer = Phases<W>;

    fn table(&mut self) -> &mut Table<Part, Phases<W>> {
        &mut self.table
    }

    fn budget(&mut self) -> &mut Budget {
        self.budget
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
