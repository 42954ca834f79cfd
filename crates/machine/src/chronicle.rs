//! Notes the events of one run.

use std::collections::BTreeMap;

use cmltopo_ir::{Bound, Tag, Var};
use rustc_hash::FxHashSet;

use crate::eval::{Code, Offered, Offers, Reach, Resource, Thread, Value};
use crate::process::Request;
use crate::story::{Action, Event, Role, Thing, Want};
use crate::terms::ThreadId;
use crate::world::Next;

/// How many objects of a message or a closure are searched for channels and buffers.
const MOST_SEARCHED: usize = 200;

/// Most runs are never told, and so note only what the rule for leaks needs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Bare,
    Names,
    Causes,
}

#[derive(Clone)]
pub struct Chronicle<'a> {
    code: &'a Code<'a>,
    detail: Detail,
    pub events: Vec<Event>,
    /// For each thread, its `spawn`.
    pub spawns: Vec<Option<Var>>,
    pub functions: BTreeMap<ThreadId, String>,
    pub aliases: BTreeMap<Thing, Var>,
    /// Who came to have which channel or buffer, and how, oldest first.
    pub owners: Vec<(u64, ThreadId, Role)>,
    /// What a thread other than a main one could still have used when it stopped the program.
    pub cut_short: FxHashSet<u64>,
    pub mains: Vec<ThreadId>,
    /// The last binding that the current thread has run, if it has run one in this move.
    pub latest: Option<Var>,
    is_stopping: bool,
}

impl<'a> Chronicle<'a> {
    pub fn new(code: &'a Code<'a>, detail: Detail) -> Self {
        Chronicle {
            code,
            detail,
            events: Vec::new(),
            spawns: vec![None],
            functions: BTreeMap::new(),
            aliases: BTreeMap::new(),
            owners: Vec::new(),
            cut_short: FxHashSet::default(),
            mains: vec![0],
            latest: None,
            is_stopping: false,
        }
    }

    pub fn note(&mut self, thread: ThreadId, at: Var, action: Action) {
        self.events.push(Event { thread, at, action });
    }

    #[inline]
    pub fn has_names(&self) -> bool {
        self.detail > Detail::Bare
    }

    pub fn has_causes(&self) -> bool {
        self.detail == Detail::Causes
    }

    pub fn name_thing(&mut self, thread: ThreadId, var: Var, resource: &Resource) {
        let program = self.code.program;
        if !matches!(program.bound(resource.binder), Bound::Channel(_) | Bound::Buffer(_)) {
            return;
        }
        if var == resource.binder {
            self.owners.push((resource.id, thread, Role::Has));
        } else if program.name(resource.binder).is_empty() && !program.name(var).is_empty() {
            self.aliases.entry(Thing::of(resource)).or_insert(var);
        }
    }

    fn hand(&mut self, thread: ThreadId, role: Role, add: impl FnOnce(&mut Reach)) {
        if self.has_causes() {
            let mut reach = Reach::new(self.code.program, MOST_SEARCHED);
            add(&mut reach);
            self.owners.extend(reach.resources.iter().map(|&id| (id, thread, role)));
        }
    }

    pub fn spawned(&mut self, parent: ThreadId, at: Var, child: ThreadId, state: &Thread) {
        self.spawns.push(Some(at));
        self.note(parent, at, Action::Spawn(child));
        self.hand(child, Role::Has, |reach| reach.add_thread(state));
    }

    pub fn communicated(
        &mut self,
        (sender, at): (ThreadId, Var),
        channel: &Resource,
        value: &Value,
        (receiver, received_at): (ThreadId, Var),
    ) {
        let (channel, message) = (Thing::of(channel), self.tag(value));
        self.note(sender, at, Action::Send { channel, message, receiver, received_at });
    }

    pub fn committed(&mut self, thread: ThreadId, offers: &Offers, rank: usize, result: &Value) {
        let chosen = &offers.branches[rank];
        let is_rendezvous = matches!(chosen.event, Offered::Send(..) | Offered::Receive(_));
        if is_rendezvous && offers.branches.len() == 1 && !self.has_causes() {
            return;
        }
        let action = match chosen.event {
            Offered::Send(..) | Offered::Receive(_) | Offered::Always(_) | Offered::Idle => None,
            Offered::Otherwise(_) => Some(Action::Miss),
            Offered::Timer(_) => Some(Action::TimeOut(chosen.made)),
            Offered::Take(..) | Offered::Peek(_) | Offered::Nack(_) | Offered::Join(_) => {
                Want::of(&chosen.event).map(Action::Got)
            }
        };
        if let Some(action) = action {
            self.note(thread, offers.sync, action);
        }
        for (other, offer) in offers.branches.iter().enumerate() {
            if other != rank
                && let Some(want) = Want::of(&offer.event)
            {
                self.note(thread, offers.sync, Action::GiveUp(want));
            }
        }
        self.hand(thread, Role::WasHanded(offers.sync), |reach| reach.add_value(result));
    }

    fn place_of(&self, thread: ThreadId) -> Option<Var> {
        let first = || self.code.program.vars().next();
        self.latest.or(self.spawns[thread as usize]).or_else(first)
    }

    fn tag(&self, value: &Value) -> Option<Tag> {
        value.tag(self.code.program)
    }

    fn last_raise(&self, thread: ThreadId) -> Option<(Var, Option<Tag>)> {
        self.events.iter().rev().find_map(|event| match event.action {
            Action::Raise(tag) if event.thread == thread => Some((event.at, tag)),
            _ => None,
        })
    }

    pub fn raised(&mut self, thread: ThreadId, at: Var, exception: &Value) {
        let tag = self.tag(exception);
        // A handler that passes an exception on is not where it comes from.
        let is_passed_on = self.code.passes_on(at)
            && self.last_raise(thread).is_some_and(|(_, earlier)| earlier == tag);
        if !is_passed_on {
            self.note(thread, at, Action::Raise(tag));
        }
    }

    pub fn requested(&mut self, thread: ThreadId, request: &Request<'_>) {
        let Some(at) = self.place_of(thread) else { return };
        match request {
            Request::Uncaught(_) => {
                let (at, tag) = self.last_raise(thread).unwrap_or((at, None));
                self.note(thread, at, Action::Die(tag));
            }
            Request::BecomeMain => {
                self.mains.push(thread);
                self.note(thread, at, Action::BecomeMain);
            }
            Request::Shutdown(_) | Request::WindDown(_) | Request::Exit(_) => {
                self.is_stopping = !self.mains.contains(&thread);
                self.note(thread, at, Action::Shutdown);
            }
            Request::Write { .. } | Request::Start | Request::Finish => {}
        }
    }

    /// A thread is named after the outermost function with a name in which it waits or raises.
    pub fn name_thread(&mut self, thread: ThreadId, state: &Thread) {
        if self.has_names()
            && !self.functions.contains_key(&thread)
            && let Some(name) = state.functions().find_map(|value| self.code.function_name(value))
        {
            self.functions.insert(thread, name.to_owned());
        }
    }

    pub fn paused(&mut self, thread: ThreadId, state: &Thread, next: &Next) {
        if std::mem::take(&mut self.is_stopping) {
            let mut reach = Reach::new(self.code.program, usize::MAX);
            reach.add_thread(state);
            self.cut_short.extend(reach.resources);
        }
        self.name_thread(thread, state);
        let has_said_how = |event: &Event| {
            event.thread == thread && matches!(event.action, Action::Die(_) | Action::Shutdown)
        };
        if matches!(next, Next::Finished | Next::Exit)
            && !self.events.last().is_some_and(has_said_how)
            && let Some(at) = self.place_of(thread)
        {
            self.note(thread, at, Action::End);
        }
    }
}
