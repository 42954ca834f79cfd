//! Sets joined by inclusion edges, and a worklist that moves only what is new.

use std::collections::VecDeque;
use std::ops::Range;

use crate::Value;
use crate::sets::{Logs, Set};

/// A set with more successors than this passes values on only when nothing else is left to do, so
/// that it passes many at once.
const WIDE: u32 = 16;
const END: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node(pub u32);

impl Node {
    /// Stays empty, whatever is added.
    pub const NOWHERE: Node = Node(u32::MAX);
}

#[derive(Clone, Copy)]
struct State {
    /// How many values the successors have, and how many the watchers.
    passed: u32,
    shown: u32,
    first_edge: u32,
    first_watcher: u32,
    edge_count: u32,
    queued: bool,
    deferred: bool,
}

const UNTOUCHED: State = State {
    passed: 0,
    shown: 0,
    first_edge: END,
    first_watcher: END,
    edge_count: 0,
    queued: false,
    deferred: false,
};

/// Values of one set, by rank, that a watcher has yet to see.
pub struct Delivery<W> {
    pub watcher: W,
    pub node: Node,
    pub ranks: Range<u32>,
}

pub struct Graph<W> {
    pub logs: Logs,
    pub sets: Vec<Set>,
    states: Vec<State>,
    /// Linked lists: each entry has the index of the next.
    edges: Vec<(Node, u32)>,
    watchers: Vec<(W, u32)>,
    deliveries: Vec<Delivery<W>>,
    queue: VecDeque<Node>,
    deferred: VecDeque<Node>,
}

impl<W: Copy> Graph<W> {
    pub fn new(var_count: usize, nodes: usize) -> Self {
        Graph {
            logs: Logs::new(var_count),
            sets: vec![Set::EMPTY; nodes],
            states: vec![UNTOUCHED; nodes],
            edges: Vec::new(),
            watchers: Vec::new(),
            deliveries: Vec::new(),
            queue: VecDeque::new(),
            deferred: VecDeque::new(),
        }
    }

    pub fn node(&mut self) -> Node {
        self.sets.push(Set::EMPTY);
        self.states.push(UNTOUCHED);
        Node(self.sets.len() as u32 - 1)
    }

    /// Each edge, as its target and its source.
    pub fn inclusions(&self) -> Vec<(u32, Node)> {
        let mut inclusions: Vec<(u32, Node)> = Vec::with_capacity(self.edges.len());
        for (state, from) in self.states.iter().zip(0..) {
            let mut link = state.first_edge;
            while let Some(&(to, next)) = self.edges.get(link as usize) {
                inclusions.push((to.0, Node(from)));
                link = next;
            }
        }
        inclusions
    }

    pub fn is_empty(&self, node: Node) -> bool {
        self.sets[node.0 as usize].len() == 0
    }

    pub fn value(&self, node: Node, rank: u32) -> Value {
        self.logs.values(&self.sets[node.0 as usize])[rank as usize]
    }

    fn change(&mut self, node: Node, change: impl FnOnce(&mut Logs, &mut Set)) {
        let Some(set) = self.sets.get_mut(node.0 as usize) else { return };
        let before = set.len();
        change(&mut self.logs, set);
        let state = &mut self.states[node.0 as usize];
        if set.len() == before || state.queued {
            return;
        }
        if state.first_edge == END && state.first_watcher == END {
            (state.passed, state.shown) = (set.len(), set.len());
        } else {
            state.queued = true;
            self.queue.push_back(node);
        }
    }

    /// `value ∈ node`
    pub fn insert(&mut self, value: Value, node: Node) {
        self.change(node, |logs, set| logs.insert(set, node.0, value));
    }

    /// `from ⊆ to`
    pub fn include(&mut self, from: Node, to: Node) {
        if from == to || from == Node::NOWHERE || to == Node::NOWHERE {
            return;
        }
        let state = &mut self.states[from.0 as usize];
        self.edges.push((to, state.first_edge));
        state.first_edge = self.edges.len() as u32 - 1;
        state.edge_count += 1;
        let source = self.sets[from.0 as usize];
        self.change(to, |logs, set| logs.extend(set, to.0, source, 0));
    }

    /// Has every value of `node`, present or future, delivered to `watcher` once.
    pub fn watch(&mut self, node: Node, watcher: W) {
        let Some(state) = self.states.get_mut(node.0 as usize) else { return };
        self.watchers.push((watcher, state.first_watcher));
        state.first_watcher = self.watchers.len() as u32 - 1;
        if state.shown > 0 {
            self.deliveries.push(Delivery { watcher, node, ranks: 0..state.shown });
        }
    }

    /// Propagates until some watcher has news. `None` means that the fixed point is reached.
    pub fn next_delivery(&mut self) -> Option<Delivery<W>> {
        loop {
            if let Some(delivery) = self.deliveries.pop() {
                return Some(delivery);
            }
            if let Some(node) = self.queue.pop_front() {
                self.show(node);
                let state = &mut self.states[node.0 as usize];
                state.queued = false;
                if state.edge_count <= WIDE {
                    self.pass(node);
                } else if !std::mem::replace(&mut state.deferred, true) {
                    self.deferred.push_back(node);
                }
            } else {
                let node = self.deferred.pop_front()?;
                self.states[node.0 as usize].deferred = false;
                self.pass(node);
            }
        }
    }

    fn show(&mut self, node: Node) {
        let len = self.sets[node.0 as usize].len();
        let state = &mut self.states[node.0 as usize];
        let ranks = std::mem::replace(&mut state.shown, len)..len;
        let mut link = state.first_watcher;
        while let Some(&(watcher, next)) = self.watchers.get(link as usize) {
            self.deliveries.push(Delivery { watcher, node, ranks: ranks.clone() });
            link = next;
        }
    }

    fn pass(&mut self, node: Node) {
        let source = self.sets[node.0 as usize];
        let state = &mut self.states[node.0 as usize];
        let from = std::mem::replace(&mut state.passed, source.len());
        let mut link = state.first_edge;
        while let Some(&(to, next)) = self.edges.get(link as usize) {
            self.change(to, |logs, set| logs.extend(set, to.0, source, from));
            link = next;
        }
    }
}
