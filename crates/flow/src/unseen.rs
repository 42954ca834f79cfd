//! Unseen code does everything to everything that it can reach.

use cmltopo_ir::{Bound, Tag};

use crate::Value;
use crate::graph::Node;
use crate::solver::{Exits, Solver, v};

impl Solver<'_> {
    pub fn run_unseen(&mut self, exits: Exits) {
        self.graph.insert(Value::UNKNOWN, exits.result);
        self.graph.insert(Value::UNKNOWN, exits.raised);
    }

    pub fn vault(&mut self, tag: Tag) -> Node {
        Self::allocated(&mut self.graph, self.vaults.entry(tag).or_insert(Node::NOWHERE))
    }

    pub fn escape(&mut self, value: Value) {
        let Some(binder) = value.binder() else { return };
        let exits = Exits { result: self.escaped, raised: self.escaped };
        match self.program.definition(binder) {
            None | Some(Bound::Fun(_)) => self.call(value, self.unknown, exits),
            Some(Bound::Record(fields)) => {
                fields.iter().for_each(|&(_, field)| self.graph.include(v(field), self.escaped));
            }
            Some(Bound::Rec(group)) => {
                group
                    .iter()
                    .for_each(|(_, member)| self.graph.include(v(member.name), self.escaped));
            }
            Some(&Bound::Construct(tag, payload)) => {
                let keeper =
                    if self.program.is_sealed(tag) { self.vault(tag) } else { self.escaped };
                self.graph.include(v(payload), keeper);
            }
            Some(Bound::Channel(_) | Bound::Ref(_) | Bound::Array(_) | Bound::Buffer) => {
                let contents = self.inner(binder);
                self.graph.insert(Value::UNKNOWN, contents);
                self.graph.include(contents, self.escaped);
                self.let_sends_complete(value);
            }
            Some(Bound::Callcc(_)) => self.graph.insert(Value::UNKNOWN, v(binder)),
            Some(_) => self.sync(value, exits),
        }
    }
}
