//! Records one run in a trace pool, and holds it against what the analyses claim.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use cmltopo_ir::{BlockId, Bound, Facts, Program, Tag, Var};
use rustc_hash::FxHashMap;

use crate::chronicle::{Chronicle, Detail};
use crate::claims::{Confirmed, Contradiction, Operation};
use crate::eval::{Code, Context, Host, Offered, Offers, Origin, Resource, Thread, Value};
use crate::pool::{Channel, Path, Pool};
use crate::process::{Process, Request, Session};
use crate::story::{Action, Thing};
use crate::terms::{Direction, ThreadId};
use crate::world::{Next, Observer, World};

const LONGEST_OUTPUT: usize = 1_000;

pub type Run<'a> = World<'a, Judge<'a>>;

#[derive(Clone)]
pub struct Judge<'a> {
    program: &'a Program,
    claims: &'a Confirmed<'a>,
    arguments: &'a [Vec<u8>],
    clock: i64,
    /// The multicast channel that an operation on a plain buffer counts for.
    stand_ins: FxHashMap<(u64, Direction), Thing>,
    pub process: Process,
    pool: Pool,
    new_stores: Vec<Arc<Resource>>,
    pub messages: usize,
    pub chronicle: Chronicle<'a>,
    pub output: Vec<u8>,
    /// The first one.
    pub contradiction: Option<Contradiction>,
}

impl<'a> Judge<'a> {
    pub fn new(
        code: &'a Code<'a>,
        claims: &'a Confirmed<'a>,
        arguments: &'a [Vec<u8>],
        detail: Detail,
    ) -> Self {
        Judge {
            program: code.program,
            claims,
            arguments,
            clock: 0,
            stand_ins: FxHashMap::default(),
            process: Process::default(),
            pool: Pool::default(),
            new_stores: Vec::new(),
            messages: 0,
            chronicle: Chronicle::new(code, detail),
            output: Vec::new(),
            contradiction: None,
        }
    }

    fn require(&mut self, holds: bool, otherwise: Contradiction) {
        if !holds {
            self.contradiction.get_or_insert(otherwise);
        }
    }

    /// Records an operation on a channel or a typed buffer. Other buffers are not judged.
    #[inline]
    fn offer(
        &mut self,
        resource: &Resource,
        (path, sync): (Path, Var),
        direction: Direction,
        context: Context,
    ) {
        let stood_for = self.stand_ins.get(&(resource.id, direction)).copied();
        let Thing { id, site } = stood_for.unwrap_or(Thing::of(resource));
        if !self.pool.offer(id, direction, path) {
            return;
        }
        let Context { in_choice, polled, .. } = context;
        let operation = Operation { site, sync, direction, in_choice, polled };
        self.require(self.claims.may_offer(operation), Contradiction::Offered(operation));
    }

    fn carry(&mut self, resource: &Resource, message: &Value) {
        let (site, message) = (resource.binder, message.origin(self.program));
        self.require(
            self.claims.may_carry(site, message),
            Contradiction::Carried { site, message },
        );
    }

    /// Adds what this run's channels show to `so_far`, and holds what is new against the claims.
    pub fn conclude(&mut self, so_far: &mut BTreeMap<Var, Facts>) {
        for &Channel { site, facts: observed, .. } in self.pool.channels() {
            let known = so_far.get(&site).copied();
            let both = known.map_or(observed, |known| known.and(observed));
            if known == Some(both) {
                continue;
            }
            so_far.insert(site, both);
            self.contradiction = self.contradiction.or(match self.claims.claims.facts(site) {
                Some(claimed) if claimed.and(observed) == claimed => None,
                Some(claimed) => Some(Contradiction::Facts { site, claimed, observed }),
                None => Some(Contradiction::Created { site }),
            });
        }
    }
}

impl Host for Judge<'_> {
    const TRACES: bool = true;

    #[inline(always)]
    fn wants_functions(&self) -> bool {
        self.chronicle.has_names()
    }

    #[inline(always)]
    fn passed(&mut self, binding: Var) {
        self.chronicle.latest = Some(binding);
    }

    #[inline(always)]
    fn bind_resource(&mut self, var: Var, resource: &Resource) {
        if self.chronicle.has_names() {
            self.chronicle.name_thing(self.process.current, var, resource);
        }
    }

    #[inline(always)]
    fn bind(&mut self, var: Var, value: Origin) {
        if !self.claims.may_hold(var, value) {
            self.contradiction.get_or_insert(Contradiction::Bound { var, value });
        }
    }

    fn new_resource(&mut self, site: Var, contents: VecDeque<Value>) -> Arc<Resource> {
        let bound = self.program.bound(site);
        let id = self.pool.add_resource(bound.is_creation().then_some(site));
        let resource = Resource::new(site, id, contents, None);
        if !matches!(bound, Bound::Channel(_)) {
            self.new_stores.push(Arc::clone(&resource));
        }
        resource
    }

    /// Runs must repeat exactly, so the clock only counts how often it is read.
    fn now(&mut self) -> i64 {
        self.clock += 1_000;
        self.clock
    }

    fn identities(&self) -> (ThreadId, ThreadId) {
        (self.process.current, self.process.last_child())
    }

    fn joined(&mut self, thread: ThreadId) {
        self.pool.join(self.process.current, thread);
    }

    fn put(&mut self, at: Var, buffer: &Resource, value: &Value, is_refused: bool) {
        let path = self.pool.next_path(self.process.current);
        self.offer(buffer, (path, at), Direction::Send, Context::default());
        if !is_refused {
            self.carry(buffer, value);
        }
        let action = Action::Put { buffer: Thing::of(buffer), is_refused };
        self.chronicle.note(self.process.current, at, action);
    }

    fn stands_in(&mut self, plain: &Resource, typed: &Resource, direction: Direction) {
        self.stand_ins.insert((plain.id, direction), Thing::of(typed));
    }

    fn branched(&mut self, case: Var, tag: Tag, arm: BlockId) {
        if self.chronicle.has_causes() {
            self.chronicle.note(self.process.current, case, Action::Branch { tag, arm });
        }
    }

    fn raised(&mut self, state: &Thread, at: Var, exception: &Value) {
        self.chronicle.name_thread(self.process.current, state);
        self.chronicle.raised(self.process.current, at, exception);
    }

    fn session(&self) -> Session {
        self.process.session
    }

    fn argument(&self, rank: usize) -> Option<&[u8]> {
        match rank.checked_sub(1) {
            None => Some(b"main"),
            Some(rank) => self.arguments.get(rank).map(Vec::as_slice),
        }
    }

    /// A shutdown could be held up for any time, so here the other threads just go on.
    fn request(&mut self, request: Request<'_>) {
        self.process.note(&request);
        self.chronicle.requested(self.process.current, &request);
        if let Request::Write { is_error: false, bytes } = request {
            self.output.extend(bytes.iter().take(LONGEST_OUTPUT - self.output.len()));
        }
    }
}

impl Observer for Judge<'_> {
    fn switch(&mut self, thread: ThreadId) {
        if self.process.current != thread {
            self.chronicle.latest = None;
        }
        self.process.current = thread;
    }

    fn spawned(&mut self, at: Var, child: ThreadId, state: &Thread) {
        self.process.spawned(child);
        self.pool.spawn(self.process.current);
        self.chronicle.spawned(self.process.current, at, child, state);
    }

    fn paused(&mut self, state: &Thread, next: &Next) {
        self.chronicle.paused(self.process.current, state, next);
    }

    fn committed(&mut self, offers: &Offers, rank: usize, result: &Value) {
        if let Offered::Take(buffer, Some(new)) = &offers.branches[rank].event {
            self.carry(buffer, new);
        }
        self.chronicle.committed(self.process.current, offers, rank, result);
    }

    fn offered(&mut self, offers: &Offers) {
        let path = self.pool.next_path(self.process.current);
        for offer in &offers.branches {
            let (resource, directions): (&Resource, &[Direction]) = match &offer.event {
                Offered::Send(channel, _) => (channel, &[Direction::Send]),
                Offered::Receive(resource)
                | Offered::Take(resource, None)
                | Offered::Peek(resource) => (resource, &[Direction::Receive]),
                Offered::Take(buffer, Some(_)) => (buffer, &[Direction::Send, Direction::Receive]),
                Offered::Nack(_)
                | Offered::Always(_)
                | Offered::Otherwise(_)
                | Offered::Timer(_)
                | Offered::Join(_)
                | Offered::Idle => continue,
            };
            for &direction in directions {
                self.offer(resource, (path, offers.sync), direction, offer.context);
            }
        }
    }

    fn communicated(
        &mut self,
        sender: (ThreadId, Var),
        channel: &Resource,
        message: &Value,
        receiver: (ThreadId, Var),
    ) {
        self.chronicle.communicated(sender, channel, message, receiver);
        self.carry(channel, message);
        self.messages += 1;
    }

    fn new_stores(&mut self) -> &mut Vec<Arc<Resource>> {
        &mut self.new_stores
    }
}
