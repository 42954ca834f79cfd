use cmltopo_ir::{Index, Splice, Var};

use crate::{Edit, Fragment, Span};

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
    /// A map to go with [`cmltopo_ir::Builder::for_splice`].
    pub fn for_splice(first_var: usize) -> SourceMap {
        SourceMap { first_var, ..SourceMap::default() }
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
    pub fn spliced(
        &self,
        edit: Option<&Edit>,
        splice: &Splice,
        fragment: &Fragment,
        outer: impl Fn(Var) -> Var,
    ) -> SourceMap {
        let moved = |&origin: &Origin| {
            edit.map_or(origin, |edit| Origin {
                binder: edit.moved(origin.binder),
                expression: edit.moved(origin.expression),
            })
        };
        let mut origins: Vec<Origin> =
            Vec::with_capacity(self.origins.len() + fragment.map.origins.len());
        origins.extend(self.origins[..splice.old.vars.start].iter().map(moved));
        origins.extend(&fragment.map.origins);
        origins.extend(self.origins[splice.old.vars.end..].iter().map(moved));
        let mut mentions: Vec<(Span, Var)> =
            Vec::with_capacity(self.mentions.len() + fragment.map.mentions.len());
        // The first of several copies takes away the mentions of all.
        let is_kept =
            |(span, _): &&(Span, Var)| edit.is_none() || !fragment.old_text.contains(*span);
        mentions.extend(
            self.mentions
                .iter()
                .filter(is_kept)
                .map(|&(span, var)| (edit.map_or(span, |edit| edit.moved(span)), splice.var(var))),
        );
        mentions.extend(
            fragment
                .map
                .mentions
                .iter()
                .map(|&(span, var)| (span, splice.own_var(&fragment.builder, var, &outer))),
        );
        SourceMap { first_var: 0, origins, mentions }
    }
}
