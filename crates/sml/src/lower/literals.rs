//! Giving each numeric literal its type, once the whole program is lowered.

use std::rc::Rc;

use cmltopo_ir::{Var, with_stack};
use cmltopo_sml_syntax::ast::{Constant, Dec};

use super::{Deferred, Lowerer};
use crate::Models;
use crate::env::{Scope, Structure};
use crate::typing::{self, Place, TopDec, Typed};

/// What typing needs to know of a lowering.
#[derive(Default)]
pub struct Outline<'a> {
    decs: Vec<TopDec<'a>>,
    literals: Vec<(Var, Place)>,
    pub deferred: Vec<Rc<Deferred>>,
}

impl<'a> Lowerer<'a, '_> {
    fn types_literals(&self) -> bool {
        self.job.settings.types_literals && self.job.settings.models != Models::Release0_1
    }

    /// As `decs`, for those of a whole file.
    pub(super) fn top_decs(&mut self, decs: &'a [Dec], scope: &mut Scope<'a>) -> Structure<'a> {
        let mut all = Structure::default();
        for dec in decs {
            cmltopo_ir::checkpoint();
            let declared = with_stack(|| self.dec(dec, scope));
            self.note_top_dec(dec, scope, &declared);
            scope.extend(&declared);
            all.append(declared);
        }
        all
    }

    pub(super) fn note_top_dec(
        &mut self,
        dec: &'a Dec,
        scope: &Scope<'a>,
        declared: &Structure<'a>,
    ) {
        if self.types_literals() {
            let (scope, declared) = (scope.clone(), declared.clone());
            self.outline.decs.push(TopDec { dec, is_model: self.is_in_model(), scope, declared });
        }
    }

    pub(super) fn note_literal(&mut self, var: Var, constant: &Constant) {
        if self.types_literals() && !self.is_in_model() {
            self.outline.literals.push((var, constant));
        }
    }

    /// `None` unless the settings ask for types.
    pub(super) fn type_literals(&mut self) -> Option<Typed<'a>> {
        let Outline { decs, literals, deferred } = std::mem::take(&mut self.outline);
        let types = self.types_literals().then(|| typing::infer(&decs, deferred))?;
        for (var, place) in literals {
            if let Some(&Some(numeric)) = types.literals.get(&place)
                && let Some(literal) = self.builder.literal_mut(var)
                && let Some(typed) = numeric.applied_to(literal)
            {
                *literal = typed;
            }
        }
        Some(types)
    }
}
