//! What follows when the channel turns up in the middle of a thread, whose callers are not known.

use cmltopo_ir::{BlockId, Bound, Role, Var};

use super::shape::{Holders, Shape};
use super::{OneChannel, Query, Summary};
use crate::effect::Effect;
use crate::trail::{Cause, Trail};
use crate::wiring::{Wiring, function_value};

impl<W: Trail> OneChannel<'_, W> {
    pub(super) fn arrive(&mut self, var: Var, shape: Shape) -> Effect<W> {
        let block = self.wiring.layout.block_of(var);
        let rest = self.walk(block, &[(var, shape)]);
        self.go_on(
            rest,
            self.wiring.first_capture(block),
            |shape| Query::Return(block, shape),
            |shape| Query::Raise(block, shape),
        )
    }

    /// `done`, and then what happens to its result or its exception.
    fn go_on(
        &mut self,
        done: Summary<W>,
        capture: Option<Var>,
        returned: impl FnOnce(Shape) -> Query,
        raised: impl FnOnce(Shape) -> Query,
    ) -> Effect<W> {
        let repeat = |effect: Effect<W>| {
            capture.map_or(effect, |capture| effect.repeated(Cause::Capture(capture)))
        };
        let outcome = done.outcome();
        outcome.ever
            | outcome.returned.then(repeat(self.follow(done.result, returned)))
            | outcome.raised.then(repeat(self.follow(done.thrown, raised)))
    }

    /// One of the consumers of the value that `binder` makes, or unseen code if that has it.
    fn one_consumer(
        &mut self,
        binder: Var,
        shape: Shape,
        consume: impl Fn(&mut Self, Var) -> Effect<W>,
    ) -> Effect<W> {
        let wiring = self.wiring;
        self.budget.spend(wiring.consumers(binder).len());
        let unseen =
            if wiring.escapes(binder) { self.follow(shape, Query::Escape) } else { Effect::none() };
        wiring.consumers(binder).iter().fold(unseen, |sum, &consumer| sum | consume(self, consumer))
    }

    /// The binding gets a value, or the event yields it.
    fn complete(&mut self, var: Var, shape: Shape) -> Effect<W> {
        let is_event = self.wiring.program.bound(var).is_event();
        self.follow(shape, |shape| {
            if is_event { Query::Yield(var, shape) } else { Query::Arrive(var, shape) }
        })
    }

    pub(super) fn return_from(&mut self, block: BlockId, shape: Shape) -> Effect<W> {
        let Wiring { program, flow, layout, .. } = self.wiring;
        match layout.role(block) {
            Role::Main | Role::Thread(_) => Effect::none(),
            Role::Branch(owner) | Role::Guarded(owner) => self.complete(owner, shape),
            Role::Body(group, function) => self.one_consumer(
                function_value(program, group, function),
                shape,
                |this, caller| match program.bound(caller) {
                    Bound::Guard(_) | Bound::WithNack(_) => {
                        let event = this.events(flow.returned(block), shape);
                        this.finish_event(caller, event.with(event.phases.synced(None)))
                    }
                    _ => this.complete(caller, shape),
                },
            ),
        }
    }

    /// `done` as the last of what `event` does, and then the rest of the `sync`.
    fn finish_event(&mut self, event: Var, done: Summary<W>) -> Effect<W> {
        let effect = self.go_on(
            done,
            None,
            |shape| Query::Yield(event, shape),
            |shape| Query::RaiseFromEvent(event, shape),
        );
        if self.wiring.captures(event) { effect.repeated(Cause::Capture(event)) } else { effect }
    }

    pub(super) fn yield_from(&mut self, event: Var, shape: Shape) -> Effect<W> {
        self.one_consumer(event, shape, |this, outer| match *this.wiring.program.bound(outer) {
            Bound::Wrap(_, wrapper) => {
                let wrapped = this.call(wrapper, Shape::NOWHERE, shape);
                this.finish_event(outer, wrapped)
            }
            _ => this.complete(outer, shape),
        })
    }

    pub(super) fn raise_from(&mut self, block: BlockId, shape: Shape) -> Effect<W> {
        let Wiring { program, layout, .. } = self.wiring;
        match layout.role(block) {
            Role::Main | Role::Thread(_) => Effect::none(),
            Role::Body(group, function) => {
                self.raise_to_consumers(function_value(program, group, function), shape)
            }
            Role::Branch(owner) => {
                self.follow(shape, |shape| Query::Raise(layout.block_of(owner), shape))
            }
            Role::Guarded(owner) => match *program.bound(owner) {
                Bound::Handle { exception, .. } => {
                    self.follow(shape, |shape| Query::Arrive(exception, shape))
                }
                _ => unreachable!("only `%handle` guards a block"),
            },
        }
    }

    pub(super) fn raise_to_consumers(&mut self, function_or_event: Var, shape: Shape) -> Effect<W> {
        let Wiring { program, layout, .. } = self.wiring;
        self.one_consumer(function_or_event, shape, |this, user| {
            let passed_on = this.follow(shape, |shape| match program.bound(user).is_event() {
                true => Query::RaiseFromEvent(user, shape),
                false => Query::Raise(layout.block_of(user), shape),
            });
            match *program.bound(user) {
                Bound::WrapHandler(_, handler) if this.wiring.flow.is_synced(function_or_event) => {
                    let handled = this.call(handler, Shape::NOWHERE, shape);
                    passed_on | this.finish_event(user, handled)
                }
                _ => passed_on,
            }
        })
    }

    pub(super) fn deliver(&mut self, target: Var, shape: Shape) -> Effect<W> {
        let program = self.wiring.program;
        match program.definition(target) {
            Some(Bound::Callcc(_)) => self.complete(target, shape).repeated(Cause::Capture(target)),
            Some(Bound::Channel(_) | Bound::Buffer | Bound::Ref(_) | Bound::Array(_)) => {
                let mut any_reader = |fits: fn(&Bound) -> bool| {
                    self.one_consumer(target, shape, |this, reader| {
                        match fits(program.bound(reader)) {
                            true => this.complete(reader, shape),
                            false => Effect::none(),
                        }
                    })
                };
                let takers = any_reader(|reader| {
                    matches!(reader, Bound::RecvEvt(_) | Bound::TakeEvt(_) | Bound::SwapEvt(..))
                });
                let lookers = any_reader(|reader| {
                    matches!(reader, Bound::PeekEvt(_) | Bound::Get(_) | Bound::Sub(..))
                });
                lookers.repeated(Cause::Stored(target)) | takers.foreign(Cause::Message(target))
            }
            _ => Effect::none(),
        }
    }

    pub(super) fn escape(&mut self, shape: Shape) -> Effect<W> {
        if self.shapes.may_be_channel(shape) {
            return Effect::unseen(None, None);
        }
        let opened = self.shapes.open(shape, None);
        opened.into_iter().fold(Effect::none(), |sum, (maker, parts)| {
            sum | self.escape_parts(maker, parts).repeated(Cause::Escape(Some(maker)))
        })
    }

    fn escape_parts(&mut self, maker: Var, parts: Holders) -> Effect<W> {
        let wiring = self.wiring;
        let hand_over = |this: &mut Self, done: Summary<W>| {
            this.go_on(done, None, Query::Escape, Query::Escape)
        };
        match wiring.program.bound(maker) {
            made @ (Bound::Fun(_) | Bound::Rec(_)) => {
                made.functions().fold(Effect::none(), |sum, &function| {
                    // Unseen code may have one function of a group and not the others.
                    if !wiring.escapes(function_value(wiring.program, maker, function)) {
                        return sum;
                    }
                    let called = self.run_function(maker, function, &parts, Shape::NOWHERE);
                    sum | hand_over(self, called)
                })
            }
            _ if !wiring.escapes(maker) => Effect::none(),
            made if made.is_event() => {
                let event = self.sync_on(maker, parts);
                hand_over(self, event.with(event.phases.synced(None)))
            }
            &Bound::Construct(tag, _) if wiring.program.is_sealed(tag) => {
                wiring.unsealers(tag).iter().fold(Effect::none(), |sum, arm| {
                    sum | self.follow(parts[0].1, |shape| Query::Arrive(arm.payload, shape))
                })
            }
            _ => parts
                .iter()
                .fold(Effect::none(), |sum, &(_, part)| sum | self.follow(part, Query::Escape)),
        }
    }
}
