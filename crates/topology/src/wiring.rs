//! V read backwards: who calls each function, syncs on each event and reads each channel or cell.

use cmltopo_flow::{Flow, Value};
use cmltopo_ir::{Arm, BlockId, Bound, Function, Grouped, Index, Layout, Program, Role, Tag, Var};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

/// The part of a program that can run, indexed for both analyses.
pub struct Wiring<'a> {
    pub program: &'a Program,
    pub flow: &'a Flow,
    pub layout: Layout,
    /// Under each value's binder, and for the unknown value under the number of variables.
    consumers: Grouped<Var>,
    /// The arms that may get a sealed value back from unseen code.
    unsealers: FxHashMap<Tag, Vec<Arm>>,
    raisers_before: Vec<u32>,
    raisers_in: Vec<u32>,
    /// The bindings and events during which a continuation may be captured.
    capturing: FixedBitSet,
    first_captures: FxHashMap<BlockId, Var>,
    /// For a `spawn`, the first `%join` of it in the same block.
    joins: FxHashMap<Var, Var>,
}

/// The value that the function's name holds.
pub fn function_value(program: &Program, group: Var, function: Function) -> Var {
    if matches!(program.bound(group), Bound::Fun(_)) { group } else { function.name }
}

/// Visits the event values that a `sync` or an event goes on to synchronize on.
pub fn for_each_inner_event(
    program: &Program,
    flow: &Flow,
    outer: Var,
    mut visit: impl FnMut(Value),
) {
    let mut events = |values: &[Value]| {
        let is_event = |binder: Var| flow.is_synced(binder);
        values
            .iter()
            .filter(|value| value.binder().is_none_or(is_event))
            .for_each(|&value| visit(value));
    };
    match *program.bound(outer) {
        Bound::Sync(event)
        | Bound::Wrap(event, _)
        | Bound::WrapHandler(event, _)
        | Bound::PollEvt(event, _) => events(flow.values(event)),
        Bound::Choose(first, second) => {
            [first, second].into_iter().for_each(|side| events(flow.values(side)))
        }
        Bound::Guard(guard) | Bound::WithNack(guard) => {
            let functions =
                flow.values(guard).iter().filter_map(|&value| flow.function(program, value));
            functions.for_each(|(_, function)| events(flow.returned(function.body)));
        }
        _ => {}
    }
}

impl<'a> Wiring<'a> {
    pub fn new(program: &'a Program, flow: &'a Flow) -> Wiring<'a> {
        let (layout, (consumers, unsealers)) = cmltopo_ir::both(
            program,
            || Layout::new(program),
            || (find_consumers(program, flow), find_unsealers(program, flow)),
        );
        let mut wiring = Wiring {
            program,
            flow,
            layout,
            consumers,
            unsealers,
            raisers_before: vec![0; program.var_count()],
            raisers_in: vec![0; program.block_count()],
            capturing: FixedBitSet::with_capacity(program.var_count()),
            first_captures: FxHashMap::default(),
            joins: FxHashMap::default(),
        };
        wiring.count_raisers();
        wiring.find_captures();
        wiring.find_joins();
        wiring
    }

    /// For a function, what calls it: an application, a `%callcc`, or a guard or `wrap` event. For
    /// an event, the `sync`s and events around it. For a channel, its send and receive events. For
    /// a cell or a buffer, what reads it.
    pub fn consumers(&self, binder: Var) -> &[Var] {
        self.consumers.get(binder.index())
    }

    pub fn escapes(&self, binder: Var) -> bool {
        self.flow.escapes(Value::made(binder))
    }

    pub fn unsealers(&self, tag: Tag) -> &[Arm] {
        self.unsealers.get(&tag).map_or(&[], Vec::as_slice)
    }

    /// Whether running the binding may raise. Making an event never does.
    pub fn raises(&self, binding: Var) -> bool {
        !self.flow.raised_by(binding).is_empty() && !self.program.bound(binding).is_event()
    }

    /// How many bindings before this one in its block may raise.
    pub fn raisers_before(&self, binding: Var) -> u32 {
        self.raisers_before[binding.index()]
    }

    pub fn raisers_in(&self, block: BlockId) -> u32 {
        self.raisers_in[block.index()]
    }

    pub fn captures(&self, binding_or_event: Var) -> bool {
        self.capturing.contains(binding_or_event.index())
    }

    /// Whatever follows this binding in `block` may run again, in any thread.
    pub fn first_capture(&self, block: BlockId) -> Option<Var> {
        self.first_captures.get(&block).copied()
    }

    pub fn join_of(&self, spawn: Var) -> Option<Var> {
        self.joins.get(&spawn).copied()
    }

    fn find_joins(&mut self) {
        for (join, bound) in self.program.bindings() {
            if let Bound::Join(spawn) = *bound
                && matches!(self.program.definition(spawn), Some(Bound::Spawn(_)))
                && self.layout.block_of(spawn) == self.layout.block_of(join)
            {
                self.joins.entry(spawn).or_insert(join);
            }
        }
    }

    fn count_raisers(&mut self) {
        for block in (0..self.program.block_count()).map(BlockId::at) {
            for &binding in &self.program.block(block).bindings {
                self.raisers_before[binding.index()] = self.raisers_in[block.index()];
                self.raisers_in[block.index()] += u32::from(self.raises(binding));
            }
        }
    }

    fn find_captures(&mut self) {
        let program = self.program;
        let is_capture = |&(var, bound): &(Var, &Bound)| {
            matches!(bound, Bound::Callcc(_)) && self.flow.runs(var)
        };
        let mut pending: Vec<Var> =
            program.bindings().filter(is_capture).map(|(var, _)| var).collect();
        let mut unseen_users = self.consumers.get(program.var_count());
        while let Some(var) = pending.pop() {
            if self.capturing.put(var.index()) {
                continue;
            }
            let value = if program.bound(var).is_event() {
                var
            } else {
                let (block, position) = (self.layout.block_of(var), self.layout.position(var));
                let earlier = self.first_captures.get(&block).copied();
                self.first_captures.insert(
                    block,
                    earlier
                        .filter(|&earlier| self.layout.position(earlier) < position)
                        .unwrap_or(var),
                );
                match self.layout.role(block) {
                    _ if earlier.is_some() => continue,
                    Role::Main | Role::Thread(_) => continue,
                    Role::Body(group, function) => function_value(program, group, function),
                    Role::Branch(owner) | Role::Guarded(owner) => {
                        pending.push(owner);
                        continue;
                    }
                }
            };
            pending.extend(self.consumers.get(value.index()));
            if self.escapes(value) {
                pending.extend(std::mem::take(&mut unseen_users));
            }
        }
    }
}

fn find_consumers(program: &Program, flow: &Flow) -> Grouped<Var> {
    let mut pairs: Vec<(u32, Var)> = Vec::new();
    for (var, bound) in program.bindings() {
        if !(if bound.is_event() { flow.is_synced(var) } else { flow.runs(var) }) {
            continue;
        }
        let mut consume = |value: Value| match value.binder() {
            Some(binder) => pairs.push((binder.index() as u32, var)),
            None if value == Value::UNKNOWN => pairs.push((program.var_count() as u32, var)),
            None => {}
        };
        for_each_inner_event(program, flow, var, &mut consume);
        let (operand, fits): (Var, fn(Option<&Bound>) -> bool) = match *bound {
            Bound::App(function, _)
            | Bound::Callcc(function)
            | Bound::Wrap(_, function)
            | Bound::WrapHandler(_, function)
            | Bound::Guard(function)
            | Bound::WithNack(function) => {
                (function, |made| matches!(made, None | Some(Bound::Fun(_))))
            }
            Bound::SendEvt(channel, _) | Bound::RecvEvt(channel) => {
                (channel, |made| matches!(made, Some(Bound::Channel(_))))
            }
            Bound::TakeEvt(buffer) | Bound::PeekEvt(buffer) | Bound::SwapEvt(buffer, _) => {
                (buffer, |made| matches!(made, Some(Bound::Buffer)))
            }
            Bound::Get(cell) => (cell, |made| matches!(made, Some(Bound::Ref(_)))),
            Bound::Sub(array, _) => (array, |made| matches!(made, Some(Bound::Array(_)))),
            _ => continue,
        };
        let values = flow.values(operand).iter().copied();
        values
            .filter(|value| fits(value.binder().and_then(|binder| program.definition(binder))))
            .for_each(consume);
    }
    Grouped::new(program.var_count() + 1, &pairs)
}

fn find_unsealers(program: &Program, flow: &Flow) -> FxHashMap<Tag, Vec<Arm>> {
    let mut unsealers: FxHashMap<Tag, Vec<Arm>> = FxHashMap::default();
    for (_, bound) in program.bindings() {
        if let Bound::Case(case) = bound
            && flow.may_hold(case.scrutinee, Value::UNKNOWN)
        {
            for arm in
                case.arms.iter().filter(|arm| program.is_sealed(arm.tag) && flow.enters(arm.body))
            {
                unsealers.entry(arm.tag).or_default().push(*arm);
            }
        }
    }
    unsealers
}
