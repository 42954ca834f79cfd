//! What the classifier finds.

use cmltopo_flow::Flow;
use cmltopo_ir::{Facts, Program, Var};
use smallvec::SmallVec;

use crate::evidence::Evidence;
use crate::hazards::{Hazard, Meeting};

/// How the channels made at one site are used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChannelUse {
    pub creation: Var,
    /// None hold if the creation cannot run.
    pub facts: Facts,
    /// At most one receive path.
    pub receives_once: bool,
    pub reached: bool,
    pub in_choice: bool,
    pub polled: bool,
    pub escapes: bool,
    /// An analysis ran out of budget, so more facts may hold than were proved.
    pub gave_up: bool,
    /// The `sync`s that may offer a send, and those that may offer a receive, ascending.
    pub sends: Syncs,
    pub receives: Syncs,
    pub meeting: Meeting,
    pub hazards: Vec<Hazard>,
    /// Only with [`Detail::Evidence`], and only if it is reached.
    pub evidence: Option<Box<Evidence>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Detail {
    Kinds,
    /// Also why each fact fails, which takes longer.
    Evidence,
}

pub type Syncs = SmallVec<[Var; 2]>;

#[derive(Debug, PartialEq, Eq)]
pub struct Topology {
    /// One for each `channel` form, in the order of their variables.
    pub channels: Vec<ChannelUse>,
    /// The program was too large to give every use of a small helper its own copy.
    pub has_uncopied_helpers: bool,
    /// A binding known to show that this is a whole program, not code that waits for a caller.
    pub starter: Option<Var>,
    pub(crate) detail: Detail,
    pub(crate) stall: Stall,
}

/// The first binding of the main block that never returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stall {
    Nowhere,
    At(Var),
    /// It depends on which helpers are copied.
    Unclear,
}

impl Stall {
    pub fn of(program: &Program, flow: &Flow) -> Stall {
        let bindings = program.block(program.main()).bindings.iter();
        bindings
            .copied()
            .find(|&binding| flow.values(binding).is_empty())
            .map_or(Stall::Nowhere, Stall::At)
    }

    pub fn map(self, rename: impl FnOnce(Var) -> Var) -> Stall {
        if let Stall::At(binding) = self { Stall::At(rename(binding)) } else { self }
    }
}

impl ChannelUse {
    /// `None` if some variable has no new name.
    pub(crate) fn renamed(&self, rename: impl Fn(Var) -> Option<Var>) -> Option<ChannelUse> {
        let all = |syncs: &Syncs| syncs.iter().map(|&sync| rename(sync)).collect::<Option<Syncs>>();
        Some(ChannelUse {
            creation: rename(self.creation)?,
            sends: all(&self.sends)?,
            receives: all(&self.receives)?,
            hazards: self
                .hazards
                .iter()
                .map(|hazard| hazard.renamed(&rename))
                .collect::<Option<Vec<Hazard>>>()?,
            evidence: match &self.evidence {
                Some(evidence) => Some(Box::new(evidence.renamed(&rename)?)),
                None => None,
            },
            ..*self
        })
    }

    /// Adds what holds of another reached copy of the creation.
    pub fn absorb(&mut self, copy: ChannelUse) {
        self.facts = copy.facts.and(if self.reached { self.facts } else { Facts::ALL });
        self.receives_once = copy.receives_once && (self.receives_once || !self.reached);
        self.reached = true;
        self.in_choice |= copy.in_choice;
        self.polled |= copy.polled;
        self.escapes |= copy.escapes;
        self.gave_up |= copy.gave_up;
        self.sends.extend(copy.sends);
        self.receives.extend(copy.receives);
        self.meeting = self.meeting.max(copy.meeting);
        self.hazards.extend(copy.hazards);
        if let Some(evidence) = copy.evidence {
            self.evidence.get_or_insert_default().absorb(*evidence);
        }
    }

    /// Puts the lists in order again after `absorb`.
    pub fn tidy(&mut self) {
        for syncs in [&mut self.sends, &mut self.receives] {
            syncs.sort_unstable();
            syncs.dedup();
        }
        self.hazards.sort_unstable();
        self.hazards.dedup();
        if let Some(evidence) = &mut self.evidence {
            evidence.holders.sort_unstable();
            evidence.holders.dedup();
        }
    }

    pub(crate) fn unreached(creation: Var) -> ChannelUse {
        ChannelUse {
            creation,
            facts: Facts::NONE,
            receives_once: false,
            reached: false,
            in_choice: false,
            polled: false,
            escapes: false,
            gave_up: false,
            sends: Syncs::new(),
            receives: Syncs::new(),
            meeting: Meeting::Lacking,
            hazards: Vec::new(),
            evidence: None,
        }
    }
}

impl Topology {
    pub fn channel(&self, creation: Var) -> Option<&ChannelUse> {
        self.channels
            .binary_search_by_key(&creation, |channel| channel.creation)
            .ok()
            .map(|index| &self.channels[index])
    }
}
