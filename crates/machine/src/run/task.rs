//! A thread as a task, which the supervisor can count, find and end.

use std::collections::VecDeque;
use std::future::{pending, poll_fn};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::task::Poll;

use cmltopo_ir::{Index, Var};

use super::held_ends::{HeldEnds, Receive, SendingEnd, receive, send};
use super::lineage::Lineage;
use super::outside::{Ending, clock};
use super::supervisor::Shared;
use super::{line, live, syncing};
use crate::bytecode::{Stop, Thread};
use crate::eval::{Host, Operands, Resource, Value};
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
    start(shared, Thread::main(shared.code()), 0, Lineage::MAIN, 0);
}

fn start(run: &Arc<Shared>, thread: Box<Thread>, id: ThreadId, lineage: Lineage, era: u32) {
    let last_sync = Arc::new(AtomicU32::new(0));
    let (shared, own_last_sync) = (Arc::clone(run), Arc::clone(&last_sync));
    let task = async move {
        {
            let mut task = Task { shared: &shared, id, last_child: id, era };
            let mut life = pin!(task.live(thread, HeldEnds::new(lineage), &own_last_sync));
            poll_fn(|context| {
                if shared.has_ended(id, era) {
                    return Poll::Ready(());
                }
                match catch_unwind(AssertUnwindSafe(|| life.as_mut().poll(context))) {
                    Ok(Poll::Pending) => return Poll::Pending,
                    Ok(Poll::Ready(Err(ending))) if !shared.has_ended(id, era) => {
                        shared.end(*ending)
                    }
                    Ok(Poll::Ready(_)) => {}
                    Err(panic) => shared.pass_on(panic),
                }
                Poll::Ready(())
            })
            .await;
        }
        shared.unregister(id);
    };
    line::spawn(task, |waker| run.register(id, waker, last_sync));
}

async fn give_way() {
    let mut has_waited = false;
    poll_fn(|context| {
        if std::mem::replace(&mut has_waited, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}

impl Task<'_> {
    async fn live(
        &mut self,
        mut thread: Box<Thread>,
        mut ends: HeldEnds,
        last_sync: &AtomicU32,
    ) -> Result<(), Box<Ending>> {
        let (shared, mut fuel) = (self.shared, QUANTUM);
        let code = shared.code();
        loop {
            let stop = thread.run(code, self, &mut fuel);
            last_sync.store(thread.sync.index() as u32, Relaxed);
            let sync = Operands { program: code.program, at: thread.sync };
            // Where the crate reports a dropped peer, a thread of CML just blocks.
            match stop {
                Stop::Send { channel, message } => {
                    let message = thread.take(code, message);
                    let end = ends.sending_end(sync, thread.peek(code, channel))?;
                    if !send!(end, message) {
                        return pending().await;
                    }
                    thread.resume(Value::Unit);
                }
                Stop::Receive { channel }
                    if let Some(receiver) = shared.polled_end(thread.peek(code, channel)) =>
                {
                    let message = Box::pin(syncing::receive_visibly(receiver)).await;
                    thread.resume(message);
                }
                Stop::Receive { channel } => {
                    let Some(message) = receive!(ends.receive(sync, thread.peek(code, channel))?)
                    else {
                        return pending().await;
                    };
                    thread.resume(message);
                }
                Stop::Sync(offers) => {
                    let (branch, result) = match syncing::at_once(&offers) {
                        Some(result) => (0, result),
                        None => {
                            Box::pin(syncing::sync(shared, self.id, &mut ends, &offers)).await?
                        }
                    };
                    thread.commit(&offers, self, branch, result);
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
                Stop::Finished => {
                    thread.retire();
                    return Ok(());
                }
                Stop::Stuck(stuck) if shared.outlives(self.id, &stuck) => return Ok(()),
                Stop::Stuck(stuck) => return Err(Box::new(Ending::Stuck(*stuck))),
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
}

impl Host for Task<'_> {
    const TRACES: bool = false;

    /// Only traces need identities.
    fn new_resource(&mut self, binder: Var, contents: VecDeque<Value>) -> Arc<Resource> {
        Resource::new(
            binder,
            0,
            contents,
            live::for_resource(self.shared.code().program.bound(binder)),
        )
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
