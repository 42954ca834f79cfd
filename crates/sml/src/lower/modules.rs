//! Structures and functors. A functor's body is lowered again at each application.

use std::cell::Cell;
use std::rc::Rc;

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::ast::{Module, Parameter};
use cmltopo_source::Span;

use super::{Context, Lowerer};
use crate::env::{Functor, Item, Lambda, Scope, Space, Structure, Val};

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

fn as_structure(item: Item<'_>) -> Rc<Structure<'_>> {
    if let Item::Structure(structure) = item { structure } else { Rc::new(Structure::unknown()) }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn module(&mut self, module: &'a Module, scope: &Scope<'a>) -> Item<'a> {
        with_stack(|| match module {
            Module::Struct(decs) => Item::Structure(Rc::new(self.decs(decs, &mut scope.clone()))),
            Module::Structure(path) => Item::Structure(self.structure(scope, path)),
            Module::Functor(path) => Item::Functor(self.functor(scope, path)),
            Module::Let(decs, body) => {
                let mut inner = scope.clone();
                self.decs(decs, &mut inner);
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
                let (module, signature) = (self.module(module, scope), self.signature(sig, scope));
                let span = self.span(sig.range());
                match self.ascribe_module(module.clone(), &signature, span) {
                    Item::Structure(shown) if *is_opaque && self.job.is_library => {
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
                let argument = self.ascribe(argument, &lambda.signature, span);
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
                    Some(wanted) => self.ascribe_module(result, wanted, span),
                    None => result,
                }
            }
            _ => {
                self.export(argument, span);
                Item::Structure(Rc::new(Structure::unknown()))
            }
        }
    }

    fn ascribe_module(
        &mut self,
        module: Item<'a>,
        signature: &Rc<Structure<'a>>,
        span: Span,
    ) -> Item<'a> {
        match module {
            Item::Functor(functor) => {
                Item::Functor(Rc::new(Functor::Ascribed(functor, Rc::clone(signature))))
            }
            _ if signature.result.is_some() => Item::Functor(Rc::new(Functor::Ascribed(
                Rc::new(Functor::Unknown),
                Rc::clone(signature),
            ))),
            structure => Item::Structure(self.ascribe(&as_structure(structure), signature, span)),
        }
    }

    /// What `signature` lets through of `structure`. What the structure lacks is unseen code.
    pub(super) fn ascribe(
        &mut self,
        structure: &Structure<'a>,
        signature: &Structure<'a>,
        span: Span,
    ) -> Rc<Structure<'a>> {
        let mut shown = if signature.is_open {
            Structure { is_uncertain: true, ..structure.clone() }
        } else {
            Structure::default()
        };
        self.functor_depth += 1;
        self.count_expansion(span, signature.items.len() / 8 + 4);
        self.functor_depth -= 1;
        for ((space, name), wanted) in
            signature.items.iter().take_while(|_| !self.is_halted).collect::<Vec<_>>()
        {
            let found = structure.get(*space, name);
            if found.is_none() && !structure.is_open && *space != Space::Type {
                self.warn("unknown-name", span, format!("the signature asks for `{name}`, which is not known; what reaches it escapes"));
            }
            let val = || {
                if let Some(Item::Value(val) | Item::Constructor(val)) = found {
                    val.clone()
                } else {
                    Val::Unknown
                }
            };
            let item = match wanted {
                Item::Specified(_) => Item::Value(val()),
                Item::Constructor(_) => Item::Constructor(val()),
                Item::Type(ty) => {
                    let actual = |name| match (found, structure.get(Space::Value, name)) {
                        (Some(Item::Type(actual)), _)
                            if let Some((_, item)) =
                                actual.constructors.iter().find(|each| each.0 == *name) =>
                        {
                            item.clone()
                        }
                        (_, Some(item @ Item::Constructor(_))) => item.clone(),
                        _ => Item::Constructor(Val::Unknown),
                    };
                    let constructors = ty
                        .constructors
                        .iter()
                        .map(|(name, _)| (name.clone(), actual(name)))
                        .collect();
                    Item::Type(Rc::new(crate::env::Type { constructors, ..Default::default() }))
                }
                Item::Structure(inner) => {
                    let found = found
                        .cloned()
                        .unwrap_or_else(|| Item::Structure(Rc::new(Structure::unknown())));
                    with_stack(|| self.ascribe_module(found, inner, span))
                }
                _ => continue,
            };
            shown.insert(*space, name, item);
        }
        Rc::new(shown)
    }
}
