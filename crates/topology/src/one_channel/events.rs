//! Synchronizing on an event that holds the channel.

use cmltopo_flow::Value;
use cmltopo_ir::{Bound, Var};

use super::shape::{Holders, Shape, shape_in};
use super::{OneChannel, Query, Summary};
use crate::fixpoint::System;
use crate::outcome::{Outcome, Phases};
use crate::witness::Witnessing;

impl<W: Witnessing> OneChannel<'_, W> {
    /// One of the events among `values`.
    pub(super) fn events(&mut self, values: &[Value], shape: Shape) -> Summary<W> {
        let mut sum = Summary::default();
        for alternative in self.shapes.alternatives(shape, values) {
            for (maker, parts) in self.shapes.open(alternative, Some(values)) {
                if self.index.is_synced(maker) {
                    let event = self.sync_on(maker, parts);
                    sum = self.join(sum, event);
                }
            }
        }
        sum
    }

    pub(super) fn sync_on(&mut self, event: Var, parts: Holders) -> Summary<W> {
        let parts = self.shapes.intern_holders(parts);
        self.ask(Query::Event(event, parts))
    }

    pub(super) fn event(&mut self, event: Var, parts: &Holders) -> Summary<W> {
        let flow = &self.index.flow;
        let shape = |var: Var| shape_in(parts, var);
        let bound = self.index.program.bound(event);
        let offers = self.operation(event, parts);
        match *bound {
            Bound::SendEvt(target, message) | Bound::SwapEvt(target, message) => {
                let commit = Outcome::always(self.store(target, shape(message)));
                Summary::default().with(Phases { offers, commit, ..Phases::default() })
            }
            Bound::RecvEvt(_) | Bound::TakeEvt(_) | Bound::PeekEvt(_) => {
                Summary::default().with(Phases::offering(offers))
            }
            Bound::Always(payload) => Summary::yielding(shape(payload)),
            Bound::Choose(first, second) => {
                let first = self.events(flow.values(first), shape(first));
                let second = self.events(flow.values(second), shape(second));
                Summary { phases: first.phases.choose(second.phases), ..self.join(first, second) }
            }
            Bound::PollEvt(polled, otherwise) => {
                let polled = self.events(flow.values(polled), shape(polled));
                self.join(polled, Summary::yielding(shape(otherwise)))
            }
            Bound::Wrap(inner, wrapper) => {
                let inner = self.events(flow.values(inner), shape(inner));
                let wrapper = self.call(wrapper, shape(wrapper), inner.result);
                let thrown = self.shapes.union(inner.thrown, wrapper.thrown);
                let summary =
                    Summary { thrown, ..wrapper }.with(inner.phases.wrapped(wrapper.outcome()));
                summary.carrying(inner.outcome().returned.then(wrapper.carried))
            }
            Bound::WrapHandler(inner, handler) => {
                let inner = self.events(flow.values(inner), shape(inner));
                let handler = self.call(handler, shape(handler), inner.thrown);
                self.join(inner, handler).with(inner.phases.handled(handler.outcome()))
            }
            Bound::Guard(guard) | Bound::WithNack(guard) => {
                self.call_each(guard, shape(guard), Shape::NOWHERE, |this, function, guard| {
                    let inner = this.events(flow.returned(function.body), guard.result);
                    let thrown = this.shapes.union(inner.thrown, guard.thrown);
                    Summary { thrown, phases: inner.phases.guarded(guard.outcome()), ..inner }
                })
            }
            Bound::SignalEvt(..) | Bound::Never => Summary::default(),
            Bound::Sync(_) | cmltopo_ir::neither_event_nor_sync!() => {
                unreachable!("only events are synced on")
            }
        }
    }
}
