//! What each primitive computes or asks of the host.

use std::sync::Arc;

use cmltopo_ir::{Primitive, Program, Tag};

use super::fault::{Failure, Fault, misfit};
use super::host::Host;
use super::value::Value;
use super::{numbers, strings, system_calls};
use crate::process::Request;

pub fn apply(
    program: &Program,
    host: &mut impl Host,
    primitive: Primitive,
    operands: &mut [Value],
) -> Result<Value, Failure> {
    use Primitive::*;
    if !numbers::minds_widths(primitive) {
        numbers::drop_widths(operands);
    }
    let operands: &[Value] = operands;
    let request = match (primitive, operands) {
        (Equal, [a, b]) => return are_equal(program, a, b).map(Value::boolean),
        (Length, [Value::Shared(array)]) => return Ok(Value::Int(array.contents().len() as i64)),
        (Show, [value]) => return Ok(Value::string(strings::show(program, value).into())),
        (TagName, [value]) => return Ok(Value::string(value.tag_name(program).into())),
        (Length | CharAt | Substring | Append | Concat | FormatInt | FormatReal | ParseReal, _) => {
            return strings::apply(program, primitive, operands);
        }
        (Argument, &[Value::Int(rank)]) => {
            return host
                .argument(rank as usize)
                .map(|bytes| Value::string(bytes.into()))
                .ok_or(Failure::Raise(Tag::SUBSCRIPT));
        }
        (Now, _) => return Ok(Value::Int(host.now())),
        (ThreadId, _) => return Ok(Value::Int(host.identities().0.into())),
        (LastChild, _) => return Ok(Value::Int(host.identities().1.into())),
        (IsRunning, _) => return Ok(Value::boolean(host.session().is_running)),
        (EndThread, _) => return Err(Failure::EndThread),
        (Missing | Lacks, [Value::String(name)]) => {
            return Err(Failure::Stuck(Fault::Unsupported(format!(
                "`{}`",
                String::from_utf8_lossy(name)
            ))));
        }
        (System, _) => return system_calls::call(host.system(), operands),
        (ErrorIn | ErrorMessage | ErrorName | ErrorNamed, _) => {
            return system_calls::describe_error(primitive, operands);
        }
        (Write, &[Value::Int(stream), _])
            if host.system().is_some_and(|system| system.has_closed(stream)) =>
        {
            let what = "a standard stream that it has closed".to_owned();
            return Err(Failure::Stuck(Fault::Unsupported(what)));
        }
        (Write, [Value::Int(stream), Value::String(bytes)]) => {
            Request::Write { is_error: *stream == 2, bytes }
        }
        (Uncaught, [exception]) => Request::Uncaught(exception.tag_name(program)),
        (Start, _) => Request::Start,
        (WindDown, &[Value::Int(status)]) => Request::WindDown(status),
        (BecomeMain, _) => Request::BecomeMain,
        (Finish, _) => Request::Finish,
        (Shutdown, &[Value::Int(status)]) => Request::Shutdown(status),
        (Exit, &[Value::Int(status)]) => Request::Exit(status),
        _ => return numbers::apply(primitive, operands),
    };
    host.request(request);
    if let (Finish, Some(system)) = (primitive, host.system()) {
        system.settle();
    }
    match primitive {
        Shutdown | WindDown | Exit => Err(Failure::EndThread),
        Finish => Ok(Value::Int(host.session().status.unwrap_or(1))),
        _ => Ok(Value::Int(0)),
    }
}

/// Structural equality; what has an identity is compared by that.
fn are_equal(program: &Program, a: &Value, b: &Value) -> Result<bool, Failure> {
    let mut pending: Vec<(Value, Value)> = Vec::new();
    let mut pair = (a.clone(), b.clone());
    loop {
        let is_same = match (&pair.0, &pair.1, pair.0.tag(program).zip(pair.1.tag(program))) {
            (Value::Unknown, ..) | (_, Value::Unknown, _) => return Err(misfit(&[Value::Unknown])),
            (a, b, Some((Tag::VECTOR, Tag::VECTOR)))
                if let (Value::Shared(a), Value::Shared(b)) = (&a.payload(), &b.payload()) =>
            {
                let elements = a.contents().clone();
                let is_as_long = elements.len() == b.contents().len();
                pending.extend(elements.into_iter().zip(b.contents().iter().cloned()));
                is_as_long
            }
            (Value::Made(a), Value::Made(b), tags)
            | (Value::Tagged(_, a), Value::Tagged(_, b), tags) => {
                pending.extend(a.parts.iter().cloned().zip(b.parts.iter().cloned()));
                tags.is_none_or(|(a, b)| a == b)
            }
            (.., Some((a, b))) => a == b,
            (Value::Shared(a), Value::Shared(b), _) => Arc::ptr_eq(a, b),
            (Value::Unit | Value::Thread(_), ..) | (_, Value::Unit | Value::Thread(_), _) => true,
            (a, b, _) => numbers::compare(a, b).is_some_and(std::cmp::Ordering::is_eq),
        };
        match pending.pop() {
            Some(next) if is_same => pair = next,
            _ => return Ok(is_same),
        }
    }
}
