//! The primitives that reach the operating system, and those that tell of its errors.

use cmltopo_ir::Primitive;

use super::fault::{Failure, Fault, misfit};
use super::value::Value;
use crate::system::{Operand, Refusal, Reply, System, errors, is_on_input};

/// Without a `system`, as under `check`, every call is refused.
pub fn call(system: Option<&System>, operands: &[Value]) -> Result<Value, Failure> {
    let [Value::String(name), a, b, c] = operands else { return Err(misfit(operands)) };
    let name = &*String::from_utf8_lossy(name);
    let refuse = |reason: &str| {
        let what = if is_on_input(name) { "standard input".into() } else { format!("`{name}`") };
        Failure::Stuck(Fault::Unsupported(format!("{what}, {reason}")))
    };
    let Some(system) = system else {
        return match name {
            // Standard input is the only stream there can be, and it is at its start.
            "sourceOfInstream" | "getInstream" => Ok(Value::Int(0)),
            _ => Err(refuse(
                "and `check` leaves your input, files and environment alone. \
                 `check --compiler smlnj` runs the program with them",
            )),
        };
    };
    let (Some(a), Some(b), Some(c)) = (operand(a), operand(b), operand(c)) else {
        return Err(misfit(operands));
    };
    match system.call(name, [a, b, c]) {
        Ok(Reply::Number(number)) => Ok(Value::Int(number)),
        Ok(Reply::Text(bytes)) => Ok(Value::string(bytes)),
        Err(Refusal::Failed(error)) => Ok(Value::Int(-errors::code_of(&error))),
        Err(Refusal::Withheld) => Err(refuse("which the `RunOptions` do not allow")),
        Err(Refusal::Misfit) => Err(misfit(operands)),
    }
}

fn operand(value: &Value) -> Option<Operand<'_>> {
    match value {
        Value::String(bytes) => Some(Operand::Text(bytes)),
        other => other.integer().map(Operand::Number),
    }
}

pub fn describe_error(primitive: Primitive, operands: &[Value]) -> Result<Value, Failure> {
    use Primitive::{ErrorIn, ErrorMessage, ErrorName, ErrorNamed};
    Ok(match (primitive, operands) {
        (ErrorIn, &[Value::Int(reply)]) => Value::Int(reply.saturating_neg().max(0)),
        (ErrorIn, [Value::String(_)]) => Value::Int(0),
        (ErrorMessage, &[Value::Int(code)]) => Value::string(errors::message(code).into()),
        (ErrorName, &[Value::Int(code)]) => Value::string(errors::name(code).into()),
        (ErrorNamed, [Value::String(name)]) => Value::Int(errors::named(name)),
        _ => return Err(misfit(operands)),
    })
}
