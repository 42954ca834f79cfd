//! What all tasks share, and the thread that looks after it.

use std::any::Any;
use std::collections::BTreeMap;
use std::io;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::task::{Wake, Waker};
use std::time::Duration;

use cmltopo_chan::Claim;
use cmltopo_ir::{Bound, Index, Program, Var};
use rustc_hash::FxHashMap;

use super::outside::{Console, Ending, clock};
use crate::eval::{Code, Fault, Stuck};
use crate::lock::lock;
use crate::process::{Process, Request, Session};
use crate::system::System;
use crate::terms::ThreadId;

/// With this many bytes unwritten, a thread that prints has to wait.
const MOST_BUFFERED: usize = 1 << 20;
/// The era after the end of the run.
const OVER: u32 = u32::MAX;

self_cell::self_cell!(
    struct Loaded {
        owner: Program,
        #[covariant]
        dependent: Code,
    }
);

pub struct Shared {
    loaded: Loaded,
    pub arguments: Vec<Vec<u8>>,
    pub system: Arc<System>,
    pub has_polls: bool,
    /// How many tasks are running or about to. At zero, only the supervisor can change anything.
    active: AtomicUsize,
    /// How many shutdowns there have been.
    era: AtomicU32,
    last_identity: AtomicU32,

    threads: Mutex<FxHashMap<ThreadId, Living>>,
    desk: Mutex<Desk>,
    news: Condvar,
    written: Condvar,
}

/// A task as others see it. Every wake goes through here, so that none goes uncounted.
pub struct Handle {
    pub shared: Arc<Shared>,
    /// It is counted as active, and its next poll has not begun.
    pub is_scheduled: AtomicBool,
    pub waker: OnceLock<Waker>,
    pub last_sync: AtomicU32,
}

impl Handle {
    pub fn last_sync(&self) -> Var {
        Var::at(self.last_sync.load(Relaxed) as usize)
    }
}

impl Wake for Handle {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        // Counting first keeps the count from touching zero while the task ends.
        self.shared.activate();
        match (self.is_scheduled.swap(true, AcqRel), self.waker.get()) {
            (false, Some(waker)) => waker.wake_by_ref(),
            _ => self.shared.deactivate(),
        }
    }
}

/// A thread, with those who wait for its end.
type Living = (Arc<Handle>, Vec<Claim>);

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
    pub fn new(program: Program, arguments: Vec<Vec<u8>>, system: Arc<System>) -> Shared {
        let has_polls = program.bindings().any(|(_, bound)| matches!(bound, Bound::PollEvt(..)));
        Shared {
            loaded: Loaded::new(program, |program| Code::new(program)),
            arguments,
            system,
            has_polls,
            active: AtomicUsize::new(0),
            era: AtomicU32::new(0),
            last_identity: AtomicU32::new(0),
            threads: Mutex::default(),
            desk: Mutex::default(),
            news: Condvar::new(),
            written: Condvar::new(),
        }
    }

    pub fn code(&self) -> &Code<'_> {
        self.loaded.borrow_dependent()
    }

    pub fn activate(&self) {
        self.active.fetch_add(1, AcqRel);
    }

    pub fn deactivate(&self) {
        if self.active.fetch_sub(1, AcqRel) == 1 {
            let _desk = lock(&self.desk);
            self.news.notify_one();
        }
    }

    /// After four billion threads the identities start again, except the main thread's.
    pub fn new_identity(&self) -> ThreadId {
        self.last_identity.fetch_add(1, Relaxed) % ThreadId::MAX + 1
    }

    pub fn register(&self, thread: ThreadId, handle: &Arc<Handle>) {
        lock(&self.threads).insert(thread, (Arc::clone(handle), Vec::new()));
    }

    pub fn unregister(&self, thread: ThreadId) {
        let entry = lock(&self.threads).remove(&thread);
        for claim in entry.into_iter().flat_map(|(_, joiners)| joiners) {
            claim.commit();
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
        if let Some((_, joiners)) = lock(&self.threads).get_mut(&(thread as ThreadId)) {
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
                let handles: Vec<Arc<Handle>> =
                    lock(&self.threads).values().map(|(handle, _)| Arc::clone(handle)).collect();
                for handle in handles {
                    handle.wake();
                }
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

    pub fn supervise(&self, console: &mut Console<'_>) -> io::Result<Ending> {
        let ending = self.attend(console);
        self.end(Ending::Exited(0));
        // Handles and claims lead back here.
        lock(&self.threads).clear();
        lock(&self.desk).idlers.clear();
        ending
    }

    fn attend(&self, console: &mut Console<'_>) -> io::Result<Ending> {
        loop {
            let mut desk = lock(&self.desk);
            let wait =
                desk.alarms.first_key_value().map(|(&(time, _), _)| time.saturating_sub(clock()));
            if !desk.output.is_empty() {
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
            } else if self.active.load(Acquire) > 0 {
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
            .map(|(&thread, (handle, _))| (thread, handle.last_sync()))
            .collect();
        blocked.retain(|(thread, _)| desk.idlers.iter().all(|idler| idler.0 != *thread));
        blocked.sort_by_key(|&(thread, _)| (!desk.process.is_main(thread), thread));
        blocked
            .first()
            .is_some_and(|&(thread, _)| desk.process.is_main(thread))
            .then(|| Ending::Deadlock(blocked.iter().map(|&(_, sync)| sync).collect()))
    }
}
