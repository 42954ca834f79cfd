//! Why a fact is not proved.

use std::cell::OnceCell;
use std::collections::VecDeque;

use cmltopo_flow::Value;
use cmltopo_ir::{Bound, Var};
use rustc_hash::FxHashMap;

use crate::index::FlowIndex;
use crate::witness::{Cause, Pair};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// If the cause is an escape, the route lists the values around the channel that carry it out,
    /// innermost first, and last the binding that gives one to unseen code.
    Operations {
        pair: Pair,
        route: Vec<Var>,
    },
    Budget,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Evidence {
    /// For `one_shot`, `single_sender` and `single_receiver`, if it fails.
    pub reasons: [Option<Reason>; 3],
}

/// Finds the ways out to unseen code, once some channel needs them.
pub struct Explainer<'a> {
    index: &'a FlowIndex<'a>,
    /// For each escaped value, the escaped value that it is in, or else the binding that gives it away.
    exits: OnceCell<FxHashMap<Var, Result<Var, Var>>>,
}

impl<'a> Explainer<'a> {
    pub fn new(index: &'a FlowIndex<'a>) -> Self {
        Explainer { index, exits: OnceCell::new() }
    }

    /// `pairs` has, for each fact that fails, what the analysis found before its budget ran out.
    pub fn evidence(&self, creation: Var, pairs: [Option<Option<Pair>>; 3]) -> Evidence {
        let reason = |pair: Pair| {
            let route = match pair.cause {
                Some(Cause::Escape(Some(value))) => {
                    [value].into_iter().chain(self.route(value)).collect()
                }
                Some(Cause::Escape(None)) => self.route(creation).collect(),
                _ => Vec::new(),
            };
            Reason::Operations { pair, route }
        };
        Evidence {
            reasons: pairs.map(|failed| failed.map(|pair| pair.map_or(Reason::Budget, reason))),
        }
    }

    fn route(&self, value: Var) -> impl Iterator<Item = Var> {
        self.index.flow.whole();
        let exits = self.exits.get_or_init(|| find_exits(self.index));
        let next = |value: Var| exits.get(&value).copied();
        std::iter::successors(next(value), move |step| next(step.ok()?))
            .map(|step| step.unwrap_or_else(|binding| binding))
    }
}

/// Follows the flow rules for unseen code breadth first, so that each route is a shortest one.
fn find_exits(index: &FlowIndex<'_>) -> FxHashMap<Var, Result<Var, Var>> {
    let FlowIndex { program, flow, .. } = index;
    let mut pending: VecDeque<(&[Value], Result<Var, Var>)> = VecDeque::new();
    let whole = flow.whole();
    let is_unseen = |var: Var| whole.may_hold(var, Value::UNKNOWN);
    let mut indirect: Vec<(&[Value], Result<Var, Var>)> = Vec::new();
    for binding in whole.running() {
        match *program.bound(binding) {
            Bound::App(target, given)
            | Bound::SendEvt(target, given)
            | Bound::Set(target, given)
            | Bound::Update(target, _, given)
            | Bound::Put(target, given)
            | Bound::Fill(target, given)
            | Bound::SwapEvt(target, given)
            | Bound::Throw(target, given)
                if is_unseen(target) =>
            {
                pending.push_back((flow.values(given), Err(binding)))
            }
            Bound::Wrap(_, function) | Bound::WrapHandler(_, function) if is_unseen(function) => {
                index.for_each_inner_event(binding, |inner| {
                    let handed = |event: Var| {
                        [flow.contents(event), flow.raised_by(event)]
                            .map(|values| (values, Err(binding)))
                    };
                    indirect.extend(inner.binder().into_iter().flat_map(handed));
                });
            }
            _ => {}
        }
    }
    pending.extend(indirect);
    let mut exits: FxHashMap<Var, Result<Var, Var>> = FxHashMap::default();
    while let Some((values, exit)) = pending.pop_front() {
        for binder in values.iter().filter_map(|value| value.binder()) {
            if !index.escapes(binder) || exits.contains_key(&binder) {
                continue;
            }
            exits.insert(binder, exit);
            let mut inside = |values| pending.push_back((values, Ok(binder)));
            match (flow.function(program, Value::made(binder)), program.definition(binder)) {
                (Some((_, function)), _) => {
                    [flow.returned(function.body), flow.raised_from(function.body)]
                        .into_iter()
                        .for_each(inside)
                }
                (_, Some(made @ Bound::Rec(_))) => {
                    made.functions().for_each(|member| inside(flow.values(member.name)))
                }
                (_, Some(&Bound::Construct(tag, _))) if program.is_sealed(tag) => {}
                (_, Some(made @ (Bound::Record(_) | Bound::Construct(..)))) => {
                    made.for_each_operand(|part| inside(flow.values(part)))
                }
                _ => [flow.contents(binder), flow.raised_by(binder)].into_iter().for_each(inside),
            }
        }
    }
    exits
}
