//! Which operations each spawned thread may perform, and in what sort of loop.

use cmltopo_ir::{BlockId, Bound, Role, Var};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::index::FlowIndex;
use crate::runners::Code;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Looping {
    Outside,
    /// A loop that may end leads to it.
    Ending,
    /// A loop that can end only by an exception leads to it.
    Endless,
}

/// The threads of one `spawn`, with each `sync`, put and creation that they may get to.
pub struct Course {
    pub spawn: Var,
    pub operations: Vec<(Var, Looping)>,
}

/// What runs what within a thread.
#[derive(Default)]
struct Calls {
    graph: DiGraph<Code, ()>,
    nodes: FxHashMap<Code, NodeIndex>,
}

impl Calls {
    fn add_from(&mut self, index: &FlowIndex<'_>, first: Code) -> NodeIndex {
        let start = self.graph.add_node(first);
        let mut pending = vec![start];
        while let Some(outer) = pending.pop() {
            let mut called: Vec<Code> = named_in_unused_arms(index, self.graph[outer]);
            index.for_each_inner_code(self.graph[outer], |code| called.push(code));
            for code in called.into_iter().filter(|&code| !index.starts_thread(code)) {
                let inner = *self.nodes.entry(code).or_insert_with(|| {
                    let new = self.graph.add_node(code);
                    pending.push(new);
                    new
                });
                self.graph.add_edge(outer, inner, ());
            }
        }
        start
    }

    /// For each node, the loop that it is the head of.
    fn heads(&self, index: &FlowIndex<'_>, is_own: &dyn Fn(Var) -> bool) -> Vec<Looping> {
        let mut heads = vec![Looping::Outside; self.graph.node_count()];
        for component in kosaraju_scc(&self.graph) {
            let is_cycle =
                component.len() > 1 || self.graph.contains_edge(component[0], component[0]);
            for node in component {
                let Code::Block(block) = self.graph[node] else { continue };
                let Role::Body(group, _) = index.layout.role(block) else { continue };
                if is_cycle && is_own(group) {
                    let may_end = !index.flow.returned(block).is_empty();
                    heads[node.index()] = if may_end { Looping::Ending } else { Looping::Endless };
                }
            }
        }
        heads
    }

    fn beyond(&self, start: NodeIndex, heads: &[Looping]) -> FxHashMap<NodeIndex, Looping> {
        let mut reached: FxHashMap<NodeIndex, Looping> = FxHashMap::default();
        let mut pending = vec![(start, Looping::Outside)];
        while let Some((node, around)) = pending.pop() {
            let looping = around.max(heads[node.index()]);
            if reached.get(&node).is_none_or(|&known| known < looping) {
                reached.insert(node, looping);
                pending.extend(self.graph.neighbors(node).map(|inner| (inner, looping)));
            }
        }
        reached
    }
}

/// The functions that the arms name which no value takes. A server without a client loops there.
fn named_in_unused_arms(index: &FlowIndex<'_>, code: Code) -> Vec<Code> {
    let Code::Block(block) = code else { return Vec::new() };
    let bounds = |block: BlockId| {
        index.program.block(block).bindings.iter().map(|&binding| index.program.bound(binding))
    };
    let mut unused: Vec<BlockId> = Vec::new();
    for case in bounds(block).filter(|bound| matches!(bound, Bound::Case(_))) {
        case.for_each_block(|arm, _| unused.extend((!index.flow.enters(arm)).then_some(arm)));
    }
    let mut named: Vec<Code> = Vec::new();
    while let Some(block) = unused.pop() {
        for bound in bounds(block) {
            bound.for_each_block(|inner, _| unused.push(inner));
            bound.for_each_operand(|operand| {
                named.extend(index.functions_in(operand).map(|each| Code::Block(each.body)));
            });
        }
    }
    named
}

/// Only a loop through a function that `is_own` counts, since a library's data is finite.
pub fn courses(index: &FlowIndex<'_>, is_own: &dyn Fn(Var) -> bool) -> Vec<Course> {
    let FlowIndex { program, flow, .. } = index;
    let mut calls = Calls::default();
    let mut starts: Vec<(Var, NodeIndex)> = Vec::new();
    for (spawn, bound) in program.bindings() {
        if let Bound::Spawn(body) = *bound
            && flow.runs(spawn)
        {
            starts.push((spawn, calls.add_from(index, Code::Block(body))));
        }
    }
    let heads = calls.heads(index, is_own);
    let is_operation = |binding: Var| {
        let bound = program.bound(binding);
        matches!(bound, Bound::Sync(_) | Bound::Put(..) | Bound::Fill(..)) || bound.is_creation()
    };
    let course = |(spawn, start): (Var, NodeIndex)| {
        let mut operations: Vec<(Var, Looping)> = Vec::new();
        let mut least = Looping::Outside;
        for (node, looping) in calls.beyond(start, &heads) {
            let Code::Block(block) = calls.graph[node] else { continue };
            for &binding in &program.block(block).bindings {
                if is_operation(binding) {
                    operations.push((binding, looping));
                } else if matches!(program.bound(binding), Bound::Callcc(_)) {
                    // A continuation can make a loop that no call shows.
                    least = Looping::Ending;
                }
            }
        }
        for (_, looping) in &mut operations {
            *looping = least.max(*looping);
        }
        Course { spawn, operations }
    };
    starts.into_iter().map(course).collect()
}
