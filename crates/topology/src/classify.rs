//! Joins the two analyses: each is sound alone, so a fact holds if either proves it.

use cmltopo_flow::{Coverage, Flow, solve};
use cmltopo_ir::{Facts, Index, Program, Var, both};
use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use crate::copying::copy;
use crate::effect::{Direction, Effect};
use crate::helpers::helpers;
use crate::one_channel::{Containment, OneChannel};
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
    pub sends: Syncs,
    pub receives: Syncs,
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
    fn of(program: &Program, flow: &Flow) -> Stall {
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
            ..*self
        })
    }

    pub(crate) fn unreached(creation: Var) -> ChannelUse {
        ChannelUse {
            creation,
            facts: Facts::NONE,
            reached: false,
            in_choice: false,
            polled: false,
            escapes: false,
            gave_up: false,
            sends: Syncs::new(),
            receives: Syncs::new(),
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

/// What is proved of one direction of one channel.
#[derive(Clone, Copy, Default)]
struct Proof {
    is_once: bool,
    is_ordered: bool,
    gave_up: bool,
}

/// Classifies every channel. `flow` must cover just the reachable code.
pub fn classify(program: &Program, flow: &Flow) -> Topology {
    let (helpers, has_uncopied_helpers) = helpers(program, flow);
    let (stall, starter) = (Stall::of(program, flow), crate::entry::starter(program, flow));
    if helpers.is_clear() {
        return Topology {
            channels: channel_uses(program, flow),
            has_uncopied_helpers,
            starter,
            stall,
        };
    }
    let copied = copy(program, &program.block(program.main()).bindings, &helpers);
    let flow = solve(&copied.program, Coverage::Reachable);
    let is_clear = Stall::of(&copied.program, &flow).map(|var| copied.original(var)) == stall;
    Topology {
        channels: copied.merge(program.channels(), channel_uses(&copied.program, &flow)),
        has_uncopied_helpers,
        starter,
        stall: if is_clear { stall } else { Stall::Unclear },
    }
}

fn channel_uses(program: &Program, flow: &Flow) -> Vec<ChannelUse> {
    let wiring = Wiring::new(program, flow);
    let (sites, containment) = both(program, || Sites::new(&wiring), || Containment::new(&wiring));
    let (sends, receives) = both(
        program,
        || prove(&wiring, &containment, Direction::Send),
        || prove(&wiring, &containment, Direction::Receive),
    );
    let channel = |(creation, (sends, receives)): (Var, (Proof, Proof))| {
        let any_in = |set: &FixedBitSet| {
            wiring.consumers(creation).iter().any(|event| set.contains(event.index()))
        };
        let escapes = wiring.escapes(creation) || any_in(&sites.exposed);
        let distinct =
            |sites: &[Var]| -> Syncs { sites.chunk_by(|a, b| a == b).map(|run| run[0]).collect() };
        ChannelUse {
            creation,
            facts: Facts {
                one_shot: sends.is_once,
                single_sender: sends.is_ordered,
                single_receiver: receives.is_ordered,
            },
            reached: flow.runs(creation),
            in_choice: escapes || any_in(&sites.chosen),
            polled: escapes || any_in(&sites.polled),
            escapes,
            gave_up: sends.gave_up || receives.gave_up,
            sends: distinct(sites.sends.get(creation.index())),
            receives: distinct(sites.receives.get(creation.index())),
        }
    };
    program.channels().zip(sends.into_iter().zip(receives)).map(channel).collect()
}

fn prove(wiring: &Wiring<'_>, containment: &Containment, direction: Direction) -> Vec<Proof> {
    let (mut one_channel, mut whole_program) =
        (OneChannel::new(wiring, containment, direction), WholeProgram::new(wiring));
    let is_best = |effect: Effect| {
        if direction == Direction::Send { !effect.is_many() } else { !effect.is_race() }
    };
    let proof = |creation: Var| {
        if !wiring.flow.runs(creation) || wiring.escapes(creation) {
            return Proof::default();
        }
        let first = one_channel.effect(creation);
        let second = match first {
            // With no unrelated thread involved, the whole program only adds other channels' operations.
            Some(first) if is_best(first) || !first.is_foreign() => Some(first),
            _ => {
                let events = wiring.consumers(creation).iter().copied();
                whole_program.effect(
                    events
                        .filter(|&event| {
                            direction.channel_of(wiring.program.bound(event)).is_some()
                        })
                        .collect(),
                )
            }
        };
        let any = |holds: &dyn Fn(Effect) -> bool| [first, second].into_iter().flatten().any(holds);
        Proof {
            is_once: any(&|effect| !effect.is_many()),
            is_ordered: any(&|effect| !effect.is_race()),
            gave_up: first.and(second).is_none() && !any(&is_best),
        }
    };
    wiring.program.channels().map(proof).collect()
}
