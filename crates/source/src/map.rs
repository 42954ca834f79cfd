use cmltopo_ir::{Index, Splice, Var};

use crate::{Edit, Span};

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
}

impl SourceMap {
    /// A map to go with [`cmltopo_ir::Builder::for_splice`].
    pub fn for_splice(first_var: usize) -> SourceMap {
        SourceMap { first_var, origins: Vec::new() }
    }

    pub fn insert(&mut self, var: Var, origin: Origin) {
        let rank = var.index() - self.first_var;
        if rank >= self.origins.len() {
            self.origins.resize(rank + 1, Origin::default());
        }
        self.origins[rank] = origin;
    }

    pub fn origin(&self, var: Var) -> Origin {
        self.origins[var.index() - self.first_var]
    }

    /// Moves the spans by `edit`, and puts those of `fragment` in their place.
    pub fn spliced(&self, edit: Option<&Edit>, splice: &Splice, fragment: &SourceMap) -> SourceMap {
        let moved = |&origin: &Origin| {
            edit.map_or(origin, |edit| Origin {
                binder: edit.moved(origin.binder),
                expression: edit.moved(origin.expression),
            })
        };
        let mut origins: Vec<Origin> =
            Vec::with_capacity(self.origins.len() + fragment.origins.len());
        origins.extend(self.origins[..splice.old.vars.start].iter().map(moved));
        origins.extend(&fragment.origins);
        origins.extend(self.origins[splice.old.vars.end..].iter().map(moved));
        SourceMap { first_var: 0, origins }
    }
}
