use cmltopo_ir::Var;

use crate::effect::Direction;
use crate::index::FlowIndex;

/// The steps that each analysis may take for one direction of one channel.
const MOST_STEPS: usize = 200_000;
const EXACT_STEPS: usize = 30_000;
/// Channels that share an operation share these steps, down to a least number for each.
const CROWD_STEPS: usize = 10_000_000;
const FEWEST_STEPS: usize = 250;
const HURRIED_STEPS: usize = 300;
/// Code that no other channel goes through pays for itself, so its size alone never uses a budget up.
const STEPS_PER_OWN_BINDING: usize = 32;

/// Bounds the work on one channel, so that no input makes the analysis hang. It depends on nothing
/// but that channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Budget {
    steps: usize,
    can_grow: bool,
}

impl Budget {
    pub const NONE: Budget = Budget { steps: 0, can_grow: false };

    /// For finding out who uses a cell.
    pub const OF_CELL: Budget = Budget { steps: 5_000, can_grow: false };

    pub fn of(index: &FlowIndex<'_>, creation: Var) -> Budget {
        let crowd_at = |&event: &Var| {
            let channel = Direction::BOTH
                .into_iter()
                .find_map(|each| each.channel_of(index.program.bound(event)));
            channel.map_or(1, |channel| index.flow.values(channel).len())
        };
        let crowd = index.consumers(creation).iter().map(crowd_at).max().unwrap_or(1);
        Budget { steps: (CROWD_STEPS / crowd).clamp(FEWEST_STEPS, MOST_STEPS), can_grow: true }
    }

    /// Coarse shapes take over where exact ones cost more than this.
    pub fn for_exact_shapes(self) -> Budget {
        Budget { steps: self.steps.min(EXACT_STEPS), ..self }
    }

    /// Nothing can be proved any more. The analysis goes on a little, for the sake of its evidence.
    pub fn hurry(&mut self) {
        *self = Budget { steps: self.steps.min(HURRIED_STEPS), can_grow: false };
    }

    pub fn give_up(&mut self) {
        *self = Budget::NONE;
    }

    pub fn earn_own_binding(&mut self) {
        if self.can_grow && !self.is_spent() {
            self.steps += STEPS_PER_OWN_BINDING;
        }
    }

    pub fn spend(&mut self, steps: usize) {
        self.steps = self.steps.saturating_sub(steps);
    }

    pub fn is_spent(&self) -> bool {
        self.steps == 0
    }
}
