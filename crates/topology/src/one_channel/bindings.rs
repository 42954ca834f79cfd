//! What each form does with the holders that it mentions.

use cmltopo_flow::Value;
use cmltopo_ir::{BlockId, Bound, Case, Function, Position, Var};
use smallvec::SmallVec;

use super::shape::{Holders, Shape, shape_in};
use super::truths::may_take;
use super::walk::Stretch;
use super::{OneChannel, Query, Summary};
use crate::effect::Effect;
use crate::fixpoint::System;
use crate::index::FlowIndex;
use crate::outcome::{Outcome, Phases};
use crate::witness::Witnessing;

fn extended(holders: &[(Var, Shape)], var: Var, shape: Shape) -> Holders {
    holders.iter().copied().chain([(var, shape)]).collect()
}

impl<W: Witnessing> OneChannel<'_, W> {
    /// `used` are the holders that the binding mentions, at any depth.
    pub(super) fn binding(&mut self, binding: Var, used: &Holders) -> Summary<W> {
        let flow = &self.index.flow;
        let shape = |var: Var| shape_in(used, var);
        let bound = self.index.program.bound(binding);
        match *bound {
            Bound::Record(ref fields) => self.record(binding, fields, used),
            Bound::Construct(..)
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
                let read = Outcome::always(self.operation(binding, used));
                Summary::yielding(self.project(cell, shape(cell), initial)).with(read)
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
                let carrying =
                    Phases { commit: Outcome::always(summary.carried), ..summary.phases };
                let carried = carrying.synced(Some(binding)).returned;
                summary.with(summary.phases.synced(Some(binding))).carrying(carried)
            }
            Bound::Raise(exception) => Summary { thrown: shape(exception), ..Summary::default() },
            Bound::Handle { body, exception, handler } => {
                self.handle(body, exception, handler, used)
            }
            Bound::Put(target, new)
            | Bound::Fill(target, new)
            | Bound::Set(target, new)
            | Bound::Update(target, _, new)
            | Bound::Throw(target, new) => {
                Summary::doing(self.operation(binding, used).then(self.store(target, shape(new))))
            }
            // What an array holds arrives at its readers, so `%sub` passes nothing on.
            Bound::Sub(..) => Summary::doing(self.operation(binding, used)),
            Bound::Unit
            | Bound::Literal(_)
            | Bound::Unknown
            | Bound::Primitive(..)
            | Bound::Channel(_)
            | Bound::Join(_)
            | Bound::Array(_)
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
        let mark = shape_in(used, case.scrutinee).mark();
        for arm in case.arms.iter().filter(|arm| may_take(mark, arm.tag) && flow.enters(arm.body)) {
            let mut payload = Shape::NOWHERE;
            for (maker, parts) in &opened {
                if matches!(*program.bound(*maker), Bound::Construct(tag, _) if tag == arm.tag) {
                    payload = self.shapes.union(payload, parts[0].1);
                }
            }
            let taken = self.enter(arm.body, extended(used, arm.payload, payload));
            sum = self.join(sum, taken);
        }
        sum
    }

    fn handle(
        &mut self,
        body: BlockId,
        exception: Var,
        handler: BlockId,
        used: &Holders,
    ) -> Summary<W> {
        let guarded = self.enter(body, used.clone());
        let handled = self.enter(handler, extended(used, exception, guarded.thrown));
        let (raised, none) = (guarded.outcome().raised, Effect::none());
        let does_both = raised != none && handled.outcome().ever != none;
        // Only what has happened by the last exception that the handler catches comes before it.
        let caught = match does_both
            .then(|| self.end_of_catching(body, exception, handler))
            .flatten()
        {
            Some(end) => self.walk(Stretch::RaisingBefore(body, end), used, false).outcome().raised,
            None => raised,
        };
        let passed_on = Outcome { raised, ..Outcome::default() };
        let outcome = Outcome { raised: caught, ..guarded.outcome() }.handled_by(handled.outcome());
        let result = self.shapes.union(guarded.result, handled.result);
        let summary = Summary { result, ..handled }.with(if caught == raised {
            outcome
        } else {
            outcome | passed_on
        });
        let after_catching = handled.carrying(caught.then(handled.carried)).carried;
        summary.carrying(guarded.carried | after_catching)
    }

    /// Behind this position, `body` raises only what the handler raises again at once.
    fn end_of_catching(&self, body: BlockId, exception: Var, handler: BlockId) -> Option<Position> {
        let FlowIndex { program, flow, layout, .. } = self.index;
        let only_form = |block: BlockId| match program.block(block).bindings[..] {
            [only] if flow.runs(only) => Some(program.bound(only)),
            _ => None,
        };
        let Some(Bound::Case(case)) = only_form(handler) else { return None };
        if case.scrutinee != exception || only_form(case.default?) != Some(&Bound::Raise(exception))
        {
            return None;
        }
        let is_caught =
            |value: Value| self.index.tag_of(value).is_none_or(|tag| case.arm(tag).is_some());
        let raises_caught = |binding: &&Var| {
            self.index.raises(**binding)
                && match program.bound(**binding) {
                    Bound::Primitive(primitive, _) => {
                        primitive.raises().iter().any(|&raised| is_caught(Value::raised(raised)))
                    }
                    _ => flow.raised_by(**binding).iter().any(|&value| is_caught(value)),
                }
        };
        let last = program.block(body).bindings.iter().rfind(raises_caught);
        Some(last.map_or(layout.extent(body).start, |&last| layout.end(last)))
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
        let mut opened: SmallVec<[(Var, Holders); 1]> = SmallVec::new();
        for alternative in self.shapes.alternatives(closure, callees) {
            opened.extend(self.shapes.open(alternative, Some(callees)));
        }
        opened.sort_by_key(|each| each.0);
        for &callee in callees {
            if let Some((group, function)) = flow.function(program, callee) {
                let own = opened[opened.partition_point(|each| each.0 < group)..].iter();
                let mut captures: SmallVec<[&[(Var, Shape)]; 2]> =
                    own.take_while(|each| each.0 == group).map(|each| &each.1[..]).collect();
                if captures.is_empty() {
                    captures.push(&[]);
                }
                for captured in captures {
                    let called = self.run_function(group, function, captured, argument);
                    let called = then(self, function, called);
                    sum = self.join(sum, called);
                }
            } else if callee == Value::UNKNOWN {
                let called = Summary::doing(self.follow(argument, Query::Escape));
                sum = self.join(sum, called);
            }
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
