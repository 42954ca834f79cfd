//! Uses of a channel that are proved to go wrong.

mod second_receive;

use cmltopo_flow::Value;
use cmltopo_ir::{BlockId, Bound, Var};
use rustc_hash::FxHashSet;

use crate::ChannelUse;
use crate::budget::Budget;
use crate::effect::Direction;
use crate::index::FlowIndex;
use crate::one_channel::OneChannel;
use crate::runners::{Code, Runners};
use crate::sites::Sites;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hazard {
    /// This `sync` offers the channel, and nothing that it offers can ever happen.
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

/// Whether no base event of `sync` can ever happen, and no guard takes the thread elsewhere.
fn blocks(index: &FlowIndex<'_>, sync: Var) -> bool {
    // Only a guard can raise before a branch has happened.
    if index.raises(sync) {
        return false;
    }
    let (mut pending, mut seen) = (vec![Value::made(sync)], FxHashSet::<Value>::default());
    while let Some(value) = pending.pop() {
        let Some(event) = value.binder() else { return false };
        let is_live = match *index.program.bound(event) {
            Bound::Sync(_) | Bound::Choose(..) | Bound::Wrap(..) | Bound::WrapHandler(..) => false,
            Bound::Guard(_) | Bound::WithNack(_) => may_jump(index, event),
            Bound::PollEvt(..) | cmltopo_ir::base_event!() => {
                !index.flow.contents(event).is_empty()
            }
            cmltopo_ir::neither_event_nor_sync!() => unreachable!("only events are synced on"),
        };
        if is_live {
            return false;
        }
        index.for_each_inner_event(event, |inner| {
            pending.extend(seen.insert(inner).then_some(inner))
        });
    }
    true
}

/// Whether the function of this guard may throw to a continuation, or end its thread or the program.
fn may_jump(index: &FlowIndex<'_>, guard: Var) -> bool {
    let FlowIndex { program, flow, .. } = index;
    let jumps = |&binding: &Var| match *program.bound(binding) {
        Bound::Throw(..) => true,
        Bound::Primitive(primitive, _) => primitive.steers_run(),
        _ => false,
    };
    let (mut pending, mut seen) = (vec![Code::Event(guard)], FxHashSet::<Code>::default());
    while let Some(code) = pending.pop() {
        if let Code::Block(block) = code
            && program.block(block).bindings.iter().take_while(|&&each| flow.runs(each)).any(jumps)
        {
            return true;
        }
        index.for_each_inner_code(code, |inner| {
            pending.extend((!index.starts_thread(inner) && seen.insert(inner)).then_some(inner));
        });
    }
    false
}

fn blocks_of<'a>(
    index: &'a FlowIndex<'a>,
    syncs: &'a [Var],
) -> impl Iterator<Item = BlockId> + Clone {
    syncs.iter().map(|&sync| index.layout.block_of(sync))
}

fn without_partner(index: &FlowIndex<'_>, sync: Var) -> Hazard {
    if blocks(index, sync) { Hazard::Blocks(sync) } else { Hazard::GoesOn(sync) }
}

/// A put needs no partner, and a thread may read what it has put.
fn judge_buffer(index: &FlowIndex<'_>, buffer: &mut ChannelUse) {
    if buffer.escapes || !buffer.sends.is_empty() {
        buffer.meeting = Meeting::Possible;
    } else {
        buffer.hazards = buffer.receives.iter().map(|&sync| without_partner(index, sync)).collect();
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
        let hazard = |&sync: &Var| without_partner(index, sync);
        channel.hazards = channel.sends.iter().chain(&channel.receives).map(hazard).collect();
        if !is_confined && !channel.hazards.is_empty() {
            channel.meeting = Meeting::Possible;
        }
    } else {
        channel.meeting = if is_confined { Meeting::SameThread } else { Meeting::Possible };
    }
    if channel.facts.one_shot && !channel.receives_once {
        channel.hazards.extend(second_receive::second_receives(index, channel));
    }
    is_confined && channel.hazards.iter().any(|hazard| matches!(hazard, Hazard::Blocks(_)))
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
