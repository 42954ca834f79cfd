//! Which core runs which task.
//!
//! A task that is woken joins the line of the worker that woke it, which takes no lock and keeps
//! partners in one core's cache. From time to time a worker hands half its line to one that is idle.
//! Tasks that are independent then stay apart, and those that talk come together again.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::sync::{Condvar, Mutex, PoisonError};
use std::task::Waker;
use std::time::{Duration, Instant};

use async_task::Runnable;

use crate::lock::lock;

/// A worker looks around after so many polls, or after one that used up its fuel.
const POLLS_IN_ROUND: u32 = 256;
/// A worker that is idle again so soon after tasks were handed over shows that it did not pay.
const WORTHWHILE: Duration = Duration::from_micros(500);
/// The most rounds between two tries.
const MOST_PATIENCE: u32 = 256;

thread_local! {
    static LINE: RefCell<VecDeque<Runnable>> = const { RefCell::new(VecDeque::new()) };
}

pub struct Scheduler {
    workers: usize,
    common: Mutex<Common>,
    has_news: Condvar,
    /// These three change under the lock, and are read without as hints.
    idle: AtomicUsize,
    needs_look: AtomicBool,
    patience: AtomicU32,
}

#[derive(Default)]
struct Common {
    /// Tasks for whichever worker comes first.
    handed: VecDeque<Runnable>,
    last_shared: Option<Instant>,
    is_closed: bool,
}

/// Puts a new task in this thread's line, once `register` has its waker.
pub fn spawn(task: impl Future<Output = ()> + Send + 'static, register: impl FnOnce(Waker)) {
    let (runnable, task) = async_task::spawn(task, line_up);
    task.detach();
    register(runnable.waker());
    line_up(runnable);
}

fn line_up(task: Runnable) {
    LINE.with_borrow_mut(|line| line.push_back(task));
}

fn next_in_line() -> Option<Runnable> {
    LINE.with_borrow_mut(VecDeque::pop_front)
}

/// Ends the tasks that this thread has woken, and those that their ends wake.
pub fn drop_line() {
    while let Some(task) = next_in_line() {
        drop(task);
    }
}

impl Scheduler {
    pub fn new(workers: usize) -> Scheduler {
        Scheduler {
            workers,
            common: Mutex::default(),
            has_news: Condvar::new(),
            idle: AtomicUsize::new(0),
            needs_look: AtomicBool::new(false),
            patience: AtomicU32::new(1),
        }
    }

    /// Whether no task is running or ready.
    pub fn is_quiet(&self) -> bool {
        let common = lock(&self.common);
        common.handed.is_empty() && self.idle.load(Relaxed) == self.workers
    }

    /// A thread that is no worker must call this after it has woken tasks.
    pub fn hand_over_line(&self) {
        if LINE.with_borrow(|line| !line.is_empty()) {
            self.hand_over(&mut lock(&self.common), 0);
        }
    }

    fn hand_over(&self, common: &mut Common, kept: usize) {
        LINE.with_borrow_mut(|line| common.handed.extend(line.drain(kept..)));
        self.needs_look.store(true, Relaxed);
        self.has_news.notify_one();
    }

    fn take_over(&self, common: &mut Common) {
        LINE.with_borrow_mut(|line| line.append(&mut common.handed));
        self.needs_look.store(common.is_closed, Relaxed);
    }

    /// Makes the workers end. The tasks that were handed over go to this thread's line.
    pub fn close(&self) {
        let mut common = lock(&self.common);
        common.is_closed = true;
        self.take_over(&mut common);
        self.has_news.notify_all();
    }

    /// Runs tasks until the scheduler is closed. `on_quiet` is called when the last worker falls idle.
    pub fn work(&self, on_quiet: impl Fn()) {
        let (mut polls, mut rounds) = (0, 0);
        loop {
            let Some(task) = next_in_line() else {
                if !self.wait_for_tasks(&on_quiet) {
                    return;
                }
                continue;
            };
            let has_given_way = task.run();
            polls += 1;
            if has_given_way || polls == POLLS_IN_ROUND {
                polls = 0;
                if !self.look_around(&mut rounds) {
                    return drop_line();
                }
            }
        }
    }

    /// Returns `false` once the scheduler is closed.
    fn look_around(&self, rounds: &mut u32) -> bool {
        let has_idle = self.idle.load(Relaxed) > 0;
        if self.needs_look.load(Relaxed) {
            let mut common = lock(&self.common);
            // An idle worker is on its way to what was handed over.
            if !has_idle {
                self.take_over(&mut common);
            }
            return !common.is_closed;
        }
        *rounds = rounds.saturating_add(1);
        let waiting = LINE.with_borrow(VecDeque::len);
        if has_idle && waiting > 1 && *rounds >= self.patience.load(Relaxed) {
            *rounds = 0;
            let mut common = lock(&self.common);
            if !common.is_closed {
                common.last_shared = Some(Instant::now());
                self.hand_over(&mut common, waiting / 2);
            }
        }
        true
    }

    /// Returns `false` once the scheduler is closed.
    fn wait_for_tasks(&self, on_quiet: impl Fn()) -> bool {
        let mut common = lock(&self.common);
        if let Some(shared) = common.last_shared.take() {
            let longer = MOST_PATIENCE.min(2 * self.patience.load(Relaxed));
            self.patience.store(if shared.elapsed() < WORTHWHILE { longer } else { 1 }, Relaxed);
        }
        if self.idle.fetch_add(1, Relaxed) + 1 == self.workers && common.handed.is_empty() {
            drop(common);
            on_quiet();
            common = lock(&self.common);
        }
        let has_nothing = |common: &mut Common| common.handed.is_empty() && !common.is_closed;
        common =
            self.has_news.wait_while(common, has_nothing).unwrap_or_else(PoisonError::into_inner);
        self.idle.fetch_sub(1, Relaxed);
        self.take_over(&mut common);
        !common.is_closed
    }
}
