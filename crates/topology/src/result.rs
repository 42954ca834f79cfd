//! What the classifier finds.

use std::sync::Arc;

use cmltopo_ir::{BufferType, Facts, Program, Var};
use smallvec::SmallVec;

use crate::evidence::Evidence;
use crate::hazards::{Hazard, Meeting, Stranded};
use crate::risks::Risk;

/// How the channels made at one site are used. A buffer with a type counts as a channel, and a put
/// on it as a `sync` that sends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChannelUse {
    pub creation: Var,
    /// `None` for a channel proper.
    pub buffer: Option<BufferType>,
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
    pub risks: Vec<Risk>,
    /// If a `sync` blocks, the partner that it would have if something else did not.
    pub stranded: Option<Stranded>,
    /// Only with [`Detail::Evidence`], and only if it is reached.
    pub evidence: Option<Arc<Evidence>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Kinds,
    /// Also why each fact fails, which takes longer.
    Evidence,
}

pub type Syncs = SmallVec<[Var; 2]>;

#[derive(Debug, PartialEq, Eq)]
pub struct Topology {
    /// One for each channel and each buffer with a type, in the order of their variables.
    pub channels: Vec<ChannelUse>,
    /// The program was too large to give every use of a small helper its own copy.
    pub has_uncopied_helpers: bool,
}

impl ChannelUse {
    /// Without its evidence and its risks, and under other names. `None` if some variable has none.
    /// Whether some `sync` on it blocks for want of a partner.
    pub(crate) fn blocks(&self) -> bool {
        self.hazards.iter().any(|hazard| matches!(hazard, Hazard::Blocks(_)))
    }

    /// Without its evidence, and under other names. `None` if some variable has none.
    pub(crate) fn renamed(&self, rename: impl Fn(Var) -> Option<Var>) -> Option<ChannelUse> {
        let all = |syncs: &Syncs| syncs.iter().map(|&sync| rename(sync)).collect::<Option<Syncs>>();
        let hazards = self.hazards.iter().map(|hazard| hazard.renamed(&rename));
        Some(ChannelUse {
            creation: rename(self.creation)?,
            sends: all(&self.sends)?,
            receives: all(&self.receives)?,
            hazards: hazards.collect::<Option<Vec<Hazard>>>()?,
            risks: Vec::new(),
            stranded: None,
            evidence: None,
            ..*self
        })
    }

    /// Adds what holds of another reached copy of the creation.
    pub(crate) fn absorb(&mut self, copy: ChannelUse) {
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
    }

    /// Puts the lists in order again after `absorb`.
    pub(crate) fn tidy(&mut self) {
        for syncs in [&mut self.sends, &mut self.receives] {
            syncs.sort_unstable();
            syncs.dedup();
        }
        self.hazards.sort_unstable();
        self.hazards.dedup();
    }

    pub(crate) fn unreached(program: &Program, creation: Var) -> ChannelUse {
        ChannelUse {
            creation,
            buffer: program.bound(creation).buffer_type(),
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
            risks: Vec::new(),
            stranded: None,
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
