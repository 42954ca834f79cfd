//! Unseen code does everything to everything that it can reach.

use cmltopo_ir::{Bound, Index, Tag};

use crate::Value;
use crate::graph::{Node, Note};
use crate::solution::v;
use crate::solver::{Exits, Solver};

impl Solver<'_> {
    pub fn run_unseen(&mut self, exits: Exits) {
        self.insert(Value::UNKNOWN, exits.result);
        self.insert(Value::UNKNOWN, exits.raised);
    }

    pub fn vault(&mut self, tag: Tag) -> Node {
        *self.flow.vaults.entry(tag).or_insert_with(|| self.flow.graph.node())
    }

    pub fn escape(&mut self, value: Value) {
        use Bound::*;
        let Some(binder) = value.binder() else { return };
        self.flow.escapes.insert(binder.index());
        self.flow.graph.note(Note::Escapes(binder));
        self.touch(binder);
        let escaped = self.flow.escaped;
        let exits = Exits { result: escaped, raised: escaped };
        // A member of a `%rec` has no `let` of its own.
        let Some(bound) = self.program.definition(binder) else {
            return self.call(None, value, self.flow.unknown, exits);
        };
        match bound {
            Fun(_) => self.call(None, value, self.flow.unknown, exits),
            Record(fields) => {
                for &(_, field) in fields {
                    self.include(v(field), escaped);
                }
            }
            Rec(group) => {
                for (_, member) in group {
                    self.include(v(member.name), escaped);
                }
            }
            &Construct(tag, payload) => {
                let keeper = if self.program.is_sealed(tag) { self.vault(tag) } else { escaped };
                self.include(v(payload), keeper);
            }
            Channel(_) | Ref(_) | Array(_) | Buffer(_) => {
                let contents = self.inner(binder);
                self.insert(Value::UNKNOWN, contents);
                self.include(contents, escaped);
                self.let_sends_complete(value);
            }
            Callcc(_) => self.insert(Value::UNKNOWN, v(binder)),
            cmltopo_ir::base_event!() | cmltopo_ir::combined_event!() => {
                self.sync(None, value, exits)
            }
            Unit
            | Literal(_)
            | Unknown
            | Primitive(..)
            | Join(_)
            | Spawn(_)
            | Select(..)
            | Get(_)
            | Sub(..)
            | Set(..)
            | Update(..)
            | Put(..)
            | Fill(..)
            | App(..)
            | Sync(_)
            | Case(_)
            | Handle { .. }
            | Raise(_)
            | Throw(..) => unreachable!("these forms make no value of their own"),
        }
    }
}
