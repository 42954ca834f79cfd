//! Arithmetic. Overloading is resolved by the operands' values, since the IR has no types.

use std::cmp::Ordering;

use cmltopo_ir::{Primitive, Tag};

use super::Value;
use super::primitives::{Failure, misfit};

/// The width of a word that nothing has narrowed.
const WORD_SIZE: u8 = 63;

fn size(width: u8) -> u32 {
    if width == 0 { WORD_SIZE } else { width }.into()
}

fn word(bits: u64, width: u8) -> Value {
    Value::Word(bits & (u64::MAX >> (64 - size(width))), width)
}

fn signed(bits: u64, width: u8) -> i64 {
    let unused = 64 - size(width);
    (bits << unused) as i64 >> unused
}

pub fn compare(a: &Value, b: &Value) -> Option<Ordering> {
    match (a, b) {
        (Value::Int(a), Value::Int(b)) => a.partial_cmp(b),
        (Value::Word(a, _), Value::Word(b, _)) => a.partial_cmp(b),
        (Value::Real(a), Value::Real(b)) => a.partial_cmp(b),
        (Value::String(a), Value::String(b)) => a.partial_cmp(b),
        _ => None,
    }
}

pub fn apply(primitive: Primitive, operands: &[Value]) -> Result<Value, Failure> {
    use Primitive as P;
    use Value::{Int, Real, Word};
    let checked = |number: Option<i64>| number.map(Int).ok_or(Failure::Raise(Tag::OVERFLOW));
    Ok(match (primitive, operands) {
        (_, [Value::Unknown, ..] | [_, Value::Unknown, ..]) => return Err(misfit(operands)),
        (P::Less, [a, b]) => Value::boolean(compare(a, b).is_some_and(Ordering::is_lt)),
        (P::LessEqual, [a, b]) => Value::boolean(compare(a, b).is_some_and(Ordering::is_le)),
        (P::Div | P::Mod | P::Quot | P::Rem, [_, Int(0) | Word(0, _)]) => {
            return Err(Failure::Raise(Tag::DIV));
        }
        (P::Word, &[Int(width @ 1..=64), Int(number)]) => word(number as u64, width as u8),
        (P::Word, &[Int(width @ 1..=64), Word(bits, _)]) => word(bits, width as u8),
        (_, &[Int(a), Int(b)]) => {
            checked(on_integers(primitive, a, b).ok_or_else(|| misfit(operands))?)?
        }
        (_, &[Word(a, width), Word(b, other)]) => {
            on_words(primitive, a, b, width, other).ok_or_else(|| misfit(operands))?
        }
        (P::Add, [Real(a), Real(b)]) => Real(a + b),
        (P::Subtract, [Real(a), Real(b)]) => Real(a - b),
        (P::Multiply, [Real(a), Real(b)]) => Real(a * b),
        (P::Divide, [Real(a), Real(b)]) => Real(a / b),
        (P::Rem, [Real(a), Real(b)]) => Real(a % b),
        (P::Negate, [Int(a)]) => checked(a.checked_neg())?,
        (P::Negate, &[Word(a, width)]) => word(a.wrapping_neg(), width),
        (P::Negate, [Real(a)]) => Real(-a),
        (P::Abs, [Int(a)]) => checked(a.checked_abs())?,
        (P::Abs, [Real(a)]) => Real(a.abs()),
        (P::Unsigned, &[Word(bits, _)]) => checked(bits.try_into().ok())?,
        (P::Signed, &[Word(bits, width)]) => Int(signed(bits, width)),
        (P::Real, &[Int(number)]) => Real(number as f64),
        (P::Integer, [Real(a)]) if a.is_nan() => return Err(Failure::Raise(Tag::DOMAIN)),
        (P::Integer, &[Real(a)]) => checked((a as i128).try_into().ok())?,
        (P::Math, [Value::String(name), Real(a), Real(b)]) => {
            Real(math(name, *a, *b).ok_or_else(|| misfit(operands))?)
        }
        _ => return Err(misfit(operands)),
    })
}

/// The outer `None` says that the primitive takes no integers, the inner one that it overflows.
fn on_integers(primitive: Primitive, a: i64, b: i64) -> Option<Option<i64>> {
    let rounds_up = || a.wrapping_rem(b) != 0 && (a < 0) != (b < 0);
    Some(match primitive {
        Primitive::Add => a.checked_add(b),
        Primitive::Subtract => a.checked_sub(b),
        Primitive::Multiply => a.checked_mul(b),
        Primitive::Quot => a.checked_div(b),
        Primitive::Rem => Some(a.wrapping_rem(b)),
        Primitive::Div => a.checked_div(b).map(|quotient| quotient - i64::from(rounds_up())),
        Primitive::Mod => Some(a.wrapping_rem(b) + if rounds_up() { b } else { 0 }),
        _ => return None,
    })
}

fn on_words(primitive: Primitive, a: u64, b: u64, width: u8, other: u8) -> Option<Value> {
    let places = b.min(64) as u32;
    let bits = match primitive {
        Primitive::ShiftLeft => return Some(word(a.checked_shl(places).unwrap_or(0), width)),
        Primitive::ShiftRight => return Some(word(a.checked_shr(places).unwrap_or(0), width)),
        Primitive::ShiftSigned => {
            return Some(word((signed(a, width) >> places.min(63)) as u64, width));
        }
        Primitive::Add => a.wrapping_add(b),
        Primitive::Subtract => a.wrapping_sub(b),
        Primitive::Multiply => a.wrapping_mul(b),
        Primitive::Div => a / b,
        Primitive::Mod => a % b,
        Primitive::And => a & b,
        Primitive::Or => a | b,
        Primitive::Xor => a ^ b,
        _ => return None,
    };
    Some(word(bits, width.max(other)))
}

fn math(name: &[u8], a: f64, b: f64) -> Option<f64> {
    Some(match name {
        b"sqrt" => a.sqrt(),
        b"sin" => a.sin(),
        b"cos" => a.cos(),
        b"tan" => a.tan(),
        b"asin" => a.asin(),
        b"acos" => a.acos(),
        b"atan" => a.atan(),
        b"atan2" => a.atan2(b),
        b"sinh" => a.sinh(),
        b"cosh" => a.cosh(),
        b"tanh" => a.tanh(),
        b"exp" => a.exp(),
        b"ln" => a.ln(),
        b"log10" => a.log10(),
        b"pow" => a.powf(b),
        b"floor" => a.floor(),
        b"ceil" => a.ceil(),
        b"trunc" => a.trunc(),
        b"round" => a.round_ties_even(),
        b"copySign" => a.copysign(b),
        _ => return None,
    })
}
