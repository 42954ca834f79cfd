//! Which values may contain themselves. Shapes would grow without end through those.

use cmltopo_flow::Value;
use cmltopo_ir::{BlockId, Bound, Grouped, Index, Role, Var};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::wiring::Wiring;

/// A largest set of makers whose values may all contain each other, such as a list's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Knot(u32);

/// A *maker* is the binder of a record, constructor, event, `ref`, `fun` or `%rec`. Its *parts* are
/// the variables that the value keeps.
pub struct Containment {
    knots: FxHashMap<Var, Knot>,
    /// Each knot's makers.
    members: Grouped<Var>,
    /// For a maker in a knot, the parts that lead back into it.
    recursive_parts: Grouped<Var>,
}

/// Whether the form's value keeps the form's operands.
pub fn keeps_operands(bound: &Bound) -> bool {
    matches!(bound, Bound::Record(_) | Bound::Construct(..) | Bound::Ref(_)) || bound.is_event()
}

/// The maker of `value`. All functions of a `%rec` are one closure.
pub fn maker(wiring: &Wiring<'_>, value: Value) -> Option<Var> {
    let binder = value.binder()?;
    match wiring.program.definition(binder) {
        Some(_) => Some(binder),
        None => wiring.flow.function(wiring.program, value).map(|(group, _)| group),
    }
}

impl Containment {
    pub fn new(wiring: &Wiring<'_>) -> Containment {
        let var_count = wiring.program.var_count();
        let mut graph: DiGraph<Option<Var>, Option<Var>> = DiGraph::new();
        let mut maker_nodes: Vec<NodeIndex> = vec![NodeIndex::end(); var_count];
        let parts = find_parts(wiring);
        for &(maker, _) in &parts {
            if maker_nodes[maker.index()] == NodeIndex::end() {
                maker_nodes[maker.index()] = graph.add_node(Some(maker));
            }
        }
        // One node for each distinct set of values keeps the graph as small as V's storage.
        let mut set_nodes: FxHashMap<(u32, u32), NodeIndex> = FxHashMap::default();
        let node_of = |value: Value| {
            maker(wiring, value)
                .map(|maker| maker_nodes[maker.index()])
                .filter(|&node| node != NodeIndex::end())
        };
        for (maker, part) in parts {
            let target = match *wiring.flow.values(part) {
                [only] => node_of(only),
                ref values => {
                    Some(*set_nodes.entry(wiring.flow.values_key(part)).or_insert_with(|| {
                        let set = graph.add_node(None);
                        graph.extend_with_edges(
                            values
                                .iter()
                                .filter_map(|&value| node_of(value))
                                .map(|node| (set, node)),
                        );
                        set
                    }))
                }
            };
            if let Some(target) = target {
                graph.add_edge(maker_nodes[maker.index()], target, Some(part));
            }
        }
        Self::from_cycles(&graph, var_count)
    }

    fn from_cycles(graph: &DiGraph<Option<Var>, Option<Var>>, var_count: usize) -> Containment {
        let components = kosaraju_scc(graph);
        let mut component_of: Vec<u32> = vec![0; graph.node_count()];
        for (number, component) in components.iter().enumerate() {
            component.iter().for_each(|node| component_of[node.index()] = number as u32);
        }
        let mut knots: FxHashMap<Var, Knot> = FxHashMap::default();
        let mut members: Vec<(u32, Var)> = Vec::new();
        let mut recursive_parts: Vec<(u32, Var)> = Vec::new();
        for edge in graph.raw_edges() {
            let component = component_of[edge.source().index()];
            if let (Some(maker), Some(part)) = (graph[edge.source()], edge.weight)
                && component == component_of[edge.target().index()]
            {
                if knots.insert(maker, Knot(component)).is_none() {
                    members.push((component, maker));
                }
                recursive_parts.push((maker.index() as u32, part));
            }
        }
        Containment {
            knots,
            members: Grouped::new(components.len(), &members),
            recursive_parts: Grouped::new(var_count, &recursive_parts),
        }
    }

    pub fn knot(&self, maker: Var) -> Option<Knot> {
        self.knots.get(&maker).copied()
    }

    pub fn members(&self, knot: Knot) -> &[Var] {
        self.members.get(knot.0 as usize)
    }

    pub fn recursive_parts(&self, maker: Var) -> &[Var] {
        self.recursive_parts.get(maker.index())
    }
}

/// Each maker with each of its parts that may hold more than plain data.
fn find_parts(wiring: &Wiring<'_>) -> Vec<(Var, Var)> {
    let Wiring { program, flow, layout, .. } = wiring;
    let has_structure = |var: Var| flow.values(var).iter().any(|value| value.binder().is_some());
    let mut parts: Vec<(Var, Var)> = Vec::new();
    for (maker, bound) in
        program.bindings().filter(|&(var, bound)| keeps_operands(bound) && flow.runs(var))
    {
        bound.for_each_operand(|part| parts.extend(has_structure(part).then_some((maker, part))));
    }
    // A closure keeps a variable if it lies between the variable's binder and a use.
    let mut last_seen: Vec<Option<Var>> = vec![None; program.block_count()];
    for var in program.vars().filter(|&var| has_structure(var)) {
        let home = layout.block_of(var);
        let own_group = match layout.role(home) {
            Role::Body(group, function) if function.name == var => Some(group),
            _ => None,
        };
        for &position in layout.uses(var) {
            let mut block: BlockId = layout.block_at(position);
            while block != home && last_seen[block.index()].replace(var) != Some(var) {
                let owner = match layout.role(block) {
                    Role::Main => break,
                    Role::Body(group, _) if Some(group) == own_group => break,
                    Role::Body(group, _) => {
                        parts.push((group, var));
                        group
                    }
                    Role::Thread(owner) | Role::Branch(owner) | Role::Guarded(owner) => owner,
                };
                block = layout.block_of(owner);
            }
        }
    }
    parts
}
