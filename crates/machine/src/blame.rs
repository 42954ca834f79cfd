//! For a thread that waits for ever, the thread that could have ended the wait.

use rustc_hash::FxHashSet;

use crate::judge::Run;
use crate::leaks::{holder, next_operations};
use crate::story::{Action, Cause, Role, Wait, Want};
use crate::terms::ThreadId;
use crate::world::Next;

/// Only so many waits of a run are explained, the ones that are not idle first.
const MOST_EXPLAINED: usize = 40;

type Futures = Vec<(ThreadId, FxHashSet<Want>)>;

/// Sets [`Wait::cause`].
pub fn explain(world: &Run<'_>, waits: &mut [Wait]) {
    let mut chosen: Vec<&mut Wait> = waits.iter_mut().collect();
    chosen.sort_by_key(|wait| wait.is_idle);
    chosen.truncate(MOST_EXPLAINED);
    let futures: Futures =
        chosen.iter().map(|wait| (wait.thread, next_operations(world, wait.thread))).collect();
    for wait in chosen {
        let causes = wait.wants.iter().take(MOST_EXPLAINED).filter_map(|&want| {
            let (partner, role) = partner(world, &futures, wait.thread, want)?;
            Some(Cause { want, partner, role })
        });
        wait.cause = causes.min_by_key(|cause| cause.role == Role::Has);
    }
}

/// The rules come in the order of how much they tell.
fn partner(
    world: &Run<'_>,
    futures: &Futures,
    waiter: ThreadId,
    want: Want,
) -> Option<(ThreadId, Role)> {
    if let Want::End(thread) = want {
        return Some((thread, Role::IsJoined));
    }
    let (thing, half) = (want.thing()?, want.counterpart()?);
    if let Some((thread, at)) = holder(world, thing)
        && (thread != waiter
            || last_half(world, waiter, half).is_none()
            || puts_too(world, waiter, half))
    {
        return Some((thread, Role::Holds(at)));
    }
    let mut willing =
        futures.iter().filter(|(_, future)| future.contains(&half)).map(|each| each.0);
    let last = last_half(world, waiter, half);
    last.filter(|&(thread, role)| {
        matches!(role, Role::GaveUp { .. }) && !willing.clone().any(|other| other == thread)
    })
    .or_else(|| Some((willing.clone().find(|&thread| thread != waiter)?, Role::WouldServe)))
    .or(last)
    .or_else(|| Some((willing.next()?, Role::WouldServe)))
    .or_else(|| owner(world, waiter, thing.id))
}

/// Whether the thread uses the mvar as a lock, and not as a mailbox that others fill.
fn puts_too(world: &Run<'_>, thread: ThreadId, put: Want) -> bool {
    let mut operations =
        world.observer.chronicle.events.iter().flat_map(|event| event.operations());
    operations.any(|(other, want, _)| (other, want) == (thread, put))
        || next_operations(world, thread).contains(&put)
}

/// The last other thread to offer `half`.
fn last_half(world: &Run<'_>, waiter: ThreadId, half: Want) -> Option<(ThreadId, Role)> {
    let events = &world.observer.chronicle.events;
    events.iter().enumerate().rev().find_map(|(rank, event)| {
        let (thread, _, at) =
            event.operations().find(|&(thread, want, _)| thread != waiter && want == half)?;
        if !matches!(event.action, Action::GiveUp(_)) {
            return Some((thread, Role::Served(at)));
        }
        let chosen =
            events[..rank].iter().rfind(|event| !matches!(event.action, Action::GiveUp(_)));
        let timed_out = chosen.is_some_and(|chosen| {
            chosen.thread == thread && matches!(chosen.action, Action::TimeOut(_))
        });
        Some((thread, Role::GaveUp { at, timed_out }))
    })
}

/// Among the other threads that had the thing: one that died, or else the last to get it.
fn owner(world: &Run<'_>, waiter: ThreadId, id: u64) -> Option<(ThreadId, Role)> {
    let chronicle = &world.observer.chronicle;
    let deaths = chronicle.events.iter().filter(|event| matches!(event.action, Action::Die(_)));
    let dead: FxHashSet<ThreadId> = deaths.map(|event| event.thread).collect();
    let owners = chronicle.owners.iter().filter(|owner| owner.0 == id && owner.1 != waiter);
    owners.map(|&(_, thread, role)| (thread, role)).max_by_key(|&(thread, role)| {
        let has_died = dead.contains(&thread) || matches!(world.next(thread), Next::Stuck(_));
        (has_died, role != Role::Has)
    })
}
