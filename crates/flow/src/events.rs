//! The rule of `sync`. Each event value is solved once, however many synchronize on it.

use cmltopo_ir::{Bound, Index, Var};

use crate::graph::Node;
use crate::solver::{Exits, Solver, Watcher, v};
use crate::{Source, Value};

impl Solver<'_> {
    pub fn sync(&mut self, event: Value, exits: Exits) {
        match (event.source(), self.maker(event)) {
            (Source::Nack(_), _) => self.graph.insert(Value::UNIT, exits.result),
            (Source::Unknown, _) => self.run_unseen(exits),
            (_, Some((binder, bound))) if bound.is_event() => {
                let own = self.event_exits(binder);
                if !self.marks.synced.put(binder.index()) {
                    self.offer(binder, bound, own);
                }
                self.graph.include(own.result, exits.result);
                self.graph.include(own.raised, exits.raised);
            }
            _ => {}
        }
    }

    fn event_exits(&mut self, event: Var) -> Exits {
        Exits { result: self.inner(event), raised: self.raised(event) }
    }

    fn offer(&mut self, event: Var, bound: &Bound, exits: Exits) {
        match *bound {
            Bound::SendEvt(source, _)
            | Bound::RecvEvt(source)
            | Bound::TakeEvt(source)
            | Bound::SwapEvt(source, _)
            | Bound::PeekEvt(source) => {
                self.graph.watch(v(source), Watcher::Operand(event));
            }
            Bound::Choose(first, second) => {
                self.graph.watch(v(first), Watcher::Sync(exits));
                self.graph.watch(v(second), Watcher::Sync(exits));
            }
            Bound::PollEvt(polled, otherwise) => {
                self.graph.watch(v(polled), Watcher::Sync(exits));
                self.graph.include(v(otherwise), exits.result);
            }
            Bound::Wrap(wrapped, _) => {
                let result = self.graph.node();
                self.graph.watch(v(wrapped), Watcher::Sync(Exits { result, ..exits }));
                self.graph.watch(result, Watcher::Wrapper(event));
            }
            Bound::WrapHandler(wrapped, _) => {
                let raised = self.graph.node();
                self.graph.watch(v(wrapped), Watcher::Sync(Exits { raised, ..exits }));
                self.graph.watch(raised, Watcher::Wrapper(event));
                // What a guard raises passes the handler by.
                self.graph.include(raised, exits.raised);
            }
            Bound::Guard(function) => self.run_guard(function, self.unit, exits),
            Bound::WithNack(function) => {
                let nack = self.holding(Value::nack(event));
                self.run_guard(function, nack, exits);
            }
            Bound::Always(payload) => self.graph.include(v(payload), exits.result),
            Bound::SignalEvt(..) => self.graph.insert(Value::DATA, exits.result),
            Bound::Never => {}
            _ => unreachable!("only events are offered"),
        }
    }

    fn run_guard(&mut self, function: Var, argument: Node, exits: Exits) {
        let result = self.graph.node();
        self.graph.watch(v(function), Watcher::Call { argument, exits: Exits { result, ..exits } });
        self.graph.watch(result, Watcher::Sync(exits));
    }

    pub fn run_wrapper(&mut self, wrap: Var, argument: Node) {
        if let Bound::Wrap(_, function) | Bound::WrapHandler(_, function) =
            *self.program.bound(wrap)
        {
            let exits = self.event_exits(wrap);
            self.graph.watch(v(function), Watcher::Call { argument, exits });
        }
    }
}
