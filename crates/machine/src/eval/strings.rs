//! Strings, and numbers as Standard ML writes them.

use cmltopo_ir::{Bound, Primitive, Program, Tag};

use super::fault::{Failure, misfit};
use super::value::Value;

const LONGEST_STRING: usize = (1 << 24) - 1;

pub fn apply(
    program: &Program,
    primitive: Primitive,
    operands: &[Value],
) -> Result<Value, Failure> {
    use Primitive as P;
    use Value::{Big, Int, Real, Single, String, Word};
    let subscript = Failure::Raise(Tag::SUBSCRIPT);
    Ok(match (primitive, operands) {
        (P::Length, [String(text)]) => Int(text.len() as i64),
        (P::CharAt, [String(text), Int(index)]) => {
            Int((*text.get(*index as usize).ok_or(subscript)?).into())
        }
        (P::Substring, [String(text), Int(start), Int(length)]) => Value::string(
            text.get(*start as usize..)
                .and_then(|rest| rest.get(..*length as usize))
                .ok_or(subscript)?
                .into(),
        ),
        (P::Append, [String(a), String(b)]) => {
            fits(a.len() + b.len())?;
            Value::string([a.as_slice(), b].concat())
        }
        (P::Concat, [list]) => Value::string(concat(program, list)?),
        (P::FormatInt, &[Int(radix @ 2..=16), Int(number)]) => {
            Value::string(in_radix(number < 0, number.unsigned_abs(), radix as u64))
        }
        (P::FormatInt, &[Int(radix @ 2..=16), Word(bits, _)]) => {
            Value::string(in_radix(false, bits, radix as u64))
        }
        (P::FormatInt, [Int(radix @ 2..=16), Big(number)]) => {
            negative_with_tilde(&number.to_str_radix(*radix as u32).to_ascii_uppercase())
        }
        (P::FormatReal, [String(style), Int(digits @ 0..=1000), Real(number)]) => {
            negative_with_tilde(&format_real(style, *digits as usize, *number))
        }
        (P::FormatReal, [String(style), Int(digits @ 0..=1000), Single(number)]) => {
            negative_with_tilde(&match &style[..] {
                b"exact" if number.is_finite() => format!("{number:E}"),
                _ => format_real(style, *digits as usize, (*number).into()),
            })
        }
        (P::ParseReal, [String(text)]) => Real(
            str::from_utf8(text)
                .ok()
                .and_then(|text| text.replace('~', "-").parse().ok())
                .unwrap_or(f64::NAN),
        ),
        _ => return Err(misfit(operands)),
    })
}

fn negative_with_tilde(number: &str) -> Value {
    Value::string(number.replace('-', "~").into())
}

fn fits(length: usize) -> Result<(), Failure> {
    if length > LONGEST_STRING { Err(Failure::Raise(Tag::SIZE)) } else { Ok(()) }
}

fn concat(program: &Program, mut list: &Value) -> Result<Vec<u8>, Failure> {
    let mut bytes: Vec<u8> = Vec::new();
    while let Some(cell) = list.payload_fields(program) {
        match cell {
            [Value::String(text), _] => bytes.extend(text.iter()),
            [Value::Int(code) | Value::Sized(code, _), _] => bytes.push(*code as u8),
            other => return Err(misfit(other)),
        }
        fits(bytes.len())?;
        list = &cell[1];
    }
    if matches!(list, Value::Unknown) { Err(misfit(&[Value::Unknown])) } else { Ok(bytes) }
}

fn in_radix(is_negative: bool, size: u64, radix: u64) -> Vec<u8> {
    let (mut text, mut rest) = ([b'~'; 65], size);
    let mut start = text.len();
    while rest > 0 || start == text.len() {
        start -= 1;
        // Dividing by a constant is several times faster.
        let (quotient, digit) =
            if radix == 10 { (rest / 10, rest % 10) } else { (rest / radix, rest % radix) };
        (text[start], rest) = (b"0123456789ABCDEF"[digit as usize], quotient);
    }
    text[start - usize::from(is_negative)..].to_vec()
}

fn format_real(style: &[u8], digits: usize, number: f64) -> String {
    match style {
        _ if number.is_nan() => "nan".to_owned(),
        _ if number.is_infinite() => number.to_string(),
        b"fix" => format!("{number:.digits$}"),
        b"sci" => format!("{number:.digits$E}"),
        // The fewest digits that tell it from all other reals.
        b"exact" => format!("{number:E}"),
        _ => {
            let scientific = format!("{number:.*E}", digits.max(1) - 1);
            let (mantissa, exponent) = scientific.split_once('E').unwrap_or((&scientific, "0"));
            let exponent: i32 = exponent.parse().unwrap_or(0);
            let trimmed = |text: &str| {
                if text.contains('.') {
                    text.trim_end_matches('0').trim_end_matches('.').to_owned()
                } else {
                    text.to_owned()
                }
            };
            if exponent < -4 || exponent >= digits as i32 {
                // SML/NJ gives an exponent two digits; "gen" does so only for a negative one.
                let width = match style {
                    _ if exponent < 0 => 3,
                    b"general" => 2,
                    _ => 1,
                };
                return format!("{}E{exponent:0width$}", trimmed(mantissa));
            }
            let fixed = trimmed(&format!("{number:.*}", (digits as i32 - 1 - exponent) as usize));
            if fixed.contains('.') { fixed } else { fixed + ".0" }
        }
    }
}

/// A value that shares its parts can be far longer written out.
const LONGEST_SHOWN: usize = 100_000;

/// Anything but a number, a truth value, unit or a pair is `_`.
pub fn show(program: &Program, value: &Value) -> String {
    let (mut text, mut pending) = (String::new(), vec![Ok(value)]);
    while let Some(next) = pending.pop() {
        match next {
            _ if text.len() > LONGEST_SHOWN => return text + "...",
            Err(punctuation) => text.push_str(punctuation),
            Ok(Value::Unit | Value::Thread(_)) => text.push_str("()"),
            Ok(Value::Int(number) | Value::Sized(number, _)) => text.push_str(&number.to_string()),
            Ok(Value::Big(number)) => text.push_str(&number.to_string()),
            Ok(Value::Made(pair)) if matches!(program.bound(pair.binder), Bound::Record(fields) if fields.len() == 2) =>
            {
                pending.extend([
                    Err(")"),
                    Ok(&pair.parts[1]),
                    Err(", "),
                    Ok(&pair.parts[0]),
                    Err("("),
                ]);
            }
            Ok(other) if other.tag(program).is_some() => text.push_str(other.tag_name(program)),
            Ok(_) => text.push('_'),
        }
    }
    text
}
