//! Why each edge and watcher of a graph is there.

use std::ops::Range;

use cmltopo_ir::Var;
use rustc_hash::FxHashMap;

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
    /// The firings that stand and have products. A gate's is listed without its value.
    standing: FxHashMap<(WatcherId, Option<Value>), FiringId>,
    /// The key of the present firing.
    present: Option<(WatcherId, Option<Value>)>,
    /// For each edge.
    pub origins: Vec<EdgeOrigin>,
    first_inflows: Vec<Option<EdgeId>>,
    /// For each watcher.
    pub watched: Vec<Watched>,
    pub notes: Vec<Note>,
    pub retracted_edges: usize,
    pub touched: Touched,
}

impl History {
    pub fn new(nodes: usize) -> History {
        History {
            firings: vec![Firing {
                watcher: None,
                value: Value::UNIT,
                level: 0,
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
        self.watched.push(Watched { node, maker: (!is_lasting).then(|| self.present_firing()) });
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

    fn ends(&self) -> Starts {
        let [edges, watchers, notes] =
            [self.origins.len(), self.watched.len(), self.notes.len()].map(|len| len as u32);
        Starts { edges, watchers, notes }
    }

    /// Ends the present firing, and begins that of this watcher and value. The flag tells a gate.
    pub fn begin(&mut self, next: Option<(WatcherId, Value, bool)>) {
        let (last, ends) = (self.firings.len() - 1, self.ends());
        match self.present.take() {
            Some((_, Some(_))) if self.firings[last].starts == ends => drop(self.firings.pop()),
            Some(key) => drop(self.standing.insert(key, FiringId::at(last))),
            None => {}
        }
        if let Some((watcher, value, is_gate)) = next {
            self.present = Some((watcher, (!is_gate).then_some(value)));
            let level = self.firings.len() as u32;
            self.firings.push(Firing { watcher: Some(watcher), value, level, starts: ends });
        }
    }

    pub fn gate_firing(&self, gate: WatcherId) -> Option<FiringId> {
        self.standing.get(&(gate, None)).copied()
    }

    /// Forgets the firing for this value, or a gate's, and returns its products.
    pub fn withdraw(&mut self, watcher: WatcherId, value: Option<Value>) -> Option<Products> {
        let firing = self.standing.remove(&(watcher, value))?.index();
        let starts = self.firings[firing].starts;
        let ends = self.firings.get(firing + 1).map_or_else(|| self.ends(), |next| next.starts);
        Some(Products {
            edges: starts.edges as usize..ends.edges as usize,
            watchers: starts.watchers as usize..ends.watchers as usize,
            notes: starts.notes as usize..ends.notes as usize,
        })
    }
}
