//! What goes wrong on some path through the program. Unlike a hazard, a risk is not proved: no run
//! may take its path. Each rule is narrow, so that what it finds is mostly real.

mod abandoned;
mod arguments;
mod blocks_under_mvar;
mod lock_order;
mod mvars;
mod not_put_back;
mod operations;
mod paths;
mod raising;
mod second_put;
mod twice;
mod unanswered;

use cmltopo_ir::{BlockId, Bound, BufferType, Var};

use crate::ChannelUse;
use crate::index::FlowIndex;
use operations::Operations;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Risk {
    pub danger: Danger,
    /// Where the path to it parts from those that go well.
    pub path: Vec<Turn>,
}

/// Each variable is the binding or the `sync` that does what its name says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Danger {
    /// The thread that `asked` gives the channel to may never answer.
    Unanswered {
        asked: Var,
        waits: Var,
    },
    /// The receiver may go on without the message.
    Abandoned {
        sends: Var,
        receives: Var,
    },
    NotPutBack {
        takes: Var,
    },
    BlocksUnderMvar {
        takes: Var,
        blocks: Var,
        partner_takes: Var,
    },
    /// Each pair takes one mvar and then, holding it, the other.
    LockOrder {
        ours: [Var; 2],
        theirs: [Var; 2],
        other_mvar: Var,
    },
    SecondPut {
        first: Var,
        second: Var,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Turn {
    /// This `case` takes this arm.
    Branch(Var, BlockId),
    /// A choice takes this base event.
    Chosen(Var),
    /// One of these bindings raises. A library's own checks are among them.
    Raises(Vec<Var>),
}

/// The risks of a reached channel or buffer, whose facts are known.
pub fn find(index: &FlowIndex<'_>, channel: &ChannelUse) -> Vec<Risk> {
    let mut risks: Vec<Risk> = Vec::new();
    // Unseen code may be the missing partner.
    if index.escapes(channel.creation) {
        return risks;
    }
    let operations = Operations::on(index, channel.creation);
    if operations.writes.is_empty() {
        return risks;
    }
    match index.program.bound(channel.creation) {
        Bound::Channel(_) => {
            unanswered::find(index, channel, &operations, &mut risks);
            abandoned::find(index, channel, &operations, &mut risks);
        }
        Bound::Buffer(Some(BufferType::Mailbox)) => {
            unanswered::find(index, channel, &operations, &mut risks);
        }
        Bound::Buffer(Some(BufferType::Ivar)) => {
            unanswered::find(index, channel, &operations, &mut risks);
            second_put::find(index, channel, &operations, &mut risks);
        }
        Bound::Buffer(Some(BufferType::Mvar)) => {
            for hold in mvars::holds(index, &operations) {
                not_put_back::find(index, hold, &operations, &mut risks);
                let waits = mvars::waits_during(index, hold, &operations);
                blocks_under_mvar::find(index, hold, &operations, &waits, &mut risks);
                lock_order::find(index, hold, &operations, &waits, &mut risks);
            }
        }
        _ => {}
    }
    risks
}
