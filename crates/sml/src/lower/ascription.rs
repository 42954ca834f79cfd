//! What a signature lets through of a structure.

use std::rc::Rc;

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::ast::Name;
use cmltopo_source::{Code, Span};

use super::Lowerer;
use super::modules::as_structure;
use super::types::hidden_constructors;
use crate::env::{Declared, Functor, Item, Space, Structure, Type, Val};

#[derive(Clone, Copy)]
pub struct Ascription {
    pub is_opaque: bool,
    pub span: Span,
}

impl Ascription {
    pub fn transparent(span: Span) -> Ascription {
        Ascription { is_opaque: false, span }
    }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn ascribe_module(
        &mut self,
        module: Item<'a>,
        signature: &Rc<Structure<'a>>,
        ascription: Ascription,
    ) -> Item<'a> {
        let functor = match module {
            Item::Functor(functor) => functor,
            _ if signature.result.is_some() => Rc::new(Functor::Unknown),
            _ => {
                return Item::Structure(self.ascribe(&as_structure(module), signature, ascription));
            }
        };
        Item::Functor(Rc::new(Functor::Ascribed(functor, Rc::clone(signature))))
    }

    /// What a model lacks is only declared, and what another structure lacks is unseen code.
    pub(super) fn ascribe(
        &mut self,
        structure: &Structure<'a>,
        signature: &Structure<'a>,
        ascription: Ascription,
    ) -> Rc<Structure<'a>> {
        let mut shown = Structure::default();
        if signature.is_open {
            let doubtful = |(key, item): (&_, &Item<'a>)| (Clone::clone(key), item.clone().maybe());
            shown.items = structure.items.iter().map(doubtful).collect();
            shown.is_open = structure.is_open;
        }
        self.functor_depth += 1;
        self.count_expansion(ascription.span, signature.items.len() / 8 + 4);
        self.functor_depth -= 1;
        shown.items.reserve(signature.items.len());
        for ((space, name), wanted) in &signature.items {
            if self.is_halted {
                break;
            }
            let is_lacking =
                structure.get(*space, name).is_none() && !structure.is_open && !self.is_in_model();
            if is_lacking && !wanted.is_certain() {
                continue;
            } else if is_lacking && *space != Space::Type {
                let message = format!(
                    "the signature asks for `{name}`, which is not known; what reaches it escapes"
                );
                self.warn(Code::UnknownName, ascription.span, message);
            }
            if let Some(item) = self.shown(structure, *space, name, wanted.present(), ascription) {
                shown.insert(*space, name, if wanted.is_certain() { item } else { item.maybe() });
            }
        }
        Rc::new(shown)
    }

    fn shown(
        &mut self,
        structure: &Structure<'a>,
        space: Space,
        name: &Name,
        wanted: &Item<'a>,
        ascription: Ascription,
    ) -> Option<Item<'a>> {
        let found = structure.get(space, name);
        Some(match (wanted, value_of(found)) {
            (Item::Specified(spec), None) if self.is_in_model() && !structure.is_open => {
                let failure = value_of(structure.get(Space::Value, &Name::new_static("failure'")));
                let declared = Declared { name: name.clone(), spec: Rc::clone(spec), failure };
                Item::Value(Val::Declared(Rc::new(declared)))
            }
            (Item::Specified(_), val) => Item::Value(val.unwrap_or(Val::Unknown)),
            // A signature that replicates a datatype has its very constructors.
            (Item::Constructor(own), val) => Item::Constructor(val.unwrap_or_else(|| own.clone())),
            (Item::Type(wanted), _) => {
                let actual =
                    if let Some(Item::Type(actual)) = found { Some(&**actual) } else { None };
                Item::Type(Rc::new(shown_type(structure, actual, wanted, ascription)))
            }
            (Item::Structure(inner), _) => {
                let lacking = || {
                    let is_open = structure.is_open || !self.is_in_model();
                    Item::Structure(Rc::new(Structure { is_open, ..Structure::default() }))
                };
                let found = found.cloned().unwrap_or_else(lacking);
                with_stack(|| self.ascribe_module(found, inner, ascription))
            }
            _ => return None,
        })
    }
}

fn value_of<'a>(item: Option<&Item<'a>>) -> Option<Val<'a>> {
    match item? {
        Item::Value(val) | Item::Constructor(val) => Some(val.clone()),
        _ => None,
    }
}

/// Always a new type, so that it is never taken for one that a signature specifies.
fn shown_type<'a>(
    structure: &Structure<'a>,
    actual: Option<&Type<'a>>,
    wanted: &Type<'a>,
    ascription: Ascription,
) -> Type<'a> {
    let constructor = |(name, specified): &(Name, Item<'a>)| {
        let of_type = actual.and_then(|ty| ty.constructors.iter().find(|each| each.0 == *name));
        let item = match (of_type, structure.get(Space::Value, name)) {
            (Some((_, item)), _) => item.present(),
            (_, Some(item @ Item::Constructor(_))) => item,
            _ => specified,
        };
        (name.clone(), item.clone())
    };
    let is_hidden = ascription.is_opaque && !wanted.class.is_equated();
    Type {
        constructors: match actual {
            Some(actual) if wanted.constructors.is_empty() && !is_hidden => {
                hidden_constructors(actual)
            }
            _ => wanted.constructors.iter().map(constructor).collect(),
        },
        is_plain: wanted.is_plain && actual.is_none_or(|actual| actual.is_plain),
        mapper: wanted.mapper.or(actual.and_then(|ty| ty.mapper).filter(|_| !is_hidden)),
        ..Type::default()
    }
}
