//! One program with its flow and what is proved of its channels, kept up to date through edits.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use cmltopo_flow::{Changes, Coverage, Flow, Reads, Value, solve_revisable};
use cmltopo_ir::{Bound, Linked, Linking, Parts, Program, Replacement, Var, both};
use rustc_hash::FxHashMap;

use crate::classify::{Classified, Classifier};
use crate::effect::Direction;
use crate::hazards::{self, Hazard, Meeting};
use crate::index::FlowIndex;
use crate::witness::{Witness, Witnessing};
use crate::{ChannelUse, Detail, Start, Threads, Topology, Waits, entry, sites, threads};

/// Each core finds its own knots, which pays only over several channels.
const FEWEST_FOR_TWO_CORES: usize = 16;
/// The channels are shared out in about this many runs.
const RUNS: usize = 256;
/// After more replacements than this, solving afresh is as fast as following them.
const MOST_UNAPPLIED: usize = 1_000;

/// Classifies every channel of a whole program, under its own variables.
pub fn classify(program: &Arc<Program>) -> Topology {
    Analyzer::new(Parts::whole(Arc::clone(program))).topology_of_source()
}

/// All variables here are those of [`Analyzer::linked`]. Every answer is the one that a new analyzer
/// of the same parts would give. A question may be interrupted; what it has found is then lost.
pub struct Analyzer {
    linked: Linked,
    reachable: Solved,
    /// Solved only for a channel that lacks a partner.
    everything: Option<Solved>,
    /// The edits that it has yet to follow.
    unapplied: Vec<Replacement>,
    /// Each channel creation, ascending, with what is known of it.
    channels: Vec<(Var, Option<Classified>)>,
    late_partners: FxHashMap<Var, (bool, Reads)>,
    /// How many channels have been classified.
    classified: usize,
}

struct Solved {
    flow: Flow,
    /// All `%callcc` bindings, and those that can run.
    written_callccs: Vec<Var>,
    callccs: Vec<Var>,
}

fn callccs_among(program: &Program, vars: impl Iterator<Item = Var>) -> impl Iterator<Item = Var> {
    vars.filter(|&var| matches!(program.definition(var), Some(Bound::Callcc(_))))
}

/// Whether a result that has read this is still true.
fn holds(reads: &Reads, changes: &Option<Changes>) -> bool {
    changes.as_ref().is_some_and(|changes| reads.survive(changes))
}

impl Solved {
    fn new(linked: &Linked, coverage: Coverage) -> Solved {
        let flow = solve_revisable(linked, coverage);
        let written_callccs = callccs_among(&linked.program, linked.program.vars()).collect();
        let mut solved = Solved { flow, written_callccs, callccs: Vec::new() };
        solved.find_running_callccs();
        solved
    }

    fn find_running_callccs(&mut self) {
        self.callccs = self.written_callccs.clone();
        self.callccs.retain(|&callcc| self.flow.runs(callcc));
    }

    /// `None` if no earlier result holds. A capture changes results without a trace in their reads.
    fn revise(&mut self, linked: &Linked, replacements: &[Replacement]) -> Option<Changes> {
        let changes = self.flow.revise(linked, replacements);
        let candidates = replacements.iter().flat_map(Replacement::vars);
        let candidates = candidates.chain(std::mem::take(&mut self.written_callccs));
        self.written_callccs.extend(callccs_among(&linked.program, candidates));
        self.written_callccs.sort_unstable();
        self.written_callccs.dedup();
        self.find_running_callccs();
        self.callccs.is_empty().then_some(changes)
    }

    fn index<'a>(&'a self, linked: &'a Linked) -> FlowIndex<'a> {
        FlowIndex::new(linked, &self.flow, &self.callccs)
    }
}

impl Analyzer {
    pub fn new(parts: Parts) -> Analyzer {
        Analyzer::of_linked(Linked::new(parts, Linking::Skeleton))
    }

    pub fn of_linked(linked: Linked) -> Analyzer {
        let (_, reachable) =
            both(&linked.program, || linked.layout(), || Solved::new(&linked, Coverage::Reachable));
        Analyzer {
            reachable,
            everything: None,
            unapplied: Vec::new(),
            channels: linked.program.creations().map(|creation| (creation, None)).collect(),
            late_partners: FxHashMap::default(),
            classified: 0,
            linked,
        }
    }

    /// The analyzer of `parts`, which has kept what the edit leaves true.
    pub fn revised(mut self, parts: Parts) -> Analyzer {
        let replacements = self.linked.relink(parts);
        if replacements.as_ref().is_some_and(Vec::is_empty) {
            return self;
        }
        let Some(replacements) = replacements.filter(|_| !self.reachable.flow.is_overgrown())
        else {
            return Analyzer::of_linked(self.linked);
        };
        let changes = self.reachable.revise(&self.linked, &replacements);
        for (_, known) in &mut self.channels {
            known.take_if(|known| !holds(&known.reads, &changes));
        }
        for replacement in &replacements {
            let first = replacement.vars().next().unwrap_or(replacement.binding);
            let rank = |end: Var| self.channels.partition_point(|&(creation, _)| creation < end);
            let is_channel =
                |&var: &Var| self.linked.program.definition(var).is_some_and(Bound::is_creation);
            let created = replacement.vars().filter(is_channel).map(|creation| (creation, None));
            self.channels.splice(rank(first)..rank(replacement.binding), created);
        }

        if self.everything.is_some() {
            self.unapplied.extend(replacements);
        }
        if self.unapplied.len() > MOST_UNAPPLIED {
            self.forget_everything();
        }
        self
    }

    /// A hover should not wait for this, so it is done along with the diagnostics.
    fn tidy(&mut self) {
        if self.reachable.flow.is_cluttered() {
            self.reachable = Solved::new(&self.linked, Coverage::Reachable);
            // What they have read is named by the sets of the earlier solution.
            self.channels.iter_mut().for_each(|(_, known)| *known = None);
        }
    }

    fn forget_everything(&mut self) {
        self.everything = None;
        self.unapplied.clear();
        self.late_partners.clear();
    }

    /// A hover does not need that solution, so it follows the edits only for the diagnostics.
    fn revise_everything(&mut self) {
        let replacements = std::mem::take(&mut self.unapplied);
        let Some(solved) = self.everything.as_mut().filter(|_| !replacements.is_empty()) else {
            return;
        };
        if solved.flow.is_cluttered() {
            return self.forget_everything();
        }
        let changes = solved.revise(&self.linked, &replacements);
        self.late_partners.retain(|_, (_, reads)| holds(reads, &changes));
    }

    pub fn linked(&self) -> &Linked {
        &self.linked
    }

    /// V and C of the code that can run.
    pub fn flow(&self) -> &Flow {
        &self.reachable.flow
    }

    /// How many bindings were solved, and how many channels classified, since this was last asked.
    pub fn take_work(&mut self) -> (usize, usize) {
        (std::mem::take(&mut self.reachable.flow.work), std::mem::take(&mut self.classified))
    }

    /// Every channel creation, ascending.
    pub fn creations(&self) -> impl Iterator<Item = Var> {
        self.channels.iter().map(|&(creation, _)| creation)
    }

    /// The creations of the channels that `var` may hold.
    pub fn channels_in(&self, var: Var) -> Vec<Var> {
        let index = self.reachable.index(&self.linked);
        sites::channels_in(&index, var).chain(sites::multicasts_in(&index, var)).collect()
    }

    /// The creations of the channels on which this `sync` or put may offer a send, and a receive.
    pub fn channels_offered_at(&self, sync: Var) -> [Vec<Var>; 2] {
        let index = self.reachable.index(&self.linked);
        let offered = |direction: Direction| sites::channels_at(&index, sync, direction);
        if self.flow().runs(sync) { Direction::BOTH.map(offered) } else { Default::default() }
    }

    /// Classifies just these creations. Their meetings and hazards are not final.
    pub fn channels(&mut self, creations: &[Var], detail: Detail) -> Vec<ChannelUse> {
        let rank =
            |creation: &Var| self.channels.binary_search_by_key(creation, |each| each.0).ok();
        let ranks: Vec<usize> = creations.iter().filter_map(rank).collect();
        self.complete(ranks.iter().copied(), detail);
        ranks
            .into_iter()
            .filter_map(|rank| Some(self.channels[rank].1.as_ref()?.channel.clone()))
            .collect()
    }

    /// Classifies every channel.
    pub fn topology(&mut self, detail: Detail) -> Topology {
        self.tidy();
        self.complete(0..self.channels.len(), detail);
        self.revise_everything();
        self.find_late_partners();
        let is_one_shot = |value: &Value| {
            let rank = value
                .binder()
                .and_then(|binder| self.channels.binary_search_by_key(&binder, |each| each.0).ok());
            rank.and_then(|rank| self.channels[rank].1.as_ref())
                .is_some_and(|known| known.channel.facts.one_shot)
        };
        let finished = |known: &Classified| {
            let mut channel = known.channel.clone();
            if known.is_lone && self.late_partners[&channel.creation].0 {
                channel.meeting = Meeting::SameThread;
            }
            channel.hazards.retain(|hazard| match *hazard {
                Hazard::SecondReceive { channel, .. } => {
                    self.flow().values(channel).iter().all(is_one_shot)
                }
                Hazard::Blocks(_) | Hazard::GoesOn(_) => true,
            });
            channel
        };
        let mut channels: Vec<ChannelUse> = Vec::with_capacity(self.channels.len());
        channels.extend(self.channels.iter().filter_map(|(_, known)| known.as_ref()).map(finished));
        self.find_stranded_partners(&mut channels);
        Topology { channels, has_uncopied_helpers: self.linked.has_uncopied_helpers() }
    }

    /// What holds of all copies of each creation, under the variables of a program without holes.
    pub fn topology_of_source(&mut self) -> Topology {
        let copies = self.topology(Detail::Kinds);
        let top = &self.linked.parts().top;
        let mut channels: Vec<ChannelUse> =
            top.creations().map(|creation| ChannelUse::unreached(top, creation)).collect();
        let reached = copies.channels.iter().filter(|copy| copy.reached);
        for copy in reached.filter_map(|copy| copy.renamed(|var| Some(self.linked.place(var)?.var)))
        {
            let rank = channels.partition_point(|channel| channel.creation < copy.creation);
            channels[rank].absorb(copy);
        }
        for channel in &mut channels {
            channel.tidy();
        }
        Topology { channels, ..copies }
    }

    /// Which threads may send and receive on which channels.
    pub fn threads(&self, naming: &dyn Fn(Var) -> crate::Naming) -> Vec<(Start, Threads)> {
        threads::threads(&self.reachable.index(&self.linked), naming)
    }

    /// Whether this is code that waits for a caller, and no whole program.
    pub fn waits(&self) -> Waits {
        entry::waits(&self.linked.program, self.flow(), self.creations())
    }

    /// What the threads of each `spawn` may do. `is_own` tells the user's functions.
    pub fn courses(&self, is_own: &dyn Fn(Var) -> bool) -> Vec<crate::Course> {
        // A server that never has a client has a loop too, though no run goes round it.
        let everything = Solved::new(&self.linked, Coverage::Everything);
        crate::loops::courses(&everything.index(&self.linked), is_own)
    }

    /// Classifies those of these channels that are not known in such detail.
    fn complete(&mut self, ranks: impl Iterator<Item = usize>, detail: Detail) {
        let is_wanted = |&rank: &usize| {
            self.channels[rank].1.as_ref().is_none_or(|known| known.detail < detail)
        };
        let wanted: Vec<usize> = ranks.filter(is_wanted).collect();
        let classify_all = match detail {
            Detail::Kinds => Analyzer::classify_all::<()>,
            Detail::Evidence => Analyzer::classify_all::<Witness>,
        };
        // Channels differ much in cost, so each core takes the next few when it is free.
        let runs: Vec<&[usize]> = wanted.chunks(wanted.len() / RUNS + 1).collect();
        let next = AtomicUsize::new(0);
        let take_run = || runs.get(next.fetch_add(1, Ordering::Relaxed)).copied();
        let work = || classify_all(self, &take_run);
        let found = match wanted.len() < FEWEST_FOR_TWO_CORES {
            true => [work(), Vec::new()],
            false => both(&self.linked.program, work, work).into(),
        };
        self.classified += wanted.len();
        for (rank, classified) in found.into_iter().flatten() {
            self.channels[rank].1 = Some(classified);
        }
    }

    fn classify_all<'r, W: Witnessing>(
        &self,
        take_run: &dyn Fn() -> Option<&'r [usize]>,
    ) -> Vec<(usize, Classified)> {
        let index = self.reachable.index(&self.linked);
        let mut classifier = Classifier::<W>::new(&index);
        let ranks = std::iter::from_fn(take_run).flatten();
        ranks.map(|&rank| (rank, classifier.classify(self.channels[rank].0))).collect()
    }

    fn find_stranded_partners(&mut self, channels: &mut [ChannelUse]) {
        // The search takes a second solution, and can find nothing unless some `sync` never ends.
        let never_ends = |&sync: &Var| self.flow().values(sync).is_empty();
        let is_stopped = |channel: &ChannelUse| {
            channel.blocks() && channel.sends.iter().chain(&channel.receives).any(never_ends)
        };
        if !channels.iter().any(is_stopped) {
            return;
        }
        let everything =
            self.everything.get_or_insert_with(|| Solved::new(&self.linked, Coverage::Everything));
        let [reachable, everything] =
            [&self.reachable, everything].map(|it| it.index(&self.linked));
        for channel in channels.iter_mut().filter(|channel| channel.blocks()) {
            cmltopo_ir::checkpoint();
            channel.stranded = hazards::stranded_partner(&reachable, &everything, channel);
        }
    }

    fn find_late_partners(&mut self) {
        let is_lone = |(creation, known): &(Var, Option<Classified>)| {
            (known.as_ref()?.is_lone && !self.late_partners.contains_key(creation))
                .then_some(*creation)
        };
        let lone: Vec<Var> = self.channels.iter().filter_map(is_lone).collect();
        if lone.is_empty() {
            return;
        }
        let everything =
            self.everything.get_or_insert_with(|| Solved::new(&self.linked, Coverage::Everything));
        let index = everything.index(&self.linked);
        for creation in lone {
            self.late_partners.insert(
                creation,
                index.flow.recorded(|| hazards::has_late_partner(&index, creation)),
            );
        }
    }
}
