//! Why each edge and watcher of a graph is there.

use std::ops::Range;

use cmltopo_ir::Var;
use rustc_hash::FxHashMap;

use super::agenda::{Agenda, Time};
use super::{EdgeId, FiringId, Node, WatcherId};
use crate::Value;

/// A product that the solver keeps outside the graph.
#[derive(Clone, Copy)]
pub enum Note {
    Runs(Var),
    Escapes(Var),
    Consumed { value: Value, by: Var },
}

/// What an edge brings.
#[derive(Clone, Copy)]
pub enum Inflow {
    Constant(Value),
    Set(Node),
}

#[derive(Clone, Copy)]
pub struct EdgeOrigin {
    pub inflow: Inflow,
    pub maker: FiringId,
    /// The edge into the same set that was made before it.
    earlier: Option<EdgeId>,
}

#[derive(Clone, Copy)]
pub struct Watched {
    pub node: Node,
    /// `None` for a watcher that is no product, and so lasts.
    pub maker: Option<FiringId>,
    /// That of an open gate.
    firing: Option<FiringId>,
}

/// Where the products of a firing start. They end where those of the next one start.
#[derive(Clone, Copy, Default, PartialEq)]
struct Starts {
    edges: u32,
    watchers: u32,
    notes: u32,
}

pub struct Firing {
    /// `None` for what is given from the start.
    pub watcher: Option<WatcherId>,
    /// For a gate, the value that holds it open.
    pub value: Value,
    /// At least that of each firing that it rests on.
    pub level: u32,
    /// For a firing after an edit, the time up to which all had been derived again.
    time: Time,
    starts: Starts,
}

pub struct Products {
    pub edges: Range<usize>,
    pub watchers: Range<usize>,
    pub notes: Range<usize>,
}

/// The sets whose values have changed, and those whose successors have, since this was last taken.
#[derive(Default)]
pub struct Touched {
    pub is_wanted: bool,
    pub values: Vec<Node>,
    pub successors: Vec<Node>,
}

impl Touched {
    pub fn values(&mut self, node: Node) {
        self.values.extend(self.is_wanted.then_some(node));
    }

    pub fn successors(&mut self, node: Node) {
        self.successors.extend(self.is_wanted.then_some(node));
    }
}

pub struct History {
    pub firings: Vec<Firing>,
    /// The firings that stand and have products, but for those of gates.
    standing: FxHashMap<(WatcherId, Value), FiringId>,
    /// The key of the present firing, unless it is a gate's.
    present: Option<(WatcherId, Value)>,
    /// For each edge.
    pub origins: Vec<EdgeOrigin>,
    first_inflows: Vec<Option<EdgeId>>,
    /// For each watcher.
    pub watched: Vec<Watched>,
    pub notes: Vec<Note>,
    pub retracted_edges: usize,
    pub touched: Touched,
    pub agenda: Agenda,
}

impl History {
    pub fn new(nodes: usize) -> History {
        History {
            firings: vec![Firing {
                watcher: None,
                value: Value::UNIT,
                level: 0,
                time: 0,
                starts: Starts::default(),
            }],
            standing: FxHashMap::default(),
            present: None,
            origins: Vec::new(),
            first_inflows: vec![None; nodes],
            watched: Vec::new(),
            notes: Vec::new(),
            retracted_edges: 0,
            touched: Touched::default(),
            agenda: Agenda::default(),
        }
    }

    pub fn add_node(&mut self) {
        self.first_inflows.push(None);
    }

    pub fn add_edge(&mut self, edge: EdgeId, inflow: Inflow, to: Node) {
        let earlier = self.first_inflows[to.index()].replace(edge);
        self.origins.push(EdgeOrigin { inflow, maker: self.present_firing(), earlier });
        if let Inflow::Set(from) = inflow {
            self.touched.successors(from);
        }
    }

    pub fn add_watcher(&mut self, node: Node, is_lasting: bool) {
        let maker = (!is_lasting).then(|| self.present_firing());
        self.watched.push(Watched { node, maker, firing: None });
    }

    fn present_firing(&self) -> FiringId {
        FiringId::at(self.firings.len() - 1)
    }

    /// Retracted ones too.
    pub fn edges_into(&self, node: Node) -> impl Iterator<Item = (EdgeId, Inflow)> {
        let first = self.first_inflows[node.index()];
        std::iter::successors(first, |edge| self.origins[edge.index()].earlier)
            .map(|edge| (edge, self.origins[edge.index()].inflow))
    }

    pub fn now(&self) -> Time {
        self.agenda.now().unwrap_or(self.firings.len() as Time)
    }

    pub fn time_of(&self, edge: EdgeId) -> Time {
        self.firings[self.origins[edge.index()].maker.index()].time
    }

    pub fn time_of_watcher(&self, watcher: WatcherId) -> Time {
        self.watched[watcher.index()].maker.map_or(0, |maker| self.firings[maker.index()].time)
    }

    fn ends(&self) -> Starts {
        let [edges, watchers, notes] =
            [self.origins.len(), self.watched.len(), self.notes.len()].map(|len| len as u32);
        Starts { edges, watchers, notes }
    }

    /// Ends the present firing, and begins that of this watcher and value. The flag tells a gate.
    pub fn begin(&mut self, next: Option<(WatcherId, Value, bool)>) {
        let (last, ends) = (self.firings.len() - 1, self.ends());
        match self.present.take() {
            Some(_) if self.firings[last].starts == ends => drop(self.firings.pop()),
            Some(key) => drop(self.standing.insert(key, FiringId::at(last))),
            None => {}
        }
        if let Some((watcher, value, is_gate)) = next {
            if is_gate {
                self.watched[watcher.index()].firing = Some(FiringId::at(self.firings.len()));
            } else {
                self.present = Some((watcher, value));
            }
            let level = self.firings.len() as u32;
            let time = self.now();
            self.firings.push(Firing { watcher: Some(watcher), value, level, time, starts: ends });
        }
    }

    pub fn gate_firing(&self, gate: WatcherId) -> Option<FiringId> {
        self.watched[gate.index()].firing
    }

    /// Holds a suspended gate open with this value.
    pub fn resume(&mut self, gate: WatcherId, value: Value) {
        if let Some(firing) = self.gate_firing(gate) {
            self.firings[firing.index()].value = value;
        }
    }

    /// Forgets the firing for this value, or a gate's, and returns its products.
    pub fn withdraw(&mut self, watcher: WatcherId, value: Option<Value>) -> Option<Products> {
        let firing = match value {
            Some(value) => self.standing.remove(&(watcher, value))?.index(),
            None => self.watched[watcher.index()].firing.take()?.index(),
        };
        let starts = self.firings[firing].starts;
        let ends = self.firings.get(firing + 1).map_or_else(|| self.ends(), |next| next.starts);
        Some(Products {
            edges: starts.edges as usize..ends.edges as usize,
            watchers: starts.watchers as usize..ends.watchers as usize,
            notes: starts.notes as usize..ends.notes as usize,
        })
    }
}
