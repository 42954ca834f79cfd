//! Records one run in a trace pool, and holds it against what the analyses claim.

use cmltopo_ir::{Bound, Facts, Program, Var};

use crate::eval::{Host, Offered, Offers, Origin, Resource, Value};
use crate::pool::{Channel, Path, Pool};
use crate::process::{Process, Request, Session};
use crate::story::Event;
use crate::terms::{Direction, Label, ThreadId};
use crate::world::Observer;

/// An offer on a channel made at `site`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operation {
    pub site: Var,
    pub sync: Var,
    pub direction: Direction,
    pub in_choice: bool,
    pub polled: bool,
}

/// What is said to hold of every run.
pub trait Claims {
    /// `None` says that the creation never runs.
    fn facts(&self, site: Var) -> Option<Facts>;
    /// V
    fn may_hold(&self, var: Var, value: Origin) -> bool;
    /// C
    fn may_carry(&self, site: Var, message: Origin) -> bool;
    fn may_offer(&self, operation: Operation) -> bool;
}

/// Something that a run did and the claims rule out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contradiction {
    Facts { site: Var, claimed: Facts, observed: Facts },
    Created { site: Var },
    Bound { var: Var, value: Origin },
    Carried { site: Var, message: Origin },
    Offered(Operation),
}

const LONGEST_OUTPUT: usize = 1_000;

pub struct Judge<'a> {
    program: &'a Program,
    claims: &'a dyn Claims,

    clock: i64,
    pub process: Process,
    pub pool: Pool,
    pub events: Vec<Event>,
    pub output: Vec<u8>,
    /// The first one.
    pub contradiction: Option<Contradiction>,
}

impl<'a> Judge<'a> {
    pub fn new(program: &'a Program, claims: &'a dyn Claims) -> Self {
        Judge {
            program,
            claims,

            clock: 0,
            process: Process::default(),
            pool: Pool::default(),
            events: Vec::new(),
            output: Vec::new(),
            contradiction: None,
        }
    }

    fn require(&mut self, holds: bool, otherwise: Contradiction) {
        if !holds {
            self.contradiction.get_or_insert(otherwise);
        }
    }

    /// The site and the facts of each channel so far, oldest first.
    pub fn conclude(&mut self) -> Vec<(Var, Facts)> {
        let seen: Vec<(Var, Facts)> = self
            .pool
            .channels
            .values()
            .map(|channel| (channel.site, self.pool.facts(channel)))
            .collect();
        for &(site, observed) in &seen {
            match self.claims.facts(site) {
                Some(claimed) => self.require(
                    claimed.and(observed) == claimed,
                    Contradiction::Facts { site, claimed, observed },
                ),
                None => self.require(false, Contradiction::Created { site }),
            }
        }
        seen
    }
}

impl Host for Judge<'_> {
    const TRACES: bool = true;

    fn step(&mut self, label: Label) {
        self.pool.step(self.process.current, label);
    }

    fn bind(&mut self, var: Var, value: &Value) {
        let value = value.origin(self.program);
        self.require(self.claims.may_hold(var, value), Contradiction::Bound { var, value });
    }

    fn new_resource(&mut self, site: Var) -> u64 {
        let creation = self.pool.leaf(self.process.current);
        if matches!(self.program.bound(site), Bound::Channel(_)) {
            self.pool.channels.insert(
                creation,
                Channel { site, send_paths: Vec::new(), receive_paths: Vec::new() },
            );
        }
        creation.identity()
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

    fn session(&self) -> Session {
        self.process.session
    }

    fn argument(&self, rank: usize) -> Option<&[u8]> {
        (rank == 0).then_some(b"main")
    }

    /// A shutdown could be held up for any time, so here the other threads just go on.
    fn request(&mut self, request: Request<'_>) {
        self.process.note(&request);
        if let Request::Write { is_error: false, bytes } = request {
            self.output.extend(bytes.iter().take(LONGEST_OUTPUT - self.output.len()));
        }
    }
}

impl Observer for Judge<'_> {
    fn switch(&mut self, thread: ThreadId) {
        self.process.current = thread;
    }

    fn spawned(&mut self, at: Var, child: ThreadId) {
        self.process.spawned(child);
        self.pool.spawn(self.process.current, at);
        self.events.push(Event::Spawn { parent: self.process.current, at, child });
    }

    fn offered(&mut self, offers: &Offers) {
        let path = self.pool.leaf(self.process.current);
        for offer in &offers.branches {
            let (channel, direction) = match &offer.event {
                Offered::Send(channel, _) => (channel, Direction::Send),
                Offered::Receive(channel) => (channel, Direction::Receive),
                _ => continue,
            };
            if let Some(record) = self.pool.channels.get_mut(&Path::of(channel.id)) {
                if direction == Direction::Send {
                    &mut record.send_paths
                } else {
                    &mut record.receive_paths
                }
                .push(path);
            }
            let (in_choice, polled) = (offer.context.in_choice, offer.context.polled);
            let operation =
                Operation { site: channel.binder, sync: offers.sync, direction, in_choice, polled };
            self.require(self.claims.may_offer(operation), Contradiction::Offered(operation));
        }
    }

    fn communicated(
        &mut self,
        sender: (ThreadId, Var),
        channel: &Resource,
        message: &Value,
        receiver: (ThreadId, Var),
    ) {
        let (site, message) = (channel.binder, message.origin(self.program));
        self.require(
            self.claims.may_carry(site, message),
            Contradiction::Carried { site, message },
        );
        let (sending, receiving) = (self.pool.leaf(sender.0), self.pool.leaf(receiver.0));
        self.pool.communications.push((sending, Path::of(channel.id), receiving));
        self.events.push(Event::Message { sender, site, receiver });
    }
}
