use cmltopo_ir::{BlockId, Grouped, Index, Var};
use fixedbitset::FixedBitSet;

use crate::Flow;
use crate::graph::Node;

/// The sets whose values may flow on to certain variables, or to unseen code.
pub struct Upstream<'a> {
    flow: &'a Flow,
    nodes: FixedBitSet,
}

impl Flow {
    pub fn upstream_of(&self, targets: impl Iterator<Item = Var>) -> Upstream<'_> {
        let sources: &Grouped<Node> =
            self.sources.get_or_init(|| Grouped::new(self.sets.len(), &self.inclusions));
        let mut nodes = FixedBitSet::with_capacity(self.sets.len());
        let mut pending: Vec<Node> = targets.map(crate::solver::v).chain([self.escaped]).collect();
        while let Some(Node(node)) = pending.pop() {
            if !nodes.put(node as usize) {
                pending.extend(sources.get(node as usize));
            }
        }
        Upstream { flow: self, nodes }
    }
}

impl Upstream<'_> {
    pub fn has_var(&self, var: Var) -> bool {
        self.nodes.contains(var.index())
    }

    pub fn has_result_of(&self, block: BlockId) -> bool {
        self.nodes.contains(self.flow.var_count + block.index())
    }

    /// For a channel, cell, array or buffer.
    pub fn has_contents_of(&self, binder: Var) -> bool {
        self.nodes.contains(self.flow.inner[binder.index()].0 as usize)
    }
}
