//! Signatures, as structures of placeholders.

use std::cell::Cell;
use std::rc::Rc;

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::ast::{ConBind, Name, Path, Sig, Spec, TypeBind};

use super::Lowerer;
use super::modules::with_parameter;
use super::sealing::expose_all;
use crate::env::{Item, Scope, Space, Structure, Type, Val};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn signature(&mut self, sig: &Sig, scope: &Scope<'a>) -> Rc<Structure<'a>> {
        with_stack(|| match sig {
            Sig::Named(ident) => {
                match self.lookup_name(scope, Space::Signature, &ident.name, ident.range) {
                    Some(Item::Structure(signature)) => signature,
                    _ => Rc::new(Structure::unknown()),
                }
            }
            Sig::Specs(specs, _) => {
                let (mut scope, mut all) = (scope.clone(), Structure::default());
                for spec in specs {
                    let specified = self.spec(spec, &scope, &all);
                    // An unknown signature may specify anything, but brings no value into scope.
                    specified
                        .items
                        .iter()
                        .for_each(|((space, name), item)| scope.insert(*space, name, item.clone()));
                    all.extend(&specified);
                }
                Rc::new(all)
            }
            Sig::Where { sig, types, structures } => {
                let signature = self.signature(sig, scope);
                expose_components(&signature, types, Space::Type);
                expose_components(&signature, structures, Space::Structure);
                signature
            }
            Sig::Functor(parameter, result) => {
                let argument = self.signature(&parameter.sig, scope);
                let result = self.signature(result, &with_parameter(scope, parameter, argument));
                Rc::new(Structure { result: Some(result), ..Structure::default() })
            }
        })
    }

    fn spec(&mut self, spec: &Spec, scope: &Scope<'a>, earlier: &Structure<'a>) -> Structure<'a> {
        let mut specified = Structure::default();
        match spec {
            Spec::Val(vals) => vals.iter().for_each(|(name, ty)| {
                specified.insert(
                    Space::Value,
                    name,
                    Item::Specified(Rc::new(self.exposure(ty, scope))),
                )
            }),
            Spec::Type(binds) => self.type_specs(binds, scope, &mut specified),
            Spec::Datatype(datatypes) => {
                for (name, binds) in &datatypes.binds {
                    let constructors =
                        binds.iter().map(|bind| self.constructor_spec(bind, scope)).collect();
                    self.declare_type(name, constructors, &mut specified);
                }
                self.type_specs(&datatypes.withtype, scope, &mut specified);
            }
            Spec::Replicate(name, original) => return self.replicate(name, original, scope),
            Spec::Exception(binds) => {
                for (name, item) in binds.iter().map(|bind| self.constructor_spec(bind, scope)) {
                    specified.insert(Space::Value, &name, item);
                }
            }
            Spec::Structure(structures) => {
                for (name, sig, equal) in structures {
                    let signature = self.signature(sig, scope);
                    if let Some(path) = equal {
                        expose_all(&signature);
                        expose_components(earlier, std::slice::from_ref(path), Space::Structure);
                    }
                    specified.insert(Space::Structure, name, Item::Structure(signature));
                }
            }
            Spec::Functor(functors) => {
                expose_all(earlier);
                functors.iter().for_each(|(name, sig)| {
                    specified.insert(
                        Space::Functor,
                        name,
                        Item::Structure(self.signature(sig, scope)),
                    )
                });
            }
            Spec::Include(sigs) => {
                sigs.iter().for_each(|sig| specified.extend(&self.signature(sig, scope)))
            }
            Spec::SharingTypes(paths) => expose_components(earlier, paths, Space::Type),
            Spec::SharingStructures(paths) => expose_components(earlier, paths, Space::Structure),
        }
        specified
    }

    fn type_specs(&mut self, binds: &[TypeBind], scope: &Scope<'a>, specified: &mut Structure<'a>) {
        for bind in binds {
            bind.definition.iter().for_each(|ty| self.expose_mentioned(ty, scope));
            let ty = Type { is_sealable: Cell::new(bind.definition.is_none()), ..Type::default() };
            specified.insert(Space::Type, &bind.name, Item::Type(Rc::new(ty)));
        }
    }

    fn constructor_spec(&mut self, bind: &ConBind, scope: &Scope<'a>) -> (Name, Item<'a>) {
        bind.payload.iter().for_each(|ty| self.expose_mentioned(ty, scope));
        (bind.name.name.clone(), Item::Constructor(Val::Unknown))
    }
}

/// These components of `signature` are said to equal something, so their types are not abstract.
fn expose_components(signature: &Structure<'_>, paths: &[Path], space: Space) {
    for path in paths {
        let inner = path.qualifiers.iter().try_fold(signature, |outer, name| {
            match outer.get(Space::Structure, name)? {
                Item::Structure(inner) => Some(&**inner),
                _ => None,
            }
        });
        match inner.and_then(|inner| inner.get(space, &path.name)) {
            Some(Item::Type(ty)) => ty.is_sealable.set(false),
            Some(Item::Structure(structure)) => expose_all(structure),
            _ => {}
        }
    }
}
