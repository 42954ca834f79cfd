//! Following an edit: the replaced bindings' constraints go out, and the new ones come in.

use cmltopo_ir::{Index, Linked, Replacement, Var};

use crate::graph::{Note, WatcherId};
use crate::solution::{UNKNOWN_CONSUMERS, v};
use crate::solver::Solver;
use crate::{Changes, Flow, Value};

/// After this many rounds of closing suspended gates, or searches for their grounds, the rest are
/// closed as soon as they lose their value. Each round may derive things again that the next one
/// deletes.
const MOST_ROUNDS: usize = 64;
const MOST_SEARCHES: usize = 3;

impl Flow {
    /// Brings a solution of [`solve_revisable`](crate::solve_revisable) up to date with `linked`,
    /// which has had these replacements. It cannot be interrupted.
    pub fn revise(&mut self, linked: &Linked, replacements: &[Replacement]) -> Changes {
        self.graph.take_touched();
        let mut closing = self.gates_in(replacements);
        let mut solver = Solver::new(&linked.program, self);
        solver.touched = Some(Vec::new());
        let mut suspended: Vec<WatcherId> = Vec::new();
        let mut searches: usize = 0;
        for round in 0.. {
            let may_suspend = round < MOST_ROUNDS && searches < MOST_SEARCHES;
            let retracted = solver.flow.graph.retract(&closing, may_suspend);
            solver.forget(&retracted.notes);
            while solver.fire() {}
            solver.sort_consumers();
            let graph = &mut solver.flow.graph;
            suspended.extend(retracted.suspended);
            suspended.retain(|&gate| graph.is_open(gate));
            // Those must close anyway, and a search for grounds would be stale afterwards.
            closing = suspended.extract_if(.., |gate| graph.lacks_value(*gate)).collect();
            if closing.is_empty() {
                closing = graph.reground(&std::mem::take(&mut suspended));
                searches += 1;
            }
            if closing.is_empty() {
                break;
            }
        }
        let Solver { touched, reconsumed, first_entered, .. } = solver;
        let mut changes = self.changes(replacements, touched.unwrap_or_default(), reconsumed);
        for block in first_entered {
            changes.add_links(self.returned_node(block));
        }
        changes
    }

    /// Whether so much has been retracted that solving afresh would save time and memory.
    pub fn is_cluttered(&self) -> bool {
        self.graph.has_retracted_more_than(1)
    }

    /// Whether that can no longer be put off until nobody waits for an answer.
    pub fn is_overgrown(&self) -> bool {
        self.graph.has_retracted_more_than(3)
    }

    /// The gates whose products came from the forms that are gone.
    fn gates_in(&self, replacements: &[Replacement]) -> Vec<WatcherId> {
        let mut gates: Vec<WatcherId> = Vec::new();
        for replacement in replacements {
            let Replacement { binding, changed_vars, changed_blocks, .. } = replacement;
            if changed_vars.last() == Some(binding) {
                gates.extend(self.definitions[binding]);
            }
            let entries = changed_blocks.iter().map(|block| self.entries[block.index()]);
            let gated = entries.chain(changed_vars.iter().map(|&var| self.extra(var).used));
            gates.extend(gated.filter_map(|node| self.graph.gate_of(node)));
        }
        gates.retain(|&gate| self.graph.is_open(gate));
        gates
    }

    fn changes(
        &mut self,
        replacements: &[Replacement],
        touched: Vec<Var>,
        reconsumed: Vec<Value>,
    ) -> Changes {
        let mut changes = Changes::new(self.graph.sets.count());
        let nodes = self.graph.take_touched();
        for node in nodes.values.into_iter().chain(touched.into_iter().map(v)) {
            changes.add_facts(node);
        }
        for node in nodes.successors {
            changes.add_links(node);
        }
        for value in reconsumed {
            changes.add_links(value.binder().map_or(self.unknown, v));
        }
        for replacement in replacements {
            for var in replacement.vars().chain([replacement.binding]) {
                changes.add_facts(v(var));
                changes.add_links(v(var));
            }
            for &var in &replacement.outer {
                changes.add_links(v(var));
            }
        }
        changes
    }
}

impl Solver<'_> {
    fn forget(&mut self, notes: &[Note]) {
        let mut consumed: Vec<(u32, Var)> = Vec::new();
        for note in notes {
            match *note {
                Note::Runs(binding) => {
                    self.flow.runs.remove(binding.index());
                    self.touch(binding);
                }
                Note::Escapes(binder) => {
                    self.flow.escapes.remove(binder.index());
                    self.touch(binder);
                }
                Note::Consumed { value, by } => {
                    let rank = value
                        .binder()
                        .map_or(UNKNOWN_CONSUMERS, |binder| self.flow.extra(binder).consumers);
                    consumed.push((rank, by));
                    self.reconsumed.push(value);
                }
            }
        }
        consumed.sort_unstable();
        for gone in consumed.chunk_by(|a, b| a.0 == b.0) {
            // A consumer is listed once for each way in which it gets the value.
            let mut rest = gone.iter().map(|&(_, by)| by).peekable();
            self.flow.consumers[gone[0].0 as usize].retain(|by| rest.next_if_eq(by).is_none());
        }
    }
}
