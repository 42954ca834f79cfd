//! Gives each use of a small helper function a copy of its own.
//!
//! A 0-CFA joins all that is passed to one function. Two channels that go through one helper would
//! look alike from there on, and so would two servers that one helper spawns. Copying changes no
//! run, so what holds of all copies of a creation holds of the creation.

mod choice;
mod copying;

use cmltopo_flow::Flow;
use cmltopo_ir::{Facts, Index, Program, Var};

use crate::ChannelUse;

pub struct Expanded {
    pub program: Program,
    /// For each variable, the one that it is a copy of.
    originals: Vec<Var>,
}

/// `None` if no helper is worth copying. Also tells whether the budget kept one from being copied.
pub fn expand(program: &Program, flow: &Flow) -> (Option<Expanded>, bool) {
    let (helpers, is_cut_short) = choice::helpers(program, flow);
    ((!helpers.is_clear()).then(|| copying::copy(program, &helpers)), is_cut_short)
}

impl Expanded {
    /// From what holds of the copies to what holds of the channels of `original`.
    pub fn merge(&self, original: &Program, copies: Vec<ChannelUse>) -> Vec<ChannelUse> {
        let mut channels: Vec<ChannelUse> =
            original.channels().map(ChannelUse::unreached).collect();
        let original_of = |var: Var| self.originals[var.index()];
        for copy in copies.into_iter().filter(|copy| copy.reached) {
            let rank =
                channels.partition_point(|channel| channel.creation < original_of(copy.creation));
            let channel = &mut channels[rank];
            channel.facts =
                copy.facts.and(if channel.reached { channel.facts } else { Facts::ALL });
            channel.reached = true;
            channel.in_choice |= copy.in_choice;
            channel.polled |= copy.polled;
            channel.escapes |= copy.escapes;
            channel.gave_up |= copy.gave_up;
            channel.sends.extend(copy.sends.into_iter().map(original_of));
            channel.receives.extend(copy.receives.into_iter().map(original_of));
        }
        for sites in
            channels.iter_mut().flat_map(|channel| [&mut channel.sends, &mut channel.receives])
        {
            sites.sort_unstable();
            sites.dedup();
        }
        channels
    }
}
