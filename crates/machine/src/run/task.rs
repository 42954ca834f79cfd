//! A thread as a task, which the supervisor can count, find and end.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::task::Poll;

use cmltopo_ir::{Index, Var};

use super::held_ends::HeldEnds;
use super::lineage::Lineage;
use super::outside::{Ending, Violation, clock};
use super::supervisor::Shared;
use super::{scheduler, syncing};
use crate::bytecode::{Stop, Thread};
use crate::eval::{Host, Resource, Value};
use crate::process::{Request, Session};
use crate::system::System;
use crate::terms::ThreadId;

/// A thread that has made this many calls lets others have its core.
const QUANTUM: u32 = 4_000;

struct Task<'a> {
    shared: &'a Arc<Shared>,
    id: ThreadId,
    last_child: ThreadId,
    /// See [`Shared::has_ended`].
    era: u32,
}

pub fn start_main(shared: &Arc<Shared>) {
    start(shared, Box::new(Thread::main(shared.code())), 0, Lineage::MAIN, 0);
}

fn start(run: &Arc<Shared>, thread: Box<Thread>, id: ThreadId, lineage: Lineage, era: u32) {
    let last_sync = Arc::new(AtomicU32::new(0));
    let (shared, own_last_sync) = (Arc::clone(run), Arc::clone(&last_sync));
    let task = async move {
        {
            let task = Task { shared: &shared, id, last_child: id, era };
            let mut life = pin!(task.live(thread, HeldEnds::new(lineage), &own_last_sync));
            std::future::poll_fn(|context| {
                if shared.has_ended(id, era) {
                    return Poll::Ready(());
                }
                catch_unwind(AssertUnwindSafe(|| life.as_mut().poll(context))).unwrap_or_else(
                    |panic| {
                        shared.pass_on(panic);
                        Poll::Ready(())
                    },
                )
            })
            .await;
        }
        shared.unregister(id);
    };
    scheduler::spawn(task, |waker| run.register(id, waker, last_sync));
}

async fn give_way() {
    let mut has_waited = false;
    std::future::poll_fn(|context| {
        if std::mem::replace(&mut has_waited, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}

impl Task<'_> {
    async fn live(mut self, mut thread: Box<Thread>, mut ends: HeldEnds, last_sync: &AtomicU32) {
        let (shared, mut fuel) = (self.shared, QUANTUM);
        let code = shared.code();
        loop {
            let stop = thread.run(code, &mut self, &mut fuel);
            last_sync.store(thread.sync.index() as u32, Relaxed);
            match stop {
                Stop::Send(channel, message) => {
                    let channel = thread.channel(code, channel);
                    match ends.send(code.program, channel, message).await {
                        Ok(()) => thread.resume(Value::Unit),
                        Err(violation) => return self.violate(thread.sync, channel, violation),
                    }
                }
                Stop::Receive(channel) => {
                    let channel = thread.channel(code, channel);
                    let received = match shared.may_be_polled(channel) {
                        true => Ok(Box::pin(syncing::receive_visibly(code.program, channel)).await),
                        false => ends.receive(code.program, channel).await,
                    };
                    match received {
                        Ok(message) => thread.resume(message),
                        Err(violation) => return self.violate(thread.sync, channel, violation),
                    }
                }
                Stop::Sync(offers) => {
                    match Box::pin(syncing::sync(shared, self.id, &mut ends, &offers)).await {
                        Ok((branch, result)) => thread.commit(&offers, &mut self, branch, result),
                        Err(ending) => return self.end_all(ending),
                    }
                }
                Stop::Spawned(spawn, child) => {
                    self.spawn(spawn, child, ends.before_spawn());
                    thread.resume(Value::Thread(self.last_child));
                }
                Stop::OutOfFuel => {
                    fuel = QUANTUM;
                    if !thread.is_atomic() || shared.has_ended(self.id, self.era) {
                        give_way().await;
                    }
                }
                Stop::Finished => return,
                Stop::Stuck(stuck) if shared.outlives(self.id, &stuck) => return,
                Stop::Stuck(stuck) => return self.end_all(Ending::Stuck(*stuck)),
            }
        }
    }

    fn spawn(&mut self, at: Var, child: Box<Thread>, parent: &mut Lineage) {
        let shared = self.shared;
        self.last_child = shared.new_identity();
        let era = if self.id == 0 { shared.era() } else { self.era };
        let lineage =
            if shared.joined.contains(&at) { parent.lend() } else { parent.spawn(self.last_child) };
        start(shared, child, self.last_child, lineage, era);
    }

    fn violate(&self, sync: Var, channel: &Resource, violation: Violation) {
        self.end_all(Ending::Violated { sync, creation: channel.binder, violation });
    }

    fn end_all(&self, ending: Ending) {
        if !self.shared.has_ended(self.id, self.era) {
            self.shared.end(ending);
        }
    }
}

impl Host for Task<'_> {
    const TRACES: bool = false;

    /// Only traces need identities.
    fn new_resource(&mut self, binder: Var, contents: VecDeque<Value>) -> Arc<Resource> {
        Resource::new(binder, 0, contents)
    }

    fn now(&mut self) -> i64 {
        clock()
    }

    fn identities(&self) -> (ThreadId, ThreadId) {
        (self.id, self.last_child)
    }

    fn session(&self) -> Session {
        self.shared.session()
    }

    fn filled(&mut self, resource: &Resource) {
        resource.serve_waiters();
    }

    fn argument(&self, rank: usize) -> Option<&[u8]> {
        self.shared.arguments.get(rank).map(Vec::as_slice)
    }

    fn request(&mut self, request: Request<'_>) {
        self.shared.obey(self.id, self.era, request);
    }

    fn system(&self) -> Option<&System> {
        (!self.shared.has_ended(self.id, self.era)).then_some(&self.shared.system)
    }
}
