//! Sets joined by inclusion edges, and a worklist that moves only what is new.
//!
//! A *watcher* on a set stands for a rule that depends on the set's values. It *fires* for each
//! value, and a *gate* only for the first. What a firing adds to the graph is its *product*.

mod agenda;
mod grounding;
mod history;
mod retract;
mod sets;

use std::collections::VecDeque;
use std::num::NonZeroU32;
use std::ops::Range;

use crate::Value;
pub use history::Note;
use history::{History, Inflow};
use sets::{Arrival, Sets};

/// A set with more successors than this passes values on only when nothing else is left to do, so
/// that it passes many at once.
const WIDE: u32 = 16;

/// One set of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub(crate) u32);

impl Node {
    /// Stays empty, whatever is added.
    pub(crate) const NOWHERE: Node = Node(u32::MAX);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

macro_rules! identity {
    ($name:ident) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(NonZeroU32);

        impl $name {
            fn at(index: usize) -> $name {
                $name(NonZeroU32::MIN.saturating_add(index as u32))
            }

            fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }
    };
}

identity!(EdgeId);
identity!(WatcherId);
identity!(FiringId);

#[derive(Clone, Copy, Default)]
struct State {
    /// How many values the successors have, and how many the watchers.
    passed: u32,
    shown: u32,
    first_edge: Option<EdgeId>,
    first_watcher: Option<WatcherId>,
    edge_count: u32,
    queued: bool,
    deferred: bool,
}

/// An entry in the list of a set's successors. A retracted one leads nowhere.
#[derive(Clone, Copy)]
struct Edge {
    to: Node,
    next: Option<EdgeId>,
}

#[derive(Clone, Copy, PartialEq)]
enum Stance {
    Each,
    ClosedGate,
    OpenGate,
    /// Open, but it has lost the value that held it so.
    SuspendedGate,
    Retracted,
}

impl Stance {
    fn is_open(self) -> bool {
        matches!(self, Stance::OpenGate | Stance::SuspendedGate)
    }

    fn awaits_values(self) -> bool {
        matches!(self, Stance::Each | Stance::ClosedGate | Stance::SuspendedGate)
    }
}

#[derive(Clone, Copy)]
struct Watcher<R> {
    rule: R,
    stance: Stance,
    next: Option<WatcherId>,
}

/// Values of one set, by rank, that a watcher has yet to see.
struct Delivery {
    watcher: WatcherId,
    node: Node,
    ranks: Range<u32>,
}

pub struct Graph<R> {
    pub sets: Sets,
    states: Vec<State>,
    edges: Vec<Edge>,
    watchers: Vec<Watcher<R>>,
    deliveries: Vec<Delivery>,
    queue: VecDeque<Node>,
    deferred: VecDeque<Node>,
    /// Only a graph from which constraints may be taken out keeps one.
    history: Option<History>,
}

impl<R: Copy> Graph<R> {
    pub fn new(nodes: usize, keeps_history: bool) -> Self {
        // Room that is never used costs nothing, while growing a table copies it.
        let mut states: Vec<State> = Vec::with_capacity(2 * nodes);
        states.resize(nodes, State::default());
        Graph {
            sets: Sets::new(nodes, keeps_history),
            states,
            edges: Vec::with_capacity(2 * nodes),
            watchers: Vec::with_capacity(nodes),
            deliveries: Vec::new(),
            queue: VecDeque::new(),
            deferred: VecDeque::new(),
            history: keeps_history.then(|| History::new(nodes)),
        }
    }

    pub fn keeps_history(&self) -> bool {
        self.history.is_some()
    }

    pub fn node(&mut self) -> Node {
        self.states.push(State::default());
        if let Some(history) = &mut self.history {
            history.add_node();
        }
        self.sets.add()
    }

    /// The sets that include `node` directly, in no particular order.
    pub fn successors(&self, node: Node) -> impl Iterator<Item = Node> {
        let first = self.states.get(node.index()).and_then(|state| state.first_edge);
        let all = std::iter::successors(first, |edge| self.edges[edge.index()].next);
        all.map(|edge| self.edges[edge.index()].to).filter(|&to| to != Node::NOWHERE)
    }

    fn change(&mut self, node: Node, change: impl FnOnce(&mut Sets)) {
        let before = self.sets.len(node);
        change(&mut self.sets);
        let (len, state) = (self.sets.len(node), &mut self.states[node.index()]);
        if len == before {
            return;
        }
        if let Some(history) = &mut self.history {
            history.touched.values(node);
        }
        if state.first_edge.is_none() && state.first_watcher.is_none() {
            (state.passed, state.shown) = (len, len);
        } else if !std::mem::replace(&mut state.queued, true) {
            self.queue.push_back(node);
        }
    }

    /// `value ∈ node`
    pub fn insert(&mut self, value: Value, node: Node) {
        if node == Node::NOWHERE {
            return;
        }
        // Without a history, nothing asks which constant it was.
        let mut edge = EdgeId(NonZeroU32::MAX);
        if let Some(history) = &mut self.history {
            edge = EdgeId::at(self.edges.len());
            self.edges.push(Edge { to: node, next: None });
            history.add_edge(edge, Inflow::Constant(value), node);
        }
        let arrival = self.arrival(edge);
        self.change(node, |sets| sets.insert(node, value, arrival));
    }

    /// `from ⊆ to`
    pub fn include(&mut self, from: Node, to: Node) {
        if from == to || from == Node::NOWHERE || to == Node::NOWHERE {
            return;
        }
        let (edge, state) = (EdgeId::at(self.edges.len()), &mut self.states[from.index()]);
        self.edges.push(Edge { to, next: state.first_edge.replace(edge) });
        state.edge_count += 1;
        if let Some(history) = &mut self.history {
            history.add_edge(edge, Inflow::Set(from), to);
        }
        self.pass_along(edge, from, 0);
    }

    fn arrival(&self, edge: EdgeId) -> Arrival {
        Arrival { edge, time: self.history.as_ref().map_or(0, History::now) }
    }

    /// Passes the values of `source` from rank `from` on, now or when their time has come.
    fn pass_along(&mut self, edge: EdgeId, source: Node, from: u32) {
        if self.postpones_passing(edge, source, from) {
            return;
        }
        let (to, arrival) = (self.edges[edge.index()].to, self.arrival(edge));
        self.change(to, |sets| sets.extend(to, source, from, arrival));
    }

    /// Fires `rule` once for every value of `node`, present or future.
    pub fn watch(&mut self, node: Node, rule: R) {
        self.add_watcher(node, rule, Stance::Each, false);
    }

    /// Fires `rule` once `node` has a value.
    pub fn gate(&mut self, node: Node, rule: R) -> Option<WatcherId> {
        self.add_watcher(node, rule, Stance::ClosedGate, false)
    }

    /// A new set with a gate that is no product of any firing, and so is never retracted.
    pub fn gated_node(&mut self, rule: R) -> Node {
        let node = self.node();
        self.add_watcher(node, rule, Stance::ClosedGate, true);
        node
    }

    fn add_watcher(
        &mut self,
        node: Node,
        rule: R,
        stance: Stance,
        is_lasting: bool,
    ) -> Option<WatcherId> {
        let (watcher, state) =
            (WatcherId::at(self.watchers.len()), self.states.get_mut(node.index())?);
        self.watchers.push(Watcher { rule, stance, next: state.first_watcher.replace(watcher) });
        if state.shown > 0 {
            self.deliveries.push(Delivery { watcher, node, ranks: 0..state.shown });
        }
        if let Some(history) = &mut self.history {
            history.add_watcher(node, is_lasting);
        }
        Some(watcher)
    }

    /// Makes something outside the graph a product of the present firing.
    pub fn note(&mut self, note: Note) {
        if let Some(history) = &mut self.history {
            history.notes.push(note);
        }
    }

    /// Propagates until a watcher fires, and gives its rule, its set and the value. What is added
    /// until the next call is that firing's product. `None` means that the fixed point is reached.
    pub fn next_firing(&mut self) -> Option<(R, Node, Value)> {
        let next = self.next_due();
        if let Some(history) = &mut self.history {
            let stance = |watcher: WatcherId| self.watchers[watcher.index()].stance;
            history.begin(
                next.map(|(watcher, _, value)| (watcher, value, stance(watcher) != Stance::Each)),
            );
        }
        if next.is_none() {
            self.sets.sort();
        }
        next.map(|(watcher, node, value)| (self.watchers[watcher.index()].rule, node, value))
    }

    fn next_due(&mut self) -> Option<(WatcherId, Node, Value)> {
        loop {
            let Some(Delivery { watcher, node, ranks }) = self.deliveries.last_mut() else {
                self.propagate().or_else(|| self.do_postponed())?;
                continue;
            };
            let (watcher, node) = (*watcher, *node);
            let stance = self.watchers[watcher.index()].stance;
            let Some(rank) = ranks.next().filter(|_| stance.awaits_values()) else {
                self.deliveries.pop();
                continue;
            };
            if self.postpones_firing(watcher, node, rank) {
                continue;
            }
            let value = self.sets.values(node)[rank as usize];
            if stance != Stance::Each {
                self.watchers[watcher.index()].stance = Stance::OpenGate;
            }
            match &mut self.history {
                Some(history) if stance == Stance::SuspendedGate => history.resume(watcher, value),
                _ => return Some((watcher, node, value)),
            }
        }
    }

    /// Passes on what is new in one set, if any has news.
    fn propagate(&mut self) -> Option<()> {
        let Some(node) = self.queue.pop_front() else {
            let node = self.deferred.pop_front()?;
            self.states[node.index()].deferred = false;
            self.pass(node);
            return Some(());
        };
        self.show(node);
        let state = &mut self.states[node.index()];
        state.queued = false;
        if state.edge_count <= WIDE {
            self.pass(node);
        } else if !std::mem::replace(&mut state.deferred, true) {
            self.deferred.push_back(node);
        }
        Some(())
    }

    fn show(&mut self, node: Node) {
        let (len, state) = (self.sets.len(node), &mut self.states[node.index()]);
        let ranks = std::mem::replace(&mut state.shown, len)..len;
        let mut link = state.first_watcher;
        while let Some(watcher) = link {
            let Watcher { stance, next, .. } = self.watchers[watcher.index()];
            if stance.awaits_values() {
                self.deliveries.push(Delivery { watcher, node, ranks: ranks.clone() });
            }
            link = next;
        }
    }

    fn pass(&mut self, node: Node) {
        let (len, state) = (self.sets.len(node), &mut self.states[node.index()]);
        let from = std::mem::replace(&mut state.passed, len);
        let mut link = state.first_edge;
        while let Some(edge) = link {
            let Edge { to, next } = self.edges[edge.index()];
            if to != Node::NOWHERE {
                self.pass_along(edge, node, from);
            }
            link = next;
        }
    }
}
