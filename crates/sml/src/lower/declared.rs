//! Library values that have only a specification.
//!
//! One over plain data may give any value of its type, and raise what its structure's `failure'`
//! raises, or else any of the library's exceptions. Any other is unseen code.

use cmltopo_ir::{Bound, Literal, Primitive, Var, with_stack};
use cmltopo_sml_syntax::ast::{Name, Ty};
use cmltopo_source::Span;

use super::Lowerer;
use crate::env::{Declared, Item, Operand, Scope, Space, Val};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn declared(&mut self, declared: &Declared<'a>, span: Span) -> Var {
        let Some((ty, scope)) = &declared.spec.ty else { return self.emit(Bound::Unknown, span) };
        let (mut ty, mut parts): (&Ty, Vec<&Ty>) = (ty, Vec::new());
        while let Ty::Function(sides) = ty {
            parts.push(&sides[0]);
            ty = &sides[1];
        }
        let arity = parts.len();
        parts.push(ty);
        if !self.within(Self::model_context(span), |this| this.are_plain(parts, &[], scope)) {
            return self.emit(Bound::Unknown, span);
        }
        match arity {
            0 => self.absent(Primitive::Lacks, declared, span),
            _ => self.declared_function(declared, arity, span),
        }
    }

    /// Each argument may be the one that makes it fail.
    fn declared_function(&mut self, declared: &Declared<'a>, arity: usize, span: Span) -> Var {
        self.lambda(span, |this, _| {
            let result = match &declared.failure {
                Some(failure) => this.fail_or_give(failure, declared, span),
                None => this.absent(Primitive::Missing, declared, span),
            };
            if arity == 1 { result } else { this.declared_function(declared, arity - 1, span) }
        })
    }

    fn fail_or_give(&mut self, failure: &Val<'a>, declared: &Declared<'a>, span: Span) -> Var {
        let data = self.absent(Primitive::Lacks, declared, span);
        self.branch(data, span, |this, fails| {
            if fails {
                this.apply(failure, &Operand { val: Val::Var(data), span }, span);
            }
            data
        })
    }

    fn absent(&mut self, primitive: Primitive, declared: &Declared<'a>, span: Span) -> Var {
        let name = Literal::String(declared.name.as_bytes().into());
        let name = self.emit(Bound::Literal(name), span);
        self.primitive(primitive, &[name], span)
    }

    /// Whether these types of a model are plain data, given that the types and type variables
    /// called `assumed` are. The user's types never count as plain.
    pub(super) fn are_plain<'t>(
        &mut self,
        types: impl IntoIterator<Item = &'t Ty>,
        assumed: &[Name],
        scope: &Scope<'a>,
    ) -> bool {
        self.is_in_model() && types.into_iter().all(|ty| self.is_plain(ty, assumed, scope))
    }

    fn is_plain(&mut self, ty: &Ty, assumed: &[Name], scope: &Scope<'a>) -> bool {
        with_stack(|| match ty {
            Ty::Var(name) => assumed.contains(name),
            Ty::Function(_) => false,
            Ty::Record(fields) => fields.iter().all(|(_, ty)| self.is_plain(ty, assumed, scope)),
            Ty::Con(path, arguments) => {
                let is_assumed = path.qualifiers.is_empty() && assumed.contains(&path.name);
                let found = self.lookup(scope, Space::Type, path);
                (is_assumed || matches!(found, Some(Item::Type(ty)) if ty.is_plain))
                    && arguments.iter().all(|ty| self.is_plain(ty, assumed, scope))
            }
        })
    }
}
