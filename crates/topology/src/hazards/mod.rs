//! Uses of a channel that are proved to go wrong.

mod blocking;
mod second_receive;
mod stranded;

use cmltopo_ir::{BlockId, Bound, BufferType, Var};

use crate::ChannelUse;
use crate::budget::Budget;
use crate::effect::Direction;
use crate::index::FlowIndex;
use crate::one_channel::OneChannel;
use crate::runners::Runners;
use crate::sites::Sites;
use blocking::without_partner;
pub use stranded::{Stranded, stranded_partner};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hazard {
    /// Whenever this `sync` offers the channel, nothing that it offers can ever happen.
    Blocks(Var),
    /// This `sync` lacks a partner too, but may go on without. It outweighs a copy that blocks.
    GoesOn(Var),
    /// The receive that this binding does on the variable `channel` cannot complete if the earlier
    /// one has, provided that all that `channel` may hold is one-shot.
    SecondReceive { binding: Var, earlier: Var, channel: Var },
}

impl Hazard {
    pub(crate) fn renamed(self, rename: &impl Fn(Var) -> Option<Var>) -> Option<Hazard> {
        Some(match self {
            Hazard::Blocks(sync) => Hazard::Blocks(rename(sync)?),
            Hazard::GoesOn(sync) => Hazard::GoesOn(rename(sync)?),
            Hazard::SecondReceive { binding, earlier, channel } => Hazard::SecondReceive {
                binding: rename(binding)?,
                earlier: rename(earlier)?,
                channel: rename(channel)?,
            },
        })
    }
}

/// Whether the sends and the receives on a channel can meet. For several channels take the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Meeting {
    /// There are not both, and no two threads use the channel.
    Lacking,
    /// There are both, but all in one thread.
    SameThread,
    Possible,
}

fn blocks_of<'a>(
    index: &'a FlowIndex<'a>,
    syncs: &'a [Var],
) -> impl Iterator<Item = BlockId> + Clone {
    syncs.iter().map(|&sync| index.layout.block_of(sync))
}

/// A put needs no partner, and a thread may read what it has put. A swap needs a full buffer.
fn judge_buffer(index: &FlowIndex<'_>, buffer: &mut ChannelUse) {
    let is_put = |&send: &Var| !matches!(index.program.bound(send), Bound::Sync(_));
    if buffer.escapes || buffer.sends.iter().any(is_put) {
        buffer.meeting = Meeting::Possible;
    } else {
        buffer.hazards =
            without_partner(index, buffer.creation, Direction::Receive, &buffer.receives);
    }
    if buffer.buffer == Some(BufferType::Mailbox)
        && buffer.facts.one_shot
        && !buffer.receives_once
        && !buffer.sends.is_empty()
    {
        buffer.hazards.extend(second_receive::second_receives(index, buffer));
    }
}

/// Fills in the hazards and the meeting of `channel`. With `is_local`, only the thread that made a
/// channel uses it. Returns whether it is used in one direction only, by one thread that blocks there.
pub fn judge(index: &FlowIndex<'_>, channel: &mut ChannelUse, is_local: bool) -> bool {
    if channel.buffer.is_some() {
        judge_buffer(index, channel);
        return false;
    }
    let users = blocks_of(index, &channel.sends).chain(blocks_of(index, &channel.receives));
    let is_confined =
        !channel.escapes && (is_local || Runners::of(index, users.clone()).in_one_thread(users));
    if channel.escapes {
        channel.meeting = Meeting::Possible;
    } else if channel.sends.is_empty() || channel.receives.is_empty() {
        let (direction, syncs) = match channel.sends.is_empty() {
            true => (Direction::Receive, &channel.receives),
            false => (Direction::Send, &channel.sends),
        };
        channel.hazards = without_partner(index, channel.creation, direction, syncs);
        if !is_confined && !channel.hazards.is_empty() {
            channel.meeting = Meeting::Possible;
        }
    } else {
        channel.meeting = if is_confined { Meeting::SameThread } else { Meeting::Possible };
    }
    if channel.facts.one_shot && !channel.receives_once {
        channel.hazards.extend(second_receive::second_receives(index, channel));
    }
    is_confined && channel.blocks()
}

/// A thread that sends and then receives never gets to the receive. To tell that from a channel with
/// no partner at all, this looks at the code behind operations that block: `index` covers everything.
pub fn has_late_partner(index: &FlowIndex<'_>, creation: Var) -> bool {
    let [sends, receives] = Direction::BOTH.map(|direction| Sites::new(index, creation, direction));
    let users = || blocks_of(index, &sends.syncs).chain(blocks_of(index, &receives.syncs));
    let runners = Runners::of(index, users());
    let is_used =
        |sites: &Sites| blocks_of(index, &sites.syncs).any(|block| runners.can_run(block));
    let is_local = |direction: Direction| {
        let effect =
            OneChannel::<()>::new(index).effect(creation, direction, Budget::of(index, creation));
        effect.is_some_and(|effect| !effect.is_forked())
    };
    is_used(&sends)
        && is_used(&receives)
        && !(index.escapes(creation) || sends.is_exposed || receives.is_exposed)
        && (runners.in_one_thread(users()) || Direction::BOTH.into_iter().all(is_local))
}
