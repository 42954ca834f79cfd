//! The terms that the evaluator, the schedulers and the judge share.

use cmltopo_ir::Var;

/// Threads are numbered as they are spawned. The main one is 0.
pub type ThreadId = u32;

/// A label of a control path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    Next(Var),
    Spawn(Var),
    Call(Var),
    Return(Var),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Send,
    Receive,
}
