//! The meaning of each item that lowering has bound at a top level.
//!
//! A model's declaration is typed only once something asks for one of its names.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use cmltopo_ir::{Tag, Var};
use cmltopo_sml_syntax::ast::Name;
use rustc_hash::FxHashMap;

use super::Typer;
use super::env::{Bindings, Env, Meaning, Persistent};
use crate::env::{Item, Key, Structure, Val};
use crate::lower::Deferred;

/// Tells apart the things that lowering knows under one name.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Identity {
    Address(*const ()),
    Var(Var),
    Tag(Tag),
    None,
}

type Link = (Key, Identity);

fn link((space, name): &Key, item: &Item<'_>) -> Link {
    // A project may rename a module.
    let name = if space.is_module() { Name::default() } else { name.clone() };
    let identity = match item.present() {
        Item::Structure(structure) => Identity::Address(Rc::as_ptr(structure).cast()),
        Item::Functor(functor) => Identity::Address(Rc::as_ptr(functor).cast()),
        Item::Type(ty) => Identity::Address(Rc::as_ptr(ty).cast()),
        Item::Value(Val::Model(model)) => Identity::Address(Rc::as_ptr(model).cast()),
        Item::Value(Val::Var(var)) => Identity::Var(*var),
        Item::Constructor(Val::Constructor(constructor)) => Identity::Tag(constructor.tag),
        _ => Identity::None,
    };
    ((*space, name), identity)
}

/// The deferred declarations of the models, and what has been asked of them.
pub struct DeferredModels<'a> {
    all: Vec<Rc<Deferred>>,
    asked: RefCell<FxHashMap<Link, Meaning<'a>>>,
}

impl DeferredModels<'_> {
    pub fn new(all: Vec<Rc<Deferred>>) -> Rc<Self> {
        Rc::new(DeferredModels { all, asked: RefCell::default() })
    }
}

/// A copy costs nothing.
#[derive(Clone)]
pub struct Links<'a> {
    of_models: Persistent<Link, Meaning<'a>>,
    of_program: Persistent<Link, Meaning<'a>>,
    /// Its meanings have these links in turn.
    deferred: Weak<DeferredModels<'a>>,
}

impl<'a> Links<'a> {
    pub fn new(deferred: &Rc<DeferredModels<'a>>) -> Links<'a> {
        let (of_models, of_program) = Default::default();
        Links { of_models, of_program, deferred: Rc::downgrade(deferred) }
    }

    pub fn add(&mut self, declared: &Structure<'a>, typed: &Bindings<'a>, is_model: bool) {
        let links = if is_model { &mut self.of_models } else { &mut self.of_program };
        for (key, item) in &declared.items {
            if let Some(meaning) = typed.get(key) {
                links.insert(link(key, item), meaning.clone());
            }
        }
    }

    /// The meaning of the item that has this name.
    pub fn get(&self, key: &Key, item: &Item<'_>) -> Option<Meaning<'a>> {
        let wanted = link(key, item);
        if let Some(known) = self.of_program.get(&wanted).or(self.of_models.get(&wanted)) {
            return Some(known.clone());
        }
        let deferred = self.deferred.upgrade()?;
        if !deferred.asked.borrow().contains_key(&wanted) {
            self.type_declaration_of(&wanted, &deferred);
        }
        deferred.asked.borrow_mut().entry(wanted).or_insert(Meaning::Unknown).clone().into()
    }

    /// Lowering has the item, so it has declared the model that binds it, if one does.
    fn type_declaration_of(&self, wanted: &Link, deferred: &DeferredModels<'a>) {
        let binds_it = |model: &&Rc<Deferred>| {
            model.items_so_far().any(|(key, item)| link(key, item) == *wanted)
        };
        let Some(model) = deferred.all.iter().find(binds_it) else { return };
        let links = Links { of_program: Persistent::default(), ..self.clone() };
        let mut env = Env::at_top(model.scope().clone(), links, true);
        // A model has no code that is typed, so this needs none of the program's types.
        let typed = Typer::default().decs(model.decs(), &mut env);
        for (key, item) in model.items_so_far() {
            let meaning = typed.get(key).cloned().unwrap_or(Meaning::Unknown);
            deferred.asked.borrow_mut().insert(link(key, item), meaning);
        }
    }
}
