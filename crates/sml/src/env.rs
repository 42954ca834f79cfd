//! What names stand for while a program is lowered. Modules exist only here, not in the IR.

use std::cell::Cell;
use std::rc::Rc;

use cmltopo_ir::{Primitive, Signal, Tag, Var};
use cmltopo_sml_syntax::ast::{self, Fixity, Name};
use cmltopo_source::{FileId, Span};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::lower::{Class, Deferred};

/// A value as far as it is known before the program runs. Only a `Var` has code yet.
#[derive(Clone)]
pub enum Val<'a> {
    Var(Var),
    /// The empty tuple is unit.
    Tuple(Rc<[Operand<'a>]>),
    List(Rc<[Operand<'a>]>),
    Constructor(Constructor),
    Selector(Name),
    Intrinsic(Intrinsic),
    Model(Rc<Model<'a>>),
    Declared(Rc<Declared<'a>>),
    Unknown,
    /// One of these; which one depends on unseen code or on types.
    Either(Rc<[Val<'a>]>),
}

/// A value, and the expression that gave it.
#[derive(Clone)]
pub struct Operand<'a> {
    pub val: Val<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct Constructor {
    pub tag: Tag,
    pub has_payload: bool,
    /// How many constructors its datatype has; `None` for an exception.
    pub family: Option<usize>,
    /// A cell that tells the exceptions of different runs of one local declaration apart.
    pub stamp: Option<Var>,
}

/// An IR form, as the models call it.
#[derive(Clone, Copy, PartialEq)]
pub enum Intrinsic {
    Primitive(Primitive),
    Signal(Signal),
    /// `choose` on a list, and perhaps a `sync` on that.
    Choice {
        syncs: bool,
    },
    Spawn,
    Form(&'static str),
}

/// A declaration of a library model. Each use lowers it afresh, at the user's place.
pub struct Model<'a> {
    pub name: Name,
    pub dec: &'a ast::Dec,
    pub scope: Scope<'a>,
    /// What the user passed to the functor that this is a part of.
    pub argument: Option<Rc<Structure<'a>>>,
}

/// A library value that has a specification and no model.
pub struct Declared<'a> {
    pub name: Name,
    pub spec: Rc<ValueSpec<'a>>,
    /// Raises what the functions of its structure may raise.
    pub failure: Option<Val<'a>>,
}

/// A `val` of a signature.
pub struct ValueSpec<'a> {
    pub exposure: Exposure<'a>,
    /// In a model, its type and the scope of that.
    pub ty: Option<(&'a ast::Ty, Scope<'a>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    Value,
    Type,
    Fixity,
    Structure,
    Signature,
    Functor,
    /// Of MLB.
    Basis,
}

impl Space {
    pub fn of_module(keyword: &str) -> Option<Space> {
        match keyword {
            "structure" => Some(Space::Structure),
            "signature" | "funsig" => Some(Space::Signature),
            "functor" => Some(Space::Functor),
            _ => None,
        }
    }

    pub fn is_module(self) -> bool {
        matches!(self, Space::Structure | Space::Signature | Space::Functor)
    }
}

pub type Key = (Space, Name);

#[derive(Clone)]
pub enum Item<'a> {
    Value(Val<'a>),
    /// A value that patterns can name.
    Constructor(Val<'a>),
    Specified(Rc<ValueSpec<'a>>),
    Type(Rc<Type<'a>>),
    Fixity(Fixity),
    /// A structure, a signature or a basis.
    Structure(Rc<Structure<'a>>),
    Functor(Rc<Functor<'a>>),
    /// Defined by this member of a CM group, which has not been lowered yet.
    Pending(FileId),
    /// A name that may be absent: only some compilers have it, or an unseen signature may hide it.
    Maybe(Rc<Item<'a>>),
    /// The name with this rank of a model's declaration. [`Item::present`] gives its meaning.
    Deferred(Rc<Deferred>, usize),
}

#[derive(Clone, Default)]
pub struct Type<'a> {
    pub constructors: Vec<(Name, Item<'a>)>,
    /// For a specification, the others that it shares with, and how well they are hidden.
    pub class: Class,
    /// A library type whose values hold no function, cell or channel of the user's.
    pub is_plain: bool,
    /// The model function that maps over this container.
    pub mapper: Option<&'static str>,
}

impl<'a> Type<'a> {
    pub fn constructors_as_structure(&self) -> Structure<'a> {
        let mut declared = Structure::default();
        for (name, item) in &self.constructors {
            declared.insert(Space::Value, name, item.clone());
        }
        declared
    }
}

/// Where a specified type mentions abstract types.
pub enum Exposure<'a> {
    None,
    Abstract(Rc<Type<'a>>),
    Record(Vec<(Name, Exposure<'a>)>),
    Function(Box<[Exposure<'a>; 2]>),
    Container(&'static str, Box<Exposure<'a>>),
}

/// What declarations bind. A signature is a structure of placeholders.
#[derive(Clone, Default)]
pub struct Structure<'a> {
    pub items: IndexMap<Key, Item<'a>, FxBuildHasher>,
    /// Unseen code may have added names.
    pub is_open: bool,
    /// In a signature: all its types are equated.
    pub is_equated: Cell<bool>,
    /// For the signature of a functor, that of its result.
    pub result: Option<Rc<Structure<'a>>>,
}

impl<'a> Structure<'a> {
    pub fn unknown() -> Self {
        Structure { is_open: true, ..Structure::default() }
    }

    pub fn get(&self, space: Space, name: &Name) -> Option<&Item<'a>> {
        self.items.get(&(space, name.clone())).map(Item::present)
    }

    pub fn insert(&mut self, space: Space, name: &Name, item: Item<'a>) {
        self.items.insert((space, name.clone()), item);
    }

    pub fn extend(&mut self, later: &Structure<'a>) {
        if later.is_open {
            // The unseen names may hide those that were here before.
            for ((space, _), item) in &mut self.items {
                if *space == Space::Value
                    && item.is_certain()
                    && let Item::Value(val) = item.present()
                {
                    *item = Item::Value(val.or(&Val::Unknown));
                }
            }
        }
        for (key, item) in &later.items {
            let item = match item {
                Item::Maybe(_) => item.over(self.items.get(key), self.is_open),
                _ => item.clone(),
            };
            self.items.insert(key.clone(), item);
        }
        self.is_open |= later.is_open;
    }

    /// As `extend`, which takes no time if this is empty.
    pub fn append(&mut self, later: Structure<'a>) {
        match self.items.is_empty() && !self.is_open {
            true => (self.items, self.is_open) = (later.items, later.is_open),
            false => self.extend(&later),
        }
    }

    pub fn filtered(&self, keeps: impl Fn(&Key) -> bool) -> Self {
        let items = self.items.iter().filter(|(key, _)| keeps(key));
        Structure {
            items: items.map(|(key, item)| (key.clone(), item.clone())).collect(),
            ..Structure::default()
        }
    }
}

pub enum Functor<'a> {
    Lambda(Lambda<'a>),
    /// A functor under a functor signature.
    Ascribed(Rc<Functor<'a>>, Rc<Structure<'a>>),
    /// One of these; which one depends on unseen code.
    Either([Rc<Functor<'a>>; 2]),
    Unknown,
}

pub struct Lambda<'a> {
    pub parameter: &'a ast::Parameter,
    pub signature: Rc<Structure<'a>>,
    pub body: &'a ast::Module,
    pub scope: Scope<'a>,
    /// `None` for a model.
    pub file: Option<FileId>,
    pub is_applied: Cell<bool>,
}

pub use crate::scope::Scope;
