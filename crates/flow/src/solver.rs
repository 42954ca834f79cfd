//! Which code the solver looks at, and what each watcher does.

use cmltopo_ir::{BlockId, Bound, Index, Linked, Program, Var};
use fixedbitset::FixedBitSet;

use crate::graph::{Graph, Node, Note};
use crate::solution::{Extra, UNKNOWN_CONSUMERS, v};
use crate::{Coverage, Flow, Value};

/// Computes the least V and C.
pub fn solve(program: &Program, coverage: Coverage) -> Flow {
    solve_from(Flow::empty(program, coverage, false), program)
}

/// Like [`solve`]. If there are bodies, it remembers why each fact holds, so that [`Flow::revise`] can
/// follow an edit of one.
pub fn solve_revisable(linked: &Linked, coverage: Coverage) -> Flow {
    let is_revisable = !linked.parts().bodies.is_empty();
    let flow = Flow {
        definitions: linked.replaceable().map(|binding| (binding, None)).collect(),
        // A function that nothing calls has no arguments, so a decided test would hide all its arms.
        decides_tests: linked.is_skeleton() && coverage == Coverage::Reachable,
        ..Flow::empty(&linked.program, coverage, is_revisable)
    };
    solve_from(flow, &linked.program)
}

fn solve_from(mut flow: Flow, program: &Program) -> Flow {
    let mut solver = Solver::new(program, &mut flow);
    solver.enter(program.main());
    while solver.fire() {
        cmltopo_ir::checkpoint();
    }
    solver.sort_consumers();
    flow
}

impl Flow {
    fn empty(program: &Program, coverage: Coverage, is_revisable: bool) -> Flow {
        let (vars, blocks) = (program.var_count(), program.block_count());
        let raises = |(_, bound): (Var, &Bound)| {
            matches!(bound, Bound::Raise(_) | Bound::Primitive(..) | Bound::Unknown)
        };
        let can_raise = is_revisable || program.bindings().any(raises);
        let mut graph =
            Graph::new(vars + if can_raise { 2 * blocks } else { blocks }, is_revisable);
        let (escaped, unit, unknown) = (graph.node(), graph.node(), graph.node());
        graph.insert(Value::UNIT, unit);
        graph.insert(Value::UNKNOWN, unknown);
        graph.watch(escaped, Rule::Escape);
        let nowhere = Node::NOWHERE;
        Flow {
            coverage,
            decides_tests: false,
            graph,
            extras: vec![
                Extra { inner: nowhere, raised: nowhere, used: nowhere, consumers: 0 };
                vars
            ],
            entries: vec![nowhere; blocks],
            can_raise,
            runs: FixedBitSet::with_capacity(vars),
            escapes: FixedBitSet::with_capacity(vars),
            consumers: vec![Default::default(); UNKNOWN_CONSUMERS as usize + 1],
            members: Default::default(),
            vaults: Default::default(),
            definitions: Default::default(),
            escaped,
            unit,
            unknown,
            work: 0,
        }
    }
}

/// Where the result of a call or a synchronization goes, and where what it raises goes.
#[derive(Clone, Copy)]
pub struct Exits {
    pub result: Node,
    pub raised: Node,
}

/// What a watcher does.
#[derive(Clone, Copy)]
pub enum Rule {
    /// The rule of this binding, for a value of the operand that it inspects.
    Operand(Var),
    /// The binding or event `by` calls each value.
    Call {
        by: Var,
        argument: Node,
        exits: Exits,
    },
    /// The `sync` or event `by` synchronizes on each value.
    Sync {
        by: Var,
        exits: Exits,
    },
    Escape,

    // The rest are gates.
    /// Go on at this binding of the block.
    Run(BlockId, u32),
    /// Add the constraints of this replaceable binding.
    Define(Var),
    /// Add the constraints of a synchronization on this event.
    Offer(Var),
    /// Run the wrapper of this `wrap`, with the watched set as its argument.
    Wrapper(Var),
    /// Enter this arm or handler.
    Branch(BlockId),
}

pub struct Solver<'a> {
    pub program: &'a Program,
    pub flow: &'a mut Flow,
    /// The variables whose marks or sets besides V have changed, and the values whose consumers have.
    pub touched: Option<Vec<Var>>,
    pub reconsumed: Vec<Value>,
    pub first_entered: Vec<BlockId>,
    /// The lists of consumers that are not in order.
    unsorted: Vec<u32>,
}

impl<'a> Solver<'a> {
    pub fn new(program: &'a Program, flow: &'a mut Flow) -> Self {
        let (reconsumed, first_entered, unsorted) = Default::default();
        Solver { program, flow, touched: None, reconsumed, first_entered, unsorted }
    }

    /// Does one firing. `false` means that the fixed point is reached.
    pub fn fire(&mut self) -> bool {
        let Some((rule, node, value)) = self.flow.graph.next_firing() else { return false };
        match rule {
            Rule::Operand(binding) => self.inspect(binding, value),
            Rule::Call { by, argument, exits } => self.call(Some(by), value, argument, exits),
            Rule::Sync { by, exits } => self.sync(Some(by), value, exits),
            Rule::Escape => self.escape(value),
            Rule::Run(block, from) => self.run_block(block, from),
            Rule::Define(binding) => self.constrain(binding, Node::NOWHERE),
            Rule::Offer(event) => self.offer(event),
            Rule::Wrapper(wrap) => self.run_wrapper(wrap, node),
            Rule::Branch(block) => self.enter(block),
        }
        true
    }

    pub fn insert(&mut self, value: Value, node: Node) {
        self.flow.graph.insert(value, node);
    }

    pub fn include(&mut self, from: Node, to: Node) {
        self.flow.graph.include(from, to);
    }

    pub fn watch(&mut self, node: Node, rule: Rule) {
        self.flow.graph.watch(node, rule);
    }

    pub fn touch(&mut self, var: Var) {
        if let Some(touched) = &mut self.touched {
            touched.push(var);
        }
    }

    fn extra_node(
        &mut self,
        var: Var,
        pick: fn(&mut Extra) -> &mut Node,
        make: impl FnOnce(&mut Graph<Rule>) -> Node,
    ) -> Node {
        if *pick(&mut self.flow.extras[var.index()]) == Node::NOWHERE {
            *pick(&mut self.flow.extras[var.index()]) = make(&mut self.flow.graph);
            self.touch(var);
        }
        *pick(&mut self.flow.extras[var.index()])
    }

    pub fn inner(&mut self, binder: Var) -> Node {
        self.extra_node(binder, |extra| &mut extra.inner, Graph::node)
    }

    pub fn raised(&mut self, var: Var) -> Node {
        match self.flow.can_raise {
            true => self.extra_node(var, |extra| &mut extra.raised, Graph::node),
            false => Node::NOWHERE,
        }
    }

    /// The gate on this set must suit any form, since an edit may give the variable another.
    pub fn used(&mut self, binder: Var) -> Node {
        self.extra_node(
            binder,
            |extra| &mut extra.used,
            |graph| graph.gated_node(Rule::Offer(binder)),
        )
    }

    /// Those of a binding, whose exceptions go on to `outwards`.
    pub fn exits(&mut self, binding: Var, outwards: Node) -> Exits {
        let raised = self.raised(binding);
        self.include(raised, outwards);
        Exits { result: v(binding), raised }
    }

    pub fn enter(&mut self, block: BlockId) {
        let entry = &mut self.flow.entries[block.index()];
        if *entry == Node::NOWHERE {
            *entry = self.flow.graph.gated_node(Rule::Run(block, 0));
            self.first_entered.extend(self.touched.as_ref().map(|_| block));
        }
        let entry = *entry;
        self.insert(Value::UNIT, entry);
    }

    /// Lets whatever leaves `block` go to `exits`.
    pub fn leave(&mut self, block: BlockId, exits: Exits) {
        self.include(self.flow.returned_node(block), exits.result);
        self.include(self.flow.raised_node(block), exits.raised);
    }

    fn run_block(&mut self, id: BlockId, from: u32) {
        let (block, outwards) = (self.program.block(id), self.flow.raised_node(id));
        for (&binding, next) in block.bindings[from as usize..].iter().zip(from + 1..) {
            self.flow.runs.insert(binding.index());
            self.flow.graph.note(Note::Runs(binding));
            self.touch(binding);
            if let Some(definition) = self.flow.definitions.get_mut(&binding) {
                *definition = self.flow.graph.gate(self.flow.unit, Rule::Define(binding));
                continue;
            }
            self.constrain(binding, outwards);
            // A value that is there already may be taken back after an edit.
            let waits = self.flow.graph.keeps_history() || self.flow.values(binding).is_empty();
            if self.flow.coverage == Coverage::Reachable
                && waits
                && may_lack_value(self.program.bound(binding))
            {
                self.flow.graph.gate(v(binding), Rule::Run(id, next));
                return;
            }
        }
        self.include(v(block.result), self.flow.returned_node(id));
    }

    /// Records that `by` calls the value, synchronizes on it or reads from it.
    pub fn consume(&mut self, value: Value, by: Var) {
        let rank = match value.binder() {
            None => UNKNOWN_CONSUMERS,
            Some(binder) => {
                let rank = &mut self.flow.extras[binder.index()].consumers;
                if *rank == 0 {
                    *rank = self.flow.consumers.len() as u32;
                    self.flow.consumers.push(Default::default());
                }
                *rank
            }
        };
        let consumers = &mut self.flow.consumers[rank as usize];
        if consumers.last().is_some_and(|&last| by < last) {
            self.unsorted.push(rank);
        }
        consumers.push(by);
        self.flow.graph.note(Note::Consumed { value, by });
        self.reconsumed.extend(self.touched.as_ref().map(|_| value));
    }

    pub fn sort_consumers(&mut self) {
        self.unsorted.sort_unstable();
        self.unsorted.dedup();
        for rank in self.unsorted.drain(..) {
            self.flow.consumers[rank as usize].sort();
        }
    }
}

/// Whether a binding of this form can run and never get a value.
fn may_lack_value(bound: &Bound) -> bool {
    use Bound::*;
    match bound {
        Unit | Literal(_) | Unknown | Primitive(..) | Join(_) | Spawn(_) | Fun(_) | Rec(_) => false,
        Channel(_) | Buffer(_) | Array(_) | Ref(_) | Record(_) | Construct(..) => false,
        SendEvt(..) | RecvEvt(_) | Choose(..) | Wrap(..) | WrapHandler(..) | Guard(_)
        | WithNack(_) | Always(_) | Never | PollEvt(..) | SignalEvt(..) | TakeEvt(_)
        | PeekEvt(_) | SwapEvt(..) => false,
        Select(..) | Get(_) | Sub(..) | Set(..) | Update(..) | Put(..) | Fill(..) => true,
        App(..) | Sync(_) | Case(_) | Handle { .. } | Raise(_) | Callcc(_) | Throw(..) => true,
    }
}
