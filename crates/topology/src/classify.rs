//! Joins the two analyses: each is sound alone, so a fact holds if either proves it.

use cmltopo_flow::Flow;
use cmltopo_ir::{Bound, Facts, Index, Program, Var};
use fixedbitset::FixedBitSet;

use crate::effect::Effect;
use crate::one_channel::OneChannel;
use crate::sites::Sites;
use crate::whole_program::WholeProgram;
use crate::wiring::Wiring;

/// How the channels made at one site are used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChannelUse {
    pub creation: Var,
    /// None hold if the creation cannot run.
    pub facts: Facts,
    pub reached: bool,
    pub in_choice: bool,
    pub polled: bool,
    pub escapes: bool,
    /// An analysis ran out of budget, so more facts may hold than were proved.
    pub gave_up: bool,
    /// The `sync`s that may offer a send, and those that may offer a receive, ascending.
    pub sends: Vec<Var>,
    pub receives: Vec<Var>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Topology {
    /// One for each `channel` form, in the order of their variables.
    pub channels: Vec<ChannelUse>,
}

impl Topology {
    pub fn channel(&self, creation: Var) -> Option<&ChannelUse> {
        self.channels
            .binary_search_by_key(&creation, |channel| channel.creation)
            .ok()
            .map(|index| &self.channels[index])
    }
}

/// Classifies every channel. `flow` must cover just the reachable code.
pub fn classify(program: &Program, flow: &Flow) -> Topology {
    let wiring = Wiring::new(program, flow);
    let mut classifier = Classifier {
        sites: Sites::new(&wiring),
        one_channel: OneChannel::new(&wiring),
        whole_program: WholeProgram::new(&wiring),
        wiring: &wiring,
    };
    Topology { channels: program.channels().map(|creation| classifier.channel(creation)).collect() }
}

struct Classifier<'a> {
    wiring: &'a Wiring<'a>,
    sites: Sites,
    one_channel: OneChannel<'a>,
    whole_program: WholeProgram<'a>,
}

impl Classifier<'_> {
    fn channel(&mut self, creation: Var) -> ChannelUse {
        let reached = self.wiring.flow.runs(creation);
        let is_handed_out = self.wiring.escapes(creation);
        let (facts, gave_up) =
            if reached && !is_handed_out { self.prove(creation) } else { (Facts::NONE, false) };
        let events = self.wiring.consumers(creation);
        let any_in = |set: &FixedBitSet| events.iter().any(|event| set.contains(event.index()));
        let escapes = is_handed_out || any_in(&self.sites.exposed);
        let distinct = |sites: &[Var]| -> Vec<Var> {
            sites.chunk_by(|a, b| a == b).map(|run| run[0]).collect()
        };
        ChannelUse {
            creation,
            facts,
            reached,
            in_choice: escapes || any_in(&self.sites.chosen),
            polled: escapes || any_in(&self.sites.polled),
            escapes,
            gave_up: gave_up && facts != Facts::ALL,
            sends: distinct(self.sites.sends.get(creation.index())),
            receives: distinct(self.sites.receives.get(creation.index())),
        }
    }

    /// The facts, and whether an analysis gave up.
    fn prove(&mut self, creation: Var) -> (Facts, bool) {
        let usage = self.one_channel.usage(creation);
        let mut gave_up = usage.is_none();
        let mut second_opinion = |first: Effect, is_enough: bool, fits: fn(&Bound) -> bool| {
            // With no unrelated thread involved, the whole program only adds other channels' operations.
            if is_enough || !first.is_foreign() {
                return first;
            }
            let events = self.wiring.consumers(creation).iter().copied();
            let events = events.filter(|&event| fits(self.wiring.program.bound(event))).collect();
            let effect = self.whole_program.effect(events);
            gave_up |= effect.is_none();
            effect.unwrap_or(first)
        };
        let usage = usage.unwrap_or(crate::effect::Usage::ANYTHING);
        let sends = second_opinion(usage.sends, !usage.sends.is_many(), |bound| {
            matches!(bound, Bound::SendEvt(..))
        });
        let receives = second_opinion(usage.receives, !usage.receives.is_race(), |bound| {
            matches!(bound, Bound::RecvEvt(_))
        });
        (facts_of(usage.sends, usage.receives).or(facts_of(sends, receives)), gave_up)
    }
}

fn facts_of(sends: Effect, receives: Effect) -> Facts {
    Facts {
        one_shot: !sends.is_many(),
        single_sender: !sends.is_race(),
        single_receiver: !receives.is_race(),
    }
}
