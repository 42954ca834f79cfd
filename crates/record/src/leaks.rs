//! Which of the threads that wait for ever are only idle, and what the others wait for.
//!
//! The rule is that of `docs/check.md`. The interpreter runs a thread on to see whether it would
//! come back. A real thread cannot be run on, so here the loops of the program stand in for that.

use std::collections::BTreeMap;

use cmltopo_ir::BufferType;
use cmltopo_report::{
    Analysis, Blocked, Channel, Looping, Loops, Site, Waiters, locate, source_of,
};
use cmltopo_source::{Lowered, Span};

use crate::waits::{Stance, Want};

/// No more branches of a choice are listed.
const MOST_WANTS: usize = 3;
/// The sentence tells of no more waits.
const MOST_CLAUSES: usize = 4;

pub(crate) struct Rule<'a> {
    lowered: &'a Lowered,
    loops: &'a Loops,
    creations: BTreeMap<Span, &'a Channel>,
}

impl<'a> Rule<'a> {
    pub fn new(lowered: &'a Lowered, analysis: &'a Analysis, loops: &'a Loops) -> Rule<'a> {
        let all = analysis.channels.iter().chain(&analysis.buffers);
        let creations = all.map(|channel| (source_of(&channel.location).1, channel)).collect();
        Rule { lowered, loops, creations }
    }

    /// `all` are the threads that wait for ever in the same run.
    pub fn is_idle(&self, stance: &Stance, all: &[Stance]) -> bool {
        if stance.is_main {
            return false;
        }
        // CML programs leave the watcher of a nack to the collector, and park threads on `never`.
        if stance.wants.iter().all(|want| *want == Want::Nack) {
            return true;
        }
        let Some(site) = stance.site else { return true };
        let own = stance.spawn.and_then(|spawn| self.loops.of_thread(spawn, site));
        // Unseen code may call it in any way.
        let looping = own.or_else(|| self.loops.of_any_thread(site)).unwrap_or(Looping::Endless);
        stance.wants.iter().any(|&want| self.idles_for(stance, want, looping))
            && !all.iter().any(|other| self.block_each_other(stance, other, all))
    }

    fn idles_for(&self, stance: &Stance, want: Want, looping: Looping) -> bool {
        let comes_back = looping != Looping::Outside;
        match want {
            Want::Offer { is_send: true, buffer: None, creation } => {
                let may_stop = |want: &Want| matches!(want, Want::Offer { is_send: false, .. });
                looping == Looping::Endless
                    && !stance.wants.iter().any(may_stop)
                    && !self.made(creation).is_some_and(|it| it.one_shot)
            }
            // The put of an `mSwap`.
            Want::Offer { is_send: true, .. } => false,
            // A stream has a new ivar for each round. Beside a send, it is a signal to stop.
            Want::Offer { buffer: Some(BufferType::Ivar), .. } => {
                let sends = |want: &Want| matches!(want, Want::Offer { is_send: true, .. });
                comes_back && !stance.wants.iter().any(sends)
            }
            // It is a lock to a thread that would put it back.
            Want::Offer { buffer: Some(BufferType::Mvar), creation, .. } => {
                comes_back
                    && !self.made(creation).is_some_and(|it| self.loops_over(stance, &it.sends))
            }
            Want::Offer { .. } | Want::Join | Want::Barrier | Want::Calls | Want::Reply => {
                comes_back
            }
            Want::Nack => false,
            Want::Unknown => true,
        }
    }

    fn made(&self, creation: Option<Span>) -> Option<&'a Channel> {
        self.creations.get(&creation?).copied()
    }

    /// Whether the thread has one of these sites in a loop.
    fn loops_over(&self, stance: &Stance, sites: &[Site]) -> bool {
        let looping =
            |site: &Site| self.loops.of_thread(stance.spawn?, source_of(&site.location).1);
        sites.iter().filter_map(looping).any(|looping| looping != Looping::Outside)
    }

    /// Two producers, of which each would receive what the other sends. The stages of a pipeline
    /// may look so too, but they share their `spawn`s.
    fn block_each_other(&self, one: &Stance, other: &Stance, all: &[Stance]) -> bool {
        let sends_to = |sender: &Stance, receiver: &Stance| {
            sender.wants.iter().all(|want| match *want {
                Want::Offer { is_send: true, creation, .. } => {
                    self.made(creation).is_some_and(|it| self.loops_over(receiver, &it.receives))
                }
                _ => false,
            })
        };
        let is_alone = |stance: &Stance| {
            let alike = all.iter().filter(|each| each.spawn == stance.spawn);
            !stance.wants.is_empty() && alike.map(|each| each.threads).sum::<usize>() == 1
        };
        one.spawn != other.spawn
            && sends_to(one, other)
            && sends_to(other, one)
            && is_alone(one)
            && is_alone(other)
    }

    /// The threads with their names, each with whether it is idle.
    pub fn told(&self, stances: &[(&Stance, bool)]) -> Blocked {
        let group = |&(stance, is_idle): &(&Stance, bool)| {
            let name = match (stance.is_main, stance.threads) {
                (true, _) => "main".to_owned(),
                (false, 1) => spawned_at(self.lowered, stance.spawn),
                (false, count) => {
                    format!("{}, with {} more,", spawned_at(self.lowered, stance.spawn), count - 1)
                }
            };
            Waiters { site: stance.site, threads: stance.threads, name, is_idle }
        };
        let groups: Vec<Waiters> = stances.iter().map(group).collect();
        let unfinished = stances.iter().zip(&groups).filter(|(_, group)| !group.is_idle);
        let clause = |(&(stance, _), group): (&(&Stance, bool), &Waiters)| {
            format!("{} waits {}", group.name, self.wants(stance))
        };
        let clauses: Vec<String> = unfinished.take(MOST_CLAUSES).map(clause).collect();
        let cause = format!(
            "{}, and no thread can end {}.",
            clauses.join("; "),
            if clauses.len() == 1 { "that wait" } else { "these waits" }
        );
        let cause = cause.strip_prefix("the ").map_or(cause.clone(), |rest| format!("The {rest}"));
        Blocked { groups, cause: (!clauses.is_empty()).then_some(cause) }
    }

    fn wants(&self, stance: &Stance) -> String {
        let mut wants: Vec<String> = stance.wants.iter().map(|&want| self.phrase(want)).collect();
        wants.dedup();
        match wants.len() {
            0 => wants.push("on an event that is never ready".to_owned()),
            1..=MOST_WANTS => {}
            all => {
                wants.truncate(MOST_WANTS);
                wants.push(format!("for {} more", all - MOST_WANTS));
            }
        }
        wants.join(" or ")
    }

    fn phrase(&self, want: Want) -> String {
        match want {
            Want::Offer { is_send, buffer, creation } => {
                let thing = self.thing(buffer, creation);
                match buffer {
                    Some(BufferType::Ivar | BufferType::Mvar) => {
                        format!("for {thing} to be filled")
                    }
                    _ if is_send => format!("to send on {thing}"),
                    _ => format!("to receive on {thing}"),
                }
            }
            Want::Join => "for a thread to end".to_owned(),
            Want::Nack => "for a nack".to_owned(),
            Want::Barrier => "at a barrier".to_owned(),
            Want::Calls => "for a call".to_owned(),
            Want::Reply => "for the result of a call".to_owned(),
            Want::Unknown => "for an event".to_owned(),
        }
    }

    fn thing(&self, buffer: Option<BufferType>, creation: Option<Span>) -> String {
        let sort = buffer.map_or("channel".to_owned(), |buffer| buffer.to_string());
        match self.made(creation) {
            Some(Channel { name: Some(name), .. }) => format!("`{name}`"),
            Some(channel) => format!("the {sort} of line {}", channel.location.line),
            None => format!("an unknown {sort}"),
        }
    }
}

pub(crate) fn spawned_at(lowered: &Lowered, spawn: Option<Span>) -> String {
    match spawn {
        Some(spawn) => format!("the thread spawned at {}", locate(lowered, spawn)),
        None => "a thread that a library started".to_owned(),
    }
}
