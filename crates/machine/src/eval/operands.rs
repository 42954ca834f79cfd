//! Operands that must be of one sort. Any other value leaves the thread stuck.

use std::sync::Arc;

use cmltopo_ir::{Bound, Var};

use super::code::Code;
use super::thread::{Stop, stuck};
use super::value::{Resource, Value};

pub fn resource(
    code: &Code<'_>,
    at: Var,
    value: &Value,
    wanted: &'static str,
    fits: fn(&Bound) -> bool,
) -> Result<Arc<Resource>, Stop> {
    match value {
        Value::Shared(resource) if fits(code.program.bound(resource.binder)) => {
            Ok(Arc::clone(resource))
        }
        _ => Err(stuck(at, value, wanted)),
    }
}

pub fn buffer(code: &Code<'_>, at: Var, value: &Value) -> Result<Arc<Resource>, Stop> {
    resource(code, at, value, "a buffer", |made| matches!(made, Bound::Buffer(_)))
}

pub fn integer(at: Var, value: &Value) -> Result<i64, Stop> {
    value.integer().ok_or_else(|| stuck(at, value, "an integer"))
}
