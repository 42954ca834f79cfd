//! The walk of one block, which visits only the bindings that use a holder.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cmltopo_flow::Value;
use cmltopo_ir::{BlockId, Bound, Case, Function, Position, Var};

use super::shape::{Holders, Shape, shape_in};
use super::{OneChannel, Query, Summary};
use crate::effect::Effect;
use crate::fixpoint::System;
use crate::index::FlowIndex;
use crate::outcome::{Outcome, Sequence};
use crate::witness::Witnessing;

fn extended(holders: &[(Var, Shape)], var: Var, shape: Shape) -> Holders {
    holders.iter().copied().chain([(var, shape)]).collect()
}

impl<W: Witnessing> OneChannel<'_, W> {
    pub(super) fn walk(
        &mut self,
        id: BlockId,
        holders: &[(Var, Shape)],
        earns: bool,
    ) -> Summary<W> {
        let FlowIndex { program, flow, layout, .. } = self.index;
        let extent = layout.extent(id);
        let result_position = extent.end - 1;
        let next_use = |this: &Self, &(var, shape): &(Var, Shape), from: Position| {
            this.first_use(var, shape, from..extent.end)
                .map(|position| Reverse((position, var, shape)))
        };
        let mut uses: BinaryHeap<_> =
            holders.iter().filter_map(|holder| next_use(self, holder, extent.start)).collect();
        let (mut sequence, mut summary) = (Sequence::new(id), Summary::default());
        while let Some(&Reverse((position, _, shape))) = uses.peek() {
            if position == result_position {
                summary.result = if flow.returned(id).is_empty() { Shape::NOWHERE } else { shape };
                break;
            }
            let binding = layout.binding_around(program, id, position);
            let end = layout.end(binding);
            if !flow.runs(binding) || self.budget.is_spent() {
                break;
            }
            let mut used = Holders::new();
            while let Some(&Reverse((_, var, shape))) = uses.peek().filter(|next| next.0.0 < end) {
                uses.pop();
                used.push((var, shape));
            }
            used.sort_unstable();
            if earns {
                self.budget.earn_own_binding();
            }
            self.budget.spend(used.len());
            let step = self.binding(binding, &used);
            sequence.add(self.index, binding, step.outcome());
            summary.thrown = self.shapes.union(summary.thrown, step.thrown);
            if step.result != Shape::NOWHERE {
                used.push((binding, step.result));
            }
            uses.extend(used.iter().filter_map(|holder| next_use(self, holder, end)));
        }
        summary.with(sequence.finish(self.index))
    }

    /// `used` are the holders that the binding mentions, at any depth.
    fn binding(&mut self, binding: Var, used: &Holders) -> Summary<W> {
        let flow = &self.index.flow;
        let shape = |var: Var| shape_in(used, var);
        let bound = self.index.program.bound(binding);
        match *bound {
            Bound::Record(_)
            | Bound::Construct(..)
            | Bound::Ref(_)
            | Bound::Fun(_)
            | Bound::Rec(_)
            | Bound::Choose(..)
            | Bound::Wrap(..)
            | Bound::WrapHandler(..)
            | Bound::Guard(_)
            | Bound::WithNack(_)
            | Bound::PollEvt(..)
            | cmltopo_ir::base_event!() => Summary::yielding(self.shapes.build(binding, used)),
            Bound::Select(label, record) => {
                Summary::yielding(self.project(record, shape(record), |made| made.field(label)))
            }
            Bound::Get(cell) => {
                let initial = |made: &Bound| {
                    if let Bound::Ref(initial) = *made { Some(initial) } else { None }
                };
                Summary::yielding(self.project(cell, shape(cell), initial))
            }
            Bound::Case(ref case) => self.case(case, used),
            Bound::Spawn(body) => {
                let body = self.enter(body, used.clone()).outcome().ever;
                Summary::default().with(Outcome::spawning(self.index, binding, body))
            }
            Bound::App(function, argument) => self.call(function, shape(function), shape(argument)),
            Bound::Callcc(function) => self.call(function, shape(function), Shape::NOWHERE),
            Bound::Sync(event) => {
                let summary = self.events(flow.values(event), shape(event));
                summary.with(summary.phases.synced(Some(binding)))
            }
            Bound::Raise(exception) => Summary { thrown: shape(exception), ..Summary::default() },
            Bound::Handle { body, exception, handler } => {
                let guarded = self.enter(body, used.clone());
                let handled = self.enter(handler, extended(used, exception, guarded.thrown));
                let result = self.shapes.union(guarded.result, handled.result);
                Summary { result, ..handled }.with(guarded.outcome().handled_by(handled.outcome()))
            }
            Bound::Put(target, new) | Bound::Fill(target, new) => {
                Summary::doing(self.operation(binding, used).then(self.store(target, shape(new))))
            }
            Bound::Set(target, new) | Bound::Update(target, _, new) | Bound::Throw(target, new) => {
                Summary::doing(self.store(target, shape(new)))
            }
            // What an array holds arrives at its readers, so `%sub` passes nothing on either.
            Bound::Unit
            | Bound::Literal(_)
            | Bound::Unknown
            | Bound::Primitive(..)
            | Bound::Channel(_)
            | Bound::Join(_)
            | Bound::Array(_)
            | Bound::Sub(..)
            | Bound::Buffer(_) => Summary::default(),
        }
    }

    /// The shape of the part that `pick` names, in the value of `var`.
    fn project(&mut self, var: Var, shape: Shape, pick: impl Fn(&Bound) -> Option<Var>) -> Shape {
        let mut sum = Shape::NOWHERE;
        for (maker, parts) in self.shapes.open(shape, Some(self.index.flow.values(var))) {
            let made = self.index.program.bound(maker);
            let part = match pick(made) {
                Some(_) if matches!(made, Bound::Rec(_)) => self.shapes.build(maker, &parts),
                Some(part) => shape_in(&parts, part),
                None => continue,
            };
            sum = self.shapes.union(sum, part);
        }
        sum
    }

    fn case(&mut self, case: &Case, used: &Holders) -> Summary<W> {
        let FlowIndex { program, flow, .. } = self.index;
        let opened =
            self.shapes.open(shape_in(used, case.scrutinee), Some(flow.values(case.scrutinee)));
        let mut sum =
            case.default.map_or(Summary::default(), |default| self.enter(default, used.clone()));
        for arm in case.arms.iter().filter(|arm| flow.enters(arm.body)) {
            let mut payload = Shape::NOWHERE;
            for (maker, parts) in &opened {
                if matches!(*program.bound(*maker), Bound::Construct(tag, _) if tag == arm.tag) {
                    payload = self.shapes.union(payload, parts[0].1);
                }
            }
            let alternatives = self.shapes.alternatives(payload, flow.values(arm.payload));
            for &payload in alternatives.as_deref().unwrap_or(&[payload]) {
                let taken = self.enter(arm.body, extended(used, arm.payload, payload));
                sum = self.join(sum, taken);
            }
        }
        sum
    }

    pub(super) fn call(&mut self, function: Var, closure: Shape, argument: Shape) -> Summary<W> {
        self.call_each(function, closure, argument, |_, _, called| called)
    }

    /// One of the possible callees, each seen through `then`.
    pub(super) fn call_each(
        &mut self,
        function: Var,
        closure: Shape,
        argument: Shape,
        then: impl Fn(&mut Self, Function, Summary<W>) -> Summary<W>,
    ) -> Summary<W> {
        let FlowIndex { program, flow, .. } = self.index;
        let mut sum = Summary::default();
        if closure == Shape::NOWHERE && argument == Shape::NOWHERE {
            return sum;
        }
        let callees = flow.values(function);
        self.budget.spend(callees.len());
        let opened = self.shapes.open(closure, Some(callees));
        for &callee in callees {
            let called = if let Some((group, function)) = flow.function(program, callee) {
                let captured = opened
                    .binary_search_by_key(&group, |each| each.0)
                    .map_or(&[][..], |index| &opened[index].1);
                let called = self.run_function(group, function, captured, argument);
                then(self, function, called)
            } else if callee == Value::UNKNOWN {
                Summary::default().with(Outcome::always(self.follow(argument, Query::Escape)))
            } else {
                continue;
            };
            sum = self.join(sum, called);
        }
        sum
    }

    pub(super) fn run_function(
        &mut self,
        group: Var,
        function: Function,
        captured: &[(Var, Shape)],
        argument: Shape,
    ) -> Summary<W> {
        let mut holders = extended(captured, function.parameter, argument);
        if !captured.is_empty() {
            let closure = self.shapes.build(group, captured);
            holders.extend(
                self.index.program.bound(group).functions().map(|member| (member.name, closure)),
            );
        }
        self.enter(function.body, holders)
    }

    /// What others do with a value that is put into the channel, cell, buffer or continuation.
    pub(super) fn store(&mut self, target: Var, stored: Shape) -> Effect<W> {
        let mut sum = Effect::none();
        if stored != Shape::NOWHERE {
            for &value in self.index.flow.values(target) {
                if let Some(binder) = value.binder() {
                    sum |= self.follow(stored, |shape| Query::Deliver(binder, shape));
                } else if value == Value::UNKNOWN {
                    sum |= self.follow(stored, Query::Escape);
                }
            }
        }
        sum
    }
}
