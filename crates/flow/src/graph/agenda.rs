//! The order in which values come back after a deletion: that in which they first came.
//!
//! Any order gives the same sets, but not the same supports. The constraints behind a suspended gate
//! are still there, and if the gate's value came back through one of them, it would seem to rest on
//! itself. So each edge and watcher waits until all that is older has nothing left to do.

use std::collections::BinaryHeap;

use super::history::Inflow;
use super::{Delivery, EdgeId, Graph, Node, WatcherId};

/// A rank among the firings of the first solution.
pub type Time = u32;

pub enum Task {
    /// Passes on what the edge brings, from this rank of its source on.
    Pass(EdgeId, u32),
    Deliver(Delivery),
}

#[derive(Default)]
pub struct Agenda {
    /// `None` until the first deletion.
    now: Option<Time>,
    /// The complement of each task's time, so that the earliest is on top, and its rank in `tasks`.
    waiting: BinaryHeap<(Time, u32)>,
    tasks: Vec<Option<Task>>,
}

impl Agenda {
    pub fn now(&self) -> Option<Time> {
        self.now
    }

    pub fn rewind(&mut self) {
        self.now = Some(0);
    }

    pub fn postpone(&mut self, time: Time, task: Task) {
        self.waiting.push((!time, self.tasks.len() as u32));
        self.tasks.push(Some(task));
    }

    /// Goes on to the time of the earliest task.
    fn next(&mut self) -> Option<Task> {
        let Some((time, rank)) = self.waiting.pop() else {
            self.tasks.clear();
            return None;
        };
        self.now = Some(!time);
        self.tasks[rank as usize].take()
    }
}

impl<R: Copy> Graph<R> {
    /// Whether the edge or its source is too young to pass values on now. It is then on the agenda.
    #[inline]
    pub(super) fn postpones_passing(&mut self, edge: EdgeId, source: Node, from: u32) -> bool {
        let Some(history) = &mut self.history else { return false };
        let Some(now) = history.agenda.now else { return false };
        // A lone value may yet come earlier by another edge. Several go at once, and keep their times.
        let lone = if self.sets.len(source) == 1 { self.sets.time(source, 0) } else { 0 };
        let time = history.time_of(edge).max(lone);
        if time > now {
            history.agenda.postpone(time, Task::Pass(edge, from));
        }
        time > now
    }

    /// Whether the watcher or the value of this rank is too young to fire now. It is then on the agenda.
    #[inline]
    pub(super) fn postpones_firing(&mut self, watcher: WatcherId, node: Node, rank: u32) -> bool {
        let Some(history) = &mut self.history else { return false };
        let Some(now) = history.agenda.now else { return false };
        let time = history.time_of_watcher(watcher).max(self.sets.time(node, rank));
        if time > now {
            let delivery = Delivery { watcher, node, ranks: rank..rank + 1 };
            history.agenda.postpone(time, Task::Deliver(delivery));
        }
        time > now
    }

    /// Does the earliest task of the agenda, if there is one.
    pub(super) fn do_postponed(&mut self) -> Option<()> {
        let history = self.history.as_mut()?;
        match history.agenda.next()? {
            Task::Deliver(delivery) => self.deliveries.push(delivery),
            Task::Pass(edge, from) => {
                let inflow = history.origins[edge.index()].inflow;
                let (to, arrival) = (self.edges[edge.index()].to, self.arrival(edge));
                self.change(to, |sets| match inflow {
                    Inflow::Constant(value) => sets.insert(to, value, arrival),
                    Inflow::Set(source) => sets.extend(to, source, from, arrival),
                });
            }
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::Graph;
    use crate::Value;

    #[derive(Clone, Copy)]
    enum Rule {
        MakeValue,
        AddShortCut,
    }

    #[test]
    fn a_value_does_not_come_back_through_the_products_of_the_gate_that_it_opens() {
        let mut graph = Graph::new(0, true);
        let [start, source, first, second, gated] = [(); 5].map(|()| graph.node());
        let solve = |graph: &mut Graph<Rule>| {
            while let Some((rule, ..)) = graph.next_firing() {
                match rule {
                    Rule::MakeValue => graph.insert(Value::DATA, source),
                    Rule::AddShortCut => graph.include(source, gated),
                }
            }
            graph.sets.support(gated, Value::DATA).unwrap()
        };
        graph.insert(Value::UNIT, start);
        for (from, to) in [(source, first), (first, second), (second, gated)] {
            graph.include(from, to);
        }
        let edited = graph.gate(start, Rule::MakeValue).unwrap();
        let behind = graph.gate(gated, Rule::AddShortCut).unwrap();
        let long_way = solve(&mut graph);

        assert_eq!(graph.retract(&[edited], true).suspended, [behind]);
        assert_eq!(solve(&mut graph), long_way);
    }
}
