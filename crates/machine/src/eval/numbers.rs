//! Arithmetic. Overloading is resolved by the operands' values, since the IR has no types.

use std::cmp::Ordering;

use cmltopo_ir::{Primitive, Tag};

use super::fault::{Failure, misfit};
use super::value::{UNBOUNDED, Value, Width};
use super::{integers, reals};

/// The width of a word that nothing has narrowed.
const WORD_SIZE: Width = 63;

fn size(width: Width) -> u32 {
    if width == 0 { WORD_SIZE } else { width }
}

#[inline(always)]
pub fn word(bits: u64, width: Width) -> Value {
    Value::Word(bits & (u64::MAX >> (64 - size(width))), width)
}

fn signed(bits: u64, width: Width) -> i64 {
    let unused = 64 - size(width);
    (bits << unused) as i64 >> unused
}

/// Whether the primitive takes integers of every width as they are. Others want plain ones.
pub fn minds_widths(primitive: Primitive) -> bool {
    use Primitive::*;
    matches!(primitive, Add | Subtract | Multiply | Div | Mod | Quot | Rem | Negate | Abs)
        || matches!(primitive, Less | LessEqual | Equal)
        || matches!(primitive, And | Or | Xor | ShiftLeft | ShiftSigned)
}

pub fn drop_widths(operands: &mut [Value]) {
    for operand in operands {
        if let Value::Sized(number, _) = *operand {
            operand.overwrite(Value::Int(number));
        }
    }
}

pub fn compare(a: &Value, b: &Value) -> Option<Ordering> {
    use Value::{Big, Int, Real, Single, Sized, String, Word};
    match (a, b) {
        (Int(a) | Sized(a, _), Int(b) | Sized(b, _)) => a.partial_cmp(b),
        (Big(_), _) | (_, Big(_)) => integers::as_big(a)?.partial_cmp(&integers::as_big(b)?),
        (Word(a, _), Word(b, _)) => a.partial_cmp(b),
        (Real(a), Real(b)) => a.partial_cmp(b),
        (Single(_), _) | (_, Single(_)) => reals::as_single(a)?.partial_cmp(&reals::as_single(b)?),
        (String(a), String(b)) => a.partial_cmp(b),
        _ => None,
    }
}

pub fn apply(primitive: Primitive, operands: &[Value]) -> Result<Value, Failure> {
    use Primitive as P;
    use Value::{Big, Int, Sized, Word};
    let checked = |number: Option<i64>| number.map(Int).ok_or(Failure::Raise(Tag::OVERFLOW));
    Ok(match (primitive, operands) {
        (_, [Value::Unknown, ..] | [_, Value::Unknown, ..]) => return Err(misfit(operands)),
        (P::Less, [a, b]) => Value::boolean(compare(a, b).is_some_and(Ordering::is_lt)),
        (P::LessEqual, [a, b]) => Value::boolean(compare(a, b).is_some_and(Ordering::is_le)),
        (P::Div | P::Mod | P::Quot | P::Rem, [_, Int(0) | Sized(0, _) | Word(0, _)]) => {
            return Err(Failure::Raise(Tag::DIV));
        }
        (P::Word, &[Int(width @ 1..=64), ref number]) => {
            word(low_bits(number).ok_or_else(|| misfit(operands))?, width as Width)
        }
        (P::Int, &[Int(width @ 1..=64), ref number]) => match *number {
            Int(number) => integers::sized(Some(number), width as Width)?,
            Word(bits, _) => integers::sized(bits.try_into().ok(), width as Width)?,
            Big(_) => return Err(Failure::Raise(Tag::OVERFLOW)),
            _ => return Err(misfit(operands)),
        },
        (P::Large, &[Int(number)]) => Sized(number, UNBOUNDED),
        (P::Large, &[Word(bits, _)]) => Value::large(bits.into()),
        (P::Power | P::Log2, _) => integers::on_large(primitive, operands)?,
        (_, &[Int(a), Int(b)]) => {
            checked(integers::on_small(primitive, a, b).ok_or_else(|| misfit(operands))?)?
        }
        (_, &[Sized(a, width), Int(b)] | &[Int(a), Sized(b, width)]) => {
            integers::on_sized(primitive, a, b, width)?
        }
        (_, &[Sized(a, width), Sized(b, other)]) => {
            integers::on_sized(primitive, a, b, width.max(other))?
        }
        (_, &[Word(a, width), Word(b, other)]) => {
            on_words(primitive, a, b, width, other).ok_or_else(|| misfit(operands))?
        }
        (P::Negate, [Int(a)]) => checked(a.checked_neg())?,
        (P::Abs, [Int(a)]) => checked(a.checked_abs())?,
        (P::Abs, &[Sized(0.., _)]) => operands[0].clone(),
        (P::Negate | P::Abs, &[Sized(a, width)]) => integers::on_sized(P::Subtract, 0, a, width)?,
        (P::Negate, &[Word(a, width)]) => word(a.wrapping_neg(), width),
        (P::Unsigned, &[Word(bits, _)]) => checked(bits.try_into().ok())?,
        (P::Signed, &[Word(bits, width)]) => Int(signed(bits, width)),
        (P::Real | P::Single, _) => reals::apply(primitive, operands)?,
        (_, [Big(_) | Sized(_, UNBOUNDED), ..] | [_, Big(_)]) => {
            integers::on_large(primitive, operands)?
        }
        _ => reals::apply(primitive, operands)?,
    })
}

/// In two's complement.
fn low_bits(number: &Value) -> Option<u64> {
    match number {
        Value::Int(number) => Some(*number as u64),
        Value::Word(bits, _) => Some(*bits),
        Value::Big(number) => {
            let low = number.iter_u64_digits().next()?;
            Some(if number.sign() == num_bigint::Sign::Minus { low.wrapping_neg() } else { low })
        }
        _ => None,
    }
}

#[inline(always)]
pub fn on_words(primitive: Primitive, a: u64, b: u64, width: Width, other: Width) -> Option<Value> {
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
