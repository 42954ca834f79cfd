//! The report of `check` for runs under a real compiler.

use std::collections::BTreeMap;

use cmltopo_ir::Facts;
use cmltopo_source::{Code, Diagnostic, Lowered, Span};

use crate::check::Runner;
use crate::scene::{Act, Scene};
use crate::{
    Analysis, Channel, Check, Deadlock, Finding, Kind, Location, Observation, Schedule, Waiting,
    locate, located,
};

/// A deadlock lists no more threads of one place.
const MOST_LISTED: usize = 1_000;

/// What the judge of a trace has found.
pub struct Recorded {
    pub runs: u64,
    pub cut_runs: u64,
    /// For each creation that ran, the facts that all its channels kept.
    pub observed: BTreeMap<Span, Facts>,
    /// The creations of the channels on which a library has made offers that were not seen.
    pub partial: Vec<Span>,
    pub contradiction: Option<(Span, String)>,
    pub deadlocks: Vec<Blocked>,
    pub stuck: Vec<(Span, String)>,
    /// The leaked threads alone, without the idle ones.
    pub leaks: Vec<Blocked>,
    /// Each place with its message.
    pub uncaught: Vec<(Span, String)>,
    /// Of the run that left the most threads waiting, and was no deadlock.
    pub waiting: Blocked,
}

/// The threads that waited when a run ended.
#[derive(Default)]
pub struct Blocked {
    pub groups: Vec<Waiters>,
    /// Says who waits for what.
    pub cause: Option<String>,
}

/// Threads that have one name and wait at one place.
pub struct Waiters {
    pub site: Option<Span>,
    pub threads: usize,
    pub name: String,
    pub is_idle: bool,
}

impl Blocked {
    pub fn threads(&self) -> usize {
        self.groups.iter().map(|group| group.threads).sum()
    }

    fn deadlock(&self, lowered: &Lowered) -> Deadlock {
        let (mut blocked, mut scenes): (Vec<Location>, Vec<Scene>) = (Vec::new(), Vec::new());
        for (thread, group) in (0..).zip(&self.groups) {
            let Some(at) = group.site.map(|site| locate(lowered, site)) else { continue };
            blocked.extend(std::iter::repeat_n(at.clone(), group.threads.min(MOST_LISTED)));
            scenes.push(Scene { thread, at, act: Act::Blocked { is_idle: group.is_idle } });
        }
        let mut schedule = Schedule::without_moves(scenes);
        schedule.cause.clone_from(&self.cause);
        schedule.threads = (0..).zip(self.groups.iter().map(|group| group.name.clone())).collect();
        Deadlock { blocked, schedule }
    }
}

pub fn recorded_check(lowered: &Lowered, mut analysis: Analysis, recorded: Recorded) -> Check {
    for &creation in &recorded.partial {
        let message = "a stream of CML's uses this channel unrecorded, so the observed kind may be \
                       too specific";
        let note = Diagnostic::note(Code::NotRewritten, creation, message);
        analysis.diagnostics.push(located(lowered, &note));
    }
    let finding = |(at, message): (Span, String)| Finding {
        message,
        location: locate(lowered, at),
        schedule: Schedule::without_moves(Vec::new()),
    };
    let observation = |channel: Channel| {
        let observed = recorded.observed.get(&channel.location.span).map(|&facts| Kind::of(facts));
        Observation::new(channel, observed)
    };
    let waiting = recorded.waiting.groups.iter().filter_map(|it| Some((it.site?, it.threads)));
    Check {
        sound: recorded.contradiction.is_none(),
        exhaustive: false,
        runs: recorded.runs,
        cut_runs: recorded.cut_runs,
        left_waiting: recorded.waiting.threads(),
        waiting: Waiting::by_place(lowered, waiting),
        deadlocks: recorded.deadlocks.iter().map(|blocked| blocked.deadlock(lowered)).collect(),
        channels: analysis.channels.into_iter().map(observation).collect(),
        buffers: analysis.buffers.into_iter().map(observation).collect(),
        contradiction: recorded.contradiction.map(finding),
        stuck: recorded.stuck.into_iter().map(finding).collect(),
        leaks: recorded.leaks.iter().map(|blocked| blocked.deadlock(lowered)).collect(),
        uncaught: recorded.uncaught.into_iter().map(finding).collect(),
        diagnostics: analysis.diagnostics,
        runner: Runner::Compiler,
        is_sequential: false,
        sample: Schedule::without_moves(Vec::new()),
    }
}
