//! What runs what: blocks and events, joined by calls, `sync`s and spawns.

use cmltopo_ir::{BlockId, Bound, Grouped, Index, Role, Var};

use crate::wiring::{Wiring, function_value};

/// A block, or behind all blocks an event, or behind those unseen code.
pub type Node = u32;

/// The threads that may run some code.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Runner {
    Nobody,
    /// The threads that start with this block.
    Only(BlockId),
    Several,
}

pub struct Calls<'a> {
    wiring: &'a Wiring<'a>,
    inner: Grouped<Node>,
    /// It may run more than once in one run of the program.
    repeats: Vec<bool>,
    runners: Vec<Runner>,
}

impl<'a> Calls<'a> {
    pub fn new(wiring: &'a Wiring<'a>) -> Self {
        let Wiring { program, flow, layout, .. } = wiring;
        let unseen = (program.block_count() + program.var_count()) as Node;
        let node = |user: Var| match program.bound(user).is_event() {
            true => (program.block_count() + user.index()) as Node,
            false => layout.block_of(user).index() as Node,
        };
        let mut edges: Vec<(Node, Node)> = Vec::new();
        let used_by = |value: Var| {
            wiring
                .consumers(value)
                .iter()
                .map(|&user| node(user))
                .chain(wiring.escapes(value).then_some(unseen))
        };
        for block in (0..program.block_count()).map(BlockId::at).filter(|&block| flow.enters(block))
        {
            let to = block.index() as Node;
            match layout.role(block) {
                Role::Main => {}
                Role::Body(group, function) => edges.extend(
                    used_by(function_value(program, group, function)).map(|from| (from, to)),
                ),
                Role::Thread(owner) | Role::Branch(owner) | Role::Guarded(owner) => {
                    edges.push((node(owner), to))
                }
            }
        }
        // Plain events run nothing.
        for event in program.vars().filter(|&var| {
            flow.is_synced(var)
                && !matches!(program.bound(var), Bound::SendEvt(..) | Bound::RecvEvt(_))
        }) {
            edges.extend(used_by(event).map(|from| (from, node(event))));
        }
        let count = unseen as usize + 1;
        let mut calls = Calls {
            wiring,
            inner: Grouped::new(count, &edges),
            repeats: vec![false; count],
            runners: vec![Runner::Nobody; count],
        };
        calls.spread(unseen);
        calls
    }

    /// The block, if `node` is one.
    pub fn block(&self, node: Node) -> Option<BlockId> {
        ((node as usize) < self.wiring.program.block_count()).then(|| BlockId::at(node as usize))
    }

    pub fn event(&self, event: Var) -> Node {
        (self.wiring.program.block_count() + event.index()) as Node
    }

    pub fn starts_thread(&self, node: Node) -> bool {
        self.block(node).is_some_and(|block| {
            matches!(self.wiring.layout.role(block), Role::Main | Role::Thread(_))
        })
    }

    /// What `node` runs or spawns directly.
    pub fn inner(&self, node: Node) -> &[Node] {
        self.inner.get(node as usize)
    }

    pub fn unseen(&self) -> Node {
        self.runners.len() as Node - 1
    }

    fn spread(&mut self, unseen: Node) {
        let main = self.wiring.program.main().index() as Node;
        let mut pending: Vec<(Node, Runner, bool)> =
            vec![(main, Runner::Nobody, false), (unseen, Runner::Several, true)];
        while let Some((node, runner, repeats)) = pending.pop() {
            let runner =
                self.block(node).filter(|_| self.starts_thread(node)).map_or(runner, Runner::Only);
            let before = (self.runners[node as usize], self.repeats[node as usize]);
            let captures = self.block(node).map_or_else(
                || {
                    node != unseen
                        && self
                            .wiring
                            .captures(Var::at(node as usize - self.wiring.program.block_count()))
                },
                |block| self.wiring.first_capture(block).is_some(),
            );
            let after = match before.0 {
                _ if captures => (Runner::Several, true),
                Runner::Nobody => (runner, repeats),
                earlier => (if earlier == runner { runner } else { Runner::Several }, true),
            };
            if after != before {
                (self.runners[node as usize], self.repeats[node as usize]) = after;
                pending.extend(self.inner(node).iter().map(|&inner| (inner, after.0, after.1)));
            }
        }
    }

    pub fn repeats(&self, block: BlockId) -> bool {
        self.repeats[block.index()]
    }

    /// Whether one and the same thread does all these `sync`s, leaving out those that nothing runs.
    pub fn in_one_thread(&self, syncs: impl Iterator<Item = Var>) -> bool {
        let mut runners = syncs
            .map(|sync| self.runners[self.wiring.layout.block_of(sync).index()])
            .filter(|&runner| runner != Runner::Nobody);
        match runners.next() {
            Some(first @ Runner::Only(start)) => {
                !self.repeats(start) && runners.all(|runner| runner == first)
            }
            _ => false,
        }
    }

    pub fn can_run(&self, binding: Var) -> bool {
        self.runners[self.wiring.layout.block_of(binding).index()] != Runner::Nobody
    }
}
