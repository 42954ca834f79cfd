use cmltopo_flow::{Flow, Source, Value};
use cmltopo_ir::{Bound, Var};
use serde::Serialize;

use crate::{Diagnostic, Location, Subject, diagnostics, locate};

/// The least solution of the 0-CFA.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Environments {
    /// V: what each variable may hold, in source order.
    #[serde(rename = "V")]
    pub variables: Vec<Entry>,
    /// C: what each channel may carry, in source order.
    #[serde(rename = "C")]
    pub channels: Vec<Entry>,
    /// Warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
    #[serde(skip)]
    pub(crate) is_of_sml: bool,
}

/// The values of one variable or channel.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Entry {
    /// The variable's name; `None` for a temporary.
    pub name: Option<String>,
    /// Where its binder stands.
    pub location: Location,
    /// Those without a binder first, then the rest in source order.
    pub values: Vec<AbstractValue>,
}

/// All the values that one binder makes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct AbstractValue {
    /// The keyword of the creating form, or `pair`, `nack`, `unit`, `data` or `unknown`.
    pub form: &'static str,
    /// The name of the creating binder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Where the creating binder stands; `None` for `unit`, `data` and `unknown`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
}

fn abstract_value(subject: Subject<'_>, value: Value) -> AbstractValue {
    let (lowered, program) = (subject.lowered, subject.program());
    let (form, binder) = match value.source() {
        Source::Unit => ("unit", None),
        Source::Data => ("data", None),
        Source::Unknown => ("unknown", None),
        Source::Nack(binder) => ("nack", Some(binder)),
        Source::Made(binder) => (program.definition(binder).map_or("fun", form), Some(binder)),
    };
    AbstractValue {
        form,
        name: binder.and_then(|binder| subject.name(binder)),
        location: binder.map(|binder| locate(lowered, subject.origin(binder).binder)),
    }
}

pub fn environments(subject: Subject<'_>, flow: &Flow) -> Environments {
    let (lowered, program) = (subject.lowered, subject.program());
    let entry = |var: Var, values: &[Value]| {
        // The exceptions of primitives are listed as plain data.
        let listed = |value: &Value| if value.is_data() { Value::DATA } else { *value };
        let mut values: Vec<Value> = values.iter().map(listed).collect();
        values.sort_unstable();
        values.dedup();
        let mut values: Vec<AbstractValue> =
            values.into_iter().map(|value| abstract_value(subject, value)).collect();
        values.sort_by_key(|value| value.location.as_ref().map(|location| location.span));
        Entry {
            name: subject.name(var),
            location: locate(lowered, subject.origin(var).binder),
            values,
        }
    };
    let in_source_order = |mut entries: Vec<Entry>| {
        entries.sort_by_key(|entry| entry.location.span);
        entries
    };
    Environments {
        variables: in_source_order(
            subject.linked.places().map(|(var, _)| entry(var, flow.values(var))).collect(),
        ),
        channels: in_source_order(
            program.channels().map(|var| entry(var, flow.contents(var))).collect(),
        ),
        diagnostics: diagnostics(lowered),
        is_of_sml: !lowered.libraries.is_empty(),
    }
}

fn form(bound: &Bound) -> &'static str {
    if matches!(bound, Bound::Channel(_)) { "channel" } else { bound.keyword() }
}
