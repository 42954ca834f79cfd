//! Loading the sources of an MLB project in a row, as SML/NJ must.
//!
//! In a row, each name means its last declaration. Where the project's scopes say otherwise, the
//! right module is saved under a name of its own and bound again before the source that needs it.

use std::rc::Rc;

use cmltopo_source::{FileId, Step};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use crate::env::{Item, Key, Scope, Space, Structure};

#[derive(Default)]
pub struct Flat<'a> {
    /// What each name that the project has bound means in the row so far.
    bound: IndexMap<Key, Item<'a>>,
    /// The names that a scope may give another meaning.
    contested: Vec<Key>,
    /// The name under which each module is saved. Holding it keeps its address from being reused.
    saved: FxHashMap<*const (), (String, Item<'a>)>,
    wanted: FxHashSet<String>,
}

const SAVED: &str = "CmlTopoSaved";

fn address(item: &Item<'_>) -> Option<*const ()> {
    match item.present() {
        Item::Structure(structure) => Some(Rc::as_ptr(structure).cast()),
        Item::Functor(functor) => Some(Rc::as_ptr(functor).cast()),
        Item::Type(ty) => Some(Rc::as_ptr(ty).cast()),
        _ => None,
    }
}

fn is_same<'a>(first: &Item<'a>, second: &Item<'a>) -> bool {
    match (first.present(), second.present()) {
        (Item::Value(a), Item::Value(b)) | (Item::Constructor(a), Item::Constructor(b)) => {
            // A tuple or a list that has no code yet cannot be told from another.
            a.is_same(b) || !a.is_same(a)
        }
        (Item::Fixity(a), Item::Fixity(b)) => a == b,
        _ => address(first).is_some() && address(first) == address(second),
    }
}

fn keyword(space: Space) -> Option<&'static str> {
    match space {
        Space::Structure => Some("structure"),
        Space::Signature => Some("signature"),
        Space::Functor => Some("functor"),
        Space::Value | Space::Type | Space::Fixity | Space::Basis => None,
    }
}

impl Flat<'_> {
    /// Leaves out the saving of modules that are never bound again.
    pub fn needed_steps(&self, mut steps: Vec<Step>) -> Vec<Step> {
        steps.retain(|step| match step {
            Step::Alias { new, .. } => !new.starts_with(SAVED) || self.wanted.contains(new),
            Step::Script(_) | Step::Source(_) | Step::Make(_) => true,
        });
        steps
    }
}

impl<'a> Lowerer<'a, '_> {
    /// The next step loads `file`, which saw `scope` and declared `declared`.
    pub(super) fn add_flat_source(
        &mut self,
        file: FileId,
        scope: &Scope<'a>,
        declared: &Structure<'a>,
    ) {
        if self.manifest.is_none() {
            return;
        }
        for key in self.flat.contested.clone() {
            if let Some(item) = scope.get(key.0, &key.1)
                && !self.bind_flat(&key, item)
                && !crate::words_among(&self.text_of(file), std::slice::from_ref(&key.1)).is_empty()
                && let Some(manifest) = &mut self.manifest
            {
                manifest.misbound.push((file, key.1.to_string()));
            }
        }
        self.add_flat_step(Step::Source(file), declared);
    }

    pub(super) fn add_flat_step(&mut self, step: Step, declared: &Structure<'a>) {
        if self.manifest.is_none() {
            return;
        }
        for key in declared.items.keys() {
            self.contest_flat(key, false);
        }
        self.add_step(step);
        for (key, item) in &declared.items {
            self.flat.bound.insert(key.clone(), item.clone());
            self.save_flat(key, item);
        }
    }

    /// The name is about to get a meaning. With `is_renamed`, no source gives it that.
    pub(super) fn contest_flat(&mut self, key: &Key, is_renamed: bool) {
        if self.manifest.is_none() || self.flat.contested.contains(key) {
            return;
        }
        if !self.flat.bound.contains_key(key)
            && let Some(standard) = self.pervasive.get(key.0, &key.1).cloned()
        {
            self.save_flat(key, &standard);
            self.flat.bound.insert(key.clone(), standard);
        }
        if is_renamed || self.flat.bound.contains_key(key) {
            self.flat.contested.push(key.clone());
        }
    }

    /// Makes the names of the row mean what an MLB file exports.
    pub(super) fn show_flat(&mut self, exports: &Structure<'a>) {
        for key in self.flat.contested.clone() {
            if let Some(item) = exports.get(key.0, &key.1) {
                self.bind_flat(&key, item);
            }
        }
    }

    fn save_flat(&mut self, (space, name): &Key, item: &Item<'a>) {
        if let (Some(keyword), Some(address)) = (keyword(*space), address(item))
            && !self.flat.saved.contains_key(&address)
        {
            let new = format!("{SAVED}{}", self.flat.saved.len());
            self.flat.saved.insert(address, (new.clone(), item.clone()));
            self.add_step(Step::Alias { keyword, new, old: name.to_string() });
        }
    }

    /// Returns whether the name now means `item`.
    fn bind_flat(&mut self, key: &Key, item: &Item<'a>) -> bool {
        if self.flat.bound.get(key).is_some_and(|bound| is_same(bound, item)) {
            return true;
        }
        let saved = address(item).and_then(|address| self.flat.saved.get(&address));
        let Some((keyword, old)) = keyword(key.0).zip(saved.map(|saved| saved.0.clone())) else {
            return false;
        };
        self.flat.wanted.insert(old.clone());
        self.flat.bound.insert(key.clone(), item.clone());
        self.add_step(Step::Alias { keyword, new: key.1.to_string(), old });
        true
    }
}
