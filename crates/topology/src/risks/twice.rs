//! Two writes to one channel or buffer, of which the second surely follows the first.

use cmltopo_ir::{Bound, Role, Var};

use super::operations::{Operations, target_of};
use super::paths::{Search, Sign};
use crate::index::FlowIndex;
use crate::runners::{Code, code_leading_to};

/// Each is a put, or a send event in a thread of its own.
pub fn sure_pairs(index: &FlowIndex<'_>, operations: &Operations) -> Vec<[Var; 2]> {
    // All these writes are surely on one and the same operations.
    let is_only_one = !index.repeats(index.layout.block_of(operations.creation));
    let mut writes = operations.writes.clone();
    writes.retain(|write| {
        is_beside_creation(index, *write, operations.creation)
            || (is_only_one && index.only_target(*write).is_some())
    });
    let Some(entered) = code_leading_to(index, writes.iter().copied().chain([operations.creation]))
    else {
        return Vec::new();
    };

    // Each write, and each spawn of a thread that cannot avoid one, with that write.
    let mut sure: Vec<(Var, Var)> = writes.iter().map(|&write| (write, write)).collect();
    for &write in &writes {
        let Some(thread) = index.thread_of(&[write]) else { continue };
        let sign = |var: Var| if writes.contains(&var) { Sign::Goal } else { Sign::Pass };
        let mut search = Search::new(index, &entered, &sign);
        let can_avoid = search.block(thread).returns.is_some();
        let is_straight = search.goals.iter().any(|(goal, path)| *goal == write && path.is_empty());
        if let (Role::Thread(spawn), false, true) =
            (index.layout.role(thread), can_avoid, is_straight)
        {
            sure.push((spawn, write));
        }
    }
    let write_of = |var: Var| sure.iter().find(|each| each.0 == var).map(|each| each.1);
    // A test or a message may be what keeps the second one away.
    let sign = |var: Var| match index.program.bound(var) {
        _ if write_of(var).is_some() => Sign::Goal,
        _ if var == operations.creation => Sign::Stop,
        Bound::Sync(_) if index.only_branch(var).is_none_or(|event| is_message(index, event)) => {
            Sign::Stop
        }
        bound @ Bound::Case(case) => {
            let is_on_list = case.arms.iter().any(|arm| index.program.tag_name(arm.tag) == "::");
            let mut guards_write = false;
            bound.for_each_block(|arm, _| guards_write |= entered.contains(&Code::Block(arm)));
            if guards_write && !is_on_list { Sign::Stop } else { Sign::Pass }
        }
        _ => Sign::Pass,
    };
    let mut pairs: Vec<[Var; 2]> = Vec::new();
    for &(action, first) in sure.iter().filter(|each| !index.program.bound(each.0).is_event()) {
        let mut search = Search::new(index, &entered, &sign);
        search.rest_of_thread(action);
        pairs.extend(search.goals.iter().filter_map(|&(goal, _)| Some([first, write_of(goal)?])));
    }
    pairs
}

/// Whether the write names the creation, and only the code in the creation's block calls it. A closure
/// that is called from outside may be one of many, each with its own operations.
fn is_beside_creation(index: &FlowIndex<'_>, write: Var, creation: Var) -> bool {
    let home = index.layout.block_of(creation);
    let mut around =
        index.layout.around(write).skip(1).take_while(|&outer| index.stands_in(outer, home));
    target_of(index.program.bound(write)) == Some(creation)
        && around
            .all(|outer| index.consumers(outer).iter().all(|&user| index.stands_in(user, home)))
}

fn is_message(index: &FlowIndex<'_>, event: Var) -> bool {
    matches!(index.program.bound(event), Bound::RecvEvt(_) | Bound::TakeEvt(_))
}
