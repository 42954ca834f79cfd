//! Classifies one channel. Each of the two analyses is sound alone, so a fact holds if either proves it.

use std::sync::Arc;

use cmltopo_flow::Reads;
use cmltopo_ir::{Facts, Var};

use crate::budget::Budget;
use crate::effect::{Direction, Effect};
use crate::evidence::Explainer;
use crate::hazards;
use crate::index::FlowIndex;
use crate::one_channel::OneChannel;
use crate::result::{ChannelUse, Detail};
use crate::sites::{Sites, events_on};
use crate::whole_program::WholeProgram;
use crate::witness::{Cause, Pair, Witnessing};

/// What is found of a channel, and what that rests on.
pub struct Classified {
    pub channel: ChannelUse,
    pub detail: Detail,
    /// It is used in one direction only, by one thread that blocks there.
    pub is_lone: bool,
    pub reads: Reads,
}

/// What is proved of one direction of one channel.
#[derive(Clone, Copy)]
struct Proof<W> {
    is_once: bool,
    is_ordered: bool,
    /// Only the thread that made the channel is involved.
    is_local: bool,
    gave_up: bool,
    /// The effect that best shows why no more is proved.
    shown: Option<Effect<W>>,
}

pub struct Classifier<'a, W: Witnessing> {
    index: &'a FlowIndex<'a>,
    one_channel: OneChannel<'a, W>,
    whole_program: WholeProgram<'a, W>,
    explainer: Explainer<'a>,
}

impl<'a, W: Witnessing> Classifier<'a, W> {
    /// `index` must cover just the reachable code.
    pub fn new(index: &'a FlowIndex<'a>) -> Self {
        let (one_channel, whole_program) = (OneChannel::new(index), WholeProgram::new(index));
        Classifier { index, one_channel, whole_program, explainer: Explainer::new(index) }
    }

    pub fn classify(&mut self, creation: Var) -> Classified {
        cmltopo_ir::checkpoint();
        let index = self.index;
        let ((channel, is_lone), reads) = index.flow.recorded(|| match index.flow.runs(creation) {
            true => self.classify_reached(creation),
            false => (ChannelUse::unreached(index.program, creation), false),
        });
        Classified { channel, detail: W::DETAIL, is_lone, reads }
    }

    fn classify_reached(&mut self, creation: Var) -> (ChannelUse, bool) {
        let budget = Budget::of(self.index, creation);
        let [sends, receives] =
            Direction::BOTH.map(|direction| self.prove(creation, direction, budget));
        let evidence = || {
            let facts = [
                (sends.is_once, sends),
                (sends.is_ordered, sends),
                (receives.is_ordered, receives),
            ];
            let failures =
                facts.map(|(holds, proof)| (!holds).then(|| proof.shown.map(Effect::pair)));
            Arc::new(self.explainer.evidence(creation, failures))
        };
        let mut channel = ChannelUse {
            facts: Facts {
                one_shot: sends.is_once,
                single_sender: sends.is_ordered,
                single_receiver: receives.is_ordered,
            },
            receives_once: receives.is_once,
            gave_up: sends.gave_up || receives.gave_up,
            evidence: (W::DETAIL == Detail::Evidence).then(evidence),
            ..self.sited(creation)
        };
        let is_lone = hazards::judge(self.index, &mut channel, sends.is_local && receives.is_local);
        channel.risks = crate::risks::find(self.index, &channel);
        (channel, is_lone)
    }

    /// A reached channel with its sites.
    fn sited(&self, creation: Var) -> ChannelUse {
        let [sends, receives] =
            Direction::BOTH.map(|direction| Sites::new(self.index, creation, direction));
        let escapes = self.index.escapes(creation) || sends.is_exposed || receives.is_exposed;
        ChannelUse {
            reached: true,
            in_choice: escapes || sends.is_chosen || receives.is_chosen,
            polled: escapes || sends.is_polled || receives.is_polled,
            escapes,
            sends: sends.syncs,
            receives: receives.syncs,
            ..ChannelUse::unreached(self.index.program, creation)
        }
    }

    fn prove(&mut self, creation: Var, direction: Direction, budget: Budget) -> Proof<W> {
        let index = self.index;
        let is_best = |effect: Effect<W>| match direction {
            Direction::Send => !effect.is_many(),
            Direction::Receive => !effect.is_race(),
        };
        let is_followed = !index.escapes(creation);
        let first = match is_followed {
            true if events_on(index, creation, direction).next().is_none() => Some(Effect::none()),
            true => self.one_channel.effect(creation, direction, budget),
            false => Some(Effect::unseen(None, None)),
        };
        let second = match first {
            // With no unrelated thread involved, the whole program only adds other channels' operations.
            Some(first) if !is_followed || is_best(first) => Some(first),
            Some(first) if !first.is_foreign() && !first.is_later() => Some(first),
            _ => self.whole_program.effect(events_on(index, creation, direction).collect(), budget),
        };
        let any =
            |holds: &dyn Fn(Effect<W>) -> bool| [first, second].into_iter().flatten().any(holds);
        // A spawn says more than a message does, unless the operations may be on different channels.
        let is_telling = |second: &Effect<W>| {
            let is_single = index.layout.block_of(creation) == index.program.main();
            !second.is_race()
                || (is_single && matches!(second.pair(), Pair { cause: Some(Cause::Spawn(_)), .. }))
        };
        Proof {
            is_once: any(&|effect| !effect.is_many()),
            is_ordered: any(&|effect| !effect.is_race()),
            is_local: first.is_some_and(|first| !first.is_forked()),
            gave_up: first.and(second).is_none() && !any(&is_best),
            shown: first.map(|first| {
                second.filter(|second| first.is_race() && is_telling(second)).unwrap_or(first)
            }),
        }
    }
}
