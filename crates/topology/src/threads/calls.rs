//! What runs what within a thread, and which of that code communicates.

use cmltopo_ir::{Role, Var};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Naming;
use crate::effect::Direction;
use crate::index::{FlowIndex, function_value};
use crate::runners::Code;
use crate::sites::Sites;

/// A send or a receive, and the creation of its channel.
pub type Operation = (Direction, Var);

/// What some code does, with all that it calls.
#[derive(Clone, Copy, Default)]
pub struct Conduct {
    pub communicates: bool,
    /// It may get back to itself.
    pub is_recursive: bool,
    /// It gets to a loop of the user's in which it communicates.
    pub serves: bool,
}

#[derive(Default)]
struct Node {
    operations: Vec<Operation>,
    conduct: Conduct,
}

#[derive(Default)]
pub struct Calls {
    graph: DiGraph<Node, ()>,
    nodes: FxHashMap<Code, NodeIndex>,
}

impl Calls {
    pub fn new(
        index: &FlowIndex<'_>,
        naming: &dyn Fn(Var) -> Naming,
        firsts: impl Iterator<Item = Code>,
    ) -> Calls {
        let mut calls = Calls::default();
        let mut codes: Vec<Code> = Vec::new();
        for first in firsts {
            calls.node(first, &mut codes);
        }
        let mut outer = 0;
        while let Some(&code) = codes.get(outer) {
            index.for_each_inner_code(code, |inner| {
                if !index.starts_thread(inner) {
                    let inner = calls.node(inner, &mut codes);
                    calls.graph.add_edge(NodeIndex::new(outer), inner, ());
                }
            });
            outer += 1;
        }
        calls.add_operations(index);
        calls.find_conduct(|node| match codes[node.index()] {
            Code::Block(block) if let Role::Body(group, function) = index.layout.role(block) => {
                naming(function_value(index.program, group, function)) != Naming::Library
            }
            Code::Block(_) | Code::Event(_) | Code::Unseen => false,
        });
        calls
    }

    /// `codes` lists the code of each node.
    fn node(&mut self, code: Code, codes: &mut Vec<Code>) -> NodeIndex {
        *self.nodes.entry(code).or_insert_with(|| {
            codes.push(code);
            self.graph.add_node(Node::default())
        })
    }

    fn add_operations(&mut self, index: &FlowIndex<'_>) {
        for creation in index.program.creations() {
            for direction in Direction::BOTH {
                let sites = Sites::new(index, creation, direction);
                let unseen = (sites.is_exposed || index.escapes(creation)).then_some(Code::Unseen);
                let seen = sites.syncs.iter().map(|&sync| Code::Block(index.layout.block_of(sync)));
                for node in seen.chain(unseen).filter_map(|code| self.nodes.get(&code)) {
                    self.graph[*node].operations.push((direction, creation));
                }
            }
        }
    }

    fn find_conduct(&mut self, is_users_function: impl Fn(NodeIndex) -> bool) {
        // Each component comes after those that it calls.
        for component in kosaraju_scc(&self.graph) {
            let is_recursive =
                component.len() > 1 || self.graph.contains_edge(component[0], component[0]);
            let mut conduct = Conduct { is_recursive, ..Conduct::default() };
            for &node in &component {
                conduct.communicates |= !self.graph[node].operations.is_empty();
                for inner in self.graph.neighbors(node) {
                    conduct.communicates |= self.graph[inner].conduct.communicates;
                    conduct.serves |= self.graph[inner].conduct.serves;
                }
            }
            conduct.serves |= is_recursive
                && conduct.communicates
                && component.iter().any(|&node| is_users_function(node));
            for node in component {
                self.graph[node].conduct = conduct;
            }
        }
    }

    pub fn conduct(&self, code: Code) -> Conduct {
        self.nodes.get(&code).map(|&node| self.graph[node].conduct).unwrap_or_default()
    }

    /// Those that stand in this very code.
    pub fn operations_in(&self, code: Code) -> &[Operation] {
        self.nodes.get(&code).map_or(&[], |&node| &self.graph[node].operations)
    }

    /// Those of this code and of all that it calls.
    pub fn operations_from(&self, firsts: impl IntoIterator<Item = Code>) -> Vec<Operation> {
        let mut pending: Vec<NodeIndex> =
            firsts.into_iter().filter_map(|code| self.nodes.get(&code).copied()).collect();
        let mut seen: FxHashSet<NodeIndex> = FxHashSet::default();
        let mut operations: Vec<Operation> = Vec::new();
        while let Some(node) = pending.pop() {
            if self.graph[node].conduct.communicates && seen.insert(node) {
                operations.extend(&self.graph[node].operations);
                pending.extend(self.graph.neighbors(node));
            }
        }
        operations
    }
}
