//! The tasks that are ready on this thread. No other thread sees them, so nothing here takes a lock.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::task::Waker;

use async_task::Runnable;

/// Tasks run in the order in which they got ready, as in CML. But while a line longer than this
/// grows by spawns, the youngest goes first. That works off a tree of tasks while it is in the cache.
const CROWDED: usize = 32;
/// A spawn counts for so many turns.
const TURNS_AFTER_SPAWN: u32 = 32;

thread_local! {
    static LINE: RefCell<VecDeque<Runnable>> = const { RefCell::new(VecDeque::new()) };
    static TURNS_FOR_YOUNGEST: Cell<u32> = const { Cell::new(0) };
}

/// Adds a new task, once `register` has its waker.
pub fn spawn(task: impl Future<Output = ()> + Send + 'static, register: impl FnOnce(Waker)) {
    let (runnable, task) = async_task::spawn(task, add);
    task.detach();
    register(runnable.waker());
    add(runnable);
    TURNS_FOR_YOUNGEST.set(TURNS_AFTER_SPAWN);
}

fn add(task: Runnable) {
    LINE.with_borrow_mut(|line| line.push_back(task));
}

/// So that no task starves, a caller must insist on the oldest from time to time.
#[inline]
pub fn next(must_be_oldest: bool) -> Option<Runnable> {
    let has_spawned = TURNS_FOR_YOUNGEST.replace(TURNS_FOR_YOUNGEST.get().saturating_sub(1)) > 0;
    LINE.with_borrow_mut(|line| match has_spawned && !must_be_oldest && line.len() > CROWDED {
        true => line.pop_back(),
        false => line.pop_front(),
    })
}

pub fn length() -> usize {
    LINE.with_borrow(VecDeque::len)
}

/// Moves so many of the oldest tasks to `others`.
pub fn give(count: usize, others: &mut Vec<Runnable>) {
    LINE.with_borrow_mut(|line| others.extend(line.drain(..count)));
}

pub fn take(others: &mut Vec<Runnable>) {
    LINE.with_borrow_mut(|line| line.extend(others.drain(..)));
}

/// Ends the tasks, and those that their ends wake.
pub fn clear() {
    while let Some(task) = next(true) {
        drop(task);
    }
}
