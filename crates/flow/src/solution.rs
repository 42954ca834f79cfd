use std::sync::OnceLock;

use cmltopo_ir::{BlockId, Bound, Function, Grouped, Index, Program, Var};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::Value;
use crate::graph::Node;
use crate::sets::{Logs, Set};
use crate::solver::v;

#[derive(Debug)]
pub struct Marks {
    pub runs: FixedBitSet,
    pub synced: FixedBitSet,
    pub entered: FixedBitSet,
}

/// The least solution for one program. Sets list their values in no particular order.
#[derive(Debug)]
pub struct Flow {
    pub(crate) var_count: usize,
    pub(crate) block_count: usize,
    pub(crate) logs: Logs,
    pub(crate) sets: Vec<Set>,
    pub(crate) marks: Marks,
    pub(crate) members: FxHashMap<Var, (Var, Function)>,
    pub(crate) inner: Vec<Node>,
    pub(crate) raised: Vec<Node>,
    pub(crate) escaped: Node,
    /// Each inclusion, as the larger set and the smaller one.
    pub(crate) inclusions: Vec<(u32, Node)>,
    pub(crate) sources: OnceLock<Grouped<Node>>,
}

pub(crate) fn function_behind(
    program: &Program,
    members: &FxHashMap<Var, (Var, Function)>,
    value: Value,
) -> Option<(Var, Function)> {
    let binder = value.binder()?;
    match program.definition(binder) {
        Some(Bound::Fun(function)) => Some((binder, *function)),
        Some(_) => None,
        None => members.get(&binder).copied(),
    }
}

impl Flow {
    fn set(&self, node: Node) -> &Set {
        self.sets.get(node.0 as usize).unwrap_or(&Set::EMPTY)
    }

    /// V
    pub fn values(&self, var: Var) -> &[Value] {
        self.logs.values(self.set(v(var)))
    }

    pub fn may_hold(&self, var: Var, value: Value) -> bool {
        self.logs.contains(self.set(v(var)), value)
    }

    /// Variables with the same key have the same values.
    pub fn values_key(&self, var: Var) -> (u32, u32) {
        self.set(v(var)).key()
    }

    /// C for a channel; what a cell, array or buffer holds; what an event yields.
    pub fn contents(&self, binder: Var) -> &[Value] {
        self.logs.values(self.set(self.inner[binder.index()]))
    }

    pub fn may_contain(&self, binder: Var, value: Value) -> bool {
        self.logs.contains(self.set(self.inner[binder.index()]), value)
    }

    /// The `fun` or `%rec` that defines `value`, and the function, if it is one.
    pub fn function(&self, program: &Program, value: Value) -> Option<(Var, Function)> {
        function_behind(program, &self.members, value)
    }

    /// Whether the solver looked at this binding.
    pub fn runs(&self, binding: Var) -> bool {
        self.marks.runs.contains(binding.index())
    }

    pub fn enters(&self, block: BlockId) -> bool {
        self.marks.entered.contains(block.index())
    }

    pub fn is_synced(&self, event: Var) -> bool {
        self.marks.synced.contains(event.index())
    }

    pub fn returned(&self, block: BlockId) -> &[Value] {
        self.logs.values(&self.sets[self.var_count + block.index()])
    }

    /// The exceptions that may leave this block.
    pub fn raised_from(&self, block: BlockId) -> &[Value] {
        if self.raised.is_empty() {
            &[]
        } else {
            self.logs.values(&self.sets[self.var_count + self.block_count + block.index()])
        }
    }

    /// What this binding may raise; for an event, what a `sync` on it may.
    pub fn raised_by(&self, var: Var) -> &[Value] {
        self.raised.get(var.index()).map_or(&[], |&node| self.logs.values(self.set(node)))
    }

    /// The values that unseen code can reach.
    pub fn escaped(&self) -> &[Value] {
        self.logs.values(self.set(self.escaped))
    }

    pub fn escapes(&self, value: Value) -> bool {
        self.logs.contains(self.set(self.escaped), value)
    }
}
