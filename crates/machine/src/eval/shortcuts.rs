//! The commonest bindings, decoded once, so that a step needs one look at one table.

use cmltopo_ir::{Bound, Label, Literal, Primitive};

use super::code::Place;
use super::value::Width;

#[derive(Clone, Copy)]
pub enum Shortcut {
    Unit,
    Int(i64),
    Sized(i64, Width),
    /// A record, a constructor, or the event of a send or a receive.
    Make,
    Close,
    Select(Label, Place),
    Binary(Primitive, Place, Place),
    Case(Place),
    App(Place, Place),
    Sync(Place),
    None,
}

impl Shortcut {
    pub fn of(bound: &Bound, operands: &[Place]) -> Shortcut {
        match (bound, operands) {
            (Bound::Unit, _) => Shortcut::Unit,
            (&Bound::Literal(Literal::SizedInt(number, width)), _) => {
                Shortcut::Sized(number, width.into())
            }
            (&Bound::Literal(Literal::Int(number)), _) => Shortcut::Int(number),
            (
                Bound::Record(_) | Bound::Construct(..) | Bound::SendEvt(..) | Bound::RecvEvt(_),
                _,
            ) => Shortcut::Make,
            (Bound::Fun(_), _) => Shortcut::Close,
            (&Bound::Select(label, _), &[record]) => Shortcut::Select(label, record),
            (&Bound::Primitive(primitive, _), &[left, right]) => {
                Shortcut::Binary(primitive, left, right)
            }
            (Bound::Case(_), &[scrutinee]) => Shortcut::Case(scrutinee),
            (Bound::App(..), &[callee, argument]) => Shortcut::App(callee, argument),
            (Bound::Sync(_), &[event]) => Shortcut::Sync(event),
            _ => Shortcut::None,
        }
    }
}
