//! Which values may contain themselves. Shapes would grow without end through those.
//!
//! A *maker* is the binder of a record, constructor, event, `ref`, `fun` or `%rec`. Its *parts* are
//! the variables that the value keeps.

use std::rc::Rc;

use cmltopo_flow::{Reads, Value};
use cmltopo_ir::{BlockId, Bound, Var, with_stack};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::FlowIndex;

/// A largest set of makers whose values may all contain each other, such as a list's cells. It is
/// known by its first member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Knot(Var);

/// A maker, or a set of several values. One node for each distinct set keeps the graph as small as
/// V's storage.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Maker(Var),
    Set(u32),
}

#[derive(Default)]
pub struct Knots {
    /// What has been explored, with the rank of that exploration. All that it contains has been too.
    explored: FxHashMap<Holder, u32>,
    explorations: Vec<Reads>,
    /// For a maker in a knot, the knot and the parts that lead back into it.
    tied: FxHashMap<Var, (Knot, Rc<[Var]>)>,
    members: FxHashMap<Knot, Rc<[Var]>>,
    closures: Closures,
}

type Parts = SmallVec<[Var; 6]>;
/// The parts of each `fun` and `%rec`. With them, nested functions are read only once.
type Closures = FxHashMap<Var, Parts>;

/// Whether the form's value keeps the form's operands.
pub fn keeps_operands(bound: &Bound) -> bool {
    matches!(bound, Bound::Record(_) | Bound::Construct(..) | Bound::Ref(_)) || bound.is_event()
}

impl FlowIndex<'_> {
    /// The maker of `value`. All functions of a `%rec` are one closure.
    pub fn maker(&self, value: Value) -> Option<Var> {
        let binder = value.binder()?;
        match self.program.definition(binder) {
            Some(_) => Some(binder),
            None => self.flow.function(self.program, value).map(|(group, _)| group),
        }
    }

    pub fn knot(&self, maker: Var) -> Option<Knot> {
        let mut knots = self.knots.borrow_mut();
        match knots.explored.get(&Holder::Maker(maker)) {
            Some(&rank) => self.flow.read_again(&knots.explorations[rank as usize]),
            None if self.is_shallow(maker) => return None,
            None => {
                let ((), reads) = self.flow.recorded(|| self.explore(&mut knots, maker));
                knots.explorations.push(reads);
            }
        }
        knots.tied.get(&maker).map(|&(knot, _)| knot)
    }

    /// Whether `maker` is a member of a knot that has been found.
    pub fn is_in_knot(&self, maker: Var, knot: Knot) -> bool {
        self.knots.borrow().tied.get(&maker).is_some_and(|tie| tie.0 == knot)
    }

    /// They ascend.
    pub fn members(&self, knot: Knot) -> Rc<[Var]> {
        Rc::clone(&self.knots.borrow().members[&knot])
    }

    /// The parts of a knot's member that lead back into the knot.
    pub fn recursive_parts(&self, member: Var) -> Rc<[Var]> {
        Rc::clone(&self.knots.borrow().tied[&member].1)
    }

    fn has_parts(&self, maker: Var) -> bool {
        let bound = self.program.bound(maker);
        keeps_operands(bound) || matches!(bound, Bound::Fun(_) | Bound::Rec(_))
    }

    /// A quick test for the commonest makers, such as an event on a channel.
    fn is_shallow(&self, maker: Var) -> bool {
        let is_leaf = |&value: &Value| self.maker(value).is_none_or(|inner| !self.has_parts(inner));
        let bound = self.program.bound(maker);
        let mut is_shallow = keeps_operands(bound);
        bound.for_each_operand(|part| {
            let values = self.flow.values(part);
            is_shallow &= values.len() <= 4 && values.iter().all(is_leaf);
        });
        is_shallow
    }

    fn parts(&self, maker: Var, closures: &mut Closures) -> Parts {
        let bound = self.program.bound(maker);
        self.flow.read_text(maker);
        if matches!(bound, Bound::Fun(_) | Bound::Rec(_)) {
            return self.captured(maker, closures).clone();
        }
        let mut parts = Parts::new();
        bound.for_each_operand(|part| parts.push(part));
        parts.sort_unstable();
        parts.dedup();
        parts
    }

    /// What the functions of this binding use from outside, ascending.
    fn captured<'c>(&self, closure: Var, known: &'c mut Closures) -> &'c Parts {
        if known.contains_key(&closure) {
            return &known[&closure];
        }
        let FlowIndex { program, layout, .. } = self;
        let inside = layout.position(closure) + 1..layout.end(closure);
        let mut parts = Parts::new();
        let mut keep = |var: Var| {
            if !inside.contains(&layout.position(var)) {
                parts.push(var);
            }
        };
        let mut blocks: SmallVec<[BlockId; 8]> =
            program.bound(closure).functions().map(|function| function.body).collect();
        while let Some(block) = blocks.pop() {
            let block = program.block(block);
            keep(block.result);
            for &binding in &block.bindings {
                match program.bound(binding) {
                    Bound::Fun(_) | Bound::Rec(_) => {
                        for &var in with_stack(|| self.captured(binding, known).clone()).iter() {
                            keep(var);
                        }
                    }
                    bound => {
                        bound.for_each_operand(&mut keep);
                        bound.for_each_block(|inner, _| blocks.push(inner));
                    }
                }
            }
        }
        parts.sort_unstable();
        parts.dedup();
        known.entry(closure).or_insert(parts)
    }

    /// Finds the knots among all that `root` may contain and that is not explored yet.
    fn explore(&self, knots: &mut Knots, root: Var) {
        let rank = knots.explorations.len() as u32;
        let mut graph: DiGraph<(Holder, &[Value]), Option<Var>> = DiGraph::new();
        let mut nodes: FxHashMap<Holder, NodeIndex> = FxHashMap::default();
        let mut node_of = |graph: &mut DiGraph<_, _>, holder: Holder, values| {
            if let Some(&earlier) = knots.explored.get(&holder) {
                self.flow.read_again(&knots.explorations[earlier as usize]);
                return None;
            }
            Some(*nodes.entry(holder).or_insert_with(|| graph.add_node((holder, values))))
        };
        let holder_of = |value: Value| {
            self.maker(value).filter(|&maker| self.has_parts(maker)).map(Holder::Maker)
        };
        node_of(&mut graph, Holder::Maker(root), &[][..]);
        let mut next = 0;
        while let Some(&(holder, values)) = graph.node_weight(NodeIndex::new(next)) {
            let mut link = |inner: Option<Holder>, values, part: Option<Var>| {
                if let Some(target) = inner.and_then(|inner| node_of(&mut graph, inner, values)) {
                    graph.add_edge(NodeIndex::new(next), target, part);
                }
            };
            if let Holder::Maker(maker) = holder {
                for part in self.parts(maker, &mut knots.closures) {
                    match self.flow.values(part) {
                        &[only] => link(holder_of(only), &[][..], Some(part)),
                        values => {
                            link(self.flow.values_key(part).map(Holder::Set), values, Some(part))
                        }
                    }
                }
            }
            for &value in values {
                link(holder_of(value), &[][..], None);
            }
            next += 1;
        }
        knots.explored.extend(graph.node_weights().map(|&(holder, _)| (holder, rank)));
        // Without an edge back to an earlier node there is no cycle.
        if graph.raw_edges().iter().any(|edge| edge.target() <= edge.source()) {
            knots.tie(&graph);
        }
    }
}

impl Knots {
    fn tie(&mut self, graph: &DiGraph<(Holder, &[Value]), Option<Var>>) {
        use petgraph::visit::EdgeRef;
        let components = kosaraju_scc(graph);
        let mut component_of: Vec<usize> = vec![0; graph.node_count()];
        for (number, component) in components.iter().enumerate() {
            for node in component {
                component_of[node.index()] = number;
            }
        }
        for (number, component) in components.iter().enumerate() {
            let tie = |&node: &NodeIndex| {
                let Holder::Maker(maker) = graph[node].0 else { return None };
                let inward =
                    graph.edges(node).filter(|edge| component_of[edge.target().index()] == number);
                let parts: SmallVec<[Var; 4]> = inward.filter_map(|edge| *edge.weight()).collect();
                (!parts.is_empty()).then(|| (maker, Rc::from(&parts[..])))
            };
            let mut ties: Vec<(Var, Rc<[Var]>)> = component.iter().filter_map(tie).collect();
            ties.sort_unstable();
            let Some(&(first, _)) = ties.first() else { continue };
            self.members.insert(Knot(first), ties.iter().map(|&(maker, _)| maker).collect());
            self.tied.extend(ties.into_iter().map(|(maker, parts)| (maker, (Knot(first), parts))));
        }
    }
}
