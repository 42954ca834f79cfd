//! The tasks that are ready on this thread. No other thread sees them, so nothing here takes a lock.
//!
//! A task that is woken or spawned runs next. That keeps partners in one core's cache, and works off a
//! tree of tasks depth first. So that none starves, an old one gets a turn after each round.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::task::Waker;

use async_task::Runnable;

struct Line {
    /// The back one runs next.
    fresh: VecDeque<Runnable>,
    /// These take turns, from the front.
    old: VecDeque<Runnable>,
}

thread_local! {
    static LINE: RefCell<Line> =
        const { RefCell::new(Line { fresh: VecDeque::new(), old: VecDeque::new() }) };
}

/// Adds a new task, once `register` has its waker.
pub fn spawn(task: impl Future<Output = ()> + Send + 'static, register: impl FnOnce(Waker)) {
    let (runnable, task) = async_task::spawn(task, add);
    task.detach();
    register(runnable.waker());
    add(runnable);
}

fn add(task: Runnable) {
    LINE.with_borrow_mut(|line| line.fresh.push_back(task));
}

/// The next task, and how many fresh ones are left.
fn next() -> Option<(Runnable, usize)> {
    LINE.with_borrow_mut(|line| {
        let task = line.fresh.pop_back().or_else(|| line.old.pop_front())?;
        Some((task, line.fresh.len()))
    })
}

pub fn length() -> usize {
    LINE.with_borrow(|line| line.fresh.len() + line.old.len())
}

/// Polls the next task, if there is one, and returns whether it has given way.
#[inline]
pub fn run_next() -> Option<bool> {
    let (task, first_woken) = next()?;
    let has_given_way = task.run();
    LINE.with_borrow_mut(|Line { fresh, old }| {
        if has_given_way {
            old.extend(fresh.pop_back());
        }
        // Those that it has woken run in the order of their wakes.
        let end = fresh.len();
        for rank in 0..(end - first_woken) / 2 {
            fresh.swap(first_woken + rank, end - 1 - rank);
        }
    });
    Some(has_given_way)
}

pub fn end_round() {
    LINE.with_borrow_mut(|Line { fresh, old }| {
        old.extend(fresh.pop_front());
        fresh.extend(old.pop_front());
    });
}

/// Moves so many of the oldest tasks to `others`.
pub fn give(count: usize, others: &mut Vec<Runnable>) {
    LINE.with_borrow_mut(|Line { fresh, old }| {
        let from_old = count.min(old.len());
        others.extend(old.drain(..from_old).chain(fresh.drain(..count - from_old)));
    });
}

pub fn take(others: &mut Vec<Runnable>) {
    LINE.with_borrow_mut(|line| line.fresh.extend(others.drain(..).rev()));
}

/// Ends the tasks, and those that their ends wake.
pub fn clear() {
    while let Some((task, _)) = next() {
        drop(task);
    }
}
