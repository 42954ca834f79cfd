//! Integers with a width, and integers without a bound.

use std::borrow::Cow;

use cmltopo_ir::{Primitive, Tag};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Pow, Signed};

use super::fault::{Failure, Fault, misfit};
use super::value::{UNBOUNDED, Value, Width};

/// A run ends before it computes a longer integer. Written in binary, this one still fits a string.
const MOST_BITS: u64 = 1 << 23;

/// The outer `None` says that the primitive takes no integers, the inner one that it overflows.
#[inline(always)]
pub fn on_small(primitive: Primitive, a: i64, b: i64) -> Option<Option<i64>> {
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

#[inline]
pub fn fits(number: i64, width: Width) -> bool {
    matches!(number >> (width.min(64) - 1), 0 | -1)
}

/// `None` stands for a number of more than 64 bits.
pub fn sized(number: Option<i64>, width: Width) -> Result<Value, Failure> {
    match number {
        Some(number) if fits(number, width) => Ok(Value::Sized(number, width)),
        _ => Err(Failure::Raise(Tag::OVERFLOW)),
    }
}

pub fn on_sized(primitive: Primitive, a: i64, b: i64, width: Width) -> Result<Value, Failure> {
    match on_small(primitive, a, b) {
        None | Some(None) if width == UNBOUNDED => {
            on_large(primitive, &[Value::Int(a), Value::Int(b)])
        }
        Some(result) => sized(result, width),
        None => Err(misfit(&[])),
    }
}

pub fn as_big(value: &Value) -> Option<Cow<'_, BigInt>> {
    match value {
        Value::Int(number) | Value::Sized(number, _) => Some(Cow::Owned((*number).into())),
        Value::Big(number) => Some(Cow::Borrowed(number)),
        _ => None,
    }
}

/// The divisor, if there is one, is not zero.
pub fn on_large(primitive: Primitive, operands: &[Value]) -> Result<Value, Failure> {
    use Primitive as P;
    let big = |operand| as_big(operand).ok_or_else(|| misfit(operands));
    let result = match (primitive, operands) {
        (P::Large, [a]) => big(a)?.into_owned(),
        (P::Negate, [a]) => -&*big(a)?,
        (P::Abs, [a]) => big(a)?.abs(),
        (P::Log2, [a]) if big(a)?.is_positive() => {
            return Ok(Value::Int(big(a)?.bits() as i64 - 1));
        }
        (P::ShiftLeft, [a, Value::Word(places, _)]) => {
            let a = big(a)?;
            if a.bits() > 0 {
                has_room(*places)?;
            }
            &*a << places.min(&MOST_BITS)
        }
        (P::ShiftSigned, [a, Value::Word(places, _)]) => &*big(a)? >> places.min(&MOST_BITS),
        (P::Power, [a, Value::Int(exponent @ 0..)]) => {
            let (a, exponent) = (big(a)?, *exponent as u64);
            has_room(a.bits().saturating_sub(1).saturating_mul(exponent))?;
            Pow::pow(&*a, exponent)
        }
        (_, [a, b]) => binary(primitive, &*big(a)?, &*big(b)?).ok_or_else(|| misfit(operands))?,
        _ => return Err(misfit(operands)),
    };
    has_room(result.bits())?;
    Ok(Value::large(result))
}

fn binary(primitive: Primitive, a: &BigInt, b: &BigInt) -> Option<BigInt> {
    Some(match primitive {
        Primitive::Add => a + b,
        Primitive::Subtract => a - b,
        Primitive::Multiply => a * b,
        Primitive::Quot => a / b,
        Primitive::Rem => a % b,
        Primitive::Div => a.div_floor(b),
        Primitive::Mod => a.mod_floor(b),
        Primitive::And => a & b,
        Primitive::Or => a | b,
        Primitive::Xor => a ^ b,
        _ => return None,
    })
}

fn has_room(bits: u64) -> Result<(), Failure> {
    if bits <= MOST_BITS {
        return Ok(());
    }
    Err(Failure::Stuck(Fault::Unsupported(format!("an integer of more than {MOST_BITS} bits"))))
}
