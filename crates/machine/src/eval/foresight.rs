//! What a blocked thread would do if its wait ended.
//!
//! A copy of the thread runs on by itself. Every `sync` succeeds and yields an unknown value, and
//! where a choice or a test depends on what is unknown, the copy goes every way. It changes nothing
//! that other threads can see.

use std::collections::VecDeque;
use std::sync::Arc;

use cmltopo_ir::{Bound, Case, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::Code;
use super::fault::Fault;
use super::host::Host;
use super::thread::{Mode, Stop, Thread};
use super::value::{Offered, Offers, Resource, Value};
use crate::process::{Request, Session};
use crate::story::{Thing, Want};
use crate::terms::ThreadId;

/// The copies take turns of this many steps.
const TURN: u64 = 100;
/// So many copies may split at one place in one round.
const MOST_SPLITS: u32 = 4;
/// A longer string counts as unknown, so that no copy can make one grow without bound.
const LONGEST_STRING: usize = 1_000;

pub struct Question<'a> {
    pub thread: &'a Thread,
    pub offers: &'a Offers,
    /// The branch that ends the wait.
    pub rank: usize,
    /// Waits that are taken never to end.
    pub barred: &'a [Want],
    pub follows_children: bool,
    pub most_rounds: u32,
    pub fuel: u64,
}

#[derive(Default)]
pub struct Outlook {
    /// The most times that a copy came back to the same `sync`, or to the same want.
    pub rounds: u32,
    /// A copy came back to the same want.
    pub repeats_want: bool,
    /// A copy came back to the same `sync` with no other in between.
    pub repeats_at_once: bool,
    /// A copy came to its end without an exception.
    pub may_finish: bool,
    /// Copies were still running when the rounds or the fuel ran out.
    pub goes_on: bool,
    pub syncs: u32,
    /// What the copies offered. A put counts as a send.
    pub operations: FxHashSet<Want>,
}

#[derive(Clone)]
struct Ghost {
    thread: Thread,
    /// Its own view of the cells and arrays that it has written.
    written: FxHashMap<u64, Value>,
    rounds: u32,
    has_synced: bool,
}

/// A host that only hands out identities, which no real resource has.
struct Nowhere {
    made: u64,
    has_died: bool,
}

impl Host for Nowhere {
    const TRACES: bool = false;
    const IMAGINES: bool = true;

    fn new_resource(&mut self, binder: Var, contents: VecDeque<Value>) -> Arc<Resource> {
        self.made += 1;
        Resource::new(binder, u64::from(u32::MAX) + self.made, contents, None)
    }

    fn now(&mut self) -> i64 {
        0
    }

    fn identities(&self) -> (ThreadId, ThreadId) {
        (ThreadId::MAX, ThreadId::MAX)
    }

    fn session(&self) -> Session {
        Session { status: None, is_running: true }
    }

    fn argument(&self, _: usize) -> Option<&[u8]> {
        None
    }

    fn request(&mut self, request: Request<'_>) {
        self.has_died |= matches!(request, Request::Uncaught(_));
    }
}

struct Seer<'a> {
    code: &'a Code<'a>,
    question: &'a Question<'a>,
    host: Nowhere,
    ghosts: VecDeque<Ghost>,
    splits: FxHashMap<(u32, Var, u64), u32>,
    fuel: u64,
    outlook: Outlook,
}

pub fn foresee(code: &Code<'_>, question: &Question<'_>) -> Outlook {
    let mut seer = Seer {
        code,
        question,
        host: Nowhere { made: 0, has_died: false },
        ghosts: VecDeque::new(),
        splits: FxHashMap::default(),
        fuel: question.fuel,
        outlook: Outlook::default(),
    };
    let thread = question.thread.without_tail_frames(code.program);
    let first = Ghost { thread, written: FxHashMap::default(), rounds: 0, has_synced: false };
    seer.resume(first, question.offers, question.rank);
    while seer.fuel > 0
        && seer.outlook.rounds < question.most_rounds
        && let Some(ghost) = seer.ghosts.pop_front()
    {
        seer.take_turn(ghost);
    }
    Outlook { goes_on: !seer.ghosts.is_empty(), ..seer.outlook }
}

impl Seer<'_> {
    fn resume(&mut self, mut ghost: Ghost, offers: &Offers, rank: usize) {
        let result = match &offers.branches[rank].event {
            Offered::Always(value) | Offered::Otherwise(value) => value.clone(),
            _ => Value::Unknown,
        };
        ghost.thread.commit(offers, &mut self.host, rank, result);
        self.ghosts.push_back(ghost);
    }

    fn take_turn(&mut self, mut ghost: Ghost) {
        for _ in 0..TURN {
            self.fuel = self.fuel.saturating_sub(1);
            let next = ghost.thread.next_binding(self.code.program);
            if let Some(x) = next {
                if let Bound::Case(case) = self.code.program.bound(x)
                    && matches!(ghost.thread.read(self.code.operands(x)[0]), Value::Unknown)
                {
                    return self.enter_every_arm(&ghost, x, case);
                }
                if let Some(value) = self.pretend(&mut ghost, x) {
                    ghost.thread.skip(self.code, &mut self.host, x, value);
                    continue;
                }
            }
            match (ghost.thread.run(self.code, &mut self.host, &mut 1), next) {
                _ if std::mem::take(&mut self.host.has_died) => return,
                (Stop::OutOfFuel | Stop::Access { .. }, _) => {}
                (Stop::Spawned(_, child), _) if self.question.follows_children => {
                    self.ghosts.push_back(Ghost { thread: *child, ..ghost.clone() });
                }
                (Stop::Spawned(..), _) => {}
                (Stop::Sync(offers), _) => return self.take_every_branch(ghost, &offers),
                (Stop::Finished, _) => return self.outlook.may_finish = true,
                (Stop::Stuck(stuck), Some(x)) if !matches!(stuck.fault, Fault::Uncaught(_)) => {
                    ghost.thread.skip(self.code, &mut self.host, x, Value::Unknown);
                }
                (Stop::Stuck(_), _) => return,
            }
        }
        self.ghosts.push_back(ghost);
    }

    /// The value of a binding that must not really run.
    fn pretend(&mut self, ghost: &mut Ghost, x: Var) -> Option<Value> {
        let operand = |rank: usize| ghost.thread.read(self.code.operands(x)[rank]);
        let target = || match &operand(0) {
            Value::Shared(resource) => Some(Thing::of(resource)),
            _ => None,
        };
        match self.code.program.bound(x) {
            Bound::Get(_) | Bound::Sub(..) => ghost.written.get(&target()?.id).cloned(),
            bound @ (Bound::Set(..) | Bound::Update(..)) => {
                let new = if matches!(bound, Bound::Set(..)) { operand(1) } else { Value::Unknown };
                let written = target().map(|cell| (cell.id, new));
                ghost.written.extend(written);
                Some(Value::Unit)
            }
            Bound::Put(..) | Bound::Fill(..) => {
                self.outlook.operations.extend(target().map(Want::Send));
                Some(Value::boolean(true))
            }
            Bound::Array(_) | Bound::Primitive(cmltopo_ir::Primitive::Now, _) => {
                Some(Value::Unknown)
            }
            Bound::Primitive(_, operands) => {
                let is_large = |rank: usize| match &operand(rank) {
                    Value::String(bytes) => bytes.len() > LONGEST_STRING,
                    other => matches!(other, Value::Big(_)),
                };
                (0..operands.len()).any(is_large).then_some(Value::Unknown)
            }
            _ => None,
        }
    }

    fn may_split(&mut self, ghost: &Ghost, at: Var, ways: usize) -> bool {
        let callers = ghost.thread.callers(self.code.program);
        let splits = self.splits.entry((ghost.rounds, at, callers)).or_default();
        *splits += 1;
        let size = ghost.thread.stack.slots.len() + ghost.written.len();
        self.fuel = self.fuel.saturating_sub((ways * size / 16) as u64);
        *splits <= MOST_SPLITS
    }

    fn enter_every_arm(&mut self, ghost: &Ghost, x: Var, case: &Case) {
        if !self.may_split(ghost, x, case.arms.len()) {
            return;
        }
        let arms = case.arms.iter().map(|arm| (arm.body, Some(arm.payload)));
        for (body, payload) in arms.chain(case.default.map(|body| (body, None))) {
            let mut copy = ghost.clone();
            copy.thread.await_result(self.code, &self.host, x);
            copy.thread.enter(body);
            if let Some(payload) = payload {
                copy.thread.define(self.code, &mut self.host, payload, Value::Unknown);
            }
            self.ghosts.push_back(copy);
        }
    }

    fn take_every_branch(&mut self, mut ghost: Ghost, offers: &Offers) {
        let asked = self.question;
        let wants: Vec<Option<Want>> =
            offers.branches.iter().map(|offer| Want::of(&offer.event)).collect();
        let own = Want::of(&asked.offers.branches[asked.rank].event);
        let (is_same_want, is_same_sync) = (wants.contains(&own), offers.sync == asked.offers.sync);
        let outlook = &mut self.outlook;
        outlook.syncs += 1;
        outlook.operations.extend(wants.iter().flatten());
        outlook.repeats_want |= is_same_want;
        outlook.repeats_at_once |= is_same_sync && !ghost.has_synced;
        ghost.has_synced = true;
        ghost.rounds += u32::from(is_same_want || is_same_sync);
        outlook.rounds = outlook.rounds.max(ghost.rounds);
        let is_open = |&rank: &usize| !wants[rank].is_some_and(|want| asked.barred.contains(&want));
        let open: Vec<usize> = (0..wants.len()).filter(is_open).collect();
        if let [only] = open[..] {
            self.resume(ghost, offers, only);
        } else if self.may_split(&ghost, offers.sync, open.len()) {
            for rank in open {
                self.resume(ghost.clone(), offers, rank);
            }
        }
    }
}

impl Thread {
    fn next_binding(&self, program: &cmltopo_ir::Program) -> Option<Var> {
        let bindings = &program.block(self.at.block).bindings;
        bindings.get(self.at.index as usize).copied().filter(|_| matches!(self.mode, Mode::Run))
    }

    fn skip(&mut self, code: &Code<'_>, host: &mut Nowhere, x: Var, value: Value) {
        self.at.index += 1;
        self.define(code, host, x, value);
    }
}
