//! Which threads wait for ever, and which of those are only idle. `docs/check.md` has the rule.

use std::collections::BTreeSet;

use cmltopo_ir::{BufferType, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::eval::{Offered, Offers, Outlook, Question, Reach, Thread, foresee};
use crate::judge::Run;
use crate::story::{Action, Event, Thing, Wait, Want};
use crate::terms::ThreadId;
use crate::world::Next;

/// A receiver that would come back this often counts as endless.
const ENDLESS_RECEIVER: u32 = 40;
/// A producer may have a long list to get through, and only the fuel limits it.
const FUEL: u64 = 10_000;
/// Enough to see whom a thread would serve next.
const GLANCE: u64 = 500;
/// A thread that would make this many other `sync`s without coming back has left its place.
const MANY_SYNCS: u32 = 50;
const MOST_BRANCHES: usize = 16;
/// No cycle is looked for among more threads.
const LARGEST_CYCLE: usize = 64;

/// What a thread would be, if it were served. The later ones are the better reasons to be idle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Nature {
    /// It has work to finish.
    Unfinished,
    /// It would wait here for ever more, each time for something new, such as a reply.
    Asks,
    /// It would send on this channel for ever more, and cannot finish.
    Produces,
    Serves,
}

/// Threads that agree in this are taken to have the same nature.
#[derive(PartialEq, Eq, Hash)]
struct Situation {
    spawn: Option<Var>,
    sync: Var,
    callers: u64,
    has_been_served: bool,
    has_had_other_work: bool,
}

/// Remembers its findings, since most runs of a program end alike.
#[derive(Default)]
pub struct LeakFinder {
    natures: FxHashMap<Situation, Nature>,
    /// For each set of `sync`s at which idle threads were left, those that are on a cycle.
    cycles: FxHashMap<BTreeSet<Var>, BTreeSet<Var>>,
}

fn waiter<'a>(world: &'a Run<'_>, thread: ThreadId) -> Option<(&'a Thread, &'a Offers)> {
    match world.next(thread) {
        Next::Sync(offers, _) => Some((world.state(thread)?, offers)),
        _ => None,
    }
}

/// The threads that have no move now. All are taken for idle.
pub fn blocked(world: &Run<'_>) -> Vec<Wait> {
    let wait = |(thread, next): (ThreadId, &Next)| match next {
        Next::Sync(offers, _) if !world.can_move(thread) => {
            let wants = offers.branches.iter().filter_map(|offer| Want::of(&offer.event)).collect();
            let is_patient =
                offers.branches.iter().any(|offer| matches!(offer.event, Offered::Idle));
            (!is_patient).then_some(Wait {
                thread,
                sync: offers.sync,
                wants,
                is_idle: true,
                cause: None,
            })
        }
        _ => None,
    };
    world.threads().filter_map(wait).collect()
}

/// Drops the waits that may still end: those on something that a running thread can get at, or that
/// a thread could have when it stopped the program.
pub fn keep_hopeless(world: &Run<'_>, waits: &mut Vec<Wait>) {
    let mut reach = Reach::new(world.code().program, usize::MAX);
    let mut hopeful: FxHashSet<ThreadId> = FxHashSet::default();
    let mut found: Vec<ThreadId> =
        (0..world.thread_count()).filter(|&thread| world.can_move(thread)).collect();
    loop {
        for &thread in &found {
            match (waiter(world, thread), world.state(thread)) {
                (Some((state, offers)), _) => reach.add_waiter(state, offers),
                (None, Some(state)) => reach.add_thread(state),
                (None, None) => {}
            }
        }
        hopeful.extend(found);
        let cut_short = &world.observer.chronicle.cut_short;
        let may_come = |want: &Want| match (*want, want.thing()) {
            (Want::End(thread), _) => hopeful.contains(&thread),
            (_, thing) => thing.is_some_and(|Thing { id, .. }| {
                reach.resources.contains(&id) || cut_short.contains(&id)
            }),
        };
        let ending = waits.extract_if(.., |wait| wait.wants.iter().any(may_come));
        found = ending.map(|wait| wait.thread).collect();
        if found.is_empty() {
            return;
        }
    }
}

/// What the thread, and those that it would spawn, would offer soon after its wait.
pub fn next_operations(world: &Run<'_>, thread: ThreadId) -> FxHashSet<Want> {
    let Some((thread, offers)) = waiter(world, thread) else { return FxHashSet::default() };
    let after = |rank: usize| {
        let question = Question {
            thread,
            offers,
            rank,
            barred: &[],
            follows_children: true,
            most_rounds: 2,
            fuel: GLANCE,
        };
        foresee(world.code(), &question).operations
    };
    (0..offers.branches.len().min(MOST_BRANCHES)).flat_map(after).collect()
}

fn buffer_type(world: &Run<'_>, thing: Thing) -> Option<BufferType> {
    world.code().program.bound(thing.site).buffer_type()
}

/// The thread that has emptied this mvar, and where.
pub fn holder(world: &Run<'_>, mvar: Thing) -> Option<(ThreadId, Var)> {
    if buffer_type(world, mvar) != Some(BufferType::Mvar) {
        return None;
    }
    let events = &world.observer.chronicle.events;
    let take = events.iter().rfind(|event| event.action == Action::Got(Want::Take(mvar)))?;
    Some((take.thread, take.at))
}

impl LeakFinder {
    /// Sets [`Wait::is_idle`].
    pub fn sort(&mut self, world: &Run<'_>, waits: &mut [Wait]) {
        if waits.is_empty() {
            return;
        }
        let sources = sources_of_work(world);
        let natures: Vec<Nature> =
            waits.iter().map(|wait| self.nature(world, wait, &sources)).collect();
        let mut servers = Reach::new(world.code().program, usize::MAX);
        if natures.contains(&Nature::Asks) {
            for (wait, _) in waits.iter().zip(&natures).filter(|each| *each.1 == Nature::Serves) {
                if let Some((state, offers)) = waiter(world, wait.thread) {
                    servers.add_waiter(state, offers);
                }
            }
        }
        let answering = match natures.contains(&Nature::Produces) {
            true => answering(&world.observer.chronicle.events, waits),
            false => FxHashSet::default(),
        };
        for (wait, nature) in waits.iter_mut().zip(&natures) {
            wait.is_idle = match nature {
                Nature::Unfinished => false,
                Nature::Asks => is_queued(world, wait, &servers),
                Nature::Produces => !answering.contains(&wait.thread),
                Nature::Serves => true,
            };
        }
        if natures.contains(&Nature::Produces) && waits.len() <= LARGEST_CYCLE {
            let cycle = self
                .cycles
                .entry(waits.iter().map(|wait| wait.sync).collect())
                .or_insert_with(|| on_cycles(world, waits, &natures));
            for wait in waits.iter_mut() {
                wait.is_idle &= !cycle.contains(&wait.sync);
            }
        }
        // Whoever keeps a lock from a leaked thread is part of the leak.
        let wanted = waits.iter().filter(|wait| !wait.is_idle).flat_map(|wait| &wait.wants);
        let wanted: BTreeSet<Thing> = wanted.filter_map(|want| want.thing()).collect();
        for (thread, _) in wanted.into_iter().filter_map(|thing| holder(world, thing)) {
            if let Ok(rank) = waits.binary_search_by_key(&thread, |wait| wait.thread) {
                waits[rank].is_idle = false;
            }
        }
    }

    fn nature(&mut self, world: &Run<'_>, wait: &Wait, sources: &[Vec<Want>]) -> Nature {
        // CML programs leave the watcher of a nack to the collector, and park threads on `never`.
        let is_parked = wait.wants.iter().all(|want| matches!(want, Want::Nack(_)));
        let Some((thread, offers)) = waiter(world, wait.thread).filter(|_| !is_parked) else {
            return Nature::Serves;
        };
        let sources = &sources[wait.thread as usize];
        let has_been_served = wait.wants.iter().any(|want| sources.contains(want));
        let situation = Situation {
            spawn: world.observer.chronicle.spawns[wait.thread as usize],
            sync: wait.sync,
            callers: thread.callers(world.code().program),
            has_been_served,
            has_had_other_work: !sources.is_empty(),
        };
        *self.natures.entry(situation).or_insert_with(|| {
            let mut best = Nature::Unfinished;
            for (rank, offer) in offers.branches.iter().enumerate().take(MOST_BRANCHES) {
                let Some(want) = Want::of(&offer.event).filter(|_| best != Nature::Serves) else {
                    continue;
                };
                let is_send = matches!(want, Want::Send(_));
                let question = Question {
                    thread,
                    offers,
                    rank,
                    // A thread that needs another request to get back is in the middle of one.
                    barred: if has_been_served || is_send { &[] } else { sources },
                    follows_children: false,
                    most_rounds: if is_send { u32::MAX } else { ENDLESS_RECEIVER },
                    fuel: FUEL,
                };
                let outlook = foresee(world.code(), &question);
                best = best.max(nature_of(world, want, &outlook, has_been_served));
            }
            best
        })
    }
}

fn nature_of(world: &Run<'_>, want: Want, outlook: &Outlook, has_been_served: bool) -> Nature {
    let was_too_slow =
        outlook.goes_on && outlook.rounds == 0 && (has_been_served || outlook.syncs < MANY_SYNCS);
    // A stream that only an overflow would end is meant to be endless.
    let is_endless = outlook.rounds > 1 && (outlook.goes_on || !outlook.may_finish)
        || outlook.rounds == 1 && outlook.goes_on && outlook.syncs < MANY_SYNCS;
    let is_lock = |buffer: Thing| {
        buffer_type(world, buffer) != Some(BufferType::Mailbox)
            && outlook.operations.contains(&Want::Send(buffer))
    };
    match want {
        Want::Take(buffer) if is_lock(buffer) => Nature::Unfinished,
        Want::Receive(_) | Want::Take(_) if was_too_slow => Nature::Serves,
        _ if !is_endless => Nature::Unfinished,
        Want::Send(_) if outlook.repeats_want && !outlook.may_finish => Nature::Produces,
        Want::Send(_) | Want::Nack(_) => Nature::Unfinished,
        Want::Read(_) if outlook.repeats_want => Nature::Unfinished,
        Want::End(_) if outlook.repeats_want => Nature::Unfinished,
        Want::End(_) => Nature::Serves,
        _ if outlook.repeats_want || outlook.repeats_at_once => Nature::Serves,
        Want::Receive(_) | Want::Take(_) | Want::Read(_) => Nature::Asks,
    }
}

/// For each thread, the first few channels and mailboxes from which it has received.
fn sources_of_work(world: &Run<'_>) -> Vec<Vec<Want>> {
    let mut sources: Vec<Vec<Want>> = vec![Vec::new(); world.thread_count() as usize];
    for event in &world.observer.chronicle.events {
        let (thread, want) = match event.action {
            Action::Send { channel, receiver, .. } => (receiver, Want::Receive(channel)),
            Action::Got(want @ Want::Take(buffer))
                if buffer_type(world, buffer) == Some(BufferType::Mailbox) =>
            {
                (event.thread, want)
            }
            _ => continue,
        };
        let known = &mut sources[thread as usize];
        if known.len() < MOST_BRANCHES && !known.contains(&want) {
            known.push(want);
        }
    }
    sources
}

/// Whether a server, or a queue in a cell, keeps what the thread waits on for later.
fn is_queued(world: &Run<'_>, wait: &Wait, servers: &Reach<'_>) -> bool {
    let mut own = Reach::new(world.code().program, usize::MAX);
    if let Some((state, offers)) = waiter(world, wait.thread) {
        own.add_waiter(state, offers);
    }
    let mut things = wait.wants.iter().filter_map(|want| want.thing());
    things.any(|Thing { id, .. }| servers.resources.contains(&id) || own.stored.contains(&id))
}

/// The senders that have had a message from one of their receivers, and so only answer.
fn answering(events: &[Event], waits: &[Wait]) -> FxHashSet<ThreadId> {
    let mut messages: FxHashSet<(ThreadId, ThreadId)> = FxHashSet::default();
    let mut receivers: FxHashMap<Thing, BTreeSet<ThreadId>> = FxHashMap::default();
    for event in events {
        if let Action::Send { receiver, .. } = event.action {
            messages.insert((event.thread, receiver));
        }
        for (thread, want, _) in event.operations() {
            if let Want::Receive(channel) = want {
                receivers.entry(channel).or_default().insert(thread);
            }
        }
    }
    let answers = |wait: &&Wait| {
        let channels = wait.wants.iter().filter_map(|want| receivers.get(&want.thing()?));
        channels.flatten().any(|&client| messages.contains(&(client, wait.thread)))
    };
    waits.iter().filter(answers).map(|wait| wait.thread).collect()
}

/// The `sync`s of the threads that wait for each other in a circle with a producer in it.
fn on_cycles(world: &Run<'_>, waits: &[Wait], natures: &[Nature]) -> BTreeSet<Var> {
    let futures: Vec<FxHashSet<Want>> =
        waits.iter().map(|wait| next_operations(world, wait.thread)).collect();
    let waits_for = |from: usize, to: usize| {
        let mut halves = waits[from].wants.iter().filter_map(|want| want.counterpart());
        from != to && halves.any(|half| futures[to].contains(&half))
    };
    let beyond = |start: usize| {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(from) = pending.pop() {
            pending
                .extend((0..waits.len()).filter(|&to| waits_for(from, to) && reached.insert(to)));
        }
        reached
    };
    let reached: Vec<BTreeSet<usize>> = (0..waits.len()).map(beyond).collect();
    let mut syncs = BTreeSet::new();
    for producer in (0..waits.len()).filter(|&rank| natures[rank] == Nature::Produces) {
        let circle = reached[producer].iter().filter(|&&other| reached[other].contains(&producer));
        syncs.extend(circle.map(|&other| waits[other].sync));
    }
    syncs
}
