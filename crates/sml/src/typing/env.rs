//! What names stand for while a program is typed.

use std::rc::Rc;

use cmltopo_sml_syntax::ast::{Fixity, Module, Name, Parameter, Path, Sig, Ty};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Numeric;
use super::links::Links;
use super::types::Type;
use crate::env::{Item, Key, Scope, Space};

pub type Persistent<K, V> = imbl::GenericHashMap<K, V, FxBuildHasher, imbl::shared_ptr::RcK>;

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
    pub fn at_top(scope: Scope<'a>, links: Links<'a>, is_model: bool) -> Env<'a> {
        Env { inner: Persistent::default(), scope, links: Rc::new(links), is_model }
    }

    pub fn get(&self, space: Space, name: &Name) -> Meaning<'a> {
        let key = (space, name.clone());
        let outer = || self.links.get(&key, self.scope.get(space, name)?);
        self.inner.get(&key).cloned().or_else(outer).unwrap_or(Meaning::Unknown)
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
