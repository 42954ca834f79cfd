use cmltopo_ir::{Var, Variable};
use la_arena::ArenaMap;

use crate::Span;

/// Where a variable comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    pub binder: Span,
    /// The expression that it is bound to; the binder again for a parameter.
    pub expression: Span,
}

/// The spans that the IR leaves out, so that moving text does not change the program.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct SourceMap {
    origins: ArenaMap<la_arena::Idx<Variable>, Origin>,
}

impl SourceMap {
    pub fn insert(&mut self, var: Var, origin: Origin) {
        self.origins.insert(var, origin);
    }

    pub fn origin(&self, var: Var) -> Origin {
        self.origins[var]
    }
}
