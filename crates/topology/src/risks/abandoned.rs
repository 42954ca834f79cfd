//! A sender waits for ever, because its receiver has gone on without the message.

use cmltopo_flow::Value;
use cmltopo_ir::{BlockId, Bound, Role, Var};
use rustc_hash::FxHashSet;

use super::operations::{Operations, target_of};
use super::paths::{Search, Sign};
use super::twice::sure_pairs;
use super::{Danger, Risk, Turn};
use crate::index::{FlowIndex, function_value};
use crate::runners::{Code, code_leading_to};
use crate::{ChannelUse, Meeting};

const MOST_PRODUCER_CODE: usize = 200;

pub fn find(
    index: &FlowIndex<'_>,
    channel: &ChannelUse,
    operations: &Operations,
    risks: &mut Vec<Risk>,
) {
    if !channel.facts.single_receiver || channel.polled || channel.meeting != Meeting::Possible {
        return;
    }
    let is_once = channel.facts.one_shot || channel.receives_once;
    // A server's clients are expected to come too late now and then.
    if !channel.facts.single_sender && !channel.receives_once {
        return;
    }
    let (sends, receives) = (index.sites_of(&operations.writes), index.sites_of(&operations.reads));
    if receives.is_empty() || !index.are_plain(&sends) {
        return;
    }
    if !channel.facts.single_sender {
        // Only the first of the senders is heard.
        for [_, second] in sure_pairs(index, operations) {
            let danger = |sends: Var| Danger::Abandoned { sends, receives: receives[0] };
            let sites = index.sites_of(&[second]).into_iter();
            risks.extend(sites.map(|sends| Risk { danger: danger(sends), path: Vec::new() }));
        }
    } else if channel.in_choice && is_once {
        // An endless producer is left to the collector on purpose.
        let is_producer =
            || index.thread_of(&sends).is_some_and(|thread| only_sends(index, thread));
        for &choice in receives.iter().filter(|_| channel.facts.one_shot || !is_producer()) {
            by_choice(index, channel, operations, &sends, choice, risks);
        }
    } else if let ([sends], [receives], false) = (&sends[..], &receives[..], is_once) {
        by_early_stop(index, operations, *sends, *receives, risks);
    }
}

/// Whether `branch` may happen because of what the sender's thread does instead of sending.
fn is_senders_doing(index: &FlowIndex<'_>, branch: Var, sender: Option<BlockId>) -> bool {
    let bound = index.program.bound(branch);
    let Some(target) = target_of(bound) else {
        return matches!(bound, Bound::SignalEvt(cmltopo_ir::Signal::Join, _));
    };
    index.flow.values(target).iter().any(|value| {
        let Some(creation) = value.binder() else { return false };
        let other = Operations::on(index, creation);
        let partners = if other.writes.contains(&branch) { other.reads } else { other.writes };
        let shares_thread = |&site: &Var| {
            index.thread_of(&[site]).zip(sender).is_some_and(|(thread, sender)| thread == sender)
        };
        sender.is_none() || index.sites_of(&partners).iter().any(shares_thread)
    })
}

fn by_choice(
    index: &FlowIndex<'_>,
    channel: &ChannelUse,
    operations: &Operations,
    sends: &[Var],
    choice: Var,
    risks: &mut Vec<Risk>,
) {
    let creation = operations.creation;
    let Some(branches) = index.branches_of(choice).filter(|all| all.len() > 1) else { return };
    // Unless it is offered just once, the channel must be out of reach once its block is left.
    let home = index.layout.block_of(creation);
    let is_direct = |&read: &Var| target_of(index.program.bound(read)) == Some(creation);
    let is_local = operations.reads.iter().all(is_direct) && index.layout.block_of(choice) == home;
    let has_choice = operations.reads.iter().any(|&read| index.is_in_choice(read));
    if !has_choice || !(channel.receives_once || is_local) {
        return;
    }
    let sender = index.thread_of(sends);
    let mut stops: Vec<Var> = operations.reads.to_vec();
    stops.extend(branches.iter().filter(|&&branch| is_senders_doing(index, branch, sender)));
    let marks = stops.iter().copied().chain([creation]);
    let Some(entered) = code_leading_to(index, marks) else { return };
    let receiving = code_leading_to(index, operations.reads.iter().copied()).unwrap_or_default();

    // A guard of this very choice may make the channel, and that is no new round.
    let is_made_by_guard = !index.stands_in(choice, home);
    let sign = |var: Var| match () {
        _ if stops.contains(&var) => Sign::Stop,
        _ if index.spawns_any(var, &receiving) => Sign::Stop,
        _ if var == creation && !is_made_by_guard => Sign::Goal,
        _ => Sign::Pass,
    };
    let mut search = Search::new(index, &entered, &sign);
    let mut found = search.binding(choice).returns;
    let within_choice = search.goals.len();
    if let Some(path) = found.take_if(|_| !channel.receives_once) {
        // A later test may well be on which branch was chosen.
        found = search.behind(choice).returns.filter(Vec::is_empty).map(|_| path);
        search.goals.truncate(within_choice);
    }
    let found = found.or_else(|| search.goals.pop().map(|(_, path)| path));
    let danger = Danger::Abandoned { sends: sends[0], receives: choice };
    let has_chosen = |path: &Vec<Turn>| path.iter().any(|turn| matches!(turn, Turn::Chosen(_)));
    risks.extend(found.filter(has_chosen).map(|path| Risk { danger, path }));
}

/// A producer that has an end sends plain data. Its consumer's loop keeps no count, so it can stop
/// only for what a message says, and the producer cannot know.
fn by_early_stop(
    index: &FlowIndex<'_>,
    operations: &Operations,
    sends: Var,
    receives: Var,
    risks: &mut Vec<Risk>,
) {
    let FlowIndex { program, flow, layout, .. } = index;
    let Role::Body(group, consumer) = layout.role(layout.block_of(receives)) else { return };
    let is_stateless = flow.values(consumer.parameter) == [Value::UNIT];
    let callers = index.consumers(function_value(program, group, consumer)).iter();
    let (inside, outside): (Vec<Var>, Vec<Var>) =
        callers.partition(|&&caller| index.stands_in(caller, consumer.body));
    let is_one_loop = !inside.is_empty() && outside.len() == 1;
    let messages = flow.contents(operations.creation);
    let is_plain = !messages.is_empty() && messages.iter().all(|message| message.is_data());
    if !is_stateless || !is_one_loop || !is_plain {
        return;
    }
    let Some(producer) = index.thread_of(&[sends]) else { return };
    if flow.returned(index.outermost_block(sends)).is_empty() || !only_sends(index, producer) {
        return;
    }
    let Some(entered) = code_leading_to(index, operations.reads.iter().copied()) else { return };
    let has_state = |var: Var| matches!(program.bound(var), Bound::Get(_) | Bound::Sub(..));
    let sign = |var: Var| match operations.reads.contains(&var) || has_state(var) {
        true => Sign::Stop,
        false => Sign::Pass,
    };
    let mut search = Search::new(index, &entered, &sign);
    let found =
        search.behind(receives).returns.filter(|_| !index.repeats(layout.block_of(outside[0])));
    let danger = Danger::Abandoned { sends, receives };
    risks.extend(found.map(|path| Risk { danger, path }));
}

/// Whether the thread that starts with this block gets no message, and so follows no protocol.
fn only_sends(index: &FlowIndex<'_>, thread: BlockId) -> bool {
    let (mut pending, mut seen) = (vec![Code::Block(thread)], FxHashSet::<Code>::default());
    while let Some(code) = pending.pop() {
        let gets_message = matches!(code, Code::Event(event) if matches!(
            index.program.bound(event),
            Bound::RecvEvt(_) | Bound::TakeEvt(_) | Bound::PeekEvt(_)
        ));
        if gets_message || seen.len() > MOST_PRODUCER_CODE {
            return false;
        }
        index
            .for_each_inner_code(code, |inner| pending.extend(seen.insert(inner).then_some(inner)));
    }
    true
}
