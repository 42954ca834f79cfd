//! Why a fact is not proved, and which variables may hold a channel.

use std::collections::VecDeque;

use cmltopo_flow::Value;
use cmltopo_ir::{Bound, Grouped, Index, Var};
use rustc_hash::FxHashMap;

use crate::trail::{Cause, Pair};
use crate::wiring::{Wiring, for_each_inner_event};

/// V can be quadratic. If it has more entries than this, the variables with many values are left out.
const MOST_ENTRIES: usize = 4_000_000;
const MANY_VALUES: usize = 200;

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
    /// Ascending.
    pub holders: Vec<Var>,
}

impl Reason {
    fn renamed(&self, rename: &impl Fn(Var) -> Option<Var>) -> Option<Reason> {
        let Reason::Operations { pair, route } = self else { return Some(Reason::Budget) };
        let optional = |var: Option<Var>| var.map_or(Some(None), |var| rename(var).map(Some));
        let cause = match pair.cause {
            None => None,
            Some(Cause::Spawn(at)) => Some(Cause::Spawn(rename(at)?)),
            Some(Cause::Message(at)) => Some(Cause::Message(rename(at)?)),
            Some(Cause::Stored(at)) => Some(Cause::Stored(rename(at)?)),
            Some(Cause::Capture(at)) => Some(Cause::Capture(rename(at)?)),
            Some(Cause::Escape(at)) => Some(Cause::Escape(optional(at)?)),
        };
        let operations = [optional(pair.operations[0])?, optional(pair.operations[1])?];
        let route = route.iter().map(|&var| rename(var)).collect::<Option<Vec<Var>>>()?;
        Some(Reason::Operations {
            pair: Pair { operations, again: optional(pair.again)?, cause },
            route,
        })
    }
}

impl Evidence {
    pub(crate) fn renamed(&self, rename: &impl Fn(Var) -> Option<Var>) -> Option<Evidence> {
        let holders = self.holders.iter().map(|&var| rename(var)).collect::<Option<Vec<Var>>>()?;
        let mut renamed = Evidence { holders, ..Evidence::default() };
        for (old, new) in self.reasons.iter().zip(&mut renamed.reasons) {
            if let Some(old) = old {
                *new = Some(old.renamed(rename)?);
            }
        }
        Some(renamed)
    }

    /// Adds that of another copy of the creation. Operations beat a spent budget.
    pub(crate) fn absorb(&mut self, other: Evidence) {
        for (own, other) in self.reasons.iter_mut().zip(other.reasons) {
            if other.is_some() && matches!(own, None | Some(Reason::Budget)) {
                *own = other;
            }
        }
        self.holders.extend(other.holders);
    }
}

pub struct Explainer {
    /// For each escaped value, the escaped value that it is in, or else the binding that gives it away.
    exits: FxHashMap<Var, Result<Var, Var>>,
    holders: Grouped<Var>,
}

impl Explainer {
    pub fn new(wiring: &Wiring<'_>) -> Explainer {
        let Wiring { program, flow, .. } = *wiring;
        let is_channel =
            |binder: &Var| matches!(program.definition(*binder), Some(Bound::Channel(_)));
        let is_small =
            program.vars().map(|var| flow.values(var).len()).sum::<usize>() <= MOST_ENTRIES;
        let listed =
            program.vars().filter(|&var| is_small || flow.values(var).len() <= MANY_VALUES);
        let channels = |var: Var| {
            flow.values(var).iter().filter_map(|value| value.binder()).filter(is_channel)
        };
        let holders: Vec<(u32, Var)> = listed
            .flat_map(|var| channels(var).map(move |channel| (channel.index() as u32, var)))
            .collect();
        Explainer {
            exits: find_exits(wiring),
            holders: Grouped::new(program.var_count(), &holders),
        }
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
            holders: self.holders.get(creation.index()).to_vec(),
        }
    }

    fn route(&self, value: Var) -> impl Iterator<Item = Var> {
        let next = |value: Var| self.exits.get(&value).copied();
        std::iter::successors(next(value), move |step| next(step.ok()?))
            .map(|step| step.unwrap_or_else(|binding| binding))
    }
}

/// Follows the flow rules for unseen code breadth first, so that each route is a shortest one.
fn find_exits(wiring: &Wiring<'_>) -> FxHashMap<Var, Result<Var, Var>> {
    let Wiring { program, flow, .. } = *wiring;
    let mut pending: VecDeque<(&[Value], Result<Var, Var>)> = VecDeque::new();
    let is_unseen = |var: Var| flow.may_hold(var, Value::UNKNOWN);
    let mut indirect: Vec<(&[Value], Result<Var, Var>)> = Vec::new();
    for (binding, bound) in program.bindings().filter(|&(binding, _)| flow.runs(binding)) {
        match *bound {
            Bound::App(target, given)
            | Bound::SendEvt(target, given)
            | Bound::Set(target, given)
            | Bound::Update(target, _, given)
            | Bound::Put(target, given)
            | Bound::Fill(target, given)
            | Bound::Throw(target, given)
                if is_unseen(target) =>
            {
                pending.push_back((flow.values(given), Err(binding)))
            }
            Bound::Wrap(_, function) | Bound::WrapHandler(_, function) if is_unseen(function) => {
                for_each_inner_event(program, flow, binding, |inner| {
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
            if !wiring.escapes(binder) || exits.contains_key(&binder) {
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
