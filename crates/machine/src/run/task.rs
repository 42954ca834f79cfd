//! A thread as a task, which the supervisor can count, find and end.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll, Waker};

use cmltopo_ir::{Index, Var};

use super::lineage::Lineage;
use super::outside::{Ending, clock};
use super::supervisor::{Handle, Shared};
use super::syncing;
use crate::eval::{Host, Resource, Stop, Thread, Value};
use crate::process::{Request, Session};
use crate::system::System;
use crate::terms::{Label, ThreadId};

/// A thread that has taken this many steps lets others have its core.
const QUANTUM: u64 = 10_000;

struct Task<'a> {
    shared: &'a Arc<Shared>,
    id: ThreadId,
    lineage: Lineage,
    last_child: ThreadId,
    /// See [`Shared::has_ended`].
    era: u32,
}

pub fn start_main(shared: &Arc<Shared>) {
    start(shared, Box::new(Thread::main(shared.code())), 0, Lineage::MAIN, 0);
}

fn start(shared: &Arc<Shared>, thread: Box<Thread>, id: ThreadId, lineage: Lineage, era: u32) {
    let handle = Handle {
        shared: Arc::clone(shared),
        is_scheduled: AtomicBool::new(true),
        waker: OnceLock::new(),
        last_sync: AtomicU32::new(0),
    };
    let handle = Arc::new(handle);
    shared.activate();
    shared.register(id, &handle);
    tokio::spawn(async move {
        let (shared, waker) = (&handle.shared, Waker::from(Arc::clone(&handle)));
        {
            let mut life =
                pin!(Task { shared, id, lineage, last_child: id, era }.live(&handle, thread));
            std::future::poll_fn(|context| {
                handle.waker.get_or_init(|| context.waker().clone());
                handle.is_scheduled.swap(false, AcqRel);
                let step = || {
                    if shared.has_ended(id, era) {
                        Poll::Ready(())
                    } else {
                        life.as_mut().poll(&mut Context::from_waker(&waker))
                    }
                };
                let poll = catch_unwind(AssertUnwindSafe(step)).unwrap_or_else(|panic| {
                    shared.pass_on(panic);
                    Poll::Ready(())
                });
                if poll.is_pending() {
                    shared.deactivate();
                }
                poll
            })
            .await;
        }
        shared.unregister(id);
        if handle.is_scheduled.swap(true, AcqRel) {
            shared.deactivate();
        }
        shared.deactivate();
    });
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
    async fn live(mut self, handle: &Handle, mut thread: Box<Thread>) {
        let (shared, mut fuel) = (self.shared, QUANTUM);
        loop {
            match thread.run(shared.code(), &mut self, &mut fuel) {
                Stop::OutOfFuel if thread.is_atomic() && !shared.has_ended(self.id, self.era) => {
                    fuel = QUANTUM;
                }
                Stop::OutOfFuel => {
                    fuel = QUANTUM;
                    give_way().await;
                }
                Stop::Spawned(spawn, child) => {
                    self.last_child = shared.new_identity();
                    let era = if self.id == 0 { shared.era() } else { self.era };
                    let lineage = if shared.code().joined.contains(&spawn) {
                        self.lineage.lend()
                    } else {
                        self.lineage.spawn(self.last_child)
                    };
                    thread.adopt(self.last_child);
                    start(shared, child, self.last_child, lineage, era);
                }
                Stop::Sync(offers) => {
                    handle.last_sync.store(offers.sync.index() as u32, Relaxed);
                    match syncing::sync(shared, self.id, &self.lineage, &offers).await {
                        Ok((branch, result)) => {
                            offers.commit(&mut thread, &mut self, branch, result)
                        }
                        Err(ending) => return self.end_all(ending),
                    }
                }
                Stop::Access { .. } => {}
                Stop::Finished => return,
                Stop::Stuck(stuck) if shared.outlives(self.id, &stuck) => return,
                Stop::Stuck(stuck) => return self.end_all(Ending::Stuck(stuck)),
            }
        }
    }

    fn end_all(&self, ending: Ending) {
        if !self.shared.has_ended(self.id, self.era) {
            self.shared.end(ending);
        }
    }
}

impl Host for Task<'_> {
    const TRACES: bool = false;

    fn step(&mut self, _: Label) {}

    fn bind(&mut self, _: Var, _: &Value) {}

    /// Only traces need identities.
    fn new_resource(&mut self, _: Var) -> u64 {
        0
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
