//! Code that is part of the program but is not read. It may use what it sees, and define names.

use std::path::Path;
use std::rc::Rc;

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::ast::{Fixity, Name};
use cmltopo_source::{Code, Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::infix::ANY_NAME;
use crate::env::{Functor, Item, Key, Scope, Space, Structure, Val};
use crate::project::{Generator, is_name_character};

/// Which of the names in its scope some unread code may use.
pub enum Reach {
    Everything,
    /// The values, and the modules with these names.
    Modules(FxHashSet<Name>),
}

impl Reach {
    pub fn has(&self, module: &Name) -> bool {
        match self {
            Reach::Everything => true,
            Reach::Modules(names) => names.contains(module),
        }
    }
}

/// What unseen top-level declarations bind: any names, with any fixity.
pub fn unknown_names<'a>() -> Structure<'a> {
    let mut declared = Structure::unknown();
    declared.insert(Space::Fixity, &ANY_NAME, Item::Fixity(Fixity::Nonfix));
    declared
}

/// The structures that have been replaced so far, which often share their parts.
type Replaced<'a> = FxHashMap<*const Structure<'a>, Rc<Structure<'a>>>;

/// What the name of `item` stands for if unseen code may have bound it again.
fn or_unseen<'a>(item: &Item<'a>, replaced: &mut Replaced<'a>) -> Item<'a> {
    match item {
        Item::Maybe(item) => or_unseen(item, replaced).maybe(),
        Item::Deferred(..) => or_unseen(item.present(), replaced),
        Item::Value(val) => Item::Value(val.or(&Val::Unknown)),
        Item::Constructor(val @ (Val::Constructor(_) | Val::Either(_))) => {
            Item::Constructor(val.or(&Val::Unknown))
        }
        Item::Functor(functor)
            if matches!(**functor, Functor::Lambda(_) | Functor::Ascribed(..)) =>
        {
            Item::Functor(Rc::new(Functor::Either([Rc::clone(functor), Rc::new(Functor::Unknown)])))
        }
        Item::Structure(structure) => {
            if !replaced.contains_key(&Rc::as_ptr(structure)) {
                let mut either = Structure::unknown();
                for (key, inner) in &structure.items {
                    either.items.insert(key.clone(), with_stack(|| or_unseen(inner, replaced)));
                }
                replaced.insert(Rc::as_ptr(structure), Rc::new(either));
            }
            Item::Structure(Rc::clone(&replaced[&Rc::as_ptr(structure)]))
        }
        _ => item.clone(),
    }
}

/// What unread top-level declarations bind, where they may hide the modules of `earlier`.
pub fn unknown_names_over<'a>(earlier: &Structure<'a>) -> Structure<'a> {
    let (mut declared, mut replaced) = (unknown_names(), Replaced::default());
    for (key, item) in &earlier.items {
        if matches!(key.0, Space::Structure | Space::Functor) {
            declared.items.insert(key.clone(), or_unseen(item, &mut replaced));
        }
    }
    declared
}

impl<'a> Lowerer<'a, '_> {
    /// Whether the name still has its model.
    fn is_pervasive(&self, (space, name): &Key, item: &Item<'a>) -> bool {
        if let (Item::Deferred(own, _), Some(Item::Deferred(model, _))) =
            (item, self.pervasive.as_bound(*space, name))
            && Rc::ptr_eq(own, model)
        {
            return true;
        }
        match (item.present(), self.pervasive.get(*space, name)) {
            (Item::Structure(own), Some(Item::Structure(model))) => Rc::ptr_eq(own, model),
            (Item::Functor(own), Some(Item::Functor(model))) => Rc::ptr_eq(own, model),
            (Item::Value(own), Some(Item::Value(model))) => {
                model.or(own).candidates().len() == model.candidates().len()
            }
            _ => false,
        }
    }

    pub(super) fn pervasive_part(&self, declared: &Structure<'a>) -> Structure<'a> {
        declared.filtered(|key| self.is_pervasive(key, &declared.items[key]))
    }

    /// What `scope` has besides the models.
    pub(super) fn own_part(&self, scope: &Scope<'a>) -> Structure<'a> {
        let mut own = scope.bindings();
        own.items.retain(|key, item| !self.is_pervasive(key, item));
        own
    }

    /// Lets unseen code use what is declared, and start CML.
    pub(super) fn hand_over(&mut self, declared: &Structure<'a>, at: Span) {
        let is_exposed = |key: &Key| {
            !matches!(key.0, Space::Signature | Space::Basis)
                && !self.is_pervasive(key, &declared.items[key])
        };
        let exposed = declared.filtered(is_exposed);
        // A run goes on, until it needs a name of the unseen code.
        let is_run = self.doubted_truth(at);
        self.branch(is_run, at, |this, is_run| {
            if !is_run {
                this.export(&exposed, at);
                this.let_unseen_start_cml(at);
            }
            this.unit
        });
    }

    pub(super) fn hand_over_scope(&mut self, scope: &Scope<'a>, reach: &Reach, at: Span) {
        let is_reached = |(space, name): &Key| !space.is_module() || reach.has(name);
        self.hand_over(&scope.bindings().filtered(is_reached), at);
    }

    /// Stands for a source file that sees `scope`, and returns what that declares.
    pub(super) fn unread_source(&mut self, scope: &Scope<'a>, at: Span) -> Structure<'a> {
        let own = self.own_part(scope);
        self.hand_over(&own, at);
        unknown_names_over(&own)
    }

    /// Warns of `output`, and returns what it may use. It is an error if the input is missing too.
    pub(super) fn not_generated(&mut self, output: &Path, tool: &Generator, at: Span) -> Reach {
        let message = format!(
            "{} has yet to be generated by {}; until then it counts as unseen code",
            output.display(),
            tool.name
        );
        self.warn(Code::NotGenerated, at, message);
        let Some(input) = &tool.input else { return Reach::Everything };
        if self.job.files.identity(input).is_none() {
            self.file(input, at);
        }
        match self.job.files.read(input) {
            Ok(input) if tool.is_transparent && !input.text.contains("%import") => {
                let words = input.text.split(|c| !is_name_character(c));
                Reach::Modules(words.map(Name::from).collect())
            }
            _ => Reach::Everything,
        }
    }

    pub(super) fn warn_unmapped(&mut self, member: &str, anchor: &str, at: Span) {
        let message = format!(
            "`{member}` counts as unseen code; `--anchor {anchor}=FOLDER` says where it is"
        );
        self.warn(Code::UnknownLibrary, at, message);
    }

    /// Gives the message at each place that it is about.
    pub(super) fn warn_here(&mut self, code: Code, at: Span, message: impl Into<String>) {
        self.diagnostics.insert(Diagnostic::warning(code, at, message));
    }
}
