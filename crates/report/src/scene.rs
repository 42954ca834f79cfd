//! The events of a run, as people read them.

use std::collections::BTreeSet;

use cmltopo_ir::{BlockId, Bound, BufferType, Primitive, Tag, Var};
use cmltopo_machine::{Action, Event, Role, ThreadId, Want};

use crate::Location;
use crate::check_names::Names;

/// Of each thread's branches and handled exceptions, only the last few are told.
const MOST_DECISIONS: usize = 2;

#[derive(Clone, Debug)]
pub(crate) struct Scene {
    pub thread: ThreadId,
    pub at: Location,
    pub act: Act,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Act {
    Spawn(ThreadId),
    Send {
        receiver: ThreadId,
        channel: String,
        message: Option<String>,
    },
    /// What the thread does by itself, as the rest of a sentence.
    Step(String),
    Blocked {
        is_idle: bool,
    },
    Stuck,
}

/// The events that a reader needs, and then the threads that cannot go on.
pub(crate) fn scenes(names: &Names<'_>) -> Vec<Scene> {
    let story = names.story;
    let mut scenes: Vec<Scene> = Vec::new();
    let mut decisions: BTreeSet<(ThreadId, Var)> = BTreeSet::new();
    // Backwards, so that it is each thread's last decisions that are kept.
    for (rank, event) in story.events.iter().enumerate().rev() {
        let Some(scene) = scene(names, rank) else { continue };
        if matches!(event.action, Action::Branch { .. } | Action::Raise(_)) {
            let told = decisions.iter().filter(|decision| decision.0 == event.thread).count();
            if told == MOST_DECISIONS || !decisions.insert((event.thread, event.at)) {
                continue;
            }
        }
        let is_repeated = |next: &Scene| {
            (next.thread, &next.at, &next.act) == (scene.thread, &scene.at, &scene.act)
                && names.is_inside_library(event)
        };
        if !scenes.last().is_some_and(is_repeated) {
            scenes.push(scene);
        }
    }
    scenes.reverse();
    for (thread, stuck) in &story.stuck {
        scenes.push(Scene { thread: *thread, at: names.place(stuck.at), act: Act::Stuck });
    }
    for wait in &story.waits {
        let act = Act::Blocked { is_idle: wait.is_idle };
        scenes.push(Scene { thread: wait.thread, at: names.place(wait.sync), act });
    }
    scenes
}

fn scene(names: &Names<'_>, rank: usize) -> Option<Scene> {
    let (event, later) = (&names.story.events[rank], &names.story.events[rank + 1..]);
    let (thread, mut at) = (event.thread, event.at);
    let step = |text: String| Act::Step(text);
    let act = match event.action {
        Action::BecomeMain => return None,
        Action::GiveUp(want) if leaves_partner(names, rank, want) => {
            step(format!("no longer waits {}", names.wants(&[want], at)))
        }
        Action::GiveUp(_) => return None,
        Action::Spawn(child) if names.is_main(child) => return None,
        Action::End | Action::Branch { .. } if thread == 0 && !names.is_main(0) => return None,
        _ if names.is_inside_library(event) => step(format!("calls {}", names.quote(at)?)),
        Action::Spawn(child) => Act::Spawn(child),
        Action::Send { channel, message, receiver, .. } => Act::Send {
            receiver,
            channel: names.thing(channel),
            message: message.and_then(|tag| names.tag(tag)).map(str::to_owned),
        },
        // The first value of an mvar is part of its creation.
        Action::Put { buffer, .. } if names.span(buffer.site) == names.span(at) => return None,
        Action::Put { buffer, is_refused: true } => {
            step(format!("puts into {}, which is full", names.thing(buffer)))
        }
        Action::Put { buffer, .. } => match names.buffer_type(buffer) {
            Some(BufferType::Ivar | BufferType::Mvar) => {
                step(format!("fills {}", names.thing(buffer)))
            }
            _ => step(format!("sends to {}", names.thing(buffer))),
        },
        Action::Got(want) => step(got(names, want) + &instead(names, event, later)),
        Action::TimeOut(timer) => {
            let lost = instead(names, event, later);
            if names.span(at).contains(names.span(timer)) {
                at = timer;
            }
            step(if lost.is_empty() {
                "sleeps, and wakes".to_owned()
            } else {
                format!("times out{lost}")
            })
        }
        Action::Miss => match lost(event, later).first().and_then(|want| want.thing()) {
            Some(thing) if !names.is_plumbing(thing) => {
                step(format!("polls {} in vain", names.thing(thing)))
            }
            _ => step("polls in vain".to_owned()),
        },
        Action::Branch { tag, arm } => return branch(names, event, tag, arm),
        Action::Raise(tag) => {
            let next = later.iter().find(|next| {
                next.thread == thread && matches!(next.action, Action::Raise(_) | Action::Die(_))
            });
            if next.is_some_and(|next| next.at == at && next.action == Action::Die(tag)) {
                return None;
            }
            let is_fatal = names.story.stuck.iter().any(|(stuck, _)| *stuck == thread);
            // That is just how the model of `CommandLine` finds the last argument.
            if !is_fatal
                && let Some(Bound::Primitive(Primitive::Argument, _)) = names.program.definition(at)
            {
                return None;
            }
            step(format!(
                "raises {}{}",
                names.exception(tag),
                if is_fatal { "" } else { ", which is handled" }
            ))
        }
        Action::Die(tag) => step(format!("raises {}, and dies of it", names.exception(tag))),
        Action::Shutdown => step("ends the program".to_owned()),
        Action::End => step(if names.is_main(thread) { "returns" } else { "ends" }.to_owned()),
    };
    Some(Scene { thread, at: names.place(at), act })
}

fn got(names: &Names<'_>, want: Want) -> String {
    match want {
        Want::Take(buffer) if names.buffer_type(buffer) == Some(BufferType::Mvar) => {
            format!("takes {}", names.thing(buffer))
        }
        Want::Take(thing) | Want::Receive(thing) => format!("receives from {}", names.thing(thing)),
        Want::Send(channel) => format!("sends on {}", names.thing(channel)),
        Want::Read(buffer) => format!("reads {}", names.thing(buffer)),
        Want::End(thread) => format!("sees that {} has ended", names.thread(thread)),
        Want::Nack(_) => "gets its nack".to_owned(),
    }
}

/// The other branches of the choice that `event` has decided.
fn lost(event: &Event, later: &[Event]) -> Vec<Want> {
    let lost = later.iter().map_while(|next| match next.action {
        Action::GiveUp(want) if (next.thread, next.at) == (event.thread, event.at) => Some(want),
        _ => None,
    });
    lost.collect()
}

fn instead(names: &Names<'_>, event: &Event, later: &[Event]) -> String {
    match &lost(event, later)[..] {
        [] => String::new(),
        lost => format!(", and no longer waits {}", names.wants(lost, event.at)),
    }
}

/// Whether this is the branch, lost to a rendezvous, that a blocked thread needed. A branch that
/// was lost to anything else is told along with the winner.
fn leaves_partner(names: &Names<'_>, rank: usize, want: Want) -> bool {
    let (events, event) = (&names.story.events, &names.story.events[rank]);
    let is_needed = names.story.waits.iter().filter_map(|wait| wait.cause).any(|cause| {
        matches!(cause.role, Role::GaveUp { .. })
            && (cause.partner, cause.want.thing()) == (event.thread, want.thing())
    });
    let is_same = |other: &Event| (other.thread, other.action) == (event.thread, event.action);
    let winner = || {
        let mut earlier =
            events[..rank].iter().rev().take_while(|other| other.thread == event.thread);
        earlier.find(|other| !matches!(other.action, Action::GiveUp(_))).map(|other| other.action)
    };
    is_needed
        && !events[rank + 1..].iter().any(is_same)
        && !matches!(winner(), Some(Action::Got(_) | Action::TimeOut(_) | Action::Miss))
}

/// Only a test in the user's own code is told, and only if it decides about communication.
fn branch(names: &Names<'_>, event: &Event, tag: Tag, arm: BlockId) -> Option<Scene> {
    let (program, whole) = (names.program, names.span(event.at));
    let bound @ Bound::Case(case) = program.bound(event.at) else { return None };
    let is_own = |&binding: &Var| names.span(binding) != whole;
    let mut matters = false;
    bound.for_each_block(|block, _| {
        matters |= program
            .block(block)
            .bindings
            .iter()
            .any(|&each| is_own(&each) && communicates(names, each));
    });
    if !matters {
        return None;
    }
    let own = program.block(arm).bindings.iter().copied().filter(is_own);
    let at = own.min_by_key(|&binding| names.span(binding).start).unwrap_or(event.at);
    let tested = match program.name(case.scrutinee) {
        "" => names.quote(case.scrutinee).filter(|_| names.span(case.scrutinee) != whole),
        name => Some(format!("`{name}`")),
    };
    let name = program.tag_name(tag).split(' ').next().unwrap_or_default();
    let text = match tested {
        Some(tested) if tag == Tag::TRUE || tag == Tag::FALSE => format!("finds {tested} {name}"),
        None if tag == Tag::TRUE || tag == Tag::FALSE => "takes this branch".to_owned(),
        // That a list has another element is no news.
        _ if name == "::" => return None,
        _ => format!("takes the branch for `{name}`"),
    };
    Some(Scene { thread: event.thread, at: names.place(at), act: Act::Step(text) })
}

/// Whether the binding has an operation in it, or calls one of the user's functions.
fn communicates(names: &Names<'_>, binding: Var) -> bool {
    let (program, mut pending) = (names.program, vec![binding]);
    while let Some(binding) = pending.pop() {
        match program.bound(binding) {
            Bound::Sync(_) | Bound::Put(..) | Bound::Fill(..) | Bound::Spawn(_) => return true,
            Bound::App(callee, _) if !program.name(*callee).is_empty() => return true,
            other => {
                other.for_each_block(|block, _| pending.extend(&program.block(block).bindings))
            }
        }
    }
    false
}
