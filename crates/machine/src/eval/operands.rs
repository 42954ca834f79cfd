//! Operands that must be of one sort. Any other value leaves the thread stuck.

use std::sync::Arc;

use cmltopo_ir::{Bound, Label, Program, Var};

use super::fault::{Stuck, stuck};
use super::value::{Resource, Value};

/// Checks the operands of the binding `at`.
#[derive(Clone, Copy)]
pub struct Operands<'a> {
    pub program: &'a Program,
    pub at: Var,
}

type Checked<'v> = Result<&'v Arc<Resource>, Stuck>;

impl Value {
    #[inline(always)]
    fn resource(&self, program: &Program, fits: fn(&Bound) -> bool) -> Option<&Arc<Resource>> {
        let Value::Shared(resource) = self else { return None };
        fits(program.bound(resource.binder)).then_some(resource)
    }

    #[inline(always)]
    pub fn cell(&self, program: &Program) -> Option<&Arc<Resource>> {
        self.resource(program, |made| matches!(made, Bound::Ref(_)))
    }

    #[inline(always)]
    pub fn array(&self, program: &Program) -> Option<&Arc<Resource>> {
        self.resource(program, |made| matches!(made, Bound::Array(_)))
    }
}

impl Operands<'_> {
    #[inline]
    pub fn channel(self, value: &Value) -> Checked<'_> {
        let channel = value.resource(self.program, |made| matches!(made, Bound::Channel(_)));
        channel.ok_or_else(|| stuck(self.at, value, "an event on a channel"))
    }

    pub fn buffer(self, value: &Value) -> Checked<'_> {
        let buffer = value.resource(self.program, |made| matches!(made, Bound::Buffer(_)));
        buffer.ok_or_else(|| stuck(self.at, value, "a buffer"))
    }

    #[inline]
    pub fn cell(self, value: &Value) -> Checked<'_> {
        value.cell(self.program).ok_or_else(|| stuck(self.at, value, "a cell"))
    }

    #[inline]
    pub fn array(self, value: &Value) -> Checked<'_> {
        value.array(self.program).ok_or_else(|| stuck(self.at, value, "an array"))
    }

    #[inline]
    pub fn integer(self, value: &Value) -> Result<i64, Stuck> {
        value.integer().ok_or_else(|| stuck(self.at, value, "an integer"))
    }

    pub fn field(self, record: &Value, label: Label) -> Result<Value, Stuck> {
        let field = match record {
            Value::Unknown => Some(record),
            Value::Made(object) => object.field(self.program, label),
            _ => None,
        };
        let is_of_pair = label == Label::FIRST || label == Label::SECOND;
        let wanted = if is_of_pair { "a pair" } else { "a record with this field" };
        field.cloned().ok_or_else(|| stuck(self.at, record, wanted))
    }
}
