//! The terms that the evaluator, the schedulers and the judge share.

/// Threads are numbered as they are spawned. The main one is 0.
pub type ThreadId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Send,
    Receive,
}
