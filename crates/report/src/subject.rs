use cmltopo_ir::{Linked, Place, Program, Var};
use cmltopo_source::{Lowered, Origin, Span};

/// The program that the analyses have read, and the way from its variables back to the source.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub lowered: &'a Lowered,
    pub linked: &'a Linked,
}

impl<'a> Subject<'a> {
    pub(crate) fn program(self) -> &'a Program {
        &self.linked.program
    }

    pub(crate) fn place(self, var: Var) -> Option<Place> {
        self.linked.place(var)
    }

    pub(crate) fn origin(self, var: Var) -> Origin {
        self.place(var).map(|place| self.lowered.origin(place)).unwrap_or_default()
    }

    /// That of the expression which `var` is bound to.
    pub(crate) fn span(self, var: Var) -> Span {
        self.place(var).map(|place| self.lowered.expression(place)).unwrap_or_default()
    }

    /// `None` for a temporary.
    pub(crate) fn name(self, var: Var) -> Option<String> {
        let name = self.lowered.parts.as_ref()?.name(self.place(var)?);
        (!name.is_empty()).then(|| name.to_owned())
    }
}
