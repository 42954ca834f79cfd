//! What happens once the top level has run: the entry point, and unseen clients.

use std::rc::Rc;

use cmltopo_ir::{Tag, Var, with_stack};
use cmltopo_source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Context, Lowerer};
use crate::env::{Functor, Item, Operand, Scope, Structure, Val};

/// What has been exported so far. Many structures may share one value.
#[derive(Default)]
struct Seen<'a> {
    /// Holding each keeps its address from being used again.
    structures: FxHashMap<*const Structure<'a>, Rc<Structure<'a>>>,
    vars: FxHashSet<Var>,
    constructors: FxHashSet<Tag>,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn end_program(&mut self, exports: &Structure<'a>, scope: &Scope<'a>) {
        let start = Span::default();
        // A member of a project has mentioned `use`, and what that loads sees the exports.
        if let Some(&at) = self.units.loader_mentions.first()
            && !self.units.projects.is_empty()
        {
            self.hand_over(exports, at);
        }
        if let Some(entry) = &self.job.settings.entry {
            self.enter(entry, exports, scope);
        }
        if self.job.is_library {
            self.export(exports, start);
        }
        // Each warning here is about unseen code.
        if self.job.is_library || !self.diagnostics.is_empty() || self.holes.have_warnings {
            self.let_unseen_start_cml(start);
        } else {
            self.holes.assumed_silent = self.holes.all.len();
        }
        // A member that is missing could use anything of the others.
        if self.units.has_missing_member {
            self.private_tags.clear();
            for hole in &mut self.holes.all {
                hole.is_exposed = true;
            }
            std::mem::take(&mut self.units.members)
                .iter()
                .chain([exports])
                .for_each(|member| self.export(member, start));
        }
        self.list_unapplied_functors();
    }

    /// Unseen code may start CML, which runs the cleaners. The models of 0.1.0 lack this function.
    pub(super) fn let_unseen_start_cml(&mut self, span: Span) {
        if let Some(share) = Self::named_value(&self.pervasive, "Model'.shareHooks") {
            self.apply(&share, &Operand { val: Val::Unknown, span }, span);
        }
    }

    /// Lowers each functor that nothing applies as dead code, so that its channels are listed.
    fn list_unapplied_functors(&mut self) {
        while let Some(functor) = self.functors.pop() {
            if let Functor::Lambda(lambda) = &*functor
                && !lambda.is_applied.get()
            {
                self.apply_to_unknown(&functor, Span::default(), |_, _, _| {});
            }
        }
    }

    /// A function that applies `functor` to a structure of unseen code, and runs `then` on the result.
    fn apply_to_unknown(
        &mut self,
        functor: &Functor<'a>,
        span: Span,
        then: impl FnOnce(&mut Self, Item<'a>, Span),
    ) -> Var {
        let span = match functor {
            Functor::Lambda(lambda) if let Some(file) = lambda.file => {
                Span { file, start: lambda.parameter.range.start, end: lambda.parameter.range.end }
            }
            _ => span,
        };
        self.detached(span, |this| {
            let context = Context { is_dynamic: true, ..this.context.clone() };
            let result = this.within(context, |this| {
                this.apply_functor(functor, &Rc::new(Structure::unknown()), span)
            });
            then(this, result, span);
        })
    }

    /// A function whose body is the modules that `lower` makes.
    pub(super) fn detached(&mut self, span: Span, lower: impl FnOnce(&mut Self)) -> Var {
        self.lambda(span, |this, parameter| {
            // Functors made in here refer to this block, so they are listed in here.
            let outer = std::mem::take(&mut this.functors);
            lower(this);
            this.list_unapplied_functors();
            this.functors = outer;
            parameter
        })
    }

    /// Hands everything in `structure` to unseen code.
    pub(super) fn export(&mut self, structure: &Structure<'a>, span: Span) {
        if self.body.is_some() {
            // That would change which tags of the top level are sealed.
            return self.refuse_body();
        }
        let mut seen = Seen::default();
        structure.items.values().for_each(|item| self.export_item(item, span, &mut seen));
    }

    fn export_item(&mut self, item: &Item<'a>, span: Span, seen: &mut Seen<'a>) {
        match item {
            _ if self.is_halted => {}
            Item::Maybe(_) | Item::Deferred(..) => self.export_item(item.present(), span, seen),
            Item::Constructor(Val::Either(candidates)) => {
                for val in candidates.iter() {
                    self.export_item(&Item::Constructor(val.clone()), span, seen);
                    self.export_item(&Item::Value(val.clone()), span, seen);
                }
            }
            Item::Constructor(Val::Constructor(constructor)) => {
                self.private_tags.remove(&constructor.tag);
            }
            Item::Type(ty) => ty
                .constructors
                .iter()
                .for_each(|(_, constructor)| self.export_item(constructor, span, seen)),
            Item::Value(Val::Model(model)) => {
                model.argument.iter().for_each(|argument| {
                    self.export_item(&Item::Structure(Rc::clone(argument)), span, seen)
                });
            }
            Item::Value(Val::Either(candidates)) => {
                candidates.iter().for_each(|val| {
                    with_stack(|| self.export_item(&Item::Value(val.clone()), span, seen))
                });
            }
            Item::Value(Val::Var(var)) if !seen.vars.insert(*var) => {}
            Item::Value(Val::Constructor(each)) if !seen.constructors.insert(each.tag) => {}
            Item::Value(val @ (Val::Var(_) | Val::Constructor(_))) => {
                let span =
                    if let Val::Var(var) = val { self.map.origin(*var).binder } else { span };
                let value = self.var(&Operand { val: val.clone(), span });
                self.call_unseen(value, span);
            }
            Item::Structure(inner)
                if seen.structures.insert(Rc::as_ptr(inner), Rc::clone(inner)).is_none() =>
            {
                inner
                    .items
                    .values()
                    .for_each(|item| with_stack(|| self.export_item(item, span, seen)));
            }
            Item::Functor(functor) => self.export_functor(functor, span),
            _ => {}
        }
    }

    pub(super) fn export_functor(&mut self, functor: &Functor<'a>, span: Span) {
        if matches!(functor, Functor::Unknown) {
            return;
        }
        let apply = self.apply_to_unknown(functor, span, |this, result, span| {
            this.export_item(&result, span, &mut Seen::default())
        });
        self.call_unseen(apply, span);
    }
}
