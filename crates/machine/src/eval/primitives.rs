use cmltopo_ir::{Primitive, Tag};

use super::thread::unfit;
use super::{Code, Fault, Host, Value};

pub enum Failure {
    Raise(Tag),
    Stuck(Fault),
}

pub fn apply(
    _code: &Code<'_>,
    _host: &mut impl Host,
    primitive: Primitive,
    operands: &[Value],
) -> Result<Value, Failure> {
    match (primitive, operands) {
        (Primitive::Equal, [Value::Word(a), Value::Word(b)]) => return Ok(Value::boolean(a == b)),
        (Primitive::Equal, [Value::Real(a), Value::Real(b)]) => return Ok(Value::boolean(a == b)),
        (Primitive::Equal, [Value::String(a), Value::String(b)]) => {
            return Ok(Value::boolean(a == b));
        }
        _ => {}
    }
    let [Value::Int(a), Value::Int(b)] = *operands else {
        return Err(Failure::Stuck(unfit(&operands[0], "integers")));
    };
    let checked = |number: Option<i64>| number.map(Value::Int).ok_or(Failure::Raise(Tag::OVERFLOW));
    match primitive {
        Primitive::Add => checked(a.checked_add(b)),
        Primitive::Subtract => checked(a.checked_sub(b)),
        Primitive::Less => Ok(Value::boolean(a < b)),
        Primitive::Equal => Ok(Value::boolean(a == b)),
    }
}
