use cmltopo_ir::Var;

use crate::eval::Stuck;
use crate::terms::ThreadId;
use crate::world::Move;

/// One run, as far as people care about it.
#[derive(Clone, Debug, Default)]
pub struct Story {
    pub schedule: Vec<Move>,
    pub events: Vec<Event>,
    /// The threads left at a `sync` with no move, if the run has ended.
    pub blocked: Vec<(ThreadId, Var)>,
    pub stuck: Vec<(ThreadId, Stuck)>,
}

#[derive(Clone, Copy, Debug)]
pub enum Event {
    Spawn {
        parent: ThreadId,
        at: Var,
        child: ThreadId,
    },
    /// Each side is a thread and its `sync`.
    Message {
        sender: (ThreadId, Var),
        site: Var,
        receiver: (ThreadId, Var),
    },
}
