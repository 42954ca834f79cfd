//! A thread waits for an answer that its partner does not give on some path.

use cmltopo_ir::{Bound, Label, Role, Var};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::operations::{Operations, Vars, target_of};
use super::paths::{Path, Search, Sign, has_exception};
use super::{Danger, Risk};
use crate::ChannelUse;
use crate::index::{FlowIndex, function_value};
use crate::runners::{Code, code_leading_to};

/// How far a variable is traced back to the message that it came in.
const MOST_HOPS: usize = 12;

pub fn find(
    index: &FlowIndex<'_>,
    channel: &ChannelUse,
    operations: &Operations,
    risks: &mut Vec<Risk>,
) {
    let receives = index.sites_of(&operations.reads);
    if !(channel.facts.one_shot || channel.receives_once) || !index.are_plain(&receives) {
        return;
    }
    let mut requests = Vars::new();
    for &write in &operations.writes {
        let Some(reply) = target_of(index.program.bound(write)) else { continue };
        let (request, field) = match index.program.definition(reply) {
            Some(&Bound::Select(label, record)) => (record, Some(label)),
            _ => (reply, None),
        };
        if !requests.contains(&request) {
            requests.push(request);
            by_server(index, request, field, receives[0], risks);
        }
    }
    if channel.facts.one_shot {
        by_worker(index, operations, receives[0], risks);
    }
}

/// The variable that `var` is a part of.
fn whole_of(index: &FlowIndex<'_>, var: Var) -> Option<Var> {
    let FlowIndex { program, layout, .. } = index;
    match (program.definition(var), layout.role(layout.block_of(var))) {
        (Some(&Bound::Select(_, record)), _) => Some(record),
        (None, Role::Branch(owner)) if let Bound::Case(case) = program.bound(owner) => {
            Some(case.scrutinee)
        }
        _ => None,
    }
}

/// The `sync` or the `wrap` that gets the message of which `var` is a part. Each function on the way
/// has one caller, which drops the request once it has passed it on.
fn receipt_of(index: &FlowIndex<'_>, mut var: Var) -> Option<Var> {
    let FlowIndex { program, layout, .. } = index;
    let mut labels: SmallVec<[Label; 4]> = SmallVec::new();
    for _ in 0..MOST_HOPS {
        var = match (program.definition(var), layout.role(layout.block_of(var))) {
            (Some(Bound::Sync(_)), _) => return Some(var),
            (Some(&Bound::Select(label, record)), _) => {
                labels.push(label);
                record
            }
            (Some(record @ Bound::Record(_)), _) if index.uses(var).len() == 1 => {
                let field = record.field(labels.pop()?)?;
                (index.uses(field).len() == 1).then_some(field)?
            }
            (None, Role::Body(group, function)) if function.parameter == var => {
                let &[caller] = index.consumers(function_value(program, group, function)) else {
                    return None;
                };
                match *program.bound(caller) {
                    Bound::Wrap(..) => return Some(caller),
                    Bound::App(_, argument) if index.uses(argument).len() == 1 => argument,
                    _ => return None,
                }
            }
            _ => whole_of(index, var)?,
        };
    }
    None
}

/// The bindings that answer the request or pass it on. `None` if that can happen outside its block.
fn handlers_of(index: &FlowIndex<'_>, request: Var, field: Option<Label>) -> Option<Vec<Var>> {
    let FlowIndex { program, layout, .. } = index;
    let extent = layout.extent(layout.block_of(request));
    let mut pending: Vars =
        std::iter::successors(Some(request), |&part| whole_of(index, part)).collect();
    let mut handlers: Vec<Var> = Vec::new();
    while let Some(holder) = pending.pop() {
        for &position in index.uses(holder) {
            let user = layout.binding_at(position)?;
            match *program.bound(user) {
                Bound::Select(label, _) if holder == request && Some(label) == field => {
                    pending.push(user)
                }
                Bound::Select(..) | Bound::Case(_) => {}
                _ if extent.contains(&position) => handlers.push(user),
                _ => return None,
            }
        }
    }
    Some(handlers)
}

/// The channel comes in a message, in `request` or in its `field`.
fn by_server(
    index: &FlowIndex<'_>,
    request: Var,
    field: Option<Label>,
    waits: Var,
    risks: &mut Vec<Risk>,
) {
    let FlowIndex { program, layout, .. } = index;
    let Some(asked) = receipt_of(index, request) else { return };
    let Some(handlers) = handlers_of(index, request, field) else { return };
    let home = layout.block_of(request);

    // Making an event, a closure or a thread that has the channel counts as answering.
    let (mut stops, mut entered): (Vec<Var>, FxHashSet<Code>) = Default::default();
    for handler in handlers {
        let mut around: Vars =
            layout.around(handler).take_while(|&outer| index.stands_in(outer, home)).collect();
        let is_control =
            |outer: &Var| matches!(program.bound(*outer), Bound::Case(_) | Bound::Handle { .. });
        while let Some(outer) = around.pop() {
            entered.insert(Code::Block(layout.block_of(outer)));
            if around.is_empty() || !is_control(&outer) {
                stops.push(outer);
                break;
            }
        }
    }
    let own_function = index.outermost_block(request);
    let goes_round = |var: Var| match *program.bound(var) {
        Bound::App(callee, _) if index.flow.values(var).is_empty() => {
            let leading = code_leading_to(index, [asked]).unwrap_or_default();
            index.functions_in(callee).any(|function| {
                function.body == own_function || leading.contains(&Code::Block(function.body))
            })
        }
        _ => false,
    };
    let sign = |var: Var| match () {
        _ if stops.contains(&var) => Sign::Stop,
        _ if goes_round(var) => Sign::Goal,
        _ => Sign::Pass,
    };
    let mut search =
        Search::new(index, &entered, &sign).following_exceptions().heeding_event_makers();
    let exits = search.behind(request);
    let paths = search.goals.into_iter().map(|(_, path)| path).chain(exits.paths());
    let danger = Danger::Unanswered { asked, waits };
    risks.extend(paths.filter(|path| !path.is_empty()).map(|path| Risk { danger, path }));
}

/// A thread is spawned beside the creation, and its one job is to answer.
fn by_worker(index: &FlowIndex<'_>, operations: &Operations, waits: Var, risks: &mut Vec<Risk>) {
    let is_direct = |&write: &Var| receipt_of_target(index, write).is_none();
    let sends = index.sites_of(&operations.writes);
    if !operations.writes.iter().all(is_direct) || !index.are_plain(&sends) {
        return;
    }
    let Some(thread) = index.thread_of(&sends) else { return };
    let Role::Thread(asked) = index.layout.role(thread) else { return };
    let home = index.layout.block_of(operations.creation);
    if index.layout.block_of(asked) != home || index.thread_of(&[waits]) == Some(thread) {
        return;
    }
    let Some(entered) = code_leading_to(index, operations.writes.iter().copied()) else { return };
    let sign = |var: Var| if operations.writes.contains(&var) { Sign::Stop } else { Sign::Pass };
    let exits = Search::new(index, &entered, &sign).following_exceptions().block(thread);
    let danger = Danger::Unanswered { asked, waits };
    // If the wait is under a test too, the two tests may well agree.
    let always_waits = index.layout.block_of(waits) == home;
    let is_telling = |path: &Path| has_exception(path) || (always_waits && !path.is_empty());
    risks.extend(exits.paths().filter(is_telling).map(|path| Risk { danger, path }));
}

fn receipt_of_target(index: &FlowIndex<'_>, write: Var) -> Option<Var> {
    receipt_of(index, target_of(index.program.bound(write))?)
}
