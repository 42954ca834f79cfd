//! One operation or choice, which commits to at most one branch.

use std::sync::atomic::Ordering::{Acquire, Release};
use std::task::{Poll, Waker};

use crate::sync::{Mutex, MutexGuard, Verdict, lock, rank};

const OPEN: usize = usize::MAX;
/// In the place of a branch: it was given up.
pub const CANCELLED: usize = usize::MAX - 1;

pub struct Party {
    /// It changes only under the lock, and is read without.
    chosen: Verdict,
    waker: Mutex<Option<Waker>>,
}

/// A party that is open, and that nobody else can commit meanwhile.
pub struct Held<'a> {
    party: &'a Party,
    waker: MutexGuard<'a, Option<Waker>>,
}

impl Held<'_> {
    /// Returns whom to wake once all locks are released.
    pub fn commit(mut self, branch: usize) -> Option<Waker> {
        self.party.chosen.store(branch, Release);
        self.waker.take()
    }
}

impl Party {
    pub fn new() -> Party {
        Party { chosen: Verdict::new(OPEN), waker: Mutex::new(None) }
    }

    pub fn chosen(&self) -> Option<usize> {
        Some(self.chosen.load(Acquire)).filter(|&chosen| chosen != OPEN)
    }

    pub fn hold(&self) -> Option<Held<'_>> {
        let waker = lock(&self.waker);
        self.chosen().is_none().then_some(Held { party: self, waker })
    }

    pub fn hold_both<'a>(&'a self, other: &'a Party) -> (Option<Held<'a>>, Option<Held<'a>>) {
        if rank(&self.chosen) < rank(&other.chosen) {
            (self.hold(), other.hold())
        } else {
            let second = other.hold();
            (self.hold(), second)
        }
    }

    /// Returns whether it was still open.
    pub fn commit(&self, branch: usize) -> bool {
        self.hold().map(|held| held.commit(branch)).map(|waker| waker.map(Waker::wake)).is_some()
    }

    /// Takes the waker, for news that commits nothing.
    pub fn nudge(&self) -> Option<Waker> {
        lock(&self.waker).take()
    }

    pub fn poll(&self, waker: Option<&Waker>) -> Poll<usize> {
        if waker.is_some() && self.chosen().is_none() {
            // Cloned before the lock is taken, and the old one dropped after it is released.
            let mut waker = waker.cloned();
            if let Some(mut held) = self.hold() {
                std::mem::swap(&mut *held.waker, &mut waker);
            }
        }
        self.chosen().map_or(Poll::Pending, Poll::Ready)
    }
}
