use cmltopo_ir::{Index, Var};

use crate::Span;

/// Where a variable comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    pub binder: Span,
    /// The expression that it is bound to; the binder again for a parameter.
    pub expression: Span,
}

/// The spans that the IR leaves out, so that moving text does not change the program.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct SourceMap {
    first_var: usize,
    origins: Vec<Origin>,
    /// Names in the source, each with the variable that it stands for.
    pub mentions: Vec<(Span, Var)>,
}

impl SourceMap {
    /// A map to go with [`cmltopo_ir::Builder::for_body`].
    pub fn for_body(first_var: usize) -> SourceMap {
        SourceMap { first_var, ..SourceMap::default() }
    }

    pub fn insert(&mut self, var: Var, origin: Origin) {
        let rank = var.index() - self.first_var;
        if rank >= self.origins.len() {
            self.origins.resize(rank + 1, Origin::default());
        }
        self.origins[rank] = origin;
    }

    /// Whether the variable is this part's own, and not one of the top level around it.
    pub fn has(&self, var: Var) -> bool {
        var.index() >= self.first_var
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        (self.first_var..self.first_var + self.origins.len()).map(Var::at)
    }

    pub fn origin(&self, var: Var) -> Origin {
        self.origins[var.index() - self.first_var]
    }
}
