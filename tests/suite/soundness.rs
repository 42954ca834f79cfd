//! The machine judges the analyses on generated programs, and is itself put to the test.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use cmltopo_db::StaticClaims;
use cmltopo_flow::{Coverage, solve};
use cmltopo_ir::{Facts, Program, Var};
use cmltopo_machine::{
    Bounds, Claims, Contradiction, Fault, Method, Operation, Origin, Verdict, check,
    check_unreduced, replay,
};
use cmltopo_testkit::{Forms, Generated, for_idioms, for_programs};
use cmltopo_topology::{ChannelUse, Hazard, Meeting, Topology, classify};

use crate::support::read;

const QUICK: Bounds = Bounds { steps: 3_000, exhaustive_runs: 30, random_runs: 12, seed: 0 };

fn topology(program: &Program) -> Topology {
    classify(&Arc::new(program.clone()))
}

/// The flow of the reachable code is the smaller one, so it is the one to test.
fn with_claims<T>(program: &Program, judge: impl FnOnce(&StaticClaims) -> T) -> T {
    judge(&StaticClaims::new(&solve(program, Coverage::Reachable), &topology(program)))
}

/// The name of a creation, and how many earlier ones have it.
fn name_and_rank(program: &Program, site: Var) -> (&str, usize) {
    let is_namesake = |&other: &Var| other < site && program.name(other) == program.name(site);
    (program.name(site), program.creations().filter(is_namesake).count())
}

#[derive(Debug, Default)]
struct Tally {
    programs: usize,
    exhaustive: usize,
    with_messages: usize,
    channels: usize,
    exact: usize,
    observed: BTreeMap<&'static str, usize>,
}

impl Tally {
    fn judge(&mut self, generated: &Generated) -> Result<(), String> {
        let program = read(&generated.source);
        let verdict = with_claims(&program, |claims| {
            let verdict = check(&program, claims, QUICK, &mut || {});
            self.count(&verdict, claims);
            verdict
        });
        if let Some((contradiction, _)) = verdict.contradiction {
            return Err(format!("{contradiction:?}"));
        }
        if let Some((stuck, _)) =
            verdict.stuck.values().find(|(stuck, _)| !matches!(stuck.fault, Fault::Uncaught(_)))
        {
            return Err(format!("ill-typed at {}: {stuck:?}", program.name(stuck.at)));
        }
        if generated.partly_unseen == generated.source {
            return Ok(());
        }
        // What is proved without seeing some code must hold whatever that code is.
        let observed: HashMap<_, _> = verdict
            .observed
            .iter()
            .map(|(&site, &facts)| (name_and_rank(&program, site), facts))
            .collect();
        let partly_unseen = read(&generated.partly_unseen);
        for channel in topology(&partly_unseen).channels {
            let name = name_and_rank(&partly_unseen, channel.creation);
            if observed
                .get(&name)
                .is_some_and(|&facts| !channel.reached || channel.facts.and(facts) != channel.facts)
            {
                return Err(format!("{name:?} is wrong in\n{}", generated.partly_unseen));
            }
        }
        Ok(())
    }

    fn count(&mut self, verdict: &Verdict, claims: &dyn Claims) {
        self.programs += 1;
        self.exhaustive += usize::from(verdict.method == Method::Exhaustive);
        self.with_messages += usize::from(verdict.messages > 0);
        for (&site, &facts) in &verdict.observed {
            self.channels += 1;
            self.exact += usize::from(claims.facts(site) == Some(facts));
            let kind = match (facts.one_shot, facts.single_sender, facts.single_receiver) {
                (true, ..) => "one-shot",
                (_, true, true) => "one-to-one",
                (_, true, _) => "fan-out",
                (_, _, true) => "fan-in",
                _ => "many-to-many",
            };
            *self.observed.entry(kind).or_default() += 1;
        }
    }
}

/// What the warnings say cannot happen, as claims that a run can contradict.
struct Warned<'a> {
    claims: &'a dyn Claims,
    silent: Vec<Var>,
    unfinished: Vec<Var>,
}

impl Claims for Warned<'_> {
    fn facts(&self, site: Var) -> Option<Facts> {
        self.claims.facts(site)
    }

    fn may_hold(&self, var: Var, _: Origin) -> bool {
        !self.unfinished.contains(&var)
    }

    fn may_carry(&self, site: Var, _: Origin) -> bool {
        !self.silent.contains(&site)
    }

    fn may_offer(&self, _: Operation) -> bool {
        true
    }
}

#[test]
fn no_run_contradicts_a_warning() {
    let mut counts = [0; 3];
    for_programs(Forms::All, 22, 1_500, |generated| {
        let program = read(&generated.source);
        let (topology, layout) = (topology(&program), cmltopo_ir::Layout::new(&program));
        let is_silent = |channel: &&ChannelUse| channel.meeting != Meeting::Possible;
        let silent =
            topology.channels.iter().filter(is_silent).map(|channel| channel.creation).collect();
        counts[0] += topology
            .channels
            .iter()
            .filter(|channel| channel.meeting == Meeting::SameThread)
            .count();
        let mut unfinished = Vec::new();
        for hazard in topology.channels.iter().flat_map(|channel| &channel.hazards) {
            match *hazard {
                Hazard::Blocks(_) => counts[1] += 1,
                Hazard::SecondReceive { binding, earlier, .. }
                    if layout.block_of(binding) == layout.block_of(earlier)
                        && [binding, earlier].iter().all(|&var| {
                            matches!(program.bound(var), cmltopo_ir::Bound::Sync(_))
                        }) =>
                {
                    counts[2] += 1;
                    unfinished.push(binding);
                }
                Hazard::SecondReceive { .. } | Hazard::GoesOn(_) => {}
            }
        }
        let verdict = with_claims(&program, |claims| {
            check(&program, &Warned { claims, silent, unfinished }, QUICK, &mut || {})
        });
        verdict.contradiction.map_or(Ok(()), |(contradiction, _)| Err(format!("{contradiction:?}")))
    });
    assert!(counts.iter().all(|&count| count > 5), "{counts:?}");
}

fn assert_sound(forms: Forms, seed: u64, count: u32) {
    let mut tally = Tally::default();
    for_programs(forms, seed, count, |generated| tally.judge(generated));
    println!("{forms:?}: {tally:?}");
    assert!(
        tally.observed.len() == 5 && tally.with_messages * 4 > tally.programs * 3,
        "the programs are too tame: {tally:?}"
    );
}

#[test]
fn no_run_contradicts_the_analysis() {
    assert_sound(Forms::Plain, 4, 500);
    assert_sound(Forms::All, 5, 1_000);
}

fn assert_idioms_sound(seed: u64, count: u32) {
    let mut tally = Tally::default();
    for_idioms(seed, count, |generated| tally.judge(generated));
    println!("Idioms: {tally:?}");
    // An analysis that proved nothing could not be contradicted.
    assert!(tally.observed.len() >= 4 && tally.exact * 3 > tally.channels, "{tally:?}");
}

#[test]
fn no_run_contradicts_the_analysis_of_an_idiom_or_a_near_miss() {
    assert_idioms_sound(8, 6_000);
}

#[test]
#[ignore = "takes minutes"]
fn long_run() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (seed, count) = (setting("CMLTOPO_SEED", 6), setting("CMLTOPO_PROGRAMS", 50_000) as u32);
    assert_idioms_sound(seed, count);
    assert_sound(Forms::Plain, seed, count);
    assert_sound(Forms::All, seed, count);
}

#[test]
fn the_reduced_search_observes_what_the_unreduced_one_does() {
    let bounds = Bounds { steps: 600, exhaustive_runs: 3_000, random_runs: 0, seed: 0 };
    let (mut compared, mut with_races, mut runs) = (0, 0, (0, 0));
    cmltopo_testkit::for_racing_programs(7, 600, |source| {
        let program = read(source);
        let (Some(full), reduced) = with_claims(&program, |claims| {
            (check_unreduced(&program, claims, bounds), check(&program, claims, bounds, &mut || {}))
        }) else {
            return Ok(());
        };
        let seen = |verdict: &Verdict| {
            let deadlocks: Vec<_> = verdict.deadlocks.keys().cloned().collect();
            (
                verdict.method,
                verdict.observed.clone(),
                deadlocks,
                verdict.left_waiting,
                verdict.messages,
                verdict.contradiction.is_some(),
            )
        };
        compared += 1;
        with_races += usize::from(reduced.runs > 2);
        runs = (runs.0 + full.runs, runs.1 + reduced.runs);
        if seen(&full) == seen(&reduced) {
            Ok(())
        } else {
            Err(format!("{:?}\n{:?}", seen(&full), seen(&reduced)))
        }
    });
    assert!(
        compared > 300 && with_races > 100 && runs.0 > 10 * runs.1,
        "{compared} {with_races} {runs:?}"
    );
}

#[derive(Clone, Copy)]
enum Lie {
    Fact(Facts),
    Unreached,
    V,
    C,
    Sites,
}

struct Liar<'a>(&'a dyn Claims, Lie);

impl Claims for Liar<'_> {
    fn facts(&self, site: Var) -> Option<Facts> {
        match self.1 {
            Lie::Fact(extra) => self.0.facts(site).map(|facts| facts.or(extra)),
            Lie::Unreached => None,
            _ => self.0.facts(site),
        }
    }

    fn may_hold(&self, var: Var, value: Origin) -> bool {
        self.0.may_hold(var, value)
            && !matches!((self.1, value), (Lie::V, Origin::Made(binder)) if binder != var)
    }

    fn may_carry(&self, site: Var, message: Origin) -> bool {
        self.0.may_carry(site, message) && !matches!(self.1, Lie::C)
    }

    fn may_offer(&self, operation: Operation) -> bool {
        self.0.may_offer(operation) && !matches!(self.1, Lie::Sites)
    }
}

#[test]
fn a_wrong_verdict_is_caught_with_a_schedule_that_shows_it() {
    let program = read(include_str!("../../testdata/anf/five_kinds.anf"));
    let caught = |lie| {
        with_claims(&program, |claims| {
            let (found, story) =
                check(&program, &Liar(claims, lie), QUICK, &mut || {}).contradiction.unwrap();
            assert_eq!(
                replay(&program, &Liar(claims, lie), &[], &story.schedule)
                    .unwrap()
                    .contradiction
                    .unwrap()
                    .0,
                found
            );
            assert!(
                replay(&program, claims, &[], &story.schedule).unwrap().contradiction.is_none()
            );
            found
        })
    };
    for (extra, victim) in [
        (Facts { one_shot: true, ..Facts::NONE }, "pipe"),
        (Facts { single_sender: true, ..Facts::NONE }, "funnel"),
        (Facts { single_receiver: true, ..Facts::NONE }, "spray"),
    ] {
        assert!(
            matches!(caught(Lie::Fact(extra)), Contradiction::Facts { site, .. } if program.name(site) == victim)
        );
    }
    assert!(matches!(caught(Lie::Unreached), Contradiction::Created { .. }));
    assert!(matches!(caught(Lie::V), Contradiction::Bound { .. }));
    assert!(matches!(caught(Lie::C), Contradiction::Carried { .. }));
    assert!(matches!(caught(Lie::Sites), Contradiction::Offered(_)));
}
