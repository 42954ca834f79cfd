//! Signatures, as structures of placeholders.

use std::rc::Rc;

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::ast::{ConBind, Ident, Path, Sig, Spec, TypeBind};

use super::Lowerer;
use super::modules::with_parameter;
use super::sharing::{Class, equate, share};
use crate::env::{Item, Scope, Space, Structure, Type, Val, ValueSpec};

/// In a model's signature, this structure holds the names that only some compilers have.
pub const OPTIONAL: &str = "Optional'";

impl<'a> Lowerer<'a, '_> {
    pub(super) fn signature(&mut self, sig: &'a Sig, scope: &Scope<'a>) -> Rc<Structure<'a>> {
        with_stack(|| match sig {
            // What a model equates must not show elsewhere, since it may never be declared.
            Sig::Named(ident) if self.is_in_model() => renewed(&self.named_signature(ident, scope)),
            Sig::Named(ident) => self.named_signature(ident, scope),
            Sig::Specs(specs, _) => {
                let (mut scope, mut all) = (scope.clone(), Structure::default());
                for spec in specs {
                    let specified = self.spec(spec, &all, &scope);
                    // An unknown signature may specify anything, but brings no value into scope.
                    for ((space, name), item) in &specified.items {
                        if *space != Space::Value {
                            scope.insert(*space, name, item.clone());
                        }
                    }
                    all.append(specified);
                }
                Rc::new(all)
            }
            Sig::Where { sig, types, structures } => {
                let signature = self.signature(sig, scope);
                for realization in types {
                    equate(component(&signature, Space::Type, &realization.path));
                    self.expose_mentioned(&realization.definition, scope);
                }
                for (own, other) in structures {
                    equate(component(&signature, Space::Structure, own));
                    equate(self.lookup(scope, Space::Structure, other).as_ref());
                }
                signature
            }
            Sig::Functor(parameter, result) => {
                let argument = self.signature(&parameter.sig, scope);
                let inner = with_parameter(scope, parameter, Rc::clone(&argument));
                let result = self.signature(result, &inner);
                // Values cross a functor's signature where no seal is put on or taken off.
                argument.expose_specified();
                result.expose_specified();
                Rc::new(Structure { result: Some(result), ..Structure::default() })
            }
        })
    }

    /// As `signature`, for an ascription that hides no type, so that equations change nothing.
    pub(super) fn transparent_signature(
        &mut self,
        sig: &'a Sig,
        scope: &Scope<'a>,
    ) -> Rc<Structure<'a>> {
        match sig {
            Sig::Where { sig, .. } if self.is_in_model() => self.transparent_signature(sig, scope),
            Sig::Named(ident) => self.named_signature(ident, scope),
            _ => self.signature(sig, scope),
        }
    }

    fn named_signature(&mut self, ident: &Ident, scope: &Scope<'a>) -> Rc<Structure<'a>> {
        match self.lookup_name(scope, Space::Signature, &ident.name, ident.range) {
            Some(Item::Structure(signature)) => signature,
            _ => Rc::new(Structure::unknown()),
        }
    }

    /// `earlier` is what the same signature has specified so far.
    fn spec(
        &mut self,
        spec: &'a Spec,
        earlier: &Structure<'a>,
        scope: &Scope<'a>,
    ) -> Structure<'a> {
        let mut specified = Structure::default();
        match spec {
            Spec::Val(vals) => {
                for (name, ty) in vals {
                    let exposure = self.exposure(ty, scope);
                    let ty = self.is_in_model().then(|| (ty, scope.clone()));
                    let spec = Rc::new(ValueSpec { exposure, ty });
                    specified.insert(Space::Value, name, Item::Specified(spec));
                }
            }
            Spec::Type(binds) => self.type_specs(binds, scope, &mut specified),
            Spec::Datatype(datatypes) => {
                specified = self.datatypes_with(datatypes, scope, |this, bind, _| {
                    this.constructor_spec(bind, scope)
                });
                self.type_specs(&datatypes.withtype, scope, &mut specified);
            }
            Spec::Replicate(name, original) => return self.replicate(name, original, scope),
            Spec::Exception(binds) => {
                for bind in binds {
                    let constructor = Item::Constructor(self.constructor_spec(bind, scope));
                    specified.insert(Space::Value, &bind.name.name, constructor);
                }
            }
            Spec::Structure(structures) => {
                for (name, sig, equal) in structures {
                    let signature = self.signature(sig, scope);
                    if name == OPTIONAL && self.is_in_model() {
                        for ((space, name), item) in &signature.items {
                            specified.insert(*space, name, item.clone().maybe());
                        }
                        continue;
                    }
                    let item = Item::Structure(signature);
                    if let Some(other) = equal {
                        equate(Some(&item));
                        equate(self.lookup(scope, Space::Structure, other).as_ref());
                    }
                    specified.insert(Space::Structure, name, item);
                }
            }
            Spec::Functor(functors) => {
                for (name, sig) in functors {
                    let signature = self.signature(sig, scope);
                    specified.insert(Space::Functor, name, Item::Structure(signature));
                }
            }
            Spec::Include(sigs) => {
                for sig in sigs {
                    specified.extend(&self.signature(sig, scope));
                }
            }
            Spec::SharingTypes(paths) => self.share(paths, Space::Type, earlier, scope),
            Spec::SharingStructures(paths) => self.share(paths, Space::Structure, earlier, scope),
        }
        specified
    }

    fn share(&mut self, paths: &[Path], space: Space, earlier: &Structure<'a>, scope: &Scope<'a>) {
        let own: Option<Vec<&Item<'a>>> =
            paths.iter().map(|path| component(earlier, space, path)).collect();
        if let Some(items) = own {
            return share(&items);
        }
        // A name that this signature is not seen to specify may be any type.
        for path in paths {
            equate(self.lookup(scope, space, path).as_ref());
        }
    }

    fn type_specs(&mut self, binds: &[TypeBind], scope: &Scope<'a>, specified: &mut Structure<'a>) {
        for TypeBind { parameters, name, definition } in binds {
            if let Some(ty) = definition {
                self.expose_mentioned(ty, scope);
            }
            // An abstract type may keep values of its parameters anywhere.
            let is_plain = (definition.is_some() || parameters.is_empty())
                && self.are_plain(definition, parameters, scope);
            let is_abstract = definition.is_none() && !self.is_in_model();
            let class = if is_abstract { Class::of_abstract_type() } else { Class::default() };
            let ty = Type { class, is_plain, ..Type::default() };
            specified.insert(Space::Type, name, Item::Type(Rc::new(ty)));
        }
    }

    fn constructor_spec(&mut self, bind: &ConBind, scope: &Scope<'a>) -> Val<'a> {
        if let Some(ty) = &bind.payload {
            self.expose_mentioned(ty, scope);
        }
        Val::Unknown
    }
}

/// A copy of a model's signature with types of its own.
fn renewed<'a>(signature: &Structure<'a>) -> Rc<Structure<'a>> {
    let mut copy = signature.clone();
    for item in copy.items.values_mut() {
        let new = match item.present() {
            Item::Type(ty) => {
                Item::Type(Rc::new(Type { class: ty.class.renewed(), ..Type::clone(ty) }))
            }
            Item::Structure(inner) => Item::Structure(renewed(inner)),
            _ => continue,
        };
        *item = if item.is_certain() { new } else { new.maybe() };
    }
    Rc::new(copy)
}

fn component<'s, 'a>(
    signature: &'s Structure<'a>,
    space: Space,
    path: &Path,
) -> Option<&'s Item<'a>> {
    let inner = path.qualifiers.iter().try_fold(signature, |outer, name| {
        match outer.get(Space::Structure, name)? {
            Item::Structure(inner) => Some(&**inner),
            _ => None,
        }
    });
    inner?.get(space, &path.name)
}
