//! One run, as far as people care about it.

use std::collections::{BTreeMap, BTreeSet};

use cmltopo_ir::{BlockId, Tag, Var};

use crate::eval::{Offered, Resource, Stuck};
use crate::terms::ThreadId;
use crate::world::Move;

#[derive(Clone, Debug, Default)]
pub struct Story {
    pub schedule: Vec<Move>,
    pub events: Vec<Event>,
    /// The threads that will never leave their `sync`, in the order of their spawns.
    pub waits: Vec<Wait>,
    pub stuck: Vec<(ThreadId, Stuck)>,
    /// The name of the function that each thread runs, where it has one.
    pub functions: BTreeMap<ThreadId, String>,
    /// The first name that the run gave to each thing whose creation has none.
    pub aliases: BTreeMap<Thing, Var>,
}

/// One channel or buffer. Older ones come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Thing {
    pub id: u64,
    pub site: Var,
}

impl Thing {
    pub(crate) fn of(resource: &Resource) -> Thing {
        Thing { id: resource.id, site: resource.binder }
    }
}

/// What one branch of a `sync` needs from another thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Want {
    Send(Thing),
    Receive(Thing),
    Take(Thing),
    /// To read a buffer, and leave it full.
    Read(Thing),
    End(ThreadId),
    Nack(Thing),
}

impl Want {
    pub(crate) fn of(offered: &Offered) -> Option<Want> {
        match offered {
            Offered::Send(channel, _) => Some(Want::Send(Thing::of(channel))),
            Offered::Receive(channel) => Some(Want::Receive(Thing::of(channel))),
            Offered::Take(buffer, None) => Some(Want::Take(Thing::of(buffer))),
            Offered::Take(buffer, Some(_)) | Offered::Peek(buffer) => {
                Some(Want::Read(Thing::of(buffer)))
            }
            Offered::Nack(nack) => Some(Want::Nack(Thing::of(nack))),
            Offered::Join(thread) => Some(Want::End(*thread as ThreadId)),
            Offered::Always(_) | Offered::Otherwise(_) | Offered::Timer(_) | Offered::Idle => None,
        }
    }

    pub fn thing(self) -> Option<Thing> {
        match self {
            Want::Send(thing)
            | Want::Receive(thing)
            | Want::Take(thing)
            | Want::Read(thing)
            | Want::Nack(thing) => Some(thing),
            Want::End(_) => None,
        }
    }

    /// What a partner has to do. A put counts as a send.
    pub(crate) fn counterpart(self) -> Option<Want> {
        match self {
            Want::Send(channel) => Some(Want::Receive(channel)),
            Want::Receive(thing) | Want::Take(thing) | Want::Read(thing) => Some(Want::Send(thing)),
            Want::End(_) | Want::Nack(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub thread: ThreadId,
    pub at: Var,
    pub action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Spawn(ThreadId),
    /// With the message's constructor, if it has one.
    Send {
        channel: Thing,
        message: Option<Tag>,
        receiver: ThreadId,
        received_at: Var,
    },
    /// A put into a full ivar or mvar is refused.
    Put {
        buffer: Thing,
        is_refused: bool,
    },
    /// A branch that is no rendezvous was chosen.
    Got(Want),
    /// The time-out that this binding made has fired.
    TimeOut(Var),
    /// A poll found nothing.
    Miss,
    /// The thread's last choice went against this branch.
    GiveUp(Want),
    Branch {
        tag: Tag,
        arm: BlockId,
    },
    Raise(Option<Tag>),
    /// Of the exception that was raised at the event's place.
    Die(Option<Tag>),
    BecomeMain,
    Shutdown,
    /// Its place is the last thing that the thread did.
    End,
}

impl Event {
    /// Who offered or did what, in the terms of [`Want::counterpart`].
    pub(crate) fn operations(&self) -> impl Iterator<Item = (ThreadId, Want, Var)> {
        let own = |want: Want| Some((self.thread, want, self.at));
        let both = match self.action {
            Action::Send { channel, receiver, received_at, .. } => {
                [own(Want::Send(channel)), Some((receiver, Want::Receive(channel), received_at))]
            }
            Action::Put { buffer, .. } => [own(Want::Send(buffer)), None],
            Action::Got(want) | Action::GiveUp(want) => [own(want), None],
            _ => [None, None],
        };
        both.into_iter().flatten()
    }
}

/// A thread that waits for ever.
#[derive(Clone, Debug)]
pub struct Wait {
    pub thread: ThreadId,
    pub sync: Var,
    pub wants: Vec<Want>,
    /// It has no work left undone.
    pub is_idle: bool,
    pub cause: Option<Cause>,
}

/// The thread that could have ended a wait.
#[derive(Clone, Copy, Debug)]
pub struct Cause {
    pub want: Want,
    pub partner: ThreadId,
    pub role: Role,
}

/// What ties the partner to the wait, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It took the mvar, and has not put it back.
    Holds(Var),
    /// It offered the other half, and chose another branch.
    GaveUp { at: Var, timed_out: bool },
    /// It would do the other half, if its own wait ended.
    WouldServe,
    /// It was the last to do the other half.
    Served(Var),
    /// It got the thing in a message.
    WasHanded(Var),
    /// It made the thing, or was spawned with it.
    Has,
    /// The wait is for its end.
    IsJoined,
}

impl Story {
    pub fn wait_of(&self, thread: ThreadId) -> Option<&Wait> {
        let rank = self.waits.binary_search_by_key(&thread, |wait| wait.thread).ok()?;
        Some(&self.waits[rank])
    }

    /// Drops the events that did not lead to where the `threads` are now.
    pub(crate) fn keep_past_of(&mut self, mut threads: BTreeSet<ThreadId>) {
        let wanted = self.waits.iter().filter(|wait| threads.contains(&wait.thread));
        let mut things: BTreeSet<Thing> =
            wanted.flat_map(|wait| &wait.wants).filter_map(|want| want.thing()).collect();
        self.events.reverse();
        self.events.retain(|event| {
            let is_own = threads.contains(&event.thread);
            let matters = match event.action {
                Action::BecomeMain | Action::Shutdown => return true,
                Action::Spawn(child) => threads.contains(&child),
                Action::Send { receiver, .. } => is_own || threads.contains(&receiver),
                Action::Put { buffer, .. } | Action::Got(Want::Take(buffer)) => {
                    is_own || things.contains(&buffer)
                }
                _ => is_own,
            };
            if matters {
                threads.insert(event.thread);
                match event.action {
                    Action::Send { receiver: other, .. } | Action::Got(Want::End(other)) => {
                        threads.insert(other);
                    }
                    Action::Got(want) => things.extend(want.thing()),
                    Action::Put { buffer, is_refused: true } => things.extend([buffer]),
                    _ => {}
                }
            }
            matters
        });
        self.events.reverse();
    }
}
