//! The solution, and where each of its sets lies in the graph.

use cmltopo_ir::{BlockId, Bound, Function, Index, Program, Tag, Var};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Value;
use crate::graph::{Graph, Node, WatcherId};
use crate::solver::Rule;

/// Which bindings contribute flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Coverage {
    /// As in `may_be_eval`: every function body, called or not.
    Everything,
    /// Only what can run: a body once it is called, a binding once the one before has a value.
    /// A send has none until something may receive it.
    Reachable,
}

/// The sets of a variable besides V. Each is made when it is first needed.
#[derive(Clone, Copy)]
pub(crate) struct Extra {
    /// For a channel, cell or buffer its contents; for an event, what it yields.
    pub inner: Node,
    /// What the binding, or a synchronization on the event, raises.
    pub raised: Node,
    /// It has a value once the event is synchronized on, or something may receive on the channel.
    pub used: Node,
    /// Its rank in `Flow::consumers`.
    pub consumers: u32,
}

/// The least solution for one program. Each set lists its values in ascending order.
pub struct Flow {
    pub(crate) coverage: Coverage,
    /// Each literal is a value of its own, and `equal` has the form that it has in a skeleton.
    pub(crate) decides_tests: bool,
    pub(crate) graph: Graph<Rule>,
    pub(crate) extras: Vec<Extra>,
    /// For each block, the set that has a value once it is entered.
    pub(crate) entries: Vec<Node>,
    pub(crate) can_raise: bool,
    pub(crate) runs: FixedBitSet,
    pub(crate) escapes: FixedBitSet,
    /// Ascending. The first list is empty, and the second is that of the unknown value.
    pub(crate) consumers: Vec<SmallVec<[Var; 2]>>,
    /// The `%rec` and the function behind each member's name. After an edit, it may list names that are
    /// gone, but no set has their values.
    pub(crate) members: FxHashMap<Var, (Var, Function)>,
    /// What unseen code has put away under each sealed tag.
    pub(crate) vaults: FxHashMap<Tag, Node>,
    /// The gate behind which the constraints of each replaceable binding stand.
    pub(crate) definitions: FxHashMap<Var, Option<WatcherId>>,
    pub(crate) escaped: Node,
    pub(crate) unit: Node,
    pub(crate) unknown: Node,
    /// How many bindings have been given their constraints.
    pub work: usize,
}

pub(crate) const UNKNOWN_CONSUMERS: u32 = 1;

/// V(var)
pub(crate) fn v(var: Var) -> Node {
    Node(var.index() as u32)
}

impl Flow {
    pub(crate) fn extra(&self, var: Var) -> &Extra {
        &self.extras[var.index()]
    }

    /// The values that `block` returns.
    pub(crate) fn returned_node(&self, block: BlockId) -> Node {
        Node((self.extras.len() + block.index()) as u32)
    }

    /// The values that leave `block` by being raised.
    pub(crate) fn raised_node(&self, block: BlockId) -> Node {
        match self.can_raise {
            true => Node(self.returned_node(block).0 + self.entries.len() as u32),
            false => Node::NOWHERE,
        }
    }

    /// V
    pub fn values(&self, var: Var) -> &[Value] {
        self.graph.sets.values(v(var))
    }

    pub fn may_hold(&self, var: Var, value: Value) -> bool {
        self.graph.sets.contains(v(var), value)
    }

    /// C for a channel; what a cell, array or buffer holds; what an event yields.
    pub fn contents(&self, binder: Var) -> &[Value] {
        self.graph.sets.values(self.extra(binder).inner)
    }

    pub fn may_contain(&self, binder: Var, value: Value) -> bool {
        self.graph.sets.contains(self.extra(binder).inner, value)
    }

    /// The `fun` or `%rec` that defines `value`, and the function, if it is one.
    pub fn function(&self, program: &Program, value: Value) -> Option<(Var, Function)> {
        let binder = value.binder()?;
        match program.definition(binder) {
            Some(Bound::Fun(function)) => Some((binder, *function)),
            Some(_) => None,
            None => self.members.get(&binder).copied(),
        }
    }

    /// Whether the solver looked at this binding.
    pub fn runs(&self, binding: Var) -> bool {
        self.runs.contains(binding.index())
    }

    /// The bindings that the solver looked at, ascending.
    pub fn running(&self) -> impl Iterator<Item = Var> {
        self.runs.ones().map(Var::at)
    }

    /// The values that unseen code can reach.
    pub fn escaped(&self) -> &[Value] {
        self.graph.sets.values(self.escaped)
    }
}
