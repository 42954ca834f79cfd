//! The order in which values come back after a deletion: that in which they first came.
//!
//! Any order gives the same sets, but not the same supports. The constraints behind a suspended gate
//! are still there, and if the gate's value came back through one of them, it would seem to rest on
//! itself. So each edge and watcher waits until all that is older has nothing left to do.

use std::collections::BinaryHeap;

use super::{Delivery, EdgeId};

/// A rank among the firings of the first solution.
pub type Time = u32;

pub enum Task {
    /// Passes on what the edge brings, from this rank of its source on.
    Pass(EdgeId, u32),
    Deliver(Delivery),
}

pub struct Agenda {
    /// `None` while nothing is derived again.
    now: Option<Time>,
    /// The complement of each task's time, so that the earliest is on top, and its rank in `tasks`.
    waiting: BinaryHeap<(Time, u32)>,
    tasks: Vec<Option<Task>>,
}

impl Agenda {
    pub fn new() -> Agenda {
        Agenda { now: None, waiting: BinaryHeap::new(), tasks: Vec::new() }
    }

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
    pub fn next(&mut self) -> Option<Task> {
        let Some((time, rank)) = self.waiting.pop() else {
            self.tasks.clear();
            return None;
        };
        self.now = Some(!time);
        self.tasks[rank as usize].take()
    }
}

#[cfg(test)]
mod tests {
    use super::super::Graph;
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
