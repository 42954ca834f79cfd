//! An ivar is written twice, and the second put ends its thread with `Put`.

use cmltopo_flow::Value;
use cmltopo_ir::{Bound, Role, Var};

use super::operations::{Operations, target_of};
use super::paths::{Search, Sign};
use super::{Danger, Risk};
use crate::ChannelUse;
use crate::index::{FlowIndex, function_value};
use crate::runners::{Code, code_leading_to};

pub fn find(index: &FlowIndex<'_>, channel: &ChannelUse, ivar: &Operations, risks: &mut Vec<Risk>) {
    if channel.facts.one_shot {
        return;
    }
    // All these puts are surely on one and the same ivar.
    let is_only_one = !index.repeats(index.layout.block_of(ivar.creation));
    let mut puts = ivar.writes.clone();
    puts.retain(|put| {
        is_beside_creation(index, *put, ivar.creation)
            || (is_only_one && index.only_target(*put).is_some())
    });
    let Some(entered) = code_leading_to(index, puts.iter().copied().chain([ivar.creation])) else {
        return;
    };

    // Each put, and each spawn of a thread that cannot avoid one, with that put.
    let mut sure: Vec<(Var, Var)> = puts.iter().map(|&put| (put, put)).collect();
    for &put in &puts {
        let Some(thread) = index.thread_of(&[put]) else { continue };
        let sign = |var: Var| if puts.contains(&var) { Sign::Goal } else { Sign::Pass };
        let mut search = Search::new(index, &entered, &sign);
        let can_avoid = search.block(thread).returns.is_some();
        let is_straight = search.goals.iter().any(|(goal, path)| *goal == put && path.is_empty());
        if let (Role::Thread(spawn), false, true) =
            (index.layout.role(thread), can_avoid, is_straight)
        {
            sure.push((spawn, put));
        }
    }
    let put_of = |var: Var| sure.iter().find(|each| each.0 == var).map(|each| each.1);
    // A test or a message may be what keeps the second one away.
    let sign = |var: Var| match index.program.bound(var) {
        _ if put_of(var).is_some() => Sign::Goal,
        _ if var == ivar.creation => Sign::Stop,
        Bound::Sync(_) if index.only_branch(var).is_none_or(|event| is_message(index, event)) => {
            Sign::Stop
        }
        bound @ Bound::Case(case) => {
            let is_on_list = case.arms.iter().any(|arm| index.program.tag_name(arm.tag) == "::");
            let mut guards_put = false;
            bound.for_each_block(|arm, _| guards_put |= entered.contains(&Code::Block(arm)));
            if guards_put && !is_on_list { Sign::Stop } else { Sign::Pass }
        }
        _ => Sign::Pass,
    };
    for &(action, first) in &sure {
        let mut search = Search::new(index, &entered, &sign);
        search.rest_of_thread(action);
        let seconds = search.goals.iter().filter_map(|&(goal, _)| put_of(goal));
        for second in seconds.filter(|&second| !is_handled(index, second)) {
            risks.push(Risk { danger: Danger::SecondPut { first, second }, path: Vec::new() });
        }
    }
}

/// Whether the put names the creation, and only the code in the creation's block calls it. A closure
/// that is called from outside may be one of many, each with its own ivar.
fn is_beside_creation(index: &FlowIndex<'_>, put: Var, creation: Var) -> bool {
    let home = index.layout.block_of(creation);
    let mut around =
        index.layout.around(put).skip(1).take_while(|&outer| index.stands_in(outer, home));
    target_of(index.program.bound(put)) == Some(creation)
        && around
            .all(|outer| index.consumers(outer).iter().all(|&user| index.stands_in(user, home)))
}

fn is_message(index: &FlowIndex<'_>, event: Var) -> bool {
    matches!(index.program.bound(event), Bound::RecvEvt(_) | Bound::TakeEvt(_))
}

/// Whether a handler for `Put` stands around the put, or around a call that leads to it.
fn is_handled(index: &FlowIndex<'_>, put: Var) -> bool {
    let FlowIndex { program, layout, .. } = index;
    let Some(leading) = code_leading_to(index, [put]) else { return true };
    leading.into_iter().any(|code| {
        let Code::Block(block) = code else { return false };
        let Role::Guarded(handle) = layout.role(block) else { return false };
        let &Bound::Handle { exception, handler, .. } = program.bound(handle) else { return false };
        let is_put = |value: &&Value| {
            let made = value.binder().and_then(|binder| program.definition(binder));
            matches!(made, Some(&Bound::Construct(tag, _)) if program.tag_name(tag) == "Put")
        };
        let mut puts = index.flow.values(exception).iter().filter(is_put);
        puts.any(|&value| index.catcher(exception, handler, value).is_some())
            && !is_last_resort(index, handle)
    })
}

/// Whether this is the handler with which the library starts each thread: it stands in the function
/// that the thread calls first.
fn is_last_resort(index: &FlowIndex<'_>, handle: Var) -> bool {
    let FlowIndex { program, layout, .. } = index;
    let Role::Body(group, function) = layout.role(layout.block_of(handle)) else { return false };
    let callers = index.consumers(function_value(program, group, function));
    callers.iter().all(|&caller| matches!(layout.role(layout.block_of(caller)), Role::Thread(_)))
}
