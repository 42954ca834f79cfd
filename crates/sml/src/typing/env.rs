//! What names stand for while a program is typed.

use std::rc::Rc;

use cmltopo_ir::{Tag, Var};
use cmltopo_sml_syntax::ast::{Fixity, Module, Name, Parameter, Path, Sig, Ty};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::types::Type;
use super::{Numeric, TopDec};
use crate::env::{self as lowered, Item, Key, Scope, Space, Val};

type Persistent<K, V> = imbl::GenericHashMap<K, V, FxBuildHasher, imbl::shared_ptr::RcK>;

/// What declarations bind. A name that is absent is not known.
pub type Bindings<'a> = FxHashMap<Key, Meaning<'a>>;

/// What the program writes is kept as syntax, with its scope, and read again at each use.
#[derive(Clone)]
pub enum Meaning<'a> {
    Value(Value<'a>),
    /// The name and the parameters of its type, and its payload.
    Constructor(&'a str, &'a [Name], Option<&'a Ty>, Env<'a>),
    Number(Numeric),
    Abbreviation(&'a [Name], &'a Ty, Env<'a>),
    /// A datatype with its constructors, or an abstract type with none.
    Data(Rc<Bindings<'a>>),
    Fixity(Fixity),
    Structure(Rc<Bindings<'a>>),
    Signature(&'a Sig, Env<'a>),
    Functor(&'a Parameter, &'a Module, Env<'a>),
    Unknown,
}

#[derive(Clone)]
pub enum Value<'a> {
    Plain(Type),
    Generic(Type),
    Specified(&'a Ty, Env<'a>),
    BuiltIn(BuiltIn),
}

/// The values whose types no signature can state.
#[derive(Clone, Copy)]
pub enum BuiltIn {
    Unary,
    Binary,
    Order,
    Equality,
    Ref,
}

/// Tells apart the things that lowering knows under one name.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    Address(*const ()),
    Var(Var),
    Tag(Tag),
    None,
}

fn identity(item: &Item<'_>) -> Identity {
    match item.present() {
        Item::Structure(structure) => Identity::Address(Rc::as_ptr(structure).cast()),
        Item::Functor(functor) => Identity::Address(Rc::as_ptr(functor).cast()),
        Item::Type(ty) => Identity::Address(Rc::as_ptr(ty).cast()),
        Item::Value(Val::Model(model)) => Identity::Address(Rc::as_ptr(model).cast()),
        Item::Value(Val::Var(var)) => Identity::Var(*var),
        Item::Constructor(Val::Constructor(constructor)) => Identity::Tag(constructor.tag),
        _ => Identity::None,
    }
}

/// The meaning of each item that lowering has bound at a top level.
#[derive(Clone, Default)]
pub struct Links<'a>(Persistent<(Key, Identity), Meaning<'a>>);

impl<'a> Links<'a> {
    fn key((space, name): &Key, item: &Item<'_>) -> (Key, Identity) {
        // A project may rename a module.
        let name = if space.is_module() { Name::default() } else { name.clone() };
        ((*space, name), identity(item))
    }

    pub fn add(&mut self, declared: &lowered::Structure<'a>, typed: &Bindings<'a>) {
        for (key, item) in &declared.items {
            if let Some(meaning) = typed.get(key) {
                self.0.insert(Links::key(key, item), meaning.clone());
            }
        }
    }
}

/// A copy costs nothing.
#[derive(Clone)]
pub struct Env<'a> {
    /// What the enclosing top-level declaration binds inside itself.
    inner: Persistent<Key, Meaning<'a>>,
    /// Lowering's scope at that declaration, with the fixities of here.
    pub scope: Scope<'a>,
    links: Rc<Links<'a>>,
    pub is_model: bool,
}

impl<'a> Env<'a> {
    pub fn at_top(top: &TopDec<'a>, links: Links<'a>) -> Env<'a> {
        let (scope, links) = (top.scope.clone(), Rc::new(links));
        Env { inner: Persistent::default(), scope, links, is_model: top.is_model }
    }

    pub fn after_all(scope: Scope<'a>, links: Links<'a>) -> Env<'a> {
        Env { inner: Persistent::default(), scope, links: Rc::new(links), is_model: false }
    }

    pub fn get(&self, space: Space, name: &Name) -> Meaning<'a> {
        let key = (space, name.clone());
        let outer = || self.links.0.get(&Links::key(&key, self.scope.get(space, name)?));
        self.inner.get(&key).or_else(outer).cloned().unwrap_or(Meaning::Unknown)
    }

    pub fn find(&self, space: Space, path: &Path) -> Meaning<'a> {
        let Some((first, inner)) = path.qualifiers.split_first() else {
            return self.get(space, &path.name);
        };
        if self.is_model && first == "Prim" && space == Space::Type {
            return Numeric::named(&path.name)
                .map_or(Meaning::Data(Rc::default()), Meaning::Number);
        }
        let steps = inner.iter().map(|name| (Space::Structure, name)).chain([(space, &path.name)]);
        steps.fold(self.get(Space::Structure, first), |outer, (space, name)| {
            component(&outer.into_bindings(), space, name)
        })
    }

    pub fn insert(&mut self, key: Key, meaning: Meaning<'a>) {
        match meaning {
            Meaning::Fixity(fixity) => self.scope.insert(key.0, &key.1, Item::Fixity(fixity)),
            _ => drop(self.inner.insert(key, meaning)),
        }
    }

    pub fn extend(&mut self, bindings: &Bindings<'a>) {
        for (key, meaning) in bindings {
            self.insert(key.clone(), meaning.clone());
        }
    }

    pub fn with(&self, bindings: &Bindings<'a>) -> Env<'a> {
        let mut env = self.clone();
        env.extend(bindings);
        env
    }
}

pub fn component<'a>(structure: &Bindings<'a>, space: Space, name: &Name) -> Meaning<'a> {
    structure.get(&(space, name.clone())).cloned().unwrap_or(Meaning::Unknown)
}

impl<'a> Meaning<'a> {
    /// The components, if this is a structure.
    pub fn into_bindings(self) -> Rc<Bindings<'a>> {
        if let Meaning::Structure(bindings) = self { bindings } else { Rc::default() }
    }
}
