//! A thread waits while it holds an mvar that its partner must take first.

use cmltopo_ir::{BlockId, Bound, BufferType, Role, Var};

use super::mvars::Wait;
use super::operations::Operations;
use super::paths::{Search, Sign};
use super::{Danger, Risk};
use crate::index::FlowIndex;
use crate::runners::code_leading_to;

pub fn find(
    index: &FlowIndex<'_>,
    takes: Var,
    mvar: &Operations,
    waits: &[Wait],
    risks: &mut Vec<Risk>,
) {
    for wait in waits {
        let Some(creation) = index.only_target(wait.event) else { continue };
        let is_lock =
            matches!(index.program.bound(creation), Bound::Buffer(Some(BufferType::Mvar) | None));
        if is_lock || index.escapes(creation) {
            continue;
        }
        let other = Operations::on(index, creation);
        let partners = if other.writes.contains(&wait.event) { other.reads } else { other.writes };
        let Some(partner) = index.thread_of(&index.sites_of(&partners)) else { continue };
        if let Some(partner_takes) = take_before(index, mvar, wait.sync, partner, &partners) {
            let danger = Danger::BlocksUnderMvar { takes, blocks: wait.sync, partner_takes };
            risks.push(Risk { danger, path: wait.path.clone() });
        }
    }
}

/// Where the `partner` thread may wait for the mvar while its operation is still to come.
fn take_before(
    index: &FlowIndex<'_>,
    mvar: &Operations,
    blocks: Var,
    partner: BlockId,
    operations: &[Var],
) -> Option<Var> {
    let mut needs = index.sites_of(&mvar.reads);
    needs.retain(|sync| index.only_branch(*sync).is_some());
    let entered = code_leading_to(index, needs.iter().chain(operations).copied())?;
    let sign = |var: Var| match () {
        _ if operations.contains(&var) => Sign::Stop,
        _ if needs.contains(&var) => Sign::Goal,
        _ => Sign::Pass,
    };
    let mut search = Search::new(index, &entered, &sign);
    // What the partner does before it starts the holder is over by then.
    match index.thread_of(&[blocks]).map(|holder| index.layout.role(holder)) {
        Some(Role::Thread(spawn)) if index.thread_of(&[spawn]) == Some(partner) => {
            search.rest_of_thread(spawn);
        }
        _ => drop(search.block(partner)),
    }
    // After one rendezvous, the holder may be back for the next.
    if search.goals.is_empty() && index.repeats(index.layout.block_of(blocks)) {
        for site in index.sites_of(operations) {
            if index.repeats(index.layout.block_of(site)) {
                search.rest_of_thread(site);
            }
        }
    }
    search.goals.first().map(|&(goal, _)| goal)
}
