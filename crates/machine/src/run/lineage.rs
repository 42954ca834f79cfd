//! Just enough of a control path to say whether one operation is ordered before another.

use std::sync::Arc;

use crate::terms::ThreadId;

/// A chain of ancestors is cut after this many, so that a thread which spawns its own successor runs
/// in constant space. What lies beyond is taken to be in order.
const LONGEST_CHAIN: u32 = 256;

/// A thread, and how many threads it had spawned.
#[derive(Clone, Copy)]
pub struct Moment {
    pub thread: ThreadId,
    pub spawned: u32,
}

struct Birth {
    parent: Moment,
    earlier: Option<Arc<Birth>>,
    depth: u32,
}

pub struct Lineage {
    pub now: Moment,
    birth: Option<Arc<Birth>>,
    is_borrowed: bool,
}

impl Lineage {
    pub const MAIN: Lineage =
        Lineage { now: Moment { thread: 0, spawned: 0 }, birth: None, is_borrowed: false };

    /// For a thread that will be joined. It acts as its parent, so only an overlap in time shows.
    pub fn lend(&self) -> Lineage {
        Lineage { now: self.now, birth: self.birth.clone(), is_borrowed: true }
    }

    pub fn spawn(&mut self, child: ThreadId) -> Lineage {
        let depth = self.birth.as_ref().map_or(0, |birth| birth.depth.wrapping_add(1));
        let birth = Birth {
            parent: self.now,
            earlier: self.birth.clone().filter(|_| !depth.is_multiple_of(LONGEST_CHAIN)),
            depth,
        };
        self.now.spawned = self.now.spawned.saturating_add(u32::from(!self.is_borrowed));
        Lineage {
            now: Moment { thread: child, spawned: 0 },
            birth: Some(Arc::new(birth)),
            is_borrowed: false,
        }
    }

    /// Whether the path at `earlier` may be a prefix of this one.
    pub fn follows(&self, earlier: Moment) -> bool {
        let births =
            || std::iter::successors(self.birth.as_deref(), |birth| birth.earlier.as_deref());
        earlier.thread == self.now.thread
            || match births().find(|birth| birth.parent.thread == earlier.thread) {
                Some(birth) => earlier.spawned <= birth.parent.spawned,
                None => births().last().is_some_and(|oldest| oldest.depth > 0),
            }
    }
}
