//! An ivar is written twice, and the second put ends its thread with `Put`.

use cmltopo_flow::Value;
use cmltopo_ir::{Bound, Role, Var};

use super::operations::Operations;
use super::twice::sure_pairs;
use super::{Danger, Risk};
use crate::ChannelUse;
use crate::index::{FlowIndex, function_value};
use crate::runners::{Code, code_leading_to};

pub fn find(index: &FlowIndex<'_>, channel: &ChannelUse, ivar: &Operations, risks: &mut Vec<Risk>) {
    if channel.facts.one_shot {
        return;
    }
    for [first, second] in sure_pairs(index, ivar) {
        if !is_handled(index, second) {
            risks.push(Risk { danger: Danger::SecondPut { first, second }, path: Vec::new() });
        }
    }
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
