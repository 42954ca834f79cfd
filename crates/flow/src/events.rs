//! The rule of `sync`. Each event value is solved once, however many synchronize on it.

use cmltopo_ir::{Bound, Var};

use crate::graph::Node;
use crate::solution::v;
use crate::solver::{Exits, Rule, Solver};
use crate::{Source, Value};

impl Solver<'_> {
    /// `by` is the `sync` or the event around, unless unseen code synchronizes.
    pub fn sync(&mut self, by: Option<Var>, event: Value, exits: Exits) {
        match (event.source(), self.maker(event)) {
            (Source::Nack(_), _) => return self.insert(Value::UNIT, exits.result),
            (Source::Unknown, _) => self.run_unseen(exits),
            (_, Some((binder, bound))) if bound.is_event() => {
                let (own, synced) = (self.event_exits(binder), self.used(binder));
                self.insert(Value::UNIT, synced);
                self.include(own.result, exits.result);
                self.include(own.raised, exits.raised);
            }
            _ => return,
        }
        if let Some(by) = by {
            self.consume(event, by);
        }
    }

    fn event_exits(&mut self, event: Var) -> Exits {
        Exits { result: self.inner(event), raised: self.raised(event) }
    }

    pub fn offer(&mut self, event: Var) {
        use Bound::*;
        let bound = self.program.bound(event);
        // A channel that is received on has the same gate.
        if !bound.is_event() {
            return;
        }
        let exits = self.event_exits(event);
        let sync = |exits: Exits| Rule::Sync { by: event, exits };
        match *bound {
            SendEvt(source, _)
            | RecvEvt(source)
            | TakeEvt(source)
            | SwapEvt(source, _)
            | PeekEvt(source) => {
                self.watch(v(source), Rule::Operand(event));
            }
            Choose(first, second) => {
                self.watch(v(first), sync(exits));
                self.watch(v(second), sync(exits));
            }
            PollEvt(polled, otherwise) => {
                self.watch(v(polled), sync(exits));
                self.include(v(otherwise), exits.result);
            }
            Wrap(wrapped, _) => {
                let result = self.flow.graph.node();
                self.watch(v(wrapped), sync(Exits { result, ..exits }));
                self.flow.graph.gate(result, Rule::Wrapper(event));
            }
            WrapHandler(wrapped, _) => {
                let raised = self.flow.graph.node();
                self.watch(v(wrapped), sync(Exits { raised, ..exits }));
                self.flow.graph.gate(raised, Rule::Wrapper(event));
                // What a guard raises passes the handler by.
                self.include(raised, exits.raised);
            }
            Guard(function) => self.run_guard(event, function, self.flow.unit, exits),
            WithNack(function) => {
                let nack = self.holding(Value::nack(event));
                self.run_guard(event, function, nack, exits);
            }
            Always(payload) => self.include(v(payload), exits.result),
            SignalEvt(..) => self.insert(Value::DATA, exits.result),
            Never => {}
            Sync(_) | cmltopo_ir::neither_event_nor_sync!() => {
                unreachable!("only events are offered")
            }
        }
    }

    fn run_guard(&mut self, by: Var, function: Var, argument: Node, exits: Exits) {
        let result = self.flow.graph.node();
        self.watch(v(function), Rule::Call { by, argument, exits: Exits { result, ..exits } });
        self.watch(result, Rule::Sync { by, exits });
    }

    pub fn run_wrapper(&mut self, by: Var, argument: Node) {
        if let Bound::Wrap(_, function) | Bound::WrapHandler(_, function) = *self.program.bound(by)
        {
            let exits = self.event_exits(by);
            self.watch(v(function), Rule::Call { by, argument, exits });
        }
    }
}
