//! Taking constraints out: delete all that rests on them, then derive again what has other grounds.
//!
//! A value is deleted from a set when its support is, and a firing when its value or its watcher is.
//! Supports never form a cycle, so all that remains has a derivation, and adding to it ends at the
//! least solution.
//!
//! An open gate that loses its value is only *suspended*: its products stay for now. Nearly always
//! the set gets a value again, and all the code behind the gate has been spared.

use rustc_hash::FxHashMap;

use super::history::{History, Inflow, Note, Touched, Watched};
use super::{Delivery, EdgeId, Graph, Node, Stance, WatcherId};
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
    /// Values that a set has lost, and of which its successors and watchers have not heard.
    losses: Vec<(Node, Vec<Value>)>,
    lost: FxHashMap<Node, Vec<Value>>,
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
        self.watchers[gate.index()].stance == Stance::OpenGate
    }

    /// At a fixed point: undoes the firings of these gates. A gate whose set still has a value will
    /// fire again. Firing must then go on to the next fixed point.
    pub fn retract(&mut self, gates: &[WatcherId], may_suspend: bool) -> Retracted {
        let mut history = self.history.take().expect("only a graph with a history is revised");
        let mut deletion = Deletion {
            graph: self,
            history: &mut history,
            firings: gates.iter().map(|&gate| (gate, None)).collect(),
            losses: Vec::new(),
            lost: FxHashMap::default(),
            closed: Vec::new(),
            retracted: Retracted { notes: Vec::new(), suspended: Vec::new() },
            may_suspend,
        };
        deletion.spread();
        let Deletion { lost, closed, retracted, .. } = deletion;

        let mut lost: Vec<(Node, Vec<Value>)> = lost.into_iter().collect();
        for (_, values) in &mut lost {
            values.sort_unstable();
            values.dedup();
        }
        let counts: Vec<(Node, usize)> =
            lost.iter().map(|(node, values)| (*node, values.len())).collect();
        self.sets.remove_lost(&counts);
        for &(node, _) in &lost {
            let (len, state) = (self.sets.len(node), &mut self.states[node.index()]);
            (state.passed, state.shown) = (len, len);
            history.touched.values(node);
        }
        for gate in closed {
            let node = history.watched[gate.index()].node;
            self.deliveries.push(Delivery { watcher: gate, node, ranks: 0..self.sets.len(node) });
        }
        for (node, values) in &lost {
            self.derive_again(&history, *node, values);
        }
        self.history = Some(history);
        retracted
    }

    /// `lost` ascends. Only those values can come back: the set has all others that it is offered.
    fn derive_again(&mut self, history: &History, node: Node, lost: &[Value]) {
        let full = self.sets.len(node) as usize + lost.len();
        for (edge, inflow) in history.edges_into(node) {
            if self.sets.len(node) as usize >= full {
                return;
            }
            let is_lost = |value: &Value| lost.binary_search(value).is_ok();
            let may_offer = match inflow {
                Inflow::Constant(value) => is_lost(&value),
                Inflow::Set(from) => {
                    let offered = self.sets.values(from);
                    offered.len() > lost.len() || offered.iter().any(is_lost)
                }
            };
            if may_offer && self.edges[edge.index()].to != Node::NOWHERE {
                self.take_offer(node, lost, edge, inflow);
            }
        }
    }

    fn take_offer(&mut self, node: Node, lost: &[Value], edge: EdgeId, inflow: Inflow) {
        // What a source has got back since the deletion will be passed on like any new value.
        let kept =
            if let Inflow::Set(from) = inflow { self.states[from.index()].passed } else { 0 };
        self.change(node, |sets| match inflow {
            Inflow::Constant(value) => sets.insert(node, value, edge),
            Inflow::Set(from) if sets.len(node) == 0 || sets.len(from) as usize <= lost.len() => {
                sets.extend(node, from, 0, edge);
            }
            // A view gets what is new in its source when that is passed on.
            Inflow::Set(_) if sets.follows(node, edge) => {}
            Inflow::Set(from) => {
                for &value in lost {
                    if sets.values(from)[..kept as usize].binary_search(&value).is_ok() {
                        sets.insert(node, value, edge);
                    }
                }
            }
        });
    }

    /// Says that changes are to be recorded from now on, and returns those so far.
    pub fn take_touched(&mut self) -> Touched {
        let fresh = Touched { is_wanted: true, ..Touched::default() };
        self.history
            .as_mut()
            .map(|history| std::mem::replace(&mut history.touched, fresh))
            .unwrap_or_default()
    }

    /// Whether retracted edges outnumber the others, so that solving afresh would pay.
    pub fn is_cluttered(&self) -> bool {
        self.history.as_ref().is_some_and(|history| history.retracted_edges * 2 > self.edges.len())
    }
}

impl<R: Copy> Deletion<'_, R> {
    /// Marks what is lost. The sets still list it, and so stay as they were at the fixed point.
    fn spread(&mut self) {
        loop {
            if let Some((watcher, value)) = self.firings.pop() {
                self.undo(watcher, value);
            } else if let Some((node, values)) = self.losses.pop() {
                self.pass_loss(node, &values);
            } else {
                return;
            }
        }
    }

    fn undo(&mut self, watcher: WatcherId, value: Option<Value>) {
        let Some(products) = self.history.withdraw(watcher, value) else { return };
        let stance = &mut self.graph.watchers[watcher.index()].stance;
        if *stance == Stance::OpenGate {
            *stance = Stance::ClosedGate;
            self.closed.push(watcher);
        }
        self.retracted.notes.extend(&self.history.notes[products.notes]);
        for edge in products.edges.map(EdgeId::at) {
            let to = std::mem::replace(&mut self.graph.edges[edge.index()].to, Node::NOWHERE);
            self.history.retracted_edges += 1;
            let lost = match self.history.origins[edge.index()].inflow {
                Inflow::Constant(value) => self.graph.sets.mark_lost(to, &[value], edge),
                Inflow::Set(from) => {
                    self.history.touched.successors(from);
                    self.graph.sets.mark_all_lost(to, from, edge)
                }
            };
            self.lose(to, lost);
        }
        for product in products.watchers.map(WatcherId::at) {
            let Watched { node, maker: Some(_) } = self.history.watched[product.index()] else {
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
                Stance::OpenGate => self.firings.push((product, None)),
                Stance::ClosedGate | Stance::Retracted => {}
            }
        }
    }

    fn lose(&mut self, node: Node, values: Vec<Value>) {
        if !values.is_empty() {
            self.lost.entry(node).or_default().extend(&values);
            self.losses.push((node, values));
        }
    }

    /// `values` ascend.
    fn pass_loss(&mut self, node: Node, values: &[Value]) {
        let edges: Vec<(EdgeId, Node)> = self.graph.edges_from(node).collect();
        for (edge, to) in edges {
            let lost = self.graph.sets.mark_lost(to, values, edge);
            self.lose(to, lost);
        }
        for watcher in self.graph.watchers_of(node) {
            match self.graph.watchers[watcher.index()].stance {
                Stance::Each => {
                    self.firings.extend(values.iter().map(|&value| (watcher, Some(value))))
                }
                Stance::OpenGate => {
                    let Some(firing) = self.history.gate_firing(watcher) else { continue };
                    if values.binary_search(&self.history.firings[firing.index()].value).is_err() {
                        continue;
                    }
                    match self.may_suspend {
                        true => self.retracted.suspended.push(watcher),
                        false => self.firings.push((watcher, None)),
                    }
                }
                Stance::ClosedGate | Stance::Retracted => {}
            }
        }
    }
}
