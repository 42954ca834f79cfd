//! Holds a trace against the analysis.

use std::collections::{BTreeMap, BTreeSet};

use cmltopo_ir::Facts;
use cmltopo_report::{Analysis, Blocked, Channel, Loops, Recorded, Waiters, source_of};
use cmltopo_source::{Lowered, Span};

use crate::deaths::Death;
use crate::leaks::{Rule, spawned_at};
use crate::trace::{Conduct, End, Manner, Offer, Outcome, Trace};
use crate::waits::Stance;

/// No more distinct deadlocks or leaks are kept.
const MOST_KEPT: usize = 20;

pub fn judge(lowered: &Lowered, analysis: &Analysis, loops: &Loops, trace: &Trace) -> Recorded {
    let rule = Rule::new(lowered, analysis, loops);
    let (deadlocks, others): (Vec<&End>, Vec<&End>) =
        trace.ends.iter().partition(|end| end.outcome == Outcome::Deadlock);
    let abandoned = |(site, exception): &(Option<Span>, String)| {
        let message = format!("nothing handles the exception `{exception}` in this main thread");
        (site.unwrap_or_default(), message)
    };
    let fullest = others.iter().map(|end| waiting(end)).max_by_key(Blocked::threads);
    let partial = trace.channels.iter().filter(|(_, conduct)| conduct.is_partial);
    Recorded {
        leaks: distinct(others.iter().filter_map(|end| leak(&rule, end))),
        uncaught: uncaught(lowered, &trace.deaths),
        runs: trace.runs,
        cut_runs: trace.cut_runs,
        observed: observed(trace),
        partial: partial.map(|(&creation, _)| creation).collect(),
        contradiction: contradictions(analysis, trace).into_iter().next(),
        deadlocks: distinct(deadlocks.iter().map(|end| deadlock(&rule, end))),
        stuck: trace.abandoned.iter().map(abandoned).collect(),
        waiting: fullest.unwrap_or_default(),
    }
}

/// One for each set of places.
fn distinct(all: impl Iterator<Item = Blocked>) -> Vec<Blocked> {
    let mut seen: BTreeSet<Vec<Option<Span>>> = BTreeSet::new();
    let is_new = |blocked: &Blocked| seen.insert(blocked.groups.iter().map(|it| it.site).collect());
    all.filter(is_new).take(MOST_KEPT).collect()
}

fn deadlock(rule: &Rule<'_>, end: &End) -> Blocked {
    // The trace of an earlier release has only the places.
    if end.blocked.is_empty() {
        return waiting(end);
    }
    let judged = |stance| (stance, rule.is_idle(stance, &end.blocked));
    let mut stances: Vec<(&Stance, bool)> = end.blocked.iter().map(judged).collect();
    stances.sort_by_key(|(stance, _)| !stance.is_main);
    rule.told(&stances)
}

fn leak(rule: &Rule<'_>, end: &End) -> Option<Blocked> {
    let is_leaked = |stance: &&Stance| !stance.is_main && !rule.is_idle(stance, &end.blocked);
    let leaked: Vec<(&Stance, bool)> =
        end.blocked.iter().filter(is_leaked).map(|stance| (stance, false)).collect();
    (!leaked.is_empty()).then(|| rule.told(&leaked))
}

fn observed(trace: &Trace) -> BTreeMap<Span, Facts> {
    let mut observed: BTreeMap<Span, Facts> = BTreeMap::new();
    for (&creation, conduct) in trace.channels.iter().chain(&trace.buffers) {
        let facts = observed.entry(creation).or_insert(Facts::ALL);
        *facts = facts.and(conduct.facts());
    }
    observed
}

/// The first death at each place.
fn uncaught(lowered: &Lowered, deaths: &[Death]) -> Vec<(Span, String)> {
    let mut seen: BTreeSet<Option<Span>> = BTreeSet::new();
    let finding = |death: &Death| {
        let thread = spawned_at(lowered, death.spawn);
        let origin = if death.raised.is_some() { "raised here" } else { "which a library raised" };
        let shown = |c: char| if c.is_control() { c.escape_debug().to_string() } else { c.into() };
        let exception: String = death.message.chars().map(shown).collect();
        let message = format!("{thread} dies of `{exception}`, {origin}");
        (death.place().unwrap_or_default(), message)
    };
    deaths.iter().filter(|death| seen.insert(death.place())).map(finding).collect()
}

fn waiting(end: &End) -> Blocked {
    let group = |(rank, &(site, threads)): (usize, &(Option<Span>, usize))| {
        let name = if end.has_main && rank == 0 { "main" } else { "a thread" };
        Waiters { site, threads, name: name.to_owned(), is_idle: false }
    };
    Blocked { groups: end.waiting.iter().enumerate().map(group).collect(), cause: None }
}

/// All that the runs did and the analysis rules out, each with its place.
pub fn contradictions(analysis: &Analysis, trace: &Trace) -> Vec<(Span, String)> {
    let mut found: Vec<(Span, String)> = Vec::new();
    for channel in analysis.channels.iter().chain(&analysis.buffers) {
        let creation = source_of(&channel.location).1;
        // In a functor, one place may make both.
        for made in [&trace.channels, &trace.buffers] {
            if let Some(conduct) = made.get(&creation) {
                add_contradictions(channel, conduct, &mut found);
            }
        }
    }
    found
}

fn add_contradictions(channel: &Channel, conduct: &Conduct, found: &mut Vec<(Span, String)>) {
    let creation = source_of(&channel.location).1;
    let sort = channel.buffer_type.map_or("channel".to_owned(), |buffer| buffer.to_string());
    if !channel.reached {
        found.push((creation, format!("this {sort} was called unreached, and a run creates it")));
        return;
    }
    for fact in broken_facts(channel, conduct) {
        found.push((creation, format!("`{fact}` was proved of this {sort}, and a run breaks it")));
    }
    for &offer in &conduct.offers {
        if let Some(how) = ruled_out(channel, offer) {
            let what = if offer.is_send { "send" } else { "receive" };
            let name = match &channel.name {
                Some(name) => format!("`{name}`"),
                None => format!("the {sort} of line {}", channel.location.line),
            };
            let message = format!("a run offers a {what} on {name} {how}, which was ruled out");
            found.push((offer.site.unwrap_or(creation), message));
        }
    }
}

fn broken_facts(channel: &Channel, conduct: &Conduct) -> impl Iterator<Item = &'static str> {
    let kept = conduct.facts();
    let facts = [
        ("one_shot", channel.one_shot, kept.one_shot),
        ("single_sender", channel.single_sender, kept.single_sender),
        ("single_receiver", channel.single_receiver, kept.single_receiver),
    ];
    facts.into_iter().filter(|&(_, proved, kept)| proved && !kept).map(|(name, ..)| name)
}

fn ruled_out(channel: &Channel, offer: Offer) -> Option<&'static str> {
    let sites = if offer.is_send { &channel.sends } else { &channel.receives };
    // A report lists just one of the sites that start at the same place.
    let is_listed = |at: Span| {
        let mut listed = sites.iter().map(|site| source_of(&site.location).1);
        listed.any(|site| (site.file, site.start) == (at.file, at.start))
    };
    // Unseen code may hand a channel that escapes back to any site.
    if !channel.escapes && offer.site.is_some_and(|site| !is_listed(site)) {
        return Some("here");
    }
    match offer.manner {
        Manner::Alone => None,
        Manner::InChoice => (!channel.in_choice).then_some("in a choice"),
        Manner::Polled => (!channel.polled).then_some("as a poll"),
    }
}
