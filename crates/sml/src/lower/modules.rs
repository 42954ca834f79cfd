//! Structures and functors. A functor's body is lowered again at each application.

use std::cell::Cell;
use std::rc::Rc;

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::ast::{Module, Parameter};
use cmltopo_source::Span;

use super::ascription::Ascription;
use super::{Context, Lowerer};
use crate::env::{Functor, Item, Lambda, Scope, Space, Structure};

const MAX_FUNCTOR_DEPTH: usize = 1_000;

/// The scope inside a functor, or inside the signature of one.
pub fn with_parameter<'a>(
    scope: &Scope<'a>,
    parameter: &Parameter,
    argument: Rc<Structure<'a>>,
) -> Scope<'a> {
    let Some(name) = &parameter.name else { return scope.with(&argument) };
    let mut scope = scope.clone();
    scope.insert(Space::Structure, name, Item::Structure(argument));
    scope
}

pub fn as_structure(item: Item<'_>) -> Rc<Structure<'_>> {
    if let Item::Structure(structure) = item { structure } else { Rc::new(Structure::unknown()) }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn module(&mut self, module: &'a Module, scope: &Scope<'a>) -> Item<'a> {
        with_stack(|| match module {
            Module::Struct(decs) => Item::Structure(Rc::new(self.decs(decs, &mut scope.clone()))),
            Module::Structure(path) => Item::Structure(self.structure(scope, path)),
            Module::Functor(path) => Item::Functor(self.functor(scope, path)),
            Module::Let(decs, body) => {
                let inner = self.scope_after(decs, scope);
                self.module(body, &inner)
            }
            Module::Lambda(parameter, body) => {
                let signature = self.signature(&parameter.sig, scope);
                let lambda = Lambda {
                    parameter,
                    signature,
                    body,
                    scope: scope.clone(),
                    file: self.context.file,
                    is_applied: Cell::new(false),
                };
                let functor = Rc::new(Functor::Lambda(lambda));
                self.functors.extend(self.context.file.map(|_| Rc::clone(&functor)));
                Item::Functor(functor)
            }
            Module::Apply(functor, argument, range) => {
                let (functor, argument) =
                    (self.module(functor, scope), as_structure(self.module(argument, scope)));
                let functor = if let Item::Functor(functor) = functor {
                    functor
                } else {
                    Rc::new(Functor::Unknown)
                };
                self.apply_functor(&functor, &argument, self.span(*range))
            }
            Module::Ascribe { module, sig, is_opaque } => {
                let module = self.module(module, scope);
                let signature = match is_opaque {
                    true => self.signature(sig, scope),
                    false => self.transparent_signature(sig, scope),
                };
                let span = self.span(sig.range());
                let ascription = Ascription { is_opaque: *is_opaque, span };
                let shown = self.ascribe_module(module.clone(), &signature, ascription);
                if let (Item::Structure(shown), true) = (&shown, is_opaque) {
                    self.note_veiled(shown);
                }
                match shown {
                    Item::Structure(shown) if *is_opaque && self.may_seal() => {
                        Item::Structure(self.seal(shown, &as_structure(module), &signature, span))
                    }
                    shown => shown,
                }
            }
        })
    }

    pub(super) fn apply_functor(
        &mut self,
        functor: &Functor<'a>,
        argument: &Rc<Structure<'a>>,
        span: Span,
    ) -> Item<'a> {
        if self.functor_depth >= MAX_FUNCTOR_DEPTH {
            self.halt(
                span,
                format!("functor applications nest more than {MAX_FUNCTOR_DEPTH} deep"),
            );
        }
        match functor {
            Functor::Lambda(lambda) if !self.is_halted => {
                lambda.is_applied.set(true);
                let argument =
                    self.ascribe(argument, &lambda.signature, Ascription::transparent(span));
                self.note_veiled(&argument);
                let scope = with_parameter(&lambda.scope, lambda.parameter, Rc::clone(&argument));
                let argument = lambda
                    .file
                    .is_none()
                    .then(|| self.context.argument.clone().unwrap_or(argument));
                self.functor_depth += 1;
                self.count_expansion(span, 1);
                let is_dynamic = self.context.is_dynamic && lambda.file.is_some();
                let result = self.within(
                    Context { file: lambda.file, blame: span, is_dynamic, argument },
                    |this| this.module(lambda.body, &scope),
                );
                self.functor_depth -= 1;
                result
            }
            Functor::Ascribed(inner, signature) => {
                let result = self.apply_functor(inner, argument, span);
                match &signature.result {
                    Some(wanted) => {
                        self.ascribe_module(result, wanted, Ascription::transparent(span))
                    }
                    None => result,
                }
            }
            // Unseen code applies whichever it is.
            Functor::Either(both) if !self.is_halted => {
                for functor in both {
                    self.export_functor(functor, span);
                }
                self.apply_functor(&Functor::Unknown, argument, span)
            }
            _ => {
                self.export(argument, span);
                Item::Structure(Rc::new(Structure::unknown()))
            }
        }
    }
}
