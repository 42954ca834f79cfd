//! What follows when the channel turns up in the middle of a thread, whose callers are not known.

use cmltopo_ir::{BlockId, Bound, Role, Var};

use super::shape::{Holders, Shape};
use super::walk::Stretch;
use super::{OneChannel, Query, Summary};
use crate::effect::Effect;
use crate::index::{FlowIndex, function_value};
use crate::witness::{Cause, Witnessing};

/// What a form does with the contents of a channel, cell, array or buffer.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    /// No other reader gets the same value.
    Takes,
    Looks,
}

impl Reading {
    fn by(bound: &Bound) -> Option<Reading> {
        use Bound::*;
        match bound {
            RecvEvt(_) | TakeEvt(_) | SwapEvt(..) => Some(Reading::Takes),
            PeekEvt(_) | Get(_) | Sub(..) => Some(Reading::Looks),
            Unit
            | Literal(_)
            | Unknown
            | Primitive(..)
            | Join(_)
            | Spawn(_)
            | Fun(_)
            | Rec(_)
            | Channel(_)
            | Buffer(_)
            | Array(_)
            | Ref(_)
            | Record(_)
            | Construct(..)
            | Select(..)
            | Set(..)
            | Update(..)
            | Put(..)
            | Fill(..)
            | SendEvt(..)
            | cmltopo_ir::combined_event!()
            | Always(_)
            | Never
            | SignalEvt(..)
            | App(..)
            | Sync(_)
            | Case(_)
            | Handle { .. }
            | Raise(_)
            | Callcc(_)
            | Throw(..) => None,
        }
    }
}

impl<W: Witnessing> OneChannel<'_, W> {
    pub(super) fn arrive(&mut self, var: Var, shape: Shape) -> Effect<W> {
        let is_own = shape == Shape::ITSELF && self.index.flow.values(var).len() == 1;
        self.arrive_with(var, &[(var, shape)], is_own)
    }

    pub(super) fn arrive_with(
        &mut self,
        var: Var,
        holders: &[(Var, Shape)],
        earns: bool,
    ) -> Effect<W> {
        let block = self.index.layout.block_of(var);
        let rest = self.walk(Stretch::Behind(var), holders, earns);
        self.go_on(
            rest,
            self.index.first_capture(block),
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
            | done.carried.then(repeat(self.follow(done.result, returned)))
            | outcome.raised.then(repeat(self.follow(done.thrown, raised)))
    }

    /// One of the consumers of the value that `binder` makes, or unseen code if that has it.
    fn one_consumer(
        &mut self,
        binder: Var,
        shape: Shape,
        consume: impl Fn(&mut Self, Var) -> Effect<W>,
    ) -> Effect<W> {
        let index = self.index;
        self.budget.spend(index.consumers(binder).len());
        let unseen =
            if index.escapes(binder) { self.follow(shape, Query::Escape) } else { Effect::none() };
        index.consumers(binder).iter().fold(unseen, |sum, &consumer| sum | consume(self, consumer))
    }

    /// The binding gets a value, or the event yields it.
    fn complete(&mut self, var: Var, shape: Shape) -> Effect<W> {
        let is_event = self.index.program.bound(var).is_event();
        self.follow(shape, |shape| {
            if is_event { Query::Yield(var, shape) } else { Query::Arrive(var, shape) }
        })
    }

    pub(super) fn return_from(&mut self, block: BlockId, shape: Shape) -> Effect<W> {
        let FlowIndex { program, flow, layout, .. } = self.index;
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
                    Bound::App(..)
                    | Bound::Callcc(_)
                    | Bound::Wrap(..)
                    | Bound::WrapHandler(..) => this.complete(caller, shape),
                    other => unreachable!("{other:?} calls no function"),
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
        if self.index.captures(event) { effect.repeated(Cause::Capture(event)) } else { effect }
    }

    pub(super) fn yield_from(&mut self, event: Var, shape: Shape) -> Effect<W> {
        self.one_consumer(event, shape, |this, outer| match *this.index.program.bound(outer) {
            Bound::Wrap(_, wrapper) => {
                let wrapped = this.call(wrapper, Shape::NOWHERE, shape);
                this.finish_event(outer, wrapped)
            }
            Bound::Sync(_)
            | Bound::Choose(..)
            | Bound::WrapHandler(..)
            | Bound::Guard(_)
            | Bound::WithNack(_)
            | Bound::PollEvt(..) => this.complete(outer, shape),
            cmltopo_ir::base_event!() | cmltopo_ir::neither_event_nor_sync!() => {
                unreachable!("these forms have no event inside")
            }
        })
    }

    pub(super) fn raise_from(&mut self, block: BlockId, shape: Shape) -> Effect<W> {
        let FlowIndex { program, layout, .. } = self.index;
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
        let FlowIndex { program, layout, .. } = self.index;
        self.one_consumer(function_or_event, shape, |this, user| {
            let passed_on = this.follow(shape, |shape| match program.bound(user).is_event() {
                true => Query::RaiseFromEvent(user, shape),
                false => Query::Raise(layout.block_of(user), shape),
            });
            match *program.bound(user) {
                Bound::WrapHandler(_, handler) if this.index.is_synced(function_or_event) => {
                    let handled = this.call(handler, Shape::NOWHERE, shape);
                    passed_on | this.finish_event(user, handled)
                }
                _ => passed_on,
            }
        })
    }

    pub(super) fn deliver(&mut self, target: Var, shape: Shape) -> Effect<W> {
        let program = self.index.program;
        match program.definition(target) {
            Some(Bound::Callcc(_)) => self.complete(target, shape).repeated(Cause::Capture(target)),
            Some(Bound::Ref(_) | Bound::Array(_))
                if let Some(owned) = self.put_in_owned(target, shape) =>
            {
                owned
            }
            Some(Bound::Channel(_) | Bound::Buffer(_) | Bound::Ref(_) | Bound::Array(_)) => {
                let mut any_reader = |wanted: Reading| {
                    self.one_consumer(target, shape, |this, reader| {
                        match Reading::by(program.bound(reader)) == Some(wanted) {
                            true => this.complete(reader, shape),
                            false => Effect::none(),
                        }
                    })
                };
                let (takers, lookers) = (any_reader(Reading::Takes), any_reader(Reading::Looks));
                lookers.repeated(Cause::Stored(target)) | takers.foreign(Cause::Message(target))
            }
            // Storing into anything else leaves the thread stuck.
            None
            | Some(
                Bound::Unit
                | Bound::Literal(_)
                | Bound::Unknown
                | Bound::Primitive(..)
                | Bound::Spawn(_)
                | Bound::Join(_)
                | Bound::Record(_)
                | Bound::Select(..)
                | Bound::Construct(..)
                | Bound::Case(_)
                | Bound::Fun(_)
                | Bound::Rec(_)
                | Bound::App(..)
                | Bound::Get(_)
                | Bound::Set(..)
                | Bound::Sub(..)
                | Bound::Update(..)
                | Bound::Put(..)
                | Bound::Fill(..)
                | Bound::Raise(_)
                | Bound::Handle { .. }
                | Bound::Throw(..)
                | Bound::Sync(_)
                | cmltopo_ir::base_event!()
                | cmltopo_ir::combined_event!(),
            ) => Effect::none(),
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
        let index = self.index;
        let hand_over = |this: &mut Self, done: Summary<W>| {
            this.go_on(done, None, Query::Escape, Query::Escape)
        };
        match index.program.bound(maker) {
            made @ (Bound::Fun(_) | Bound::Rec(_)) => {
                made.functions().fold(Effect::none(), |sum, &function| {
                    // Unseen code may have one function of a group and not the others.
                    if !index.escapes(function_value(index.program, maker, function)) {
                        return sum;
                    }
                    let called = self.run_function(maker, function, &parts, Shape::NOWHERE);
                    sum | hand_over(self, called)
                })
            }
            _ if !index.escapes(maker) => Effect::none(),
            made if made.is_event() => {
                let event = self.sync_on(maker, parts);
                hand_over(self, event.with(event.phases.synced(None)))
            }
            &Bound::Construct(tag, _) if index.program.is_sealed(tag) => {
                index.flow.unsealed_into(tag).into_iter().fold(Effect::none(), |sum, payload| {
                    sum | self.follow(parts[0].1, |shape| Query::Arrive(payload, shape))
                })
            }
            _ => parts
                .iter()
                .fold(Effect::none(), |sum, &(_, part)| sum | self.follow(part, Query::Escape)),
        }
    }
}
