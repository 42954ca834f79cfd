//! Declaring the library models. Most are parsed and declared only once a name of theirs is used.
//!
//! That may happen in a body, or where no lowerer is at hand. So all that a declaration adds to the
//! program, its tags and its global cells, is added at the start and kept for it.

use std::cell::OnceCell;
use std::rc::Rc;

use cmltopo_ir::{Bound, Builder, Tag, Var};
use cmltopo_sml_syntax::ast::{ConBind, Dec, Ident, Name};
use cmltopo_source::{Origin, SourceMap, Span};

use super::{Job, Lowerer};
use crate::env::{Constructor, Item, Key, Scope, Space, Structure, Val};
use crate::models::{self, Declaration};
use crate::{Models, NoFiles, Settings};

/// A top-level declaration of a model.
pub struct Deferred {
    declaration: &'static Declaration,
    scope: Scope<'static>,
    reserved: Reserved,
    unit: Var,
    hooks: Var,
    /// What each of its names stands for.
    items: OnceCell<Vec<Item<'static>>>,
}

/// What the program holds for a deferred declaration, and that has yet to take.
#[derive(Clone)]
pub struct Reserved {
    tags: Vec<(Name, Tag)>,
    globals: Vec<Var>,
}

impl Reserved {
    pub fn take_tag(&mut self, name: &Name) -> Tag {
        let rank = self.tags.iter().position(|(reserved, _)| reserved == name);
        self.tags.remove(rank.expect("the index of the models has each constructor")).1
    }

    pub fn take_global(&mut self) -> Var {
        self.globals.remove(0)
    }
}

impl Deferred {
    /// What the name with this rank stands for.
    pub fn item(&self, rank: usize) -> &Item<'static> {
        &self.items.get_or_init(|| self.declare())[rank]
    }

    /// Its names with their items, if any of them has been asked for.
    pub fn items_so_far(&self) -> impl Iterator<Item = (&Key, &Item<'static>)> {
        self.declaration.names.iter().zip(self.items.get().into_iter().flatten())
    }

    pub fn scope(&self) -> &Scope<'static> {
        &self.scope
    }

    pub fn decs(&self) -> &'static [Dec] {
        &self.declaration.tree().decs
    }

    fn declare(&self) -> Vec<Item<'static>> {
        let settings = Settings::default();
        let mut lowerer = Lowerer::of_models(&settings);
        (lowerer.unit, lowerer.hooks) = (self.unit, self.hooks);
        lowerer.reserved = Some(self.reserved.clone());
        let declared = lowerer.top_decs(self.decs(), &mut self.scope.clone());
        debug_assert!(lowerer.builder.var_count() == 0 && !lowerer.is_hooked);
        debug_assert_eq!(declared.items.len(), self.declaration.names.len());
        self.declaration.names.iter().map(|key| declared.items[key].clone()).collect()
    }
}

impl<'f> Lowerer<'static, 'f> {
    pub(super) fn of_models(settings: &'f Settings) -> Self {
        let job = Job { files: &NoFiles, trees: None, settings, is_library: false };
        Lowerer::new(job, Builder::default(), SourceMap::default())
    }

    fn defer_models(&mut self) {
        let mut scope = Scope::default();
        for declaration in models::current_declarations() {
            let declared = match declaration.names.is_empty() {
                true => self.top_decs(&declaration.tree().decs, &mut scope.clone()),
                false => self.deferred(declaration, &scope),
            };
            scope.extend(&declared);
            match self.libraries.last_mut() {
                Some((library, all)) if *library == declaration.library => all.extend(&declared),
                _ => self.libraries.push((declaration.library, declared)),
            }
        }
        self.pervasive = scope;
    }

    fn reserve(&mut self, declaration: &'static Declaration, scope: &Scope<'static>) -> Reserved {
        let mut reserved = Reserved { tags: Vec::new(), globals: Vec::new() };
        // A global sees the constructors of its declaration, and the globals before it.
        let mut inner = scope.clone();
        for ConBind { name: Ident { name, .. }, payload } in &declaration.constructors {
            let (tag, has_payload) = (self.fresh_tag(name), payload.is_some());
            reserved.tags.push((name.clone(), tag));
            if !declaration.globals.is_empty() {
                let constructor = Constructor { tag, has_payload, family: None, stamp: None };
                inner.insert(Space::Value, name, Item::Constructor(Val::Constructor(constructor)));
            }
        }
        for global in &declaration.globals {
            if let Item::Value(Val::Var(cell)) = self.decs(&global.decs, &mut inner).items[0] {
                reserved.globals.push(cell);
            }
        }
        reserved
    }

    fn deferred(
        &mut self,
        declaration: &'static Declaration,
        scope: &Scope<'static>,
    ) -> Structure<'static> {
        let reserved = self.reserve(declaration, scope);
        let deferred = Rc::new(Deferred {
            declaration,
            scope: scope.clone(),
            reserved,
            unit: self.unit,
            hooks: self.hooks,
            items: OnceCell::new(),
        });
        self.outline.deferred.push(Rc::clone(&deferred));
        let item = |(rank, key)| (Clone::clone(key), Item::Deferred(Rc::clone(&deferred), rank));
        let items = declaration.names.iter().enumerate().map(item).collect();
        Structure { items, ..Structure::default() }
    }
}

impl Lowerer<'_, '_> {
    /// Comes before anything else is lowered.
    pub(super) fn load_models(&mut self) {
        if self.job.settings.models != Models::Current {
            return self.declare_all_models();
        }
        let mut models = Lowerer::of_models(self.job.settings);
        models.start_program();
        models.defer_models();
        (self.builder, self.map, self.tag_names) = (models.builder, models.map, models.tag_names);
        (self.unit, self.hooks) = (models.unit, models.hooks);
        (self.pervasive, self.libraries) = (models.pervasive, models.libraries);
        self.pervasive.settle();
        self.outline = models.outline;
    }

    pub(super) fn declare_all_models(&mut self) {
        self.start_program();
        let mut scope = Scope::default();
        for (library, tree) in self.job.settings.models.files() {
            debug_assert!(tree.errors.is_empty(), "{:?}", tree.errors);
            let declared = self.top_decs(&tree.decs, &mut scope);
            self.libraries.push((*library, declared));
        }
        self.pervasive = scope;
    }

    fn start_program(&mut self) {
        self.unit = self.builder.bind("unit", Bound::Unit);
        self.map.insert(self.unit, Origin::default());
        let none = self.construct("nil", self.unit, Span::default());
        self.hooks = self.emit(Bound::Ref(none), Span::default());
    }
}

#[cfg(test)]
mod tests {
    use cmltopo_ir::Program;

    use super::*;

    /// A line for each name, with its tag's name or its cell if it has one.
    fn describe(structure: &Structure<'_>, path: &str, program: &Program, lines: &mut Vec<String>) {
        for ((space, name), item) in &structure.items {
            let (path, is_certain) = (format!("{path}.{name}"), item.is_certain());
            let detail = match item.present() {
                Item::Constructor(Val::Constructor(constructor)) => {
                    program.tag_name(constructor.tag).to_owned()
                }
                Item::Value(Val::Var(cell)) => format!("{cell:?}"),
                Item::Type(ty) => format!("{} {}", ty.is_plain, ty.constructors.len()),
                Item::Structure(inner) => {
                    describe(inner, &path, program, lines);
                    String::new()
                }
                _ => String::new(),
            };
            lines.push(format!("{space:?} {path} {is_certain} {detail}"));
        }
    }

    #[test]
    fn deferred_models_declare_what_their_files_do() {
        let settings = Settings::default();
        let [deferred, whole] = [Lowerer::load_models, Lowerer::declare_all_models].map(|load| {
            let (mut lowerer, mut lines) = (Lowerer::of_models(&settings), Vec::new());
            load(&mut lowerer);
            let program = lowerer.builder.finish(lowerer.unit);
            describe(&lowerer.pervasive.bindings(), "", &program, &mut lines);
            lines
        });
        for (deferred, whole) in deferred.iter().zip(&whole) {
            assert_eq!(deferred, whole);
        }
        assert_eq!(deferred.len(), whole.len());
    }
}
