//! What a binding reads or writes, and when two bindings are sure to mean the same place.

use cmltopo_ir::{Bound, Program, Var};

/// A cell, or an element of an array, by the variables that name it.
#[derive(Clone, Copy)]
pub struct Access {
    pub holder: Var,
    index: Option<Var>,
    pub is_write: bool,
}

impl Access {
    pub fn by(bound: &Bound) -> Option<Access> {
        let (holder, index, is_write) = match *bound {
            Bound::Get(cell) => (cell, None, false),
            Bound::Set(cell, _) => (cell, None, true),
            Bound::Sub(array, index) => (array, Some(index), false),
            Bound::Update(array, index, _) => (array, Some(index), true),
            _ => return None,
        };
        Some(Access { holder, index, is_write })
    }

    /// `other` stands where the variables of this one are still in scope.
    pub fn has_holder_of(self, other: Access, program: &Program) -> bool {
        are_same(program, self.holder, other.holder)
    }

    pub fn has_index_of(self, other: Access, program: &Program) -> bool {
        match (self.index, other.index) {
            (Some(own), Some(other)) => are_same(program, own, other),
            (own, other) => own == other,
        }
    }
}

/// Whether they are one variable, the same field of one record, or equal literals.
fn are_same(program: &Program, mut a: Var, mut b: Var) -> bool {
    loop {
        (a, b) = match (program.definition(a), program.definition(b)) {
            // In a skeleton, one literal that equals none stands for all other plain data.
            (Some(Bound::Literal(a)), Some(Bound::Literal(b))) => return a.equals(b) == Some(true),
            _ if a == b => return true,
            (Some(&Bound::Select(own, a)), Some(&Bound::Select(other, b))) if own == other => {
                (a, b)
            }
            _ => return false,
        };
    }
}
