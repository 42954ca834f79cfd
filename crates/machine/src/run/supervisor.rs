//! What all tasks share, and the thread that looks after it.

use std::any::Any;
use std::collections::BTreeMap;
use std::io;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::task::Waker;
use std::time::{Duration, Instant};

use cmltopo_chan::{Claim, Receiver};
use cmltopo_ir::{Bound, Index, Program, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::channels::Receiving;
use super::line;
use super::outside::{Console, Ending, clock};
use super::scheduler::Scheduler;
use crate::bytecode::{Bytecode, compile};
use crate::eval::{Fault, Stuck, Value};
use crate::lock::lock;
use crate::process::{Process, Request, Session};
use crate::system::System;
use crate::terms::ThreadId;

/// With this many bytes unwritten, a thread that prints has to wait.
const MOST_BUFFERED: usize = 1 << 20;
/// Output gathers for so long, since waking the supervisor costs more than printing a word.
const BETWEEN_WRITES: Duration = Duration::from_micros(500);
/// The era after the end of the run.
const OVER: u32 = u32::MAX;

self_cell::self_cell!(
    struct Loaded {
        owner: Program,
        #[covariant]
        dependent: Bytecode,
    }
);

pub struct Shared {
    loaded: Loaded,
    pub arguments: Vec<Vec<u8>>,
    pub system: Arc<System>,
    has_polls: bool,
    /// The variables that a `%join` names.
    pub joined: FxHashSet<Var>,
    scheduler: Scheduler,
    /// How many shutdowns there have been.
    era: AtomicU32,
    last_identity: AtomicU32,

    threads: Mutex<FxHashMap<ThreadId, Living>>,
    desk: Mutex<Desk>,
    news: Condvar,
    written: Condvar,
}

/// A thread as others see it.
struct Living {
    waker: Waker,
    last_sync: Arc<AtomicU32>,
    /// Those who wait for its end.
    joiners: Vec<Claim>,
}

/// What the supervisor has to see to.
#[derive(Default)]
struct Desk {
    /// Each piece, and whether it is for standard error.
    output: Vec<(bool, Vec<u8>)>,
    buffered: usize,
    alarms: BTreeMap<(i64, u64), Claim>,
    alarms_set: u64,
    /// Each with its thread.
    idlers: Vec<(ThreadId, Claim)>,
    process: Process,
    /// The first thing that went wrong, and that the program went on after.
    finding: Option<Ending>,
    ending: Option<Result<Ending, Box<dyn Any + Send>>>,
}

pub struct Alarm<'a>(&'a Shared, (i64, u64));

impl Drop for Alarm<'_> {
    fn drop(&mut self) {
        lock(&self.0.desk).alarms.remove(&self.1);
    }
}

impl Shared {
    pub fn new(
        program: Program,
        arguments: Vec<Vec<u8>>,
        system: Arc<System>,
        workers: usize,
    ) -> Shared {
        let has_polls = program.bindings().any(|(_, bound)| matches!(bound, Bound::PollEvt(..)));
        let joined = program.bindings().filter_map(|(_, bound)| match *bound {
            Bound::Join(spawn) => Some(spawn),
            _ => None,
        });
        Shared {
            joined: joined.collect(),
            loaded: Loaded::new(program, compile),
            arguments,
            system,
            has_polls,
            scheduler: Scheduler::new(workers),
            era: AtomicU32::new(0),
            last_identity: AtomicU32::new(0),
            threads: Mutex::default(),
            desk: Mutex::default(),
            news: Condvar::new(),
            written: Condvar::new(),
        }
    }

    pub fn code(&self) -> &Bytecode<'_> {
        self.loaded.borrow_dependent()
    }

    /// The receiving end of a channel on which some thread may poll.
    #[inline(always)]
    pub fn polled_end<'a>(&self, channel: &'a Value) -> Option<&'a Receiver<Value>> {
        let program = self.code().program;
        match channel {
            Value::Shared(channel)
                if self.has_polls
                    && let Bound::Channel(_) = program.bound(channel.binder)
                    && let Receiving::General(receiver) = &channel.ends().1 =>
            {
                Some(receiver)
            }
            _ => None,
        }
    }

    /// What each worker does.
    pub fn work(&self) {
        self.scheduler.work(|| {
            let _desk = lock(&self.desk);
            self.news.notify_one();
        });
    }

    /// After four billion threads the identities start again, except the main thread's.
    pub fn new_identity(&self) -> ThreadId {
        self.last_identity.fetch_add(1, Relaxed) % ThreadId::MAX + 1
    }

    pub fn register(&self, thread: ThreadId, waker: Waker, last_sync: Arc<AtomicU32>) {
        lock(&self.threads).insert(thread, Living { waker, last_sync, joiners: Vec::new() });
    }

    pub fn unregister(&self, thread: ThreadId) {
        let entry = lock(&self.threads).remove(&thread);
        for claim in entry.into_iter().flat_map(|living| living.joiners) {
            claim.commit();
        }
    }

    fn wake_all(&self) {
        for living in lock(&self.threads).values() {
            living.waker.wake_by_ref();
        }
    }

    pub fn era(&self) -> u32 {
        self.era.load(Acquire)
    }

    /// A shutdown ends all threads of its era but the first.
    pub fn has_ended(&self, thread: ThreadId, era: u32) -> bool {
        if thread == 0 { self.era() == OVER } else { self.era() != era }
    }

    pub fn session(&self) -> Session {
        lock(&self.desk).process.session
    }

    pub fn commit_at(&self, time: i64, claim: Claim) -> Alarm<'_> {
        let mut desk = lock(&self.desk);
        desk.alarms_set += 1;
        let key = (time, desk.alarms_set);
        if desk.alarms.first_key_value().is_none_or(|(first, _)| key < *first) {
            self.news.notify_one();
        }
        desk.alarms.insert(key, claim);
        Alarm(self, key)
    }

    pub fn commit_at_end(&self, thread: i64, claim: Claim) {
        if let Some(Living { joiners, .. }) = lock(&self.threads).get_mut(&(thread as ThreadId)) {
            if joiners.len() == joiners.capacity() {
                joiners.retain(Claim::is_open);
            }
            return joiners.push(claim);
        }
        claim.commit();
    }

    pub fn commit_when_idle(&self, thread: ThreadId, claim: Claim) {
        let mut desk = lock(&self.desk);
        if desk.process.session.is_winding_down() {
            drop(desk);
            claim.commit();
        } else {
            desk.idlers.push((thread, claim));
        }
    }

    /// Whether the program goes on without this thread. An exception that ends the function given
    /// to `RunCML.doit` ends no other thread, and is reported at the end.
    pub fn outlives(&self, thread: ThreadId, stuck: &Stuck) -> bool {
        let mut desk = lock(&self.desk);
        let goes_on = matches!(stuck.fault, Fault::Uncaught(_))
            && thread != 0
            && desk.process.is_main(thread);
        if goes_on {
            desk.finding.get_or_insert_with(|| Ending::Stuck(stuck.clone()));
        }
        goes_on
    }

    pub fn end(&self, ending: Ending) {
        self.close(&mut lock(&self.desk), Ok(ending));
    }

    /// A task's panic would otherwise look like a thread that never stops.
    pub fn pass_on(&self, panic: Box<dyn Any + Send>) {
        self.close(&mut lock(&self.desk), Err(panic));
    }

    fn close(&self, desk: &mut Desk, ending: Result<Ending, Box<dyn Any + Send>>) {
        desk.ending.get_or_insert(ending);
        self.era.store(OVER, Release);
        self.news.notify_one();
        self.written.notify_all();
    }

    pub fn obey(&self, thread: ThreadId, era: u32, request: Request<'_>) {
        let is_full = |desk: &mut Desk| desk.buffered > MOST_BUFFERED && self.era() != OVER;
        let mut desk = self
            .written
            .wait_while(lock(&self.desk), is_full)
            .unwrap_or_else(PoisonError::into_inner);
        if self.has_ended(thread, era) {
            return;
        }
        desk.process.current = thread;
        desk.process.note(&request);
        match request {
            Request::Write { is_error, bytes } => self.print(&mut desk, is_error, bytes),
            Request::Uncaught(name) => self.print(
                &mut desk,
                true,
                format!("thread {thread} ended with the exception {name}\n").as_bytes(),
            ),
            Request::Exit(status) => self.close(&mut desk, Ok(Ending::Exited(status))),
            Request::Shutdown(_) | Request::Finish => {
                self.era.fetch_add(1, AcqRel);
                drop(desk);
                self.wake_all();
            }
            Request::WindDown(_) => {
                let idlers = std::mem::take(&mut desk.idlers);
                drop(desk);
                for (_, idler) in idlers {
                    idler.commit();
                }
            }
            Request::Start | Request::BecomeMain => {}
        }
    }

    fn print(&self, desk: &mut Desk, is_error: bool, bytes: &[u8]) {
        desk.buffered += bytes.len();
        match desk.output.last_mut() {
            Some((last, piece)) if *last == is_error => piece.extend(bytes),
            _ => {
                desk.output.push((is_error, bytes.to_vec()));
                self.news.notify_one();
            }
        }
    }

    /// Ends the run, if it has not ended, and lets the workers go.
    pub fn dismiss(&self) {
        self.end(Ending::Exited(0));
        self.scheduler.close();
    }

    /// Ends the tasks that are left, which lead back here. No worker may be running.
    pub fn drop_tasks(&self) {
        self.wake_all();
        line::clear();
        lock(&self.threads).clear();
        lock(&self.desk).idlers.clear();
    }

    pub fn supervise(&self, console: &mut Console<'_>) -> io::Result<Ending> {
        let mut next_write = Instant::now();
        loop {
            self.scheduler.hand_over_line();
            let mut desk = lock(&self.desk);
            let wait =
                desk.alarms.first_key_value().map(|(&(time, _), _)| time.saturating_sub(clock()));
            let pause = next_write.saturating_duration_since(Instant::now());
            let is_urgent =
                wait.is_some() || desk.ending.is_some() || desk.buffered > MOST_BUFFERED;
            if !desk.output.is_empty() && !pause.is_zero() && !is_urgent {
                drop(self.news.wait_timeout(desk, pause));
            } else if !desk.output.is_empty() {
                next_write = Instant::now() + BETWEEN_WRITES;
                let output = std::mem::take(&mut desk.output);
                desk.buffered = 0;
                drop(desk);
                self.written.notify_all();
                for (is_error, piece) in output {
                    let stream: &mut dyn io::Write =
                        if is_error { console.err } else { console.out };
                    stream.write_all(&piece).and_then(|()| stream.flush())?;
                }
                self.ring_alarms();
            } else if let Some(ending) = desk.ending.take() {
                return Ok(ending.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            } else if let Some(wait) = wait {
                drop(self.news.wait_timeout(desk, Duration::from_micros(wait.max(0) as u64)));
                self.ring_alarms();
            } else if !self.scheduler.is_quiet() {
                drop(self.news.wait(desk));
            } else {
                desk.finding = desk.finding.take().or_else(|| self.find_deadlock(&desk));
                let Some((_, idler)) = desk.idlers.pop() else {
                    return Ok(desk.finding.take().unwrap_or(Ending::Exited(0)));
                };
                drop(desk);
                idler.commit();
            }
        }
    }

    fn ring_alarms(&self) {
        let mut desk = lock(&self.desk);
        let later = desk.alarms.split_off(&(clock(), u64::MAX));
        let due = std::mem::replace(&mut desk.alarms, later);
        drop(desk);
        for claim in due.into_values() {
            claim.commit();
        }
    }

    fn find_deadlock(&self, desk: &Desk) -> Option<Ending> {
        let mut blocked: Vec<(ThreadId, Var)> = lock(&self.threads)
            .iter()
            .map(|(&thread, living)| (thread, Var::at(living.last_sync.load(Relaxed) as usize)))
            .collect();
        blocked.retain(|(thread, _)| desk.idlers.iter().all(|idler| idler.0 != *thread));
        blocked.sort_by_key(|&(thread, _)| (!desk.process.is_main(thread), thread));
        blocked
            .first()
            .is_some_and(|&(thread, _)| desk.process.is_main(thread))
            .then(|| Ending::Deadlock(blocked.iter().map(|&(_, sync)| sync).collect()))
    }
}
