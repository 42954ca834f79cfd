//! What the functions on a path were first called with, which may rule out an arm in their first round.

use cmltopo_ir::{Bound, Case, Tag, Var};
use rustc_hash::FxHashMap;

use crate::index::FlowIndex;

/// How many parameters and fields a variable is traced back through.
const MOST_HOPS: usize = 8;

/// The argument of each parameter.
#[derive(Default)]
pub struct Arguments(FxHashMap<Var, Var>);

impl Arguments {
    pub fn note(&mut self, index: &FlowIndex<'_>, callee: Var, argument: Var) {
        for function in index.functions_in(callee) {
            self.0.entry(function.parameter).or_insert(argument);
        }
    }

    /// Whether the first round may take the arm with this tag.
    pub fn allow(&self, index: &FlowIndex<'_>, case: &Case, tag: Tag) -> bool {
        let values = index.flow.values(self.source(index, case.scrutinee, MOST_HOPS));
        values.iter().any(|&value| index.tag_of(value).is_none_or(|own| own == tag))
    }

    /// The variable from which `var` has its value in the first round.
    fn source(&self, index: &FlowIndex<'_>, var: Var, hops: usize) -> Var {
        let Some(hops) = hops.checked_sub(1) else { return var };
        let earlier = match index.program.definition(var) {
            Some(&Bound::Select(label, record)) => {
                match index.program.definition(self.source(index, record, hops)) {
                    Some(made @ Bound::Record(_)) => made.field(label),
                    _ => None,
                }
            }
            _ => self.0.get(&var).copied(),
        };
        earlier.map_or(var, |earlier| self.source(index, earlier, hops))
    }
}
