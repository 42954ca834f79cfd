//! Which core runs which task.
//!
//! A task joins the line of the worker that wakes it. From time to time a worker hands the older half
//! of its line to one that is idle. Independent tasks then stay apart, and those that talk come
//! together again.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use async_task::Runnable;

use super::line;
use crate::lock::lock;

/// A worker looks around after so many polls, or after one that used up its fuel.
const POLLS_IN_ROUND: u32 = 256;
/// A worker that is idle again so soon after tasks were handed over shows that it did not pay.
const WORTHWHILE: Duration = Duration::from_micros(500);
/// The most rounds between two tries.
const MOST_PATIENCE: u32 = 256;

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
    handed: Vec<Runnable>,
    last_shared: Option<Instant>,
    is_closed: bool,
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
        let woken = line::length();
        if woken > 0 {
            self.hand_over(&mut lock(&self.common), woken);
        }
    }

    fn hand_over(&self, common: &mut Common, count: usize) {
        line::give(count, &mut common.handed);
        self.needs_look.store(true, Relaxed);
        self.has_news.notify_one();
    }

    fn take_over(&self, common: &mut Common) {
        line::take(&mut common.handed);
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
            let Some(task) = line::next(polls == 0) else {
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
                    return line::clear();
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
        let waiting = line::length();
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
