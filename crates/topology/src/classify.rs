//! Joins the two analyses: each is sound alone, so a fact holds if either proves it.

use cmltopo_flow::{Coverage, Flow, solve};
use cmltopo_ir::{Facts, Index, Program, Var, both};
use fixedbitset::FixedBitSet;

use crate::calls::Calls;
use crate::copying::copy;
use crate::effect::{Direction, Effect};
use crate::evidence::Explainer;
use crate::hazards::{self, Hazard, SecondReceive};
use crate::helpers::helpers;
use crate::one_channel::{Containment, OneChannel};
use crate::result::{ChannelUse, Detail, Stall, Syncs, Topology};
use crate::sites::Sites;
use crate::trail::{Cause, Pair, Trail, Witness};
use crate::whole_program::WholeProgram;
use crate::wiring::Wiring;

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

/// Classifies every channel. `flow` must cover just the reachable code.
pub fn classify(program: &Program, flow: &Flow, detail: Detail) -> Topology {
    let channel_uses = match detail {
        Detail::Kinds => channel_uses::<()>,
        Detail::Evidence => channel_uses::<Witness>,
    };
    let ((stall, starter), (helpers, has_uncopied_helpers)) = both(
        program,
        || (Stall::of(program, flow), crate::entry::starter(program, flow)),
        || helpers(program, flow),
    );
    if helpers.is_clear() {
        return Topology {
            channels: channel_uses(program, flow, detail),
            has_uncopied_helpers,
            starter,
            stall,
            detail,
        };
    }
    let copied = copy(program, &program.block(program.main()).bindings, &helpers);
    let flow = solve(&copied.program, Coverage::Reachable);
    let is_clear = Stall::of(&copied.program, &flow).map(|var| copied.original(var)) == stall;
    Topology {
        channels: copied.merge(program.channels(), channel_uses(&copied.program, &flow, detail)),
        has_uncopied_helpers,
        starter,
        stall: if is_clear { stall } else { Stall::Unclear },
        detail,
    }
}

fn channel_uses<W: Trail + Send>(
    program: &Program,
    flow: &Flow,
    detail: Detail,
) -> Vec<ChannelUse> {
    let wiring = Wiring::new(program, flow);
    let survey = || {
        let calls = Calls::new(&wiring);
        (Sites::new(&wiring), hazards::second_receives(&wiring, &calls), calls)
    };
    let ((sites, second_receives, calls), containment) =
        both(program, survey, || Containment::new(&wiring));
    let (sends, receives) = both(
        program,
        || prove::<W>(&wiring, &containment, Direction::Send),
        || prove::<W>(&wiring, &containment, Direction::Receive),
    );
    let explainer = (detail == Detail::Evidence).then(|| Explainer::new(&wiring));
    let mut lone = FixedBitSet::with_capacity(program.var_count());
    let channel = |(creation, (sends, receives)): (Var, (Proof<W>, Proof<W>))| {
        if !flow.runs(creation) {
            return ChannelUse::unreached(creation);
        }
        let failures =
            [(sends.is_once, sends), (sends.is_ordered, sends), (receives.is_ordered, receives)]
                .map(|(holds, proof)| (!holds).then(|| proof.shown.map(Effect::pair)));
        let mut channel = ChannelUse {
            facts: Facts {
                one_shot: sends.is_once,
                single_sender: sends.is_ordered,
                single_receiver: receives.is_ordered,
            },
            receives_once: receives.is_once,
            gave_up: sends.gave_up || receives.gave_up,
            evidence: explainer
                .as_ref()
                .map(|explainer| Box::new(explainer.evidence(creation, failures))),
            ..sited(&wiring, &sites, creation)
        };
        lone.set(
            creation.index(),
            hazards::judge(&wiring, &calls, &mut channel, sends.is_local && receives.is_local),
        );
        channel
    };
    let mut channels: Vec<ChannelUse> =
        program.channels().zip(sends.into_iter().zip(receives)).map(channel).collect();
    hazards::find_late_partners(
        program,
        channels.iter_mut().filter(|channel| lone.contains(channel.creation.index())).collect(),
    );
    second_receives.iter().for_each(|found| add_second_receive(flow, found, &mut channels));
    channels
}

/// A reached channel with its sites.
fn sited(wiring: &Wiring<'_>, sites: &Sites, creation: Var) -> ChannelUse {
    let any_in = |set: &FixedBitSet| {
        wiring.consumers(creation).iter().any(|event| set.contains(event.index()))
    };
    let distinct =
        |sites: &[Var]| -> Syncs { sites.chunk_by(|a, b| a == b).map(|run| run[0]).collect() };
    let escapes = sites.escapes(wiring, creation);
    ChannelUse {
        reached: true,
        in_choice: escapes || any_in(&sites.chosen),
        polled: escapes || any_in(&sites.polled),
        escapes,
        sends: distinct(sites.sends.get(creation.index())),
        receives: distinct(sites.receives.get(creation.index())),
        ..ChannelUse::unreached(creation)
    }
}

/// It is a hazard if every channel that it can be on is one-shot.
fn add_second_receive(flow: &Flow, found: &SecondReceive, channels: &mut [ChannelUse]) {
    let one_shot = |value: &cmltopo_flow::Value| {
        let rank =
            channels.binary_search_by_key(&value.binder()?, |channel| channel.creation).ok()?;
        channels[rank].facts.one_shot.then_some(rank)
    };
    for rank in flow
        .values(found.channel)
        .iter()
        .map(one_shot)
        .collect::<Option<Vec<usize>>>()
        .unwrap_or_default()
    {
        channels[rank]
            .hazards
            .push(Hazard::SecondReceive { binding: found.binding, earlier: found.earlier });
    }
}

fn prove<W: Trail>(
    wiring: &Wiring<'_>,
    containment: &Containment,
    direction: Direction,
) -> Vec<Proof<W>> {
    let (mut one_channel, mut whole_program) =
        (OneChannel::<W>::new(wiring, containment, direction), WholeProgram::<W>::new(wiring));
    let is_best = |effect: Effect<W>| {
        if direction == Direction::Send { !effect.is_many() } else { !effect.is_race() }
    };
    let proof = |creation: Var| {
        let is_followed = wiring.flow.runs(creation) && !wiring.escapes(creation);
        let first = if is_followed {
            one_channel.effect(creation)
        } else {
            Some(Effect::unseen(None, None))
        };
        let second = match first {
            // With no unrelated thread involved, the whole program only adds other channels' operations.
            Some(first) if !is_followed || is_best(first) || !first.is_foreign() => Some(first),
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
        let any =
            |holds: &dyn Fn(Effect<W>) -> bool| [first, second].into_iter().flatten().any(holds);
        // A spawn says more than a message does, unless the operations may be on different channels.
        let is_telling = |second: &Effect<W>| {
            let is_single = wiring.layout.block_of(creation) == wiring.program.main();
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
    };
    wiring.program.channels().map(proof).collect()
}
