//! How effects compose along blocks and through events. Both analyses use these rules.

use std::ops::BitOr;

use cmltopo_ir::{BlockId, Bound, Var};

use crate::effect::Effect;
use crate::wiring::Wiring;

/// The effect of a binding or a block, apart for each way in which it can end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    /// In the runs where it returns.
    pub returned: Effect,
    /// In the runs where it raises.
    pub raised: Effect,
    /// In any run, also one where it blocks or loops.
    pub ever: Effect,
}

impl Outcome {
    pub fn always(effect: Effect) -> Outcome {
        Outcome { returned: effect, raised: effect, ever: effect }
    }

    pub fn after(self, before: Effect) -> Outcome {
        Outcome {
            returned: before.then(self.returned),
            raised: before.then(self.raised),
            ever: before.then(self.ever),
        }
    }

    pub fn repeated(self) -> Outcome {
        Outcome {
            returned: self.returned.repeated(),
            raised: self.raised.repeated(),
            ever: self.ever.repeated(),
        }
    }

    /// This guarded block together with its handler.
    pub fn handled_by(self, handler: Outcome) -> Outcome {
        Outcome { raised: Effect::NONE, ..self } | handler.after(self.raised)
    }
}

impl BitOr for Outcome {
    type Output = Outcome;

    fn bitor(self, other: Outcome) -> Outcome {
        Outcome {
            returned: self.returned | other.returned,
            raised: self.raised | other.raised,
            ever: self.ever | other.ever,
        }
    }
}

/// What synchronizing on an event does, in its three phases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Phases {
    pub guards: Effect,
    pub offers: Effect,
    /// The delivery of the message and the wrappers, of the one branch that is chosen.
    pub commit: Outcome,
}

impl Phases {
    pub fn offering(offers: Effect) -> Phases {
        Phases { offers, ..Phases::default() }
    }

    /// The guards of both branches run, and all offers stand on one path.
    pub fn choose(self, other: Phases) -> Phases {
        Phases { guards: self.guards.then(other.guards), ..self | other }
    }

    pub fn wrapped(self, wrapper: Outcome) -> Phases {
        let through = wrapper.after(self.commit.returned);
        Phases { commit: Outcome { returned: Effect::NONE, ..self.commit } | through, ..self }
    }

    pub fn handled(self, handler: Outcome) -> Phases {
        Phases { commit: self.commit | handler.after(self.commit.ever), ..self }
    }

    /// This event as the result of `guard`.
    pub fn guarded(self, guard: Outcome) -> Phases {
        Phases { guards: guard.ever | guard.returned.then(self.guards), ..self }
    }

    pub fn synced(self) -> Outcome {
        let whole = self.commit.after(self.guards.then(self.offers));
        Outcome { raised: whole.ever, ..whole }
    }
}

impl From<Outcome> for Phases {
    fn from(commit: Outcome) -> Phases {
        Phases { commit, ..Phases::default() }
    }
}

impl BitOr for Phases {
    type Output = Phases;

    fn bitor(self, other: Phases) -> Phases {
        Phases {
            guards: self.guards | other.guards,
            offers: self.offers | other.offers,
            commit: self.commit | other.commit,
        }
    }
}

/// Adds up a block from just the bindings that have an effect, given in order.
pub struct Sequence {
    block: BlockId,
    so_far: Outcome,
    /// How many of the block's raising bindings lie behind.
    raisers_passed: u32,
}

impl Sequence {
    pub fn new(block: BlockId) -> Sequence {
        Sequence { block, so_far: Outcome::default(), raisers_passed: 0 }
    }

    fn skip_to(&mut self, raisers: u32) {
        if raisers > self.raisers_passed {
            self.so_far.raised |= self.so_far.returned;
        }
        self.raisers_passed = raisers;
    }

    pub fn add(&mut self, wiring: &Wiring<'_>, binding: Var, outcome: Outcome) {
        self.skip_to(wiring.raisers_before(binding));
        // A `sync` or a `%handle` goes on inside itself after a capture in one of its parts.
        let goes_on_inside =
            || matches!(wiring.program.bound(binding), Bound::Sync(_) | Bound::Handle { .. });
        let position = wiring.layout.position(binding);
        let may_repeat = wiring
            .first_capture(self.block)
            .is_some_and(|capture| capture < position || (capture == position && goes_on_inside()));
        let step =
            if may_repeat { outcome.repeated() } else { outcome }.after(self.so_far.returned);
        self.so_far.returned = step.returned;
        self.so_far.ever |= step.ever;
        if wiring.raises(binding) {
            self.so_far.raised |= step.raised;
            self.raisers_passed += 1;
        }
    }

    pub fn finish(mut self, wiring: &Wiring<'_>) -> Outcome {
        self.skip_to(wiring.raisers_in(self.block));
        if wiring.flow.returned(self.block).is_empty() {
            self.so_far.returned = Effect::NONE;
        }
        self.so_far
    }
}
