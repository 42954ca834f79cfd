//! Taking constraints out: delete all that rests on them, then derive again what has other grounds.
//!
//! A value is deleted from a set when its support is, and a firing when its value or its watcher is.
//! Supports never form a cycle, so all that remains has a derivation, and adding to it ends at the
//! least solution.
//!
//! An open gate that loses its value is only *suspended*: its products stay for now. Nearly always
//! the set gets a value again, and all the code behind the gate has been spared.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::agenda::{Task, Time};
use super::history::{History, Inflow, Note, Touched, Watched};
use super::{Delivery, Edge, EdgeId, Graph, Node, Stance, State, WatcherId};
use crate::Value;

/// What one deletion leaves to do.
pub struct Retracted {
    pub notes: Vec<Note>,
    pub suspended: Vec<WatcherId>,
}

struct Deletion<'a, R> {
    graph: &'a mut Graph<R>,
    history: &'a mut History,
    /// With the value, unless it is a gate's.
    firings: Vec<(WatcherId, Option<Value>)>,
    /// What each set has lost. A value may be listed twice.
    lost: Vec<(Node, Value)>,
    /// The stretches of that list of which a set's successors and watchers have not heard.
    unheard: Vec<Range<usize>>,
    /// Kept for its capacity.
    candidates: Vec<Value>,
    closed: Vec<WatcherId>,
    retracted: Retracted,
    may_suspend: bool,
}

impl<R: Copy> Graph<R> {
    /// The gate of a set that [`Graph::gated_node`] made.
    pub fn gate_of(&self, node: Node) -> Option<WatcherId> {
        self.states.get(node.index())?.first_watcher
    }

    pub fn is_open(&self, gate: WatcherId) -> bool {
        self.watchers[gate.index()].stance.is_open()
    }

    /// At a fixed point: undoes the firings of these gates. A gate whose set still has a value will
    /// fire again. Firing must then go on to the next fixed point.
    pub fn retract(&mut self, gates: &[WatcherId], may_suspend: bool) -> Retracted {
        let mut history = self.history.take().expect("only a graph with a history is revised");
        let mut deletion = Deletion {
            graph: self,
            history: &mut history,
            firings: gates.iter().map(|&gate| (gate, None)).collect(),
            lost: Vec::new(),
            unheard: Vec::new(),
            candidates: Vec::new(),
            closed: Vec::new(),
            retracted: Retracted { notes: Vec::new(), suspended: Vec::new() },
            may_suspend,
        };
        deletion.spread();
        let Deletion { mut lost, closed, retracted, .. } = deletion;

        lost.sort_unstable();
        lost.dedup();
        let losses = || lost.chunk_by(|a, b| a.0 == b.0);
        self.sets.remove_lost(losses().map(|loss| (loss[0].0, loss.len())));
        history.agenda.rewind();
        for loss in losses() {
            let node = loss[0].0;
            let (len, state) = (self.sets.len(node), &mut self.states[node.index()]);
            (state.passed, state.shown) = (len, len);
            history.touched.values(node);
            self.derive_again(&mut history, loss);
        }
        for &gate in closed.iter().chain(&retracted.suspended) {
            let node = history.watched[gate.index()].node;
            self.deliveries.push(Delivery { watcher: gate, node, ranks: 0..self.sets.len(node) });
        }
        self.history = Some(history);
        retracted
    }

    /// Lets the oldest edge that still offers a lost value bring it back. `loss` is one set's, and
    /// ascends.
    fn derive_again(&self, history: &mut History, loss: &[(Node, Value)]) {
        let node = loss[0].0;
        let rank_of = |value: Value| loss.binary_search(&(node, value)).ok();
        let mut oldest: SmallVec<[Option<(Time, EdgeId)>; 8]> = smallvec![None; loss.len()];
        for (edge, inflow) in history.edges_into(node) {
            if self.edges[edge.index()].to != node {
                continue;
            }
            let mut offer = |rank: usize| {
                let new = (history.time_of(edge), edge);
                oldest[rank] = Some(oldest[rank].map_or(new, |old| old.min(new)));
            };
            match inflow {
                Inflow::Constant(value) => rank_of(value).into_iter().for_each(&mut offer),
                Inflow::Set(from) if self.sets.len(from) as usize <= loss.len() => {
                    let offered = self.sets.values(from).iter();
                    offered.filter_map(|&value| rank_of(value)).for_each(&mut offer);
                }
                Inflow::Set(from) => {
                    let is_offered = |&rank: &usize| self.sets.contains(from, loss[rank].1);
                    (0..loss.len()).filter(is_offered).for_each(&mut offer);
                }
            }
        }
        oldest.sort_unstable();
        oldest.dedup();
        for (time, edge) in oldest.into_iter().flatten() {
            history.agenda.postpone(time, Task::Pass(edge, 0));
        }
    }

    /// Says that changes are to be recorded from now on, and returns those so far.
    pub fn take_touched(&mut self) -> Touched {
        let fresh = Touched { is_wanted: true, ..Touched::default() };
        self.history
            .as_mut()
            .map(|history| std::mem::replace(&mut history.touched, fresh))
            .unwrap_or_default()
    }

    /// Whether the retracted edges are more than so many times the others.
    pub fn has_retracted_more_than(&self, times: usize) -> bool {
        let retracted = self.history.as_ref().map_or(0, |history| history.retracted_edges);
        retracted > times * (self.edges.len() - retracted)
    }
}

impl<R: Copy> Deletion<'_, R> {
    /// Marks what is lost. The sets still list it, and so stay as they were at the fixed point.
    fn spread(&mut self) {
        loop {
            if let Some((watcher, value)) = self.firings.pop() {
                self.undo(watcher, value);
            } else if let Some(stretch) = self.unheard.pop() {
                let mut values = std::mem::take(&mut self.candidates);
                values.clear();
                values.extend(self.lost[stretch.clone()].iter().map(|&(_, value)| value));
                self.pass_loss(self.lost[stretch.start].0, &values);
                self.candidates = values;
            } else {
                return;
            }
        }
    }

    fn undo(&mut self, watcher: WatcherId, value: Option<Value>) {
        let Some(products) = self.history.withdraw(watcher, value) else { return };
        let stance = &mut self.graph.watchers[watcher.index()].stance;
        if stance.is_open() {
            *stance = Stance::ClosedGate;
            self.closed.push(watcher);
        }
        self.retracted.notes.extend(&self.history.notes[products.notes]);
        for edge in products.edges.map(EdgeId::at) {
            let to = std::mem::replace(&mut self.graph.edges[edge.index()].to, Node::NOWHERE);
            self.history.retracted_edges += 1;
            match self.history.origins[edge.index()].inflow {
                Inflow::Constant(value) => self.lose(to, &[value], edge),
                Inflow::Set(from) => {
                    self.history.touched.successors(from);
                    self.lose_all(to, from, edge);
                }
            }
        }
        for product in products.watchers.map(WatcherId::at) {
            let Watched { node, maker: Some(_), .. } = self.history.watched[product.index()] else {
                continue;
            };
            match std::mem::replace(
                &mut self.graph.watchers[product.index()].stance,
                Stance::Retracted,
            ) {
                Stance::Each => {
                    let values = self.graph.sets.values(node).iter();
                    self.firings.extend(values.map(|&value| (product, Some(value))));
                }
                Stance::OpenGate | Stance::SuspendedGate => self.firings.push((product, None)),
                Stance::ClosedGate | Stance::Retracted => {}
            }
        }
    }

    /// Takes from `node` those of the candidates that it has by `edge`.
    fn lose(&mut self, node: Node, candidates: &[Value], edge: EdgeId) {
        let start = self.lost.len();
        self.graph.sets.mark_lost(node, candidates, edge, |value| self.lost.push((node, value)));
        if self.lost.len() > start {
            self.unheard.push(start..self.lost.len());
        }
    }

    /// Takes from `node` all that it has by `edge`, which comes from `source`.
    fn lose_all(&mut self, node: Node, source: Node, edge: EdgeId) {
        if !self.graph.sets.may_rest_on(node, edge) {
            return;
        }
        let mut values = std::mem::take(&mut self.candidates);
        values.clear();
        values.extend(self.graph.sets.values(source));
        self.lose(node, &values, edge);
        self.candidates = values;
    }

    /// `values` ascend.
    fn pass_loss(&mut self, node: Node, values: &[Value]) {
        let State { first_edge: mut next_edge, first_watcher: mut next_watcher, .. } =
            self.graph.states[node.index()];
        while let Some(edge) = next_edge {
            let Edge { to, next } = self.graph.edges[edge.index()];
            self.lose(to, values, edge);
            next_edge = next;
        }
        while let Some(watcher) = next_watcher {
            next_watcher = self.graph.watchers[watcher.index()].next;
            match self.graph.watchers[watcher.index()].stance {
                Stance::Each => {
                    self.firings.extend(values.iter().map(|&value| (watcher, Some(value))))
                }
                Stance::OpenGate => {
                    let Some(firing) = self.history.gate_firing(watcher) else { continue };
                    if values.binary_search(&self.history.firings[firing.index()].value).is_err() {
                        continue;
                    }
                    if self.may_suspend {
                        self.graph.watchers[watcher.index()].stance = Stance::SuspendedGate;
                        self.retracted.suspended.push(watcher);
                    } else {
                        self.firings.push((watcher, None));
                    }
                }
                Stance::SuspendedGate | Stance::ClosedGate | Stance::Retracted => {}
            }
        }
    }
}
