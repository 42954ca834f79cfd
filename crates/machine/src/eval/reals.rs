//! Reals of 64 and of 32 bits.

use cmltopo_ir::{Primitive, Tag};
use num_bigint::BigInt;
use num_traits::{Float, FromPrimitive, ToPrimitive};

use super::fault::{Failure, misfit};
use super::value::Value;

pub fn as_single(value: &Value) -> Option<f32> {
    match *value {
        Value::Real(number) => Some(number as f32),
        Value::Single(number) => Some(number),
        _ => None,
    }
}

fn as_double(value: &Value) -> Option<f64> {
    match *value {
        Value::Real(number) => Some(number),
        Value::Single(number) => Some(number.into()),
        _ => None,
    }
}

pub fn apply(primitive: Primitive, operands: &[Value]) -> Result<Value, Failure> {
    use Primitive as P;
    use Value::{Big, Int, Real, Single, Word};
    let result = match (primitive, operands) {
        (P::Negate, [Real(a)]) => Some(Real(-a)),
        (P::Negate, [Single(a)]) => Some(Single(-a)),
        (P::Abs, [Real(a)]) => Some(Real(a.abs())),
        (P::Abs, [Single(a)]) => Some(Single(a.abs())),
        (P::Real, &[Int(number)]) => Some(Real(number as f64)),
        (P::Real, [Big(number)]) => number.to_f64().map(Real),
        (P::Real, [a]) => as_double(a).map(Real),
        (P::Single, &[Int(number)]) => Some(Single(number as f32)),
        (P::Single, [Big(number)]) => number.to_f32().map(Single),
        (P::Single, [a]) => as_single(a).map(Single),
        (P::ToBits, [Real(a)]) => Some(Word(a.to_bits(), 64)),
        (P::ToBits, [Single(a)]) => Some(Word(a.to_bits().into(), 32)),
        (P::FromBits, &[Word(bits, 64)]) => Some(Real(f64::from_bits(bits))),
        (P::FromBits, &[Word(bits, 32)]) => Some(Single(f32::from_bits(bits as u32))),
        (P::Large, [a]) => as_double(a).and_then(BigInt::from_f64).map(Value::large),
        (P::Integer, [a]) => as_double(a).map(integer).transpose()?,
        (P::Math, [Value::String(name), a, b]) => {
            as_double(a).zip(as_double(b)).and_then(|(a, b)| math(name, a, b)).map(Real)
        }
        (_, &[Real(a), Real(b)]) => arithmetic(primitive, a, b).map(Real),
        (_, [a, b]) => {
            let both = as_single(a).zip(as_single(b));
            both.and_then(|(a, b)| arithmetic(primitive, a, b)).map(Single)
        }
        _ => None,
    };
    result.ok_or_else(|| misfit(operands))
}

fn integer(whole: f64) -> Result<Value, Failure> {
    if whole.is_nan() {
        return Err(Failure::Raise(Tag::DOMAIN));
    }
    (whole as i128).try_into().map(Value::Int).map_err(|_| Failure::Raise(Tag::OVERFLOW))
}

#[inline(always)]
pub fn arithmetic<F: Float>(primitive: Primitive, a: F, b: F) -> Option<F> {
    Some(match primitive {
        Primitive::Add => a + b,
        Primitive::Subtract => a - b,
        Primitive::Multiply => a * b,
        Primitive::Divide => a / b,
        Primitive::Rem => a % b,
        _ => return None,
    })
}

pub fn math(name: &[u8], a: f64, b: f64) -> Option<f64> {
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
        b"exponent" => exponent(a).into(),
        b"scale" => scale(a, b),
        _ => return None,
    })
}

/// The power of two that brings the number's size between a half and one, or else 0.
fn exponent(number: f64) -> i32 {
    if number == 0.0 || !number.is_finite() {
        return 0;
    }
    let (mantissa, power, _) = number.integer_decode();
    i32::from(power) + mantissa.ilog2() as i32 + 1
}

/// `number * 2^power`, rounded once.
fn scale(number: f64, power: f64) -> f64 {
    // Each half of the power is a normal real, and the first product is exact.
    let times = |number: f64, power: i32| {
        let two_to = |power: i32| f64::from_bits(((power + 1023) as u64) << 52);
        number * two_to(power / 2) * two_to(power - power / 2)
    };
    let own = exponent(number);
    times(times(number, -own), (power + f64::from(own)).clamp(-1100.0, 1100.0) as i32)
}
