//! The solver's state, and which code it looks at.

use cmltopo_ir::{BlockId, Bound, Function, Index, Program, Tag, Var};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::graph::{Delivery, Graph, Node};
use crate::solution::{Flow, Marks};

/// Which bindings contribute flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Coverage {
    /// As in `may_be_eval`: every function body, called or not.
    Everything,
    /// Only what can run: a body once it is called, a binding once the one before has a value.
    /// A send has none until something may receive it.
    Reachable,
}

/// Computes the least V and C.
pub fn solve(program: &Program, coverage: Coverage) -> Flow {
    let mut solver = Solver::new(program, coverage);
    solver.enter(program.main());
    loop {
        if let Some((block, from)) = solver.ready.pop() {
            cmltopo_ir::checkpoint();
            solver.run_block(block, from);
        } else if let Some(delivery) = solver.graph.next_delivery() {
            solver.deliver(delivery);
        } else {
            return solver.finish();
        }
    }
}

/// Where the result of a call or a synchronization goes, and where what it raises goes.
#[derive(Clone, Copy)]
pub struct Exits {
    pub result: Node,
    pub raised: Node,
}

/// What to do with each value of a set.
#[derive(Clone, Copy)]
pub enum Watcher {
    /// The rule of this binding, for a value of the operand that it inspects.
    Operand(Var),
    Call {
        argument: Node,
        exits: Exits,
    },
    Sync(Exits),
    Escape,
    /// On the first value: go on at this binding of the block.
    Resume(BlockId, u32),
    /// On the first value: run the wrapper of this `wrap`, with the watched set as its argument.
    Wrapper(Var),
    /// On the first value: enter this block, which belongs to this binding.
    Branch(Var, BlockId),
}

pub struct Solver<'a> {
    pub program: &'a Program,
    pub coverage: Coverage,
    pub graph: Graph<Watcher>,
    pub marks: Marks,
    /// The `%rec` and the function behind each member's name.
    pub members: FxHashMap<Var, (Var, Function)>,
    /// For a channel, cell or buffer its contents; for an event, what it yields.
    pub inner: Vec<Node>,
    /// What each binding, or a synchronization on each event, raises. Empty if nothing can raise.
    raised: Vec<Node>,
    /// What unseen code has put away under each sealed tag.
    pub vaults: FxHashMap<Tag, Node>,
    /// What a send on each channel yields: unit, once something may receive on it.
    pub taken: FxHashMap<Var, Node>,
    pub escaped: Node,
    pub unit: Node,
    pub unknown: Node,
    ready: Vec<(BlockId, u32)>,
}

/// V(var)
pub fn v(var: Var) -> Node {
    Node(var.index() as u32)
}

impl<'a> Solver<'a> {
    fn new(program: &'a Program, coverage: Coverage) -> Self {
        let (vars, blocks) = (program.var_count(), program.block_count());
        let can_raise = program.bindings().any(|(_, bound)| {
            matches!(bound, Bound::Raise(_) | Bound::Primitive(..) | Bound::Unknown)
        });
        let mut graph = Graph::new(vars, vars + if can_raise { 2 * blocks } else { blocks });
        let (escaped, unit, unknown) = (graph.node(), graph.node(), graph.node());
        graph.insert(crate::Value::UNIT, unit);
        graph.insert(crate::Value::UNKNOWN, unknown);
        graph.watch(escaped, Watcher::Escape);
        Solver {
            program,
            coverage,
            graph,
            marks: Marks {
                runs: FixedBitSet::with_capacity(vars),
                synced: FixedBitSet::with_capacity(vars),
                entered: FixedBitSet::with_capacity(blocks),
            },
            members: FxHashMap::default(),
            inner: vec![Node::NOWHERE; vars],
            raised: vec![Node::NOWHERE; if can_raise { vars } else { 0 }],
            vaults: FxHashMap::default(),
            taken: FxHashMap::default(),
            escaped,
            unit,
            unknown,
            ready: Vec::new(),
        }
    }

    /// The values that `block` returns.
    pub fn returned(&self, block: BlockId) -> Node {
        Node((self.program.var_count() + block.index()) as u32)
    }

    /// The values that leave `block` by being raised.
    pub fn raised_from(&self, block: BlockId) -> Node {
        if self.raised.is_empty() {
            return Node::NOWHERE;
        }
        Node(self.returned(block).0 + self.program.block_count() as u32)
    }

    pub fn raised(&mut self, var: Var) -> Node {
        match self.raised.get_mut(var.index()) {
            Some(node) => Self::allocated(&mut self.graph, node),
            None => Node::NOWHERE,
        }
    }

    pub fn inner(&mut self, binder: Var) -> Node {
        Self::allocated(&mut self.graph, &mut self.inner[binder.index()])
    }

    pub fn allocated(graph: &mut Graph<Watcher>, node: &mut Node) -> Node {
        if *node == Node::NOWHERE {
            *node = graph.node();
        }
        *node
    }

    pub fn exits(&mut self, binding: Var) -> Exits {
        Exits { result: v(binding), raised: self.raised(binding) }
    }

    /// Returns whether the block is new.
    pub fn enter(&mut self, block: BlockId) -> bool {
        let is_new = !self.marks.entered.put(block.index());
        if is_new {
            self.ready.push((block, 0));
        }
        is_new
    }

    /// Lets whatever leaves `block` go to `exits`.
    pub fn leave(&mut self, block: BlockId, exits: Exits) {
        self.graph.include(self.returned(block), exits.result);
        self.graph.include(self.raised_from(block), exits.raised);
    }

    /// Enters an arm or a handler of `binding`.
    pub fn branch(&mut self, binding: Var, block: BlockId) {
        if self.enter(block) {
            let exits = self.exits(binding);
            self.leave(block, exits);
        }
    }

    fn run_block(&mut self, id: BlockId, from: u32) {
        let block = self.program.block(id);
        for (&binding, next) in block.bindings[from as usize..].iter().zip(from + 1..) {
            self.marks.runs.insert(binding.index());
            if self.constrain(binding) {
                let raised = self.raised(binding);
                self.graph.include(raised, self.raised_from(id));
            }
            if self.coverage == Coverage::Reachable && self.graph.is_empty(v(binding)) {
                return self.graph.watch(v(binding), Watcher::Resume(id, next));
            }
        }
        self.graph.include(v(block.result), self.returned(id));
    }

    fn deliver(&mut self, Delivery { watcher, node, ranks }: Delivery<Watcher>) {
        let is_first = ranks.start == 0 && !ranks.is_empty();
        let mut each = |rule: &dyn Fn(&mut Self, crate::Value)| {
            ranks.clone().for_each(|rank| {
                let value = self.graph.value(node, rank);
                rule(self, value);
            })
        };
        match watcher {
            Watcher::Operand(binding) => each(&|solver, value| solver.inspect(binding, value)),
            Watcher::Call { argument, exits } => {
                each(&|solver, value| solver.call(value, argument, exits))
            }
            Watcher::Sync(exits) => each(&|solver, value| solver.sync(value, exits)),
            Watcher::Escape => each(&|solver, value| solver.escape(value)),
            _ if !is_first => {}
            Watcher::Resume(block, next) => self.ready.push((block, next)),
            Watcher::Wrapper(wrap) => self.run_wrapper(wrap, node),
            Watcher::Branch(binding, block) => self.branch(binding, block),
        }
    }

    fn finish(self) -> Flow {
        Flow {
            inclusions: self.graph.inclusions(),
            sources: Default::default(),
            var_count: self.program.var_count(),
            block_count: self.program.block_count(),
            logs: self.graph.logs,
            sets: self.graph.sets,
            marks: self.marks,
            members: self.members,
            inner: self.inner,
            raised: self.raised,
            escaped: self.escaped,
        }
    }
}
