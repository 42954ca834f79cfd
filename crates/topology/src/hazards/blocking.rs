//! Whether a `sync` waits for ever.

use cmltopo_flow::Value;
use cmltopo_ir::{Bound, Var};
use rustc_hash::FxHashSet;

use super::Hazard;
use crate::effect::Direction;
use crate::index::FlowIndex;
use crate::runners::Code;
use crate::sites::events_on;

/// Judges each of `syncs` for the runs in which it offers an operation in `direction` on a channel
/// made at `creation`, which has no partner. What it does with other channels does not count.
pub fn without_partner(
    index: &FlowIndex<'_>,
    creation: Var,
    direction: Direction,
    syncs: &[Var],
) -> Vec<Hazard> {
    let offering = with_consumers(index, events_on(index, creation, direction).collect());
    let exits = offering.iter().copied().filter(|&event| has_way_out(index, event, &offering));
    let going_on = with_consumers(index, exits.collect());
    let hazard = |&sync: &Var| match going_on.contains(&sync) {
        true => Hazard::GoesOn(sync),
        false => Hazard::Blocks(sync),
    };
    syncs.iter().map(hazard).collect()
}

/// These events, and all events and `sync`s around them.
fn with_consumers(index: &FlowIndex<'_>, mut pending: Vec<Var>) -> FxHashSet<Var> {
    let mut all: FxHashSet<Var> = FxHashSet::default();
    while let Some(event) = pending.pop() {
        if all.insert(event) && index.program.bound(event).is_event() {
            pending.extend(index.consumers(event));
        }
    }
    all
}

/// Whether `event` lets its thread go on, though what it has of `offering` inside never happens.
fn has_way_out(index: &FlowIndex<'_>, event: Var, offering: &FxHashSet<Var>) -> bool {
    let flow = &index.flow;
    let offers = |side: Var| {
        flow.values(side).iter().filter_map(|value| value.binder()).any(|it| offering.contains(&it))
    };
    match *index.program.bound(event) {
        Bound::PollEvt(..) => true,
        Bound::Choose(first, second) => [(first, second), (second, first)]
            .into_iter()
            .any(|(own, other)| offers(own) && may_end(index, flow.values(other))),
        Bound::Guard(guard) | Bound::WithNack(guard) => {
            index.functions_in(guard).any(|function| !flow.raised_from(function.body).is_empty())
                || may_jump(index, event)
        }
        Bound::Sync(_) | Bound::Wrap(..) | Bound::WrapHandler(..) | cmltopo_ir::base_event!() => {
            false
        }
        cmltopo_ir::neither_event_nor_sync!() => unreachable!("only events are synced on"),
    }
}

/// Whether `sync` waits for ever, whatever it offers.
pub fn always_blocks(index: &FlowIndex<'_>, sync: Var) -> bool {
    matches!(*index.program.bound(sync), Bound::Sync(event) if !may_end(index, index.flow.values(event)))
}

/// Whether a base event within these can ever happen, or a guard take the thread elsewhere.
fn may_end(index: &FlowIndex<'_>, events: &[Value]) -> bool {
    let is_event = |value: &Value| value.binder().is_none_or(|binder| index.is_synced(binder));
    let mut pending: Vec<Value> = events.iter().copied().filter(is_event).collect();
    let mut seen: FxHashSet<Value> = FxHashSet::default();
    while let Some(value) = pending.pop() {
        let Some(event) = value.binder() else { return true };
        let is_live = match *index.program.bound(event) {
            Bound::Choose(..) | Bound::Wrap(..) | Bound::WrapHandler(..) => false,
            Bound::Guard(guard) | Bound::WithNack(guard) => {
                index.flow.may_hold(guard, Value::UNKNOWN)
                    || !index.flow.raised_by(event).is_empty()
                    || may_jump(index, event)
            }
            Bound::PollEvt(..) | cmltopo_ir::base_event!() => {
                !index.flow.contents(event).is_empty()
            }
            Bound::Sync(_) | cmltopo_ir::neither_event_nor_sync!() => {
                unreachable!("only events are synced on")
            }
        };
        if is_live {
            return true;
        }
        index.for_each_inner_event(event, |inner| {
            pending.extend(seen.insert(inner).then_some(inner))
        });
    }
    false
}

/// Whether the function of this guard may throw to a continuation, or end its thread or the program.
fn may_jump(index: &FlowIndex<'_>, guard: Var) -> bool {
    let FlowIndex { program, flow, .. } = index;
    let jumps = |&binding: &Var| match *program.bound(binding) {
        Bound::Throw(..) => true,
        Bound::Primitive(primitive, _) => primitive.steers_run(),
        _ => false,
    };
    let (mut pending, mut seen) = (vec![Code::Event(guard)], FxHashSet::<Code>::default());
    while let Some(code) = pending.pop() {
        if let Code::Block(block) = code
            && program.block(block).bindings.iter().take_while(|&&each| flow.runs(each)).any(jumps)
        {
            return true;
        }
        index.for_each_inner_code(code, |inner| {
            pending.extend((!index.starts_thread(inner) && seen.insert(inner)).then_some(inner));
        });
    }
    false
}
