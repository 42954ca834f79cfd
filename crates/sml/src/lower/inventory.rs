//! The public names of the library models, for the tests that hold them against a compiler.

use std::rc::Rc;

use cmltopo_sml_syntax::ast::{Dec, DecKind, Module, Name, Ty};
use cmltopo_source::Span;
use rustc_hash::FxHashSet;

use super::modules::as_structure;
use super::{Lowerer, with_deep_stack};
use crate::Settings;
use crate::env::{Item, Scope, Space, Structure, Val, ValueSpec};

pub struct Entry {
    /// With dots. A signature is written `NAME:`, and the result of a functor `Name()`.
    pub path: String,
    pub status: Status,
    /// Only some compilers have it.
    pub is_optional: bool,
    /// For a value with a specification, its type if all of that is plain data.
    pub plain_type: Option<Shape>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Value { has_body: bool },
    Constructor { has_payload: bool },
    Exception,
    Type,
    Structure,
    Signature,
    Functor,
}

/// A specified type, with the constructors that it shows.
pub enum Shape {
    Function { result: Box<Shape> },
    Record(Vec<(String, Shape)>),
    Named { path: String, constructors: Vec<String>, arguments: Vec<Shape> },
}

/// Every name that a program can reach, outer ones first.
pub fn inventory() -> Vec<Entry> {
    let settings = Settings::default();
    with_deep_stack(|| {
        let mut lowerer = Lowerer::of_models(&settings);
        lowerer.declare_all_models();
        let mut top_level = Structure::default();
        for (_, declared) in &lowerer.libraries {
            top_level.extend(declared);
        }
        let mut signatures = Structure::default();
        for (_, tree) in settings.models.files() {
            lowerer.find_ascriptions(&tree.decs, &mut signatures);
        }
        let mut entries = Vec::new();
        lowerer.list_names("", &top_level, &signatures, &mut entries);
        entries
    })
}

impl<'a> Lowerer<'a, '_> {
    /// An ascribed value forgets its type, so the signatures are read once more.
    fn find_ascriptions(&mut self, decs: &'a [Dec], found: &mut Structure<'a>) {
        for dec in decs {
            let (space, binds) = match &dec.kind {
                DecKind::Structure(binds) => (Space::Structure, binds),
                DecKind::Functor(binds) => (Space::Functor, binds),
                DecKind::Local(_, shown) => {
                    self.find_ascriptions(shown, found);
                    continue;
                }
                _ => continue,
            };
            for (name, module) in binds {
                let module = if let Module::Lambda(_, body) = module { body } else { module };
                if let Module::Ascribe { sig, .. } = module {
                    let signature = self.signature(sig, &self.pervasive.clone());
                    found.insert(space, name, Item::Structure(signature));
                }
            }
        }
    }

    fn list_names(
        &mut self,
        prefix: &str,
        structure: &Structure<'a>,
        signature: &Structure<'a>,
        entries: &mut Vec<Entry>,
    ) {
        let mut constructors = FxHashSet::default();
        for item in structure.items.values() {
            if let Item::Type(ty) = item.present() {
                constructors.extend(ty.constructors.iter().map(|(name, _)| name));
            }
        }
        for ((space, name), item) in &structure.items {
            if name.starts_with("Model'") {
                continue;
            }
            let (status, mark, inner) = match (space, item.present()) {
                (Space::Signature, inner) => (Status::Signature, ":", Some(inner.clone())),
                (Space::Structure, inner) => (Status::Structure, "", Some(inner.clone())),
                (Space::Functor, Item::Functor(functor)) => {
                    let argument = Rc::new(Structure::unknown());
                    let result = self.apply_functor(functor, &argument, Span::default());
                    (Status::Functor, "()", Some(result))
                }
                (Space::Type, _) => (Status::Type, "", None),
                (Space::Value, item) => (value_status(item, constructors.contains(name)), "", None),
                (Space::Functor | Space::Fixity | Space::Basis, _) => continue,
            };
            let specified = signature.get(*space, name);
            let plain_type = match specified {
                Some(Item::Specified(spec)) => self.plain_shape(spec),
                _ => None,
            };
            let path = format!("{prefix}{name}{mark}");
            let inner_prefix = format!("{path}.");
            entries.push(Entry { path, status, is_optional: !item.is_certain(), plain_type });
            if let Some(inner) = inner {
                let signature = specified.cloned().map(as_structure).unwrap_or_default();
                self.list_names(&inner_prefix, &as_structure(inner), &signature, entries);
            }
        }
    }

    fn plain_shape(&mut self, spec: &ValueSpec<'a>) -> Option<Shape> {
        let (whole, scope) = spec.ty.as_ref()?;
        let (mut rest, mut parts): (&Ty, Vec<&Ty>) = (whole, Vec::new());
        while let Ty::Function(sides) = rest {
            parts.push(&sides[0]);
            rest = &sides[1];
        }
        parts.push(rest);
        self.are_plain(parts, &[], scope).then(|| self.shape(whole, scope))
    }

    fn shape(&mut self, ty: &Ty, scope: &Scope<'a>) -> Shape {
        match ty {
            Ty::Function(sides) => {
                Shape::Function { result: Box::new(self.shape(&sides[1], scope)) }
            }
            Ty::Record(fields) => {
                let field = |(label, ty): &(Name, Ty)| (label.to_string(), self.shape(ty, scope));
                Shape::Record(fields.iter().map(field).collect())
            }
            Ty::Con(path, arguments) => {
                let constructors = match self.lookup(scope, Space::Type, path) {
                    Some(Item::Type(ty)) => {
                        let shown = ty.constructors.iter().filter(|(_, item)| item.is_certain());
                        shown.map(|(name, _)| name.to_string()).collect()
                    }
                    _ => Vec::new(),
                };
                let arguments = arguments.iter().map(|ty| self.shape(ty, scope)).collect();
                Shape::Named { path: path.to_string(), constructors, arguments }
            }
            Ty::Var(_) => unreachable!("a type variable is not plain"),
        }
    }
}

fn value_status(item: &Item<'_>, is_of_datatype: bool) -> Status {
    match item {
        Item::Constructor(Val::Constructor(constructor)) => match constructor.family {
            Some(_) => Status::Constructor { has_payload: constructor.has_payload },
            None => Status::Exception,
        },
        Item::Constructor(Val::Intrinsic(_)) => Status::Constructor { has_payload: true },
        // A signature's constructors are placeholders.
        Item::Constructor(_) if is_of_datatype => Status::Constructor { has_payload: false },
        Item::Constructor(_) => Status::Exception,
        Item::Value(Val::Declared(_) | Val::Unknown) | Item::Specified(_) => {
            Status::Value { has_body: false }
        }
        _ => Status::Value { has_body: true },
    }
}
