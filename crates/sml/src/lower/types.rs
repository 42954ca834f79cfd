//! Declarations of types. Only their constructors matter to the program.

use std::rc::Rc;

use cmltopo_sml_syntax::ast::{ConBind, DataBind, Datatypes, Name, Path, TypeBind};
use cmltopo_source::Code;

use super::Lowerer;
use crate::env::{Constructor, Item, Scope, Space, Structure, Type, Val};

/// The constructors of a type that no longer shows them. SML/NJ lets a replication bring them
/// back, and the Definition does not.
pub fn hidden_constructors<'a>(ty: &Type<'a>) -> Vec<(Name, Item<'a>)> {
    ty.constructors.iter().map(|(name, item)| (name.clone(), item.clone().maybe())).collect()
}

/// The types that an `abstype` leaves in scope.
pub fn abstract_types<'a>(datatypes: &Structure<'a>) -> Structure<'a> {
    let mut declared = Structure::default();
    for ((space, name), item) in &datatypes.items {
        if let Item::Type(ty) = item {
            let ty = Type { constructors: hidden_constructors(ty), ..Type::default() };
            declared.insert(*space, name, Item::Type(Rc::new(ty)));
        }
    }
    declared
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn declare_type(&self, name: &Name, ty: Type<'a>, declared: &mut Structure<'a>) {
        let mapper = match name.as_str() {
            _ if !self.is_in_model() => None,
            "list" => Some("List.map"),
            "option" => Some("Option.map"),
            "event" => Some("Model'.mapEvent"),
            _ => None,
        };
        declared.extend(&ty.constructors_as_structure());
        declared.insert(Space::Type, name, Item::Type(Rc::new(Type { mapper, ..ty })));
    }

    pub(super) fn type_binds(
        &mut self,
        binds: &[TypeBind],
        scope: &Scope<'a>,
        declared: &mut Structure<'a>,
    ) {
        for TypeBind { parameters, name, definition } in binds {
            let is_plain = self.are_plain(definition, parameters, scope);
            self.declare_type(name, Type { is_plain, ..Type::default() }, declared);
        }
    }

    pub(super) fn datatypes(&mut self, datatypes: &Datatypes, scope: &Scope<'a>) -> Structure<'a> {
        let mut declared = self.datatypes_with(datatypes, scope, |this, bind, family| {
            let (tag, has_payload) = (this.fresh_tag(&bind.name.name), bind.payload.is_some());
            Val::Constructor(Constructor { tag, has_payload, family: Some(family), stamp: None })
        });
        self.type_binds(&datatypes.withtype, scope, &mut declared);
        declared
    }

    /// `constructor` makes each constructor, given the size of its family.
    pub(super) fn datatypes_with(
        &mut self,
        datatypes: &Datatypes,
        scope: &Scope<'a>,
        mut constructor: impl FnMut(&mut Self, &ConBind, usize) -> Val<'a>,
    ) -> Structure<'a> {
        let binds = || datatypes.binds.iter();
        let is_plain = self.is_in_model() && {
            let own = binds().flat_map(|bind| bind.parameters.iter().chain([&bind.name]));
            let constructors = binds().flat_map(|bind| &bind.constructors);
            let payloads = constructors.filter_map(|each| each.payload.as_ref());
            self.are_plain(payloads, &own.cloned().collect::<Vec<Name>>(), scope)
        };
        let mut declared = Structure::default();
        for DataBind { name, constructors: family, .. } in binds() {
            let item = |bind: &ConBind| {
                (bind.name.name.clone(), Item::Constructor(constructor(self, bind, family.len())))
            };
            let constructors = family.iter().map(item).collect();
            self.declare_type(
                name,
                Type { constructors, is_plain, ..Type::default() },
                &mut declared,
            );
        }
        declared
    }

    pub(super) fn replicate(
        &mut self,
        name: &Name,
        original: &Path,
        scope: &Scope<'a>,
    ) -> Structure<'a> {
        let Some(Item::Type(ty)) = self.lookup(scope, Space::Type, original) else {
            let message =
                format!("the datatype `{original}` is not known, nor are its constructors");
            self.warn(Code::UnknownName, self.span(original.range), message);
            return Structure::unknown();
        };
        ty.class.expose();
        let mut declared = ty.constructors_as_structure();
        declared.insert(Space::Type, name, Item::Type(ty));
        declared
    }
}
