//! Classifying an edited program from the result for the one before.
//!
//! Two bindings of the main block that are not linked by uses of each other, however indirectly,
//! share no value. Neither can add a flow or an effect to the other; it can only keep the other from
//! running, by never returning. So just the groups of linked bindings that an edit touches are
//! solved again, from nothing. That is why removed code leaves no flow behind.

mod groups;
mod matching;

use cmltopo_flow::{Coverage, solve};
use cmltopo_ir::{Bound, Program, Var};
use fixedbitset::FixedBitSet;

use crate::classify::Stall;
use crate::copying::copy;
use crate::{ChannelUse, Topology, classify};
use matching::Matching;

/// The result for `new`, and how many variables were solved again. `None` means that nothing can
/// be reused.
pub fn update(old: &Program, before: &Topology, new: &Program) -> Option<(Topology, usize)> {
    // A continuation can make everything after its capture run again.
    let captures =
        |program: &Program| program.bindings().any(|(_, bound)| matches!(bound, Bound::Callcc(_)));
    if before.has_uncopied_helpers || captures(old) || captures(new) {
        return None;
    }
    let matching = Matching::new(old, new);
    let stall = match before.stall {
        Stall::Nowhere => None,
        Stall::At(binding) => Some(matching.new_var(binding)?),
        Stall::Unclear => return None,
    };
    let (affected, is_kept) = groups::affected(old, new, &matching, stall);
    let slice = copy(new, &affected, &FixedBitSet::new());
    let solved = classify(&slice.program, &solve(&slice.program, Coverage::Reachable));
    let expected_stall =
        stall.filter(|binding| affected.contains(binding)).map_or(Stall::Nowhere, Stall::At);
    if solved.has_uncopied_helpers || solved.stall.map(|var| slice.original(var)) != expected_stall
    {
        return None;
    }
    let mut topology = Topology {
        channels: slice.merge(new, solved.channels),
        has_uncopied_helpers: false,
        stall: stall.map_or(Stall::Nowhere, Stall::At),
    };
    for kept in before.channels.iter().filter(|channel| channel.reached) {
        let Some(creation) = matching.new_var(kept.creation).filter(|&creation| is_kept(creation))
        else {
            continue;
        };
        let moved = |sites: &[Var]| {
            sites.iter().map(|&site| matching.new_var(site)).collect::<Option<Vec<Var>>>()
        };
        let rank = topology.channels.partition_point(|channel| channel.creation < creation);
        topology.channels[rank] = ChannelUse {
            creation,
            sends: moved(&kept.sends)?,
            receives: moved(&kept.receives)?,
            ..*kept
        };
    }
    Some((topology, slice.program.var_count()))
}
