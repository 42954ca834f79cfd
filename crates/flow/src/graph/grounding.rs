//! Whether a suspended gate may stay open.
//!
//! Its set may have a value again only thanks to the gate's own products, as when a function's only
//! way to return is now through a call of itself. So a gate stays open only if some derivation leads
//! from what is given to a value in its set. Mostly the present supports are one. Where they form a
//! cycle, other supports are looked for, and take their place.
//!
//! No firing has a lower *level* than one that it rests on. So the search need not go below the
//! lowest gate that is still in doubt, and it takes the gates from the lowest up.

use rustc_hash::FxHashMap;

use super::history::{History, Inflow};
use super::{EdgeId, FiringId, Graph, Node, Stance, WatcherId};
use crate::Value;

/// The search may stop early, since closing a gate is always right and only costs time.
const MOST_DOUBTS: usize = 20_000;
const MOST_OTHER_WAYS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Claim {
    Fired(FiringId),
    Member(Node, Value),
}

/// One step that would derive a claim.
#[derive(Clone, Copy)]
enum Way {
    Fire(FiringId, Value),
    Flow(Node, Value, EdgeId),
}

impl Way {
    fn claim(self) -> Claim {
        match self {
            Way::Fire(firing, _) => Claim::Fired(firing),
            Way::Flow(node, value, _) => Claim::Member(node, value),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Standing {
    #[default]
    Unexamined,
    Doubtful,
    /// Doubtful, and some way waits for it.
    Awaited,
    Grounded,
}

/// A claim that is being examined.
#[derive(Clone, Copy)]
struct Step {
    way: Way,
    /// Those that are yet to be examined.
    premises: [Option<Claim>; 2],
    /// The others are all grounded.
    is_plain: bool,
}

struct Search<'a, R> {
    graph: &'a Graph<R>,
    history: &'a History,
    /// Firings below this level rest on no gate that is in doubt.
    floor: u32,
    /// The examined firings. A gate may rest on them now, so each gets the floor of its time as its level.
    lowered: Vec<(FiringId, u32)>,
    firings: Vec<Standing>,
    /// Of the sets with one value, as most are.
    only_members: Vec<Standing>,
    members: FxHashMap<(Node, Value), Standing>,
    /// The claims that their present supports did not ground, those nearest to a cycle first.
    doubts: Vec<Claim>,
    /// For how many of them other ways have been tried, and how many from the first are grounded.
    doubts_tried: usize,
    doubts_settled: usize,
    /// Under a doubtful claim, the ways that wait for it.
    waiting: FxHashMap<Claim, Vec<Way>>,
    /// The ways that have grounded a doubtful claim.
    found: Vec<Way>,
}

impl<R: Copy> Graph<R> {
    /// Whether the set that this gate watches is empty.
    pub fn lacks_value(&self, gate: WatcherId) -> bool {
        let watched = self.history.as_ref().map(|history| history.watched[gate.index()]);
        watched.is_some_and(|watched| self.sets.len(watched.node) == 0)
    }

    /// At a fixed point: gives each suspended gate a value to hold it open. None may lack values.
    /// Returns those that have none that can be shown to be grounded.
    pub fn reground(&mut self, suspended: &[WatcherId]) -> Vec<WatcherId> {
        let Some(mut history) = self.history.take() else { return Vec::new() };
        let mut gates: Vec<(u32, FiringId, WatcherId)> = Vec::new();
        for &gate in suspended {
            let Some(id) = history.gate_firing(gate) else { continue };
            gates.push((history.firings[id.index()].level, id, gate));
        }
        gates.sort_unstable();
        gates.dedup();

        let mut search = Search::new(self, &history);
        for &(level, firing, _) in &gates {
            if search.is_free_of_doubt() {
                search.floor = level;
            }
            search.examine(Claim::Fired(firing));
            search.try_other_ways();
        }
        gates.retain(|&(_, firing, _)| search.standing(Claim::Fired(firing)) != Standing::Grounded);

        let Search { found, lowered, .. } = search;
        for way in found {
            match way {
                Way::Fire(firing, value) => history.firings[firing.index()].value = value,
                Way::Flow(node, value, edge) => self.sets.set_support(node, value, edge),
            }
        }
        for (firing, level) in lowered {
            history.firings[firing.index()].level = level;
        }
        self.history = Some(history);
        gates.into_iter().map(|(_, _, gate)| gate).collect()
    }
}

impl<'a, R: Copy> Search<'a, R> {
    fn new(graph: &'a Graph<R>, history: &'a History) -> Self {
        let firings = vec![Standing::Unexamined; history.firings.len()];
        let only_members = vec![Standing::Unexamined; graph.sets.count()];
        let (members, doubts, waiting, found, lowered) = Default::default();
        let (floor, doubts_tried, doubts_settled) = (0, 0, 0);
        Search {
            graph,
            history,
            floor,
            lowered,
            firings,
            only_members,
            members,
            doubts,
            doubts_tried,
            doubts_settled,
            waiting,
            found,
        }
    }

    fn is_free_of_doubt(&mut self) -> bool {
        while let Some(&claim) = self.doubts.get(self.doubts_settled) {
            if self.standing(claim) != Standing::Grounded {
                return false;
            }
            self.doubts_settled += 1;
        }
        true
    }

    fn standing(&mut self, claim: Claim) -> Standing {
        *self.standing_mut(claim)
    }

    #[inline]
    fn standing_mut(&mut self, claim: Claim) -> &mut Standing {
        match claim {
            Claim::Fired(firing) => {
                let standing = &mut self.firings[firing.index()];
                if *standing == Standing::Unexamined
                    && self.history.firings[firing.index()].level < self.floor
                {
                    *standing = Standing::Grounded;
                }
                standing
            }
            Claim::Member(node, _) if self.graph.sets.len(node) == 1 => {
                &mut self.only_members[node.index()]
            }
            Claim::Member(node, value) => self.members.entry((node, value)).or_default(),
        }
    }

    fn present_way(&self, claim: Claim) -> Way {
        match claim {
            Claim::Fired(firing) => Way::Fire(firing, self.history.firings[firing.index()].value),
            Claim::Member(node, value) => {
                let support = self.graph.sets.support(node, value);
                Way::Flow(node, value, support.expect("a firing rests on a value that is there"))
            }
        }
    }

    fn other_ways(&self, claim: Claim) -> Vec<Way> {
        let Search { graph, history, .. } = *self;
        match claim {
            Claim::Fired(firing) => {
                let is_gate =
                    |gate: &WatcherId| graph.watchers[gate.index()].stance == Stance::OpenGate;
                let gate = history.firings[firing.index()].watcher.filter(is_gate);
                let node = gate.map_or(Node::NOWHERE, |gate| history.watched[gate.index()].node);
                let values = graph.sets.values(node).iter().take(MOST_OTHER_WAYS);
                values.map(|&value| Way::Fire(firing, value)).collect()
            }
            Claim::Member(node, _) if !graph.sets.supports_values_apart(node) => Vec::new(),
            Claim::Member(node, value) => {
                let offers = |&(_, inflow): &(EdgeId, Inflow)| match inflow {
                    Inflow::Constant(constant) => constant == value,
                    Inflow::Set(from) => graph.sets.contains(from, value),
                };
                let stands = |(edge, _): &(EdgeId, Inflow)| graph.edges[edge.index()].to == node;
                let edges = history.edges_into(node).filter(stands).take(MOST_OTHER_WAYS);
                edges.filter(offers).map(|(edge, _)| Way::Flow(node, value, edge)).collect()
            }
        }
    }

    fn premises(&self, way: Way) -> [Option<Claim>; 2] {
        match way {
            Way::Fire(firing, value) => match self.history.firings[firing.index()].watcher {
                None => [None, None],
                Some(watcher) => {
                    let watched = self.history.watched[watcher.index()];
                    [Some(Claim::Member(watched.node, value)), watched.maker.map(Claim::Fired)]
                }
            },
            Way::Flow(_, value, edge) => {
                let origin = self.history.origins[edge.index()];
                let source = match origin.inflow {
                    Inflow::Constant(_) => None,
                    Inflow::Set(from) => Some(Claim::Member(from, value)),
                };
                [source, Some(Claim::Fired(origin.maker))]
            }
        }
    }

    /// Follows the present supports of the claim, and of all that it rests on.
    fn examine(&mut self, root: Claim) {
        if self.standing(root) != Standing::Unexamined {
            return;
        }
        let mut path: Vec<Step> = vec![self.begin_step(root)];
        while let Some(step) = path.last_mut() {
            if let Some(premise) = step.premises.iter_mut().rev().find_map(Option::take) {
                match self.standing(premise) {
                    Standing::Unexamined => path.push(self.begin_step(premise)),
                    Standing::Grounded => {}
                    Standing::Doubtful | Standing::Awaited => step.is_plain = false,
                }
                continue;
            }
            let Step { way, is_plain, .. } = *step;
            path.pop();
            // Nearly always the premises are grounded and nothing waits for the claim.
            let standing = self.standing_mut(way.claim());
            if is_plain && *standing == Standing::Doubtful {
                *standing = Standing::Grounded;
            } else if !self.take(way, false) {
                self.doubts.push(way.claim());
                if let Some(dependent) = path.last_mut() {
                    dependent.is_plain = false;
                }
            }
        }
    }

    fn begin_step(&mut self, claim: Claim) -> Step {
        *self.standing_mut(claim) = Standing::Doubtful;
        if let Claim::Fired(firing) = claim {
            self.lowered.push((firing, self.floor));
        }
        let way = self.present_way(claim);
        Step { way, premises: self.premises(way), is_plain: true }
    }

    fn try_other_ways(&mut self) {
        while self.doubts_tried < self.doubts.len().min(MOST_DOUBTS) {
            let claim = self.doubts[self.doubts_tried];
            self.doubts_tried += 1;
            if self.standing(claim) == Standing::Grounded {
                continue;
            }
            for way in self.other_ways(claim) {
                for premise in self.premises(way).into_iter().flatten() {
                    self.examine(premise);
                }
                if self.take(way, true) {
                    break;
                }
            }
        }
    }

    /// Grounds the way's claim and all that waits for it, or else lets the way wait. Returns which.
    fn take(&mut self, way: Way, is_new: bool) -> bool {
        let mut woken: Vec<Way> = Vec::new();
        let is_taken = self.take_one(way, is_new, &mut woken);
        while let Some(way) = woken.pop() {
            self.take_one(way, true, &mut woken);
        }
        is_taken
    }

    fn take_one(&mut self, way: Way, may_be_new: bool, woken: &mut Vec<Way>) -> bool {
        if may_be_new && self.standing(way.claim()) == Standing::Grounded {
            return true;
        }
        let mut premises = self.premises(way).into_iter().flatten();
        if let Some(doubtful) = premises.find(|&each| self.standing(each) != Standing::Grounded) {
            *self.standing_mut(doubtful) = Standing::Awaited;
            self.waiting.entry(doubtful).or_default().push(way);
            return false;
        }
        if std::mem::replace(self.standing_mut(way.claim()), Standing::Grounded)
            == Standing::Awaited
        {
            woken.extend(self.waiting.remove(&way.claim()).into_iter().flatten());
        }
        self.found.extend(may_be_new.then_some(way));
        true
    }
}
