//! How effects compose along blocks and through events. Both analyses use these rules.

use std::ops::BitOr;

use cmltopo_ir::{BlockId, Bound, Position, Var};

use crate::effect::Effect;
use crate::index::FlowIndex;
use crate::witness::{Cause, Witnessing};

/// The effect of a binding or a block, apart for each way in which it can end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outcome<W: Witnessing> {
    /// In the runs where it returns.
    pub returned: Effect<W>,
    /// In the runs where it raises.
    pub raised: Effect<W>,
    /// In any run, also one where it blocks or loops.
    pub ever: Effect<W>,
}

impl<W: Witnessing> Outcome<W> {
    pub fn always(effect: Effect<W>) -> Outcome<W> {
        Outcome { returned: effect, raised: effect, ever: effect }
    }

    fn map(self, change: impl Fn(Effect<W>) -> Effect<W>) -> Outcome<W> {
        Outcome {
            returned: change(self.returned),
            raised: change(self.raised),
            ever: change(self.ever),
        }
    }

    pub fn after(self, before: Effect<W>) -> Outcome<W> {
        self.map(|effect| before.then(effect))
    }

    /// A thread with the effect `body`, seen from the `spawn` that starts it.
    pub fn spawning(index: &FlowIndex<'_>, spawn: Var, body: Effect<W>) -> Outcome<W> {
        let forked = Outcome::always(body.forked(spawn));
        // Behind its `%join` the thread is as good as part of this one. `Sequence` sees to the time before.
        if index.join_of(spawn).is_some() && !body.is_later() {
            Outcome { returned: body, ..forked }
        } else {
            forked
        }
    }

    /// This guarded block together with its handler.
    pub fn handled_by(self, handler: Outcome<W>) -> Outcome<W> {
        Outcome { raised: Effect::none(), ..self } | handler.after(self.raised)
    }
}

impl<W: Witnessing> BitOr for Outcome<W> {
    type Output = Outcome<W>;

    fn bitor(self, other: Outcome<W>) -> Outcome<W> {
        Outcome {
            returned: self.returned | other.returned,
            raised: self.raised | other.raised,
            ever: self.ever | other.ever,
        }
    }
}

/// What synchronizing on an event does, in its three phases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Phases<W: Witnessing> {
    pub guards: Effect<W>,
    pub offers: Effect<W>,
    /// The delivery of the message and the wrappers, of the one branch that is chosen.
    pub commit: Outcome<W>,
}

impl<W: Witnessing> Phases<W> {
    pub fn offering(offers: Effect<W>) -> Phases<W> {
        Phases { offers, ..Phases::default() }
    }

    /// The guards of both branches run, and all offers stand on one path.
    pub fn choose(self, other: Phases<W>) -> Phases<W> {
        Phases { guards: self.guards.then(other.guards), ..self | other }
    }

    pub fn wrapped(self, wrapper: Outcome<W>) -> Phases<W> {
        let through = wrapper.after(self.commit.returned);
        Phases { commit: Outcome { returned: Effect::none(), ..self.commit } | through, ..self }
    }

    pub fn handled(self, handler: Outcome<W>) -> Phases<W> {
        Phases { commit: self.commit | handler.after(self.commit.ever), ..self }
    }

    /// This event as the result of `guard`.
    pub fn guarded(self, guard: Outcome<W>) -> Phases<W> {
        Phases { guards: guard.ever | guard.returned.then(self.guards), ..self }
    }

    /// `sync` is the binding, where that is known.
    pub fn synced(self, sync: Option<Var>) -> Outcome<W> {
        let offers = sync.map_or(self.offers, |sync| self.offers.at(sync));
        let whole = self.commit.after(self.guards.then(offers));
        Outcome { raised: whole.ever, ..whole }
    }
}

impl<W: Witnessing> From<Outcome<W>> for Phases<W> {
    fn from(commit: Outcome<W>) -> Phases<W> {
        Phases { commit, ..Phases::default() }
    }
}

impl<W: Witnessing> BitOr for Phases<W> {
    type Output = Phases<W>;

    fn bitor(self, other: Phases<W>) -> Phases<W> {
        Phases {
            guards: self.guards | other.guards,
            offers: self.offers | other.offers,
            commit: self.commit | other.commit,
        }
    }
}

/// Adds up a block from just the bindings that have an effect, given in order.
#[derive(Clone)]
pub struct Sequence<W: Witnessing> {
    block: BlockId,
    so_far: Outcome<W>,
    /// How many of the block's raising bindings lie behind.
    raisers_passed: u32,
    /// The threads that are yet to be joined, and the position of the last join. Two of them compete
    /// already, so nothing is lost by taking them together.
    unjoined: (Position, Effect<W>),
}

impl<W: Witnessing> Sequence<W> {
    pub fn new(block: BlockId) -> Sequence<W> {
        Sequence {
            block,
            so_far: Outcome::default(),
            raisers_passed: 0,
            unjoined: Default::default(),
        }
    }

    /// Whether no operation has happened in the runs that get here. Then no exception matters.
    fn is_idle(&self) -> bool {
        self.so_far.returned == Effect::none() && self.unjoined.1 == Effect::none()
    }

    fn skip_to(&mut self, raisers: u32) {
        if raisers > self.raisers_passed {
            self.so_far.raised |= self.so_far.returned;
        }
        self.raisers_passed = raisers;
    }

    pub fn add(&mut self, index: &FlowIndex<'_>, binding: Var, outcome: Outcome<W>) {
        // Most bindings only pass the channel on. Before the first operation, they change nothing.
        if outcome == Outcome::default() && self.is_idle() {
            return;
        }
        let raisers_before =
            |binding: Var| index.raisers_before(self.block, index.layout.position(binding));
        let (raisers, join) = (raisers_before(binding), index.join_of(binding));
        let raises_before_join = join.is_some_and(|join| raisers_before(join) > raisers);
        self.skip_to(raisers);
        // A `sync` or a `%handle` goes on inside itself after a capture in one of its parts.
        let goes_on_inside =
            || matches!(index.program.bound(binding), Bound::Sync(_) | Bound::Handle { .. });
        let position = index.layout.position(binding);
        let is_before = |&capture: &Var| {
            index.layout.position(capture) < position || (capture == binding && goes_on_inside())
        };
        let outcome = match index.first_capture(self.block).filter(is_before) {
            Some(capture) => outcome.map(|effect| effect.repeated(Cause::Capture(capture))),
            None => outcome,
        };
        let beside = if position < self.unjoined.0 { self.unjoined.1 } else { Effect::none() };
        let step = outcome.map(|effect| {
            self.so_far.returned.then_through(Some(binding), effect)
                | beside.against(binding, effect)
        });
        if let Some(join) = join.filter(|_| outcome.ever != Effect::none()) {
            self.unjoined =
                (self.unjoined.0.max(index.layout.position(join)), beside | outcome.ever);
            if raises_before_join {
                self.so_far.raised |= step.ever;
            }
        }
        self.so_far.returned = step.returned;
        self.so_far.ever |= step.ever;
        if index.raises(binding) {
            self.so_far.raised |= step.raised;
            self.raisers_passed += 1;
        }
    }

    /// The effect of the runs that raise before `end`.
    pub fn raised_before(mut self, index: &FlowIndex<'_>, end: Position) -> Effect<W> {
        self.skip_to(index.raisers_before(self.block, end));
        self.so_far.raised
    }

    pub fn finish(mut self, index: &FlowIndex<'_>) -> Outcome<W> {
        if self.is_idle() {
            return self.so_far;
        }
        self.skip_to(index.raisers_before(self.block, Position::MAX));
        if index.flow.returned(self.block).is_empty() {
            self.so_far.returned = Effect::none();
        }
        self.so_far
    }
}
