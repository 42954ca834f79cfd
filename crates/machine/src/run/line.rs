//! The tasks that are ready on this thread. No other thread sees them, so nothing here takes a lock.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::task::Waker;

use async_task::Runnable;

/// Tasks run in the order in which they got ready, as in CML. In a longer line than this the youngest
/// goes first, which works off a tree of tasks depth first, while it is in the cache.
const CROWDED: usize = 32;

thread_local! {
    static LINE: RefCell<VecDeque<Runnable>> = const { RefCell::new(VecDeque::new()) };
}

/// Adds a new task, once `register` has its waker.
pub fn spawn(task: impl Future<Output = ()> + Send + 'static, register: impl FnOnce(Waker)) {
    let (runnable, task) = async_task::spawn(task, add);
    task.detach();
    register(runnable.waker());
    add(runnable);
}

fn add(task: Runnable) {
    LINE.with_borrow_mut(|line| line.push_back(task));
}

/// So that no task starves, a caller must insist on the oldest from time to time.
#[inline]
pub fn next(must_be_oldest: bool) -> Option<Runnable> {
    LINE.with_borrow_mut(|line| {
        if must_be_oldest || line.len() <= CROWDED { line.pop_front() } else { line.pop_back() }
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
