//! Two threads take the same two mvars in opposite orders.

use cmltopo_ir::{Bound, BufferType, Role, Var};

use super::mvars::{Wait, holds, waits_during};
use super::operations::Operations;
use super::{Danger, Risk};
use crate::index::{FlowIndex, function_value};

/// The other mvar that this waits to take.
fn taken_mvar(index: &FlowIndex<'_>, wait: &Wait) -> Option<Var> {
    let creation = index.only_target(wait.event)?;
    matches!(index.program.bound(creation), Bound::Buffer(Some(BufferType::Mvar)))
        .then_some(creation)
}

pub fn find(
    index: &FlowIndex<'_>,
    takes: Var,
    mvar: &Operations,
    waits: &[Wait],
    risks: &mut Vec<Risk>,
) {
    for wait in waits {
        // Each pair is reported for its first mvar.
        let Some(other_mvar) = taken_mvar(index, wait).filter(|&other| other > mvar.creation)
        else {
            continue;
        };
        let other = Operations::on(index, other_mvar);
        for their_take in holds(index, &other) {
            let theirs = waits_during(index, their_take, &other);
            let crossing =
                theirs.iter().find(|theirs| taken_mvar(index, theirs) == Some(mvar.creation));
            if let Some(crossing) = crossing
                && may_overlap(index, [takes, their_take])
            {
                let (ours, theirs) = ([takes, wait.sync], [their_take, crossing.sync]);
                let danger = Danger::LockOrder { ours, theirs, other_mvar };
                risks.push(Risk { danger, path: wait.path.clone() });
            }
        }
    }
}

/// Not if one thread does both, or if both stand behind the take of a third mvar.
fn may_overlap(index: &FlowIndex<'_>, takes: [Var; 2]) -> bool {
    let is_one_thread = index.thread_of(&takes).is_some_and(|thread| !index.repeats(thread));
    let [first, second] = takes.map(|take| held_at(index, take));
    !is_one_thread && first.iter().all(|gate| !second.contains(gate))
}

/// The mvars that the function of `take`, or its one caller, holds there.
fn held_at(index: &FlowIndex<'_>, take: Var) -> Vec<Var> {
    let FlowIndex { program, layout, .. } = index;
    let mut held: Vec<Var> = Vec::new();
    for outer in layout.around(take).chain(only_caller(index, take)) {
        for &earlier in
            program.block(layout.block_of(outer)).bindings.iter().take_while(|&&each| each != outer)
        {
            let is_sync =
                matches!(program.bound(earlier), Bound::Sync(_)) && index.flow.runs(earlier);
            let Some(gate) =
                is_sync.then(|| index.only_target(index.only_branch(earlier)?)).flatten()
            else {
                continue;
            };
            let waits = waits_during(index, earlier, &Operations::on(index, gate));
            held.extend(waits.iter().any(|wait| wait.sync == take).then_some(gate));
        }
    }
    held
}

fn only_caller(index: &FlowIndex<'_>, binding: Var) -> Option<Var> {
    let Role::Body(group, function) = index.layout.role(index.outermost_block(binding)) else {
        return None;
    };
    match index.consumers(function_value(index.program, group, function)) {
        &[caller] => Some(caller),
        _ => None,
    }
}
