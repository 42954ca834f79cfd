//! Uses of a channel that are proved to go wrong.

mod second_receive;

use cmltopo_flow::{Coverage, Value, solve};
use cmltopo_ir::{Bound, Index, Program, Var};
use rustc_hash::FxHashSet;

use crate::ChannelUse;
use crate::calls::{Calls, Node};
use crate::effect::Direction;
use crate::one_channel::{Containment, OneChannel};
use crate::sites::Sites;
use crate::wiring::{Wiring, for_each_inner_event};
pub use second_receive::{SecondReceive, second_receives};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hazard {
    /// This `sync` offers the channel, and nothing that it offers can ever happen.
    Blocks(Var),
    /// This `sync` lacks a partner too, but may go on without. It outweighs a copy that blocks.
    GoesOn(Var),
    /// The receive that this binding does cannot complete if the earlier one has.
    SecondReceive { binding: Var, earlier: Var },
}

impl Hazard {
    pub(crate) fn renamed(self, rename: &impl Fn(Var) -> Option<Var>) -> Option<Hazard> {
        Some(match self {
            Hazard::Blocks(sync) => Hazard::Blocks(rename(sync)?),
            Hazard::GoesOn(sync) => Hazard::GoesOn(rename(sync)?),
            Hazard::SecondReceive { binding, earlier } => {
                Hazard::SecondReceive { binding: rename(binding)?, earlier: rename(earlier)? }
            }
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
fn blocks(wiring: &Wiring<'_>, calls: &Calls<'_>, sync: Var) -> bool {
    let Wiring { program, flow, .. } = *wiring;
    // Only a guard can raise before a branch has happened.
    if wiring.raises(sync) {
        return false;
    }
    let (mut pending, mut seen) = (vec![Value::made(sync)], FxHashSet::<Value>::default());
    while let Some(value) = pending.pop() {
        let Some(event) = value.binder() else { return false };
        let is_live = match *program.bound(event) {
            Bound::Sync(_) | Bound::Choose(..) | Bound::Wrap(..) | Bound::WrapHandler(..) => false,
            Bound::Guard(_) | Bound::WithNack(_) => may_jump(wiring, calls, event),
            _ => !flow.contents(event).is_empty(),
        };
        if is_live {
            return false;
        }
        for_each_inner_event(program, flow, event, |inner| {
            pending.extend(seen.insert(inner).then_some(inner))
        });
    }
    true
}

/// Whether the function of this guard may throw to a continuation, or end its thread or the program.
fn may_jump(wiring: &Wiring<'_>, calls: &Calls<'_>, guard: Var) -> bool {
    let Wiring { program, flow, .. } = *wiring;
    let jumps = |&binding: &Var| match *program.bound(binding) {
        Bound::Throw(..) => true,
        Bound::Primitive(primitive, _) => primitive.steers_run(),
        _ => false,
    };
    let (mut pending, mut seen) = (vec![calls.event(guard)], FxHashSet::<Node>::default());
    while let Some(node) = pending.pop() {
        let bindings = calls.block(node).map_or(&[][..], |block| &program.block(block).bindings);
        if bindings.iter().take_while(|&&binding| flow.runs(binding)).any(jumps) {
            return true;
        }
        let inner = calls.inner(node).iter().copied();
        pending.extend(inner.filter(|&inner| !calls.starts_thread(inner) && seen.insert(inner)));
    }
    false
}

/// Fills in the hazards and the meeting of `channel`. With `is_local`, only the thread that made a
/// channel uses it. Returns whether it is used in one direction only, by one thread that blocks there.
pub fn judge(
    wiring: &Wiring<'_>,
    calls: &Calls<'_>,
    channel: &mut ChannelUse,
    is_local: bool,
) -> bool {
    let syncs = || channel.sends.iter().chain(&channel.receives).copied();
    let is_confined = is_local || calls.in_one_thread(syncs());
    if channel.escapes {
        channel.meeting = Meeting::Possible;
    } else if channel.sends.is_empty() || channel.receives.is_empty() {
        let hazard = |sync: Var| {
            if blocks(wiring, calls, sync) { Hazard::Blocks(sync) } else { Hazard::GoesOn(sync) }
        };
        let hazards: Vec<Hazard> = syncs().map(hazard).collect();
        if !is_confined && !hazards.is_empty() {
            channel.meeting = Meeting::Possible;
        }
        channel.hazards = hazards;
    } else {
        channel.meeting = if is_confined { Meeting::SameThread } else { Meeting::Possible };
    }
    is_confined && channel.hazards.iter().any(|hazard| matches!(hazard, Hazard::Blocks(_)))
}

/// A thread that sends and then receives never gets to the receive. To tell that from a channel with
/// no partner at all, this looks at the code behind operations that block.
pub fn find_late_partners(program: &Program, channels: Vec<&mut ChannelUse>) {
    if channels.is_empty() {
        return;
    }
    let flow = solve(program, Coverage::Everything);
    let wiring = Wiring::new(program, &flow);
    let (sites, containment, calls) =
        (Sites::new(&wiring), Containment::new(&wiring), Calls::new(&wiring));
    let mut analyses = [Direction::Send, Direction::Receive]
        .map(|direction| OneChannel::<()>::new(&wiring, &containment, direction));
    for channel in channels {
        let creation = channel.creation;
        let [sends, receives] =
            [&sites.sends, &sites.receives].map(|sites| sites.get(creation.index()));
        let mut is_local = || {
            analyses
                .iter_mut()
                .all(|analysis| analysis.effect(creation).is_some_and(|effect| !effect.is_forked()))
        };
        if [sends, receives].iter().all(|syncs| syncs.iter().any(|&sync| calls.can_run(sync)))
            && !sites.escapes(&wiring, creation)
            && (calls.in_one_thread(sends.iter().chain(receives).copied()) || is_local())
        {
            channel.meeting = Meeting::SameThread;
        }
    }
}
