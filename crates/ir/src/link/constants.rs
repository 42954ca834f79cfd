//! The constants that may choose a helper's role, as in `run (0, c)` and `run (1, c)`.

use crate::body::Code;
use crate::{Bound, Primitive, Var};

/// Which sort of constant a variable is bound to.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Constant {
    #[default]
    None,
    Unit,
    Literal,
    /// A constructor around `()`.
    Nullary,
}

impl Constant {
    pub fn of(code: Code<'_>, binding: Var, of_operand: impl Fn(Var) -> Constant) -> Constant {
        match *code.bound(binding) {
            Bound::Unit => Constant::Unit,
            Bound::Literal(_) if code.exact_literal(binding).is_some() => Constant::Literal,
            Bound::Construct(_, payload) if of_operand(payload) == Constant::Unit => {
                Constant::Nullary
            }
            _ => Constant::None,
        }
    }
}

/// If this compares something with a constant: that something, and the constant.
pub fn test_in(bound: &Bound, of_operand: impl Fn(Var) -> Constant) -> Option<(Var, Var)> {
    let Bound::Primitive(Primitive::Equal, operands) = bound else { return None };
    let &[left, right] = &operands[..] else { return None };
    let is_test = |&(tested, constant): &(Var, Var)| {
        of_operand(tested) == Constant::None
            && matches!(of_operand(constant), Constant::Literal | Constant::Nullary)
    };
    [(left, right), (right, left)].into_iter().find(is_test)
}
