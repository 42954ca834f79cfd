//! Making, reading and writing cells, arrays and buffers.

use std::collections::VecDeque;
use std::mem::ManuallyDrop;

use cmltopo_ir::Var;

use super::fault::{Stuck, stuck};
use super::host::Host;
use super::value::{Resource, Value};

/// Longer arrays raise `Size`.
const LONGEST_ARRAY: i64 = (1 << 24) - 1;

/// A channel, a buffer or a cell.
pub fn make(host: &mut impl Host, at: Var, contents: VecDeque<Value>) -> Value {
    Value::Shared(host.new_resource(at, contents))
}

pub fn make_array(host: &mut impl Host, at: Var, length: i64) -> Result<Value, Stuck> {
    if !(0..=LONGEST_ARRAY).contains(&length) {
        return Err(stuck(at, &Value::Unit, "a length that an array can have"));
    }
    Ok(make(host, at, vec![Value::Unknown; length as usize].into()))
}

#[inline]
pub fn get(cell: &Resource) -> Value {
    cell.contents()[0].clone()
}

#[inline]
pub fn sub(at: Var, array: &Resource, index: i64) -> Result<Value, Stuck> {
    match array.contents().get(index as usize) {
        Some(Value::Unknown) => Err(stuck(at, &Value::Unit, "an element that is set")),
        Some(element) => Ok(element.clone()),
        None => Err(outside(at)),
    }
}

/// A cell's contents have the index 0.
#[inline(always)]
pub fn update(at: Var, target: &Resource, index: i64, new: Value) -> Result<Value, Stuck> {
    let new = ManuallyDrop::new(new);
    match target.contents().get_mut(index as usize) {
        Some(element) => element.overwrite(ManuallyDrop::into_inner(new)),
        None => {
            drop(ManuallyDrop::into_inner(new));
            return Err(outside(at));
        }
    }
    Ok(Value::Unit)
}

fn outside(at: Var) -> Stuck {
    stuck(at, &Value::Unit, "an index within the array")
}

pub fn put(host: &mut impl Host, at: Var, buffer: &Resource, value: &Value) -> Value {
    buffer.contents().push_back(value.clone());
    host.put(at, buffer, value, false);
    host.filled(buffer);
    Value::Unit
}

/// Yields whether the buffer was empty, and so took the value.
pub fn fill(host: &mut impl Host, at: Var, buffer: &Resource, value: &Value) -> Value {
    let mut contents = buffer.contents();
    let is_let_in = contents.is_empty();
    contents.extend(is_let_in.then(|| value.clone()));
    drop(contents);
    host.put(at, buffer, value, !is_let_in);
    host.filled(buffer);
    Value::boolean(is_let_in)
}
