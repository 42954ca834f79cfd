//! Follows a function back from where it is called to the calls that passed it in.

use cmltopo_ir::{Bound, Label, Role, Var};
use rustc_hash::FxHashSet;

use crate::index::{FlowIndex, function_value};

/// A function is followed out of records that nest no deeper than this.
const DEEPEST_RECORD: usize = 8;

/// The function whose parameter `var` is, or is a field of.
pub fn receiver_of(index: &FlowIndex<'_>, mut var: Var) -> Option<Var> {
    while let Some(&Bound::Select(_, record)) = index.program.definition(var) {
        var = record;
    }
    match index.layout.role(index.layout.block_of(var)) {
        Role::Body(group, function) if function.parameter == var => {
            Some(function_value(index.program, group, function))
        }
        _ => None,
    }
}

/// Each function that some call passes in as `callee`, with the outermost such call.
pub fn passers(index: &FlowIndex<'_>, callee: Var) -> Vec<(Var, Var)> {
    let mut found: Vec<(Var, Var)> = Vec::new();
    // A variable, the fields that lead from it to the function, and the call that it stands in.
    let mut pending: Vec<(Var, Vec<Label>, Option<Var>)> = vec![(callee, Vec::new(), None)];
    let mut seen: FxHashSet<(Var, Vec<Label>, Option<Var>)> = FxHashSet::default();
    while let Some(step) = pending.pop() {
        if step.1.len() > DEEPEST_RECORD || !seen.insert(step.clone()) {
            continue;
        }
        let (var, mut labels, call) = step;
        match (index.program.definition(var), labels.last().copied()) {
            (Some(&Bound::Select(label, record)), _) => {
                labels.push(label);
                pending.push((record, labels, call));
            }
            (Some(Bound::Record(fields)), Some(label)) => {
                labels.pop();
                let field = fields.iter().find(|field| field.0 == label);
                pending.extend(field.map(|&(_, field)| (field, labels, call)));
            }
            (None, _) if let Some(receiver) = receiver_of(index, var) => {
                for &user in index.consumers(receiver) {
                    if let Bound::App(_, argument) = *index.program.bound(user) {
                        pending.push((argument, labels.clone(), Some(user)));
                    }
                }
            }
            _ => {
                let Some(call) = call else { continue };
                let values = values_at(index, var, &labels);
                found.extend(values.into_iter().map(|function| (function, call)));
            }
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// What makes the values in these fields of `var`. The last label is selected first.
fn values_at(index: &FlowIndex<'_>, var: Var, labels: &[Label]) -> Vec<Var> {
    let makers = |var: Var| index.flow.values(var).iter().filter_map(|value| value.binder());
    let mut found: Vec<Var> = makers(var).collect();
    for &label in labels.iter().rev() {
        let mut inner: Vec<Var> = Vec::new();
        for maker in found {
            match index.program.definition(maker) {
                Some(Bound::Record(fields)) => {
                    let field = fields.iter().filter(|field| field.0 == label);
                    inner.extend(field.flat_map(|field| makers(field.1)));
                }
                Some(Bound::Rec(group)) => {
                    let member = group.iter().filter(|member| member.0 == label);
                    inner.extend(member.map(|member| member.1.name));
                }
                _ => {}
            }
        }
        inner.sort_unstable();
        inner.dedup();
        found = inner;
    }
    found
}
