//! What the analyses ask of a program and its flow, beyond V and C.
//!
//! Nothing is computed before it is asked for, so proving one channel costs only what concerns that
//! channel. Answers are shared between channels, each with a record of what it has read. An answer
//! never depends on what was asked before.

mod captures;
mod demand;
mod knots;

use std::cell::{OnceCell, RefCell};

use cmltopo_flow::{Flow, Reader, Reads, Value};
use cmltopo_ir::{BlockId, Bound, Function, Layout, Linked, Position, Program, Role, Tag, Var};
use rustc_hash::FxHashMap;

use captures::Captures;
use demand::Demand;
use knots::Knots;
pub use knots::{Knot, keeps_operands};

/// Up to this many bindings, counting those of a block that raise is faster than remembering them.
const SHORT_BLOCK: usize = 12;

pub struct FlowIndex<'a> {
    pub linked: &'a Linked,
    pub program: &'a Program,
    pub layout: &'a Layout,
    pub flow: Reader<'a>,
    /// The `%callcc` bindings that can run.
    callccs: &'a [Var],
    captures: OnceCell<Captures>,
    knots: RefCell<Knots>,
    demand: RefCell<Demand>,
    /// The positions of each long block's bindings that may raise.
    raisers: RefCell<FxHashMap<BlockId, (Vec<Position>, Reads)>>,
}

/// The value that the function's name holds.
pub fn function_value(program: &Program, group: Var, function: Function) -> Var {
    if matches!(program.bound(group), Bound::Fun(_)) { group } else { function.name }
}

impl<'a> FlowIndex<'a> {
    pub fn new(linked: &'a Linked, flow: &'a Flow, callccs: &'a [Var]) -> FlowIndex<'a> {
        let (captures, knots, demand, raisers) = Default::default();
        let (program, layout, flow) = (&linked.program, linked.layout(), Reader::new(flow));
        FlowIndex { linked, program, layout, flow, callccs, captures, knots, demand, raisers }
    }

    /// The rest of its block, once the variable has its value. A parameter comes before all bindings.
    pub fn bindings_behind(&self, var: Var) -> &'a [Var] {
        let bindings = &self.program.block(self.layout.block_of(var)).bindings;
        &bindings[bindings.partition_point(|&binding| binding <= var)..]
    }

    /// See [`Reader::consumers`].
    pub fn consumers(&self, binder: Var) -> &'a [Var] {
        self.flow.consumers(binder)
    }

    pub fn escapes(&self, binder: Var) -> bool {
        self.flow.escapes(binder)
    }

    pub fn is_synced(&self, var: Var) -> bool {
        self.flow.is_synced(self.program, var)
    }

    /// The positions that read `var`, ascending.
    pub fn uses(&self, var: Var) -> &'a [Position] {
        self.flow.read_text(var);
        self.layout.uses(var)
    }

    /// The functions that `var` may hold.
    pub fn functions_in(&self, var: Var) -> impl Iterator<Item = Function> {
        let values = self.flow.values(var).iter();
        values.filter_map(|&value| Some(self.flow.function(self.program, value)?.1))
    }

    /// Visits the event values that a `sync` or an event goes on to synchronize on.
    pub fn for_each_inner_event(&self, outer: Var, mut visit: impl FnMut(Value)) {
        let mut events = |values: &[Value]| {
            for &value in values {
                if value.binder().is_none_or(|binder| self.is_synced(binder)) {
                    visit(value);
                }
            }
        };
        match *self.program.bound(outer) {
            Bound::Sync(event)
            | Bound::Wrap(event, _)
            | Bound::WrapHandler(event, _)
            | Bound::PollEvt(event, _) => events(self.flow.values(event)),
            Bound::Choose(first, second) => {
                events(self.flow.values(first));
                events(self.flow.values(second));
            }
            Bound::Guard(guard) | Bound::WithNack(guard) => {
                for function in self.functions_in(guard) {
                    events(self.flow.returned(function.body));
                }
            }
            cmltopo_ir::base_event!() | cmltopo_ir::neither_event_nor_sync!() => {}
        }
    }

    /// The tag of a constructor's value, or of plain data if that is known.
    pub fn tag_of(&self, value: Value) -> Option<Tag> {
        value.plain_tag().or_else(|| match *self.program.definition(value.binder()?)? {
            Bound::Construct(tag, _) => Some(tag),
            _ => None,
        })
    }

    /// Whether running the binding may raise. Making an event never does.
    pub fn raises(&self, binding: Var) -> bool {
        match self.program.bound(binding) {
            Bound::Primitive(primitive, _) => {
                !primitive.raises().is_empty() && self.flow.runs(binding)
            }
            bound => !bound.is_event() && !self.flow.raised_by(binding).is_empty(),
        }
    }

    /// How many bindings of `block` before this position may raise. None count in the first block of
    /// a thread, since nothing follows an exception there.
    pub fn raisers_before(&self, block: BlockId, end: Position) -> u32 {
        if matches!(self.layout.role(block), Role::Main | Role::Thread(_))
            || self.flow.raised_from(block).is_empty()
        {
            return 0;
        }
        let bindings = &self.program.block(block).bindings;
        let raisers = || {
            let raising = bindings.iter().filter(|&&binding| self.raises(binding));
            raising.map(|&binding| self.layout.position(binding))
        };
        if bindings.len() <= SHORT_BLOCK {
            return raisers().take_while(|&position| position < end).count() as u32;
        }
        let mut known = self.raisers.borrow_mut();
        let (positions, reads) =
            known.entry(block).or_insert_with(|| self.flow.recorded(|| raisers().collect()));
        self.flow.read_again(reads);
        positions.partition_point(|&position| position < end) as u32
    }

    /// For a `spawn`, the first `%join` of it in the same block.
    pub fn join_of(&self, spawn: Var) -> Option<Var> {
        if !matches!(self.program.bound(spawn), Bound::Spawn(_)) {
            return None;
        }
        let mut users =
            self.uses(spawn).iter().filter_map(|&position| self.layout.binding_at(position));
        users.find(|&user| {
            matches!(self.program.bound(user), Bound::Join(_))
                && self.layout.block_of(user) == self.layout.block_of(spawn)
        })
    }
}
