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

impl Operands<'_> {
    #[inline]
    fn resource<'v>(
        self,
        value: &'v Value,
        wanted: &'static str,
        fits: impl FnOnce(&Bound) -> bool,
    ) -> Checked<'v> {
        match value {
            Value::Shared(resource) if fits(self.program.bound(resource.binder)) => Ok(resource),
            _ => Err(stuck(self.at, value, wanted)),
        }
    }

    #[inline]
    pub fn channel(self, value: &Value) -> Checked<'_> {
        self.resource(value, "an event on a channel", |made| matches!(made, Bound::Channel(_)))
    }

    pub fn buffer(self, value: &Value) -> Checked<'_> {
        self.resource(value, "a buffer", |made| matches!(made, Bound::Buffer(_)))
    }

    #[inline]
    pub fn cell(self, value: &Value) -> Checked<'_> {
        self.resource(value, "a cell", |made| matches!(made, Bound::Ref(_)))
    }

    #[inline]
    pub fn array(self, value: &Value) -> Checked<'_> {
        self.resource(value, "an array", |made| matches!(made, Bound::Array(_)))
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
