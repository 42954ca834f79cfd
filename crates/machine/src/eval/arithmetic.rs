//! Short cuts for the usual operands of the commonest primitives. `None` leaves it to `primitives`.

use cmltopo_ir::Primitive;

use super::value::{UNBOUNDED, Value, Width};
use super::{integers, numbers, reals};

/// `operation` yields `None` if 64 bits overflow.
#[inline(always)]
pub fn on_integers(
    left: &Value,
    right: &Value,
    operation: impl FnOnce(i64, i64) -> Option<i64>,
) -> Option<Value> {
    match (left, right) {
        (&Value::Sized(a, width), &Value::Sized(b, other)) => {
            within(operation(a, b)?, width.max(other))
        }
        (&Value::Sized(a, width), &Value::Int(b)) | (&Value::Int(a), &Value::Sized(b, width)) => {
            within(operation(a, b)?, width)
        }
        (&Value::Int(a), &Value::Int(b)) => operation(a, b).map(Value::Int),
        _ => None,
    }
}

#[inline(always)]
fn within(number: i64, width: Width) -> Option<Value> {
    integers::fits(number, width).then_some(Value::Sized(number, width))
}

#[inline(always)]
pub fn unary(primitive: Primitive, operand: &Value) -> Option<Value> {
    use Primitive as P;
    match (primitive, operand) {
        (P::Length, Value::String(text)) => Some(Value::Int(text.len() as i64)),
        (P::Length, Value::Shared(array)) if array.length > 0 => {
            Some(Value::Int(array.length as i64))
        }
        (P::Negate, &Value::Sized(number, width)) => within(number.checked_neg()?, width),
        (P::Abs, &Value::Sized(number, width)) => within(number.checked_abs()?, width),
        (P::Negate, &Value::Real(number)) => Some(Value::Real(-number)),
        (P::Abs, &Value::Real(number)) => Some(Value::Real(number.abs())),
        (P::Real, &(Value::Int(number) | Value::Sized(number, _))) => {
            Some(Value::Real(number as f64))
        }
        (P::Large, &(Value::Int(number) | Value::Sized(number, _))) => {
            Some(Value::Sized(number, UNBOUNDED))
        }
        _ => None,
    }
}

#[inline(always)]
pub fn math(name: &Value, a: &Value, b: &Value) -> Option<f64> {
    let (Value::String(name), &Value::Real(a), &Value::Real(b)) = (name, a, b) else { return None };
    reals::math(name, a, b)
}

#[inline(always)]
pub fn binary(primitive: Primitive, left: &Value, right: &Value) -> Option<Value> {
    use Primitive as P;
    match (primitive, left, right) {
        (P::Less | P::LessEqual | P::Equal, ..) => {
            holds(primitive, left, right).map(Value::boolean)
        }
        (P::Div | P::Mod | P::Quot | P::Rem, _, Value::Int(0) | Value::Sized(0, _)) => None,
        (P::Div | P::Mod | P::Quot | P::Rem, _, Value::Word(0, _)) => None,
        (P::Int, &Value::Int(width @ 1..=64), &(Value::Int(number) | Value::Sized(number, _))) => {
            within(number, width as Width)
        }
        (P::Int, &Value::Int(width @ 1..=64), &Value::Word(bits, _)) => {
            within(bits.try_into().ok()?, width as Width)
        }
        (P::Word, &Value::Int(width @ 1..=64), &(Value::Int(number) | Value::Sized(number, _))) => {
            Some(numbers::word(number as u64, width as Width))
        }
        (P::Word, &Value::Int(width @ 1..=64), &Value::Word(bits, _)) => {
            Some(numbers::word(bits, width as Width))
        }
        (_, Value::Int(_) | Value::Sized(..), _) => {
            on_integers(left, right, |a, b| integers::on_small(primitive, a, b)?)
        }
        (P::CharAt, Value::String(text), &(Value::Int(index) | Value::Sized(index, _))) => {
            text.get(index as usize).map(|&byte| Value::Int(byte.into()))
        }
        _ => on_others(primitive, left, right),
    }
}

/// On two reals or two words. A word that divides is not zero.
#[inline(always)]
pub fn on_others(primitive: Primitive, left: &Value, right: &Value) -> Option<Value> {
    match (left, right) {
        (&Value::Real(a), &Value::Real(b)) => reals::arithmetic(primitive, a, b).map(Value::Real),
        (&Value::Word(a, width), &Value::Word(b, other)) => {
            numbers::on_words(primitive, a, b, width, other)
        }
        _ => None,
    }
}

/// For `less`, `lessEqual` and `equal`.
#[inline(always)]
pub fn holds(relation: Primitive, left: &Value, right: &Value) -> Option<bool> {
    #[inline(always)]
    fn compare<T: PartialOrd>(relation: Primitive, a: T, b: T) -> Option<bool> {
        Some(match relation {
            Primitive::Less => a < b,
            Primitive::LessEqual => a <= b,
            _ => a == b,
        })
    }
    use Value::{Constant, Int, Real, Sized, String, Word};
    if let (Int(a) | Sized(a, _), Int(b) | Sized(b, _)) = (left, right) {
        return compare(relation, a, b);
    }
    match (left, right) {
        (Word(a, _), Word(b, _)) => compare(relation, a, b),
        (Real(a), Real(b)) => compare(relation, a, b),
        (String(a), String(b)) => compare(relation, a, b),
        (Constant(a), Constant(b)) if relation == Primitive::Equal => Some(a == b),
        _ => None,
    }
}
