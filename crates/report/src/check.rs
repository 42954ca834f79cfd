use std::collections::{BTreeMap, BTreeSet};

use cmltopo_ir::{BufferType, Facts, Program, Var};
use cmltopo_machine::{
    Action, Contradiction, Direction, Fault, Method, Origin, Story, Verdict, Wait,
};
use cmltopo_source::{Code, Lowered, Span};
use serde::Serialize;

use crate::channel::as_word;
use crate::schedule::describe_fault;
use crate::{Analysis, Channel, Diagnostic, Kind, Location, Schedule, locate};

/// What runs of a program showed, beside what the analysis proved.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// No run contradicted the analysis.
    pub sound: bool,
    /// Every schedule was covered, up to the order of independent steps.
    pub exhaustive: bool,
    /// How many schedules were run.
    pub runs: u64,
    /// How many of them were cut off before their end.
    pub cut_runs: u64,
    /// The most threads that a run left waiting after the main thread had finished. Under a real
    /// compiler, a run that was stopped or shut down counts too.
    pub left_waiting: usize,
    /// Where they waited, in source order.
    pub waiting: Vec<Waiting>,
    /// What a run did that the analysis had ruled out.
    pub contradiction: Option<Finding>,
    /// One for each set of places at which a run left its threads, the main one among them.
    pub deadlocks: Vec<Deadlock>,
    /// One for each place at which a thread could not go on.
    pub stuck: Vec<Finding>,
    /// Threads that wait for ever though the main one does not, and that are no idle servers.
    pub leaks: Vec<Deadlock>,
    /// One for each place that raised an exception of which a spawned thread died.
    pub uncaught: Vec<Finding>,
    /// One for each channel creation, in source order.
    pub channels: Vec<Observation>,
    /// The same for each mailbox, ivar, mvar and multicast channel.
    pub buffers: Vec<Observation>,
    /// Warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
    #[serde(skip)]
    pub(crate) runner: Runner,
    #[serde(skip)]
    pub(crate) sample: Schedule,
    /// There is just one schedule, and in it the top level ends without a spawn.
    #[serde(skip)]
    pub(crate) is_sequential: bool,
}

/// What made the runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Runner {
    Machine(Method),
    Compiler,
}

/// The threads that a run left waiting at one place.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Waiting {
    /// The `sync`, or the call that performs it.
    pub location: Location,
    /// How many.
    pub threads: usize,
}

impl Waiting {
    pub(crate) fn by_place(
        lowered: &Lowered,
        threads: impl Iterator<Item = (Span, usize)>,
    ) -> Vec<Waiting> {
        let mut counts: BTreeMap<Span, usize> = BTreeMap::new();
        for (site, count) in threads {
            *counts.entry(site).or_default() += count;
        }
        let waiting = |(site, threads)| Waiting { location: locate(lowered, site), threads };
        counts.into_iter().map(waiting).collect()
    }
}

/// A channel's kind by the analysis and by the runs.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Observation {
    /// The variable or record field that the channel is bound to.
    pub name: Option<String>,
    /// For a mailbox, an ivar, an mvar or a multicast channel, which it is.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none", serialize_with = "as_word")]
    pub buffer_type: Option<BufferType>,
    /// Where the creating expression starts.
    pub location: Location,
    /// The kind that the analysis proved.
    pub kind: Kind,
    /// The analysis says that the creation may run.
    pub reached: bool,
    /// The most specific kind that fits all runs; `None` if none created the channel.
    pub observed: Option<Kind>,
    /// The two kinds are the same, or both say that the channel is never created.
    pub exact: bool,
}

/// A run that left threads blocked for ever: the main one, or in a leak only others.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Deadlock {
    /// The `sync` of each blocked thread, in the order in which they were spawned. Under a real
    /// compiler only the main thread has its rank.
    pub blocked: Vec<Location>,
    /// The run.
    pub schedule: Schedule,
}

/// Something that one run showed at one place.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What happened, for people to read.
    pub message: String,
    /// Where.
    pub location: Location,
    /// The run.
    pub schedule: Schedule,
}

impl Check {
    /// Whether there is a contradiction, a deadlock or a stuck thread.
    pub fn has_findings(&self) -> bool {
        !(self.sound && self.deadlocks.is_empty() && self.stuck.is_empty())
    }

    /// Whether there is a leak or an uncaught exception.
    pub fn has_warnings(&self) -> bool {
        !(self.leaks.is_empty() && self.uncaught.is_empty())
    }

    /// The schedule of the first finding, or else of the first run.
    pub fn schedule(&self) -> &Schedule {
        let contradiction = self.contradiction.iter().map(|finding| &finding.schedule);
        let deadlocks = self.deadlocks.iter().map(|deadlock| &deadlock.schedule);
        let stuck = self.stuck.iter().map(|finding| &finding.schedule);
        let leaks = self.leaks.iter().map(|leak| &leak.schedule);
        let uncaught = self.uncaught.iter().map(|finding| &finding.schedule);
        let mut all = contradiction.chain(deadlocks).chain(stuck).chain(leaks).chain(uncaught);
        all.next().unwrap_or(&self.sample)
    }
}

/// Fails if a run reached something that the machine cannot do.
pub fn check(
    lowered: &Lowered,
    program: &Program,
    analysis: Analysis,
    verdict: &Verdict,
) -> Result<Check, Vec<Diagnostic>> {
    let span = |var: Var| lowered.map.origin(var).expression;
    let all_stuck = verdict.stuck.values();
    if let Some((stuck, _)) =
        all_stuck.clone().find(|(stuck, _)| matches!(stuck.fault, Fault::Unsupported(_)))
    {
        let error = cmltopo_source::Diagnostic::error(
            Code::CannotRun,
            span(stuck.at),
            describe_fault(&stuck.fault),
        );
        return Err(vec![crate::located(lowered, &error)]);
    }
    let schedule = |story: &Story| Schedule::new(lowered, program, story);
    let finding = |(at, message): (Var, String), story: &Story| Finding {
        message,
        location: locate(lowered, span(at)),
        schedule: schedule(story),
    };
    let deadlock = |story: &Story| Deadlock {
        blocked: story.waits.iter().map(|wait| locate(lowered, span(wait.sync))).collect(),
        schedule: schedule(story),
    };
    // The copies of a helper share one place.
    let mut uncaught: BTreeMap<Span, Finding> = BTreeMap::new();
    for (&at, story) in &verdict.uncaught {
        let name = match story.events.last().map(|event| event.action) {
            Some(Action::Die(Some(tag))) => program.tag_name(tag).split(' ').next(),
            _ => None,
        };
        let message = describe_fault(&Fault::Uncaught(name.unwrap_or_default().to_owned()));
        uncaught.entry(span(at)).or_insert_with(|| finding((at, message), story));
    }
    let mut observed: BTreeMap<Span, Facts> = BTreeMap::new();
    for (&site, &facts) in &verdict.observed {
        observed
            .entry(span(site))
            .and_modify(|others| *others = others.and(facts))
            .or_insert(facts);
    }
    let observation = |channel: Channel| {
        let observed = observed.get(&channel.location.span).map(|&facts| Kind::of(facts));
        Observation::new(channel, observed)
    };
    Ok(Check {
        sound: verdict.contradiction.is_none(),
        exhaustive: verdict.method == Method::Exhaustive,
        runs: verdict.runs,
        cut_runs: verdict.cut_runs,
        left_waiting: verdict.left_waiting,
        waiting: Waiting::by_place(lowered, verdict.waiting.iter().map(|&sync| (span(sync), 1))),
        contradiction: verdict
            .contradiction
            .as_ref()
            .map(|(found, story)| finding(describe(program, *found), story)),
        deadlocks: verdict.deadlocks.values().map(deadlock).collect(),
        stuck: all_stuck
            .map(|(stuck, story)| finding((stuck.at, describe_fault(&stuck.fault)), story))
            .collect(),
        leaks: leaks(lowered, program, verdict),
        uncaught: uncaught.into_values().collect(),
        buffers: analysis.buffers.into_iter().map(observation).collect(),
        channels: analysis.channels.into_iter().map(observation).collect(),
        diagnostics: analysis.diagnostics,
        runner: Runner::Machine(verdict.method),
        sample: schedule(&verdict.sample),
        is_sequential: verdict.method == Method::Exhaustive
            && verdict.runs == 1
            && !verdict.sample.events.iter().any(|event| matches!(event.action, Action::Spawn(_)))
            && verdict.sample.schedule.iter().flat_map(|each| each.threads()).all(|id| id == 0),
    })
}

pub fn is_sequential(check: &Check) -> bool {
    check.is_sequential
}

/// In source order, and each with a place that no smaller one has.
fn leaks(lowered: &Lowered, program: &Program, verdict: &Verdict) -> Vec<Deadlock> {
    let span = |var: Var| lowered.map.origin(var).expression;
    let leak = |story: &Story| {
        // A thread that a library keeps for itself waits at the very call that spawned it.
        let is_of_library = |wait: &Wait| {
            let spawn =
                story.events.iter().find(|event| event.action == Action::Spawn(wait.thread));
            spawn.is_some_and(|spawn| span(spawn.at) == span(wait.sync))
        };
        let leaked = story.waits.iter().filter(|wait| !wait.is_idle && !is_of_library(wait));
        let blocked = leaked.map(|wait| locate(lowered, span(wait.sync))).collect();
        Deadlock { blocked, schedule: Schedule::new(lowered, program, story) }
    };
    let places =
        |leak: &Deadlock| -> BTreeSet<Span> { leak.blocked.iter().map(|at| at.span).collect() };
    let mut leaks: Vec<Deadlock> = verdict.leaks.values().map(leak).collect();
    leaks.sort_by_cached_key(|leak| places(leak).len());
    let mut told: BTreeSet<Span> = BTreeSet::new();
    leaks.retain(|leak| {
        let is_news = !places(leak).is_subset(&told);
        told.extend(places(leak));
        is_news
    });
    leaks.sort_by_cached_key(places);
    leaks
}

/// The runs of `check` beside another analysis of the same text.
pub fn beside_analysis(check: Check, analysis: Analysis) -> Check {
    let observed: BTreeMap<Span, Option<Kind>> = check
        .channels
        .iter()
        .chain(&check.buffers)
        .map(|channel| (channel.location.span, channel.observed))
        .collect();
    let observation = |channel: Channel| {
        let observed = observed.get(&channel.location.span).copied().flatten();
        Observation::new(channel, observed)
    };
    let channels = analysis.channels.into_iter().map(observation).collect();
    let buffers = analysis.buffers.into_iter().map(observation).collect();
    Check { channels, buffers, diagnostics: analysis.diagnostics, ..check }
}

impl Observation {
    pub(crate) fn new(
        Channel { name, buffer_type, location, kind, reached, .. }: Channel,
        observed: Option<Kind>,
    ) -> Self {
        let exact = observed == reached.then_some(kind);
        Observation { name, buffer_type, location, kind, reached, observed, exact }
    }
}

fn describe(program: &Program, contradiction: Contradiction) -> (Var, String) {
    let value = |origin: Origin| match origin {
        Origin::Unit => "unit".to_owned(),
        Origin::Data => "plain data".to_owned(),
        Origin::Raised(exception) => format!("the exception `{exception:?}`"),
        Origin::Unknown => "an unknown value".to_owned(),
        Origin::Made(binder) => format!("the value of `{}`", program.name(binder)),
        Origin::Nack(binder) => format!("the nack of `{}`", program.name(binder)),
    };
    match contradiction {
        Contradiction::Facts { site, claimed, observed } => {
            let fact = match () {
                _ if claimed.one_shot && !observed.one_shot => "one_shot",
                _ if claimed.single_sender && !observed.single_sender => "single_sender",
                _ => "single_receiver",
            };
            (site, format!("`{fact}` was proved of this channel, and a run breaks it"))
        }
        Contradiction::Created { site } => {
            (site, "this channel was called unreached, and a run creates it".to_owned())
        }
        Contradiction::Bound { var, value: origin } => {
            (var, format!("a run binds this to {}, which V lacks", value(origin)))
        }
        Contradiction::Carried { site, message } => {
            (site, format!("a run sends {} on this channel, which C lacks", value(message)))
        }
        Contradiction::Offered(operation) => {
            let what = if operation.direction == Direction::Send { "send" } else { "receive" };
            (
                operation.sync,
                format!(
                    "a run offers a {what} on `{}` here in a way that was ruled out",
                    program.name(operation.site)
                ),
            )
        }
    }
}
