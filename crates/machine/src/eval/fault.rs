//! The ways in which a step can fail.

use cmltopo_ir::{Program, Tag, Var};

use super::value::Value;

/// Why no rule applies to a thread.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The operand is not what the form needs, such as "a function".
    Expected(&'static str),
    /// An exception with this name left the thread.
    Uncaught(String),
    /// The program is fine, but the machine cannot do this.
    Unsupported(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stuck {
    pub at: Var,
    pub fault: Fault,
}

/// Why a primitive yields no value.
pub enum Failure {
    Raise(Tag),
    Stuck(Fault),
    EndThread,
}

pub fn misfit(operands: &[Value]) -> Failure {
    let culprit = operands.iter().find(|operand| matches!(operand, Value::Unknown));
    Failure::Stuck(unfit(culprit.unwrap_or(&Value::Unit), "operands of other types"))
}

#[cold]
pub fn stuck(at: Var, found: &Value, wanted: &'static str) -> Stuck {
    Stuck { at, fault: unfit(found, wanted) }
}

pub fn uncaught(program: &Program, exception: &Value, at: Var) -> Stuck {
    Stuck { at, fault: Fault::Uncaught(exception.tag_name(program).to_owned()) }
}

fn unfit(found: &Value, wanted: &'static str) -> Fault {
    match found {
        Value::Unknown => Fault::Unsupported("code that cmltopo cannot see".to_owned()),
        _ => Fault::Expected(wanted),
    }
}
