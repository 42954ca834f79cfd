//! Classifying an edited program from the result for the one before.
//!
//! Two bindings of the main block that are not linked by uses of each other, however indirectly,
//! share no value. Neither can add a flow or an effect to the other; it can only keep the other from
//! running, by never returning. So just the groups of linked bindings that an edit touches are
//! solved again, from nothing. That is why removed code leaves no flow behind.

mod links;
mod matching;

use std::sync::Arc;

use cmltopo_flow::{Coverage, solve};
use cmltopo_ir::{Program, Splice, Var};
use fixedbitset::FixedBitSet;

use crate::copying::copy;
use crate::result::Stall;
use crate::{ChannelUse, Topology, classify};
use links::Links;
use matching::Matching;

/// A program with its result, from which that of an edited one can be found.
pub struct Classified {
    pub program: Arc<Program>,
    pub topology: Arc<Topology>,
    /// Found at the first edit.
    links: Option<Links>,
}

impl Classified {
    pub fn new(program: Arc<Program>, topology: Topology) -> Classified {
        Classified { program, topology: Arc::new(topology), links: None }
    }

    /// The result for `new`, and how many variables were solved again. `None` means that nothing
    /// can be reused. A `splice` that led to `new` saves comparing the whole programs.
    pub fn update(
        &mut self,
        new: &Arc<Program>,
        splice: Option<&Splice>,
    ) -> Option<(Classified, usize)> {
        let (old, before, links) = (&self.program, &self.topology, self.links.take());
        let (matching, mut links) = match splice {
            Some(splice) => {
                let mut links = links.unwrap_or_else(|| Links::new(old));
                let matching = Matching::around(old, new, splice, links.ranks_of(splice));
                links.follow(new, splice);
                (matching, links)
            }
            None => (Matching::new(old, new), Links::new(new)),
        };
        let (topology, solved) = if matching.added.is_empty() && matching.removed.is_empty() {
            (moved(before, &matching, |_| true)?, 0)
        } else {
            let stall = match before.stall {
                Stall::Nowhere => None,
                Stall::At(binding) => Some(matching.new_var(binding)?),
                Stall::Unclear => return None,
            };
            let affected = links.affected(old, &matching, stall)?;
            if before.has_uncopied_helpers || links.captures {
                return None;
            }
            let kept = moved(before, &matching, |binding| !links.is_in(&affected, binding))?;
            solve_again(new, &links, &affected, kept)?
        };
        Some((
            Classified {
                program: Arc::clone(new),
                topology: Arc::new(topology),
                links: Some(links),
            },
            solved,
        ))
    }
}

/// What `before` says of the bindings that are kept, under their new identities.
fn moved(
    before: &Topology,
    matching: &Matching<'_>,
    is_kept: impl Fn(Var) -> bool,
) -> Option<Topology> {
    let kept = |old: Var| matching.new_var(old).filter(|&new| is_kept(new));
    let mut channels: Vec<ChannelUse> = Vec::with_capacity(before.channels.len() + 8);
    for channel in before.channels.iter().filter(|channel| kept(channel.creation).is_some()) {
        channels.push(channel.renamed(|var| matching.new_var(var))?);
    }
    let stall = match before.stall {
        Stall::At(binding) => Stall::At(matching.new_var(binding)?),
        other => other,
    };
    Some(Topology { channels, stall, starter: before.starter.and_then(kept), ..*before })
}

fn solve_again(
    program: &Program,
    links: &Links,
    affected: &FixedBitSet,
    mut kept: Topology,
) -> Option<(Topology, usize)> {
    let (bindings, creations) = links.slice(program, affected);
    let slice = copy(program, &bindings, &FixedBitSet::new());
    let solved = classify(&slice.program, &solve(&slice.program, Coverage::Reachable), kept.detail);

    if solved.has_uncopied_helpers || solved.stall.map(|var| slice.original(var)) != kept.stall {
        return None;
    }
    kept.starter = kept.starter.or(solved.starter.map(|var| slice.original(var)));
    kept.channels.extend(slice.merge(creations.into_iter(), solved.channels));
    kept.channels.sort_by_key(|channel| channel.creation);
    Some((kept, slice.program.var_count()))
}
