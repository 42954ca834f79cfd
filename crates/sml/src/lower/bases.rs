//! ML Basis files.

use std::path::Path;
use std::rc::Rc;

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::Dialect;
use cmltopo_sml_syntax::ast::Fixity;
use cmltopo_source::{Code, FileId, Span, Step};

use super::Lowerer;
use super::unread::unknown_names;
use crate::Format;
use crate::env::{Item, Scope, Space, Structure};
use crate::models::Library;
use crate::project::{self, BasisDec, Generator, Standard, Target};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn basis_file(&mut self, file: FileId) -> Structure<'a> {
        match project::parse_mlb(&self.text_of(file)) {
            Ok(decs) => self.basis_decs(&decs, Dialect::default(), &self.pervasive.clone()),
            Err(error) => {
                self.error(error.code, self.span(error.range), error.message);
                Structure::default()
            }
        }
    }

    fn basis_decs(
        &mut self,
        decs: &[BasisDec],
        dialect: Dialect,
        scope: &Scope<'a>,
    ) -> Structure<'a> {
        let (mut scope, mut all) = (scope.clone(), Structure::default());
        for dec in decs {
            let declared = with_stack(|| self.basis_dec(dec, dialect, &scope));
            scope.extend(&declared);
            // Unseen code is assumed to leave the pervasive names alone.
            let spared = declared.is_open.then(|| self.pervasive_part(&all));
            all.extend(&declared);
            for (key, item) in spared.into_iter().flat_map(|spared| spared.items) {
                if !declared.items.contains_key(&key) {
                    all.items.insert(key, item);
                }
            }
        }
        all
    }

    fn basis_dec(
        &mut self,
        dec: &BasisDec,
        dialect: Dialect,
        scope: &Scope<'a>,
    ) -> Rc<Structure<'a>> {
        let mut declared = Structure::default();
        match dec {
            BasisDec::Path(name, range) => {
                return self.basis_member(name, dialect, scope, self.span(*range));
            }
            BasisDec::Primitives if self.units.has_standard_basis => {}
            // Every scope here starts with the Basis. A project that builds its own has no infix yet.
            BasisDec::Primitives => {
                declared = self.standard(Standard::TopLevel(&[Space::Fixity]));
                for fixity in declared.items.values_mut() {
                    *fixity = Item::Fixity(Fixity::Nonfix);
                }
            }
            BasisDec::Annotated(inner, decs) => {
                declared = self.basis_decs(decs, inner.within(dialect), scope);
            }
            BasisDec::Local(hidden, shown) => {
                // Hiding `_prim` brings no infix back.
                if let [primitives @ BasisDec::Primitives] = &hidden[..] {
                    declared.extend(&self.basis_dec(primitives, dialect, scope));
                }
                let hidden = self.basis_decs(hidden, dialect, scope);
                let shown = self.basis_decs(shown, dialect, &scope.with(&hidden));
                if declared.items.is_empty() {
                    declared = shown;
                } else {
                    declared.extend(&shown);
                }
            }
            BasisDec::Basis(binds) => {
                for (name, decs) in binds {
                    declared.insert(
                        Space::Basis,
                        name,
                        Item::Structure(Rc::new(self.basis_decs(decs, dialect, scope))),
                    );
                }
            }
            BasisDec::Open(basis) => match scope.get(Space::Basis, &basis.name) {
                Some(Item::Structure(opened)) => return Rc::clone(opened),
                _ => self.error(
                    Code::UnboundName,
                    self.span(basis.range),
                    format!("the basis `{}` is not bound", basis.name),
                ),
            },
            BasisDec::Rename(space, names) => {
                for (new, old) in names {
                    if let Some(item) = self.lookup_name(scope, *space, &old.name, old.range) {
                        self.contest_flat(&(*space, old.name.clone()), false);
                        self.contest_flat(&(*space, new.clone()), true);
                        declared.insert(*space, new, item);
                    }
                }
            }
        }
        Rc::new(declared)
    }

    fn basis_member(
        &mut self,
        name: &str,
        dialect: Dialect,
        scope: &Scope<'a>,
        at: Span,
    ) -> Rc<Structure<'a>> {
        let format = |path: &Path| Format::of(path).unwrap_or(Format::Sml);
        let path = match self.with_paths(|paths| paths.mlb_target(name)) {
            Target::File(path) => path,
            Target::Standard(standard) => {
                self.units.has_standard_basis = true;
                return Rc::new(self.standard(standard));
            }
            Target::Unmapped(variable) => {
                self.warn_unmapped(name, &variable, at);
                self.note_loaded(&Target::Unmapped(variable), name, at);
                return Rc::new(match format(Path::new(name)) {
                    _ if project::is_of_modules_only(name) => Structure::default(),
                    Format::Sml => self.unread_source(scope, at),
                    // A basis file starts with an empty scope.
                    Format::Cm | Format::Mlb => unknown_names(),
                });
            }
        };
        let exists = |path: &Path| self.job.files.identity(path).is_some();
        if !exists(&path)
            && let Some(generator) = Generator::beside(&path, exists)
        {
            let reach = self.not_generated(&path, &generator, at);
            self.hand_over_scope(scope, &reach, at);
            return Rc::default();
        }
        if project::starts_with_variable(name) && format(&path) != Format::Sml {
            self.units.namings.add_anchored(at, name);
        }
        match (self.file(&path, at), format(&path)) {
            (Some(file), Format::Sml) => {
                let declared = self.source(file, dialect, scope, at);
                self.add_flat_source(file, scope, &declared);
                declared
            }
            (Some(file), Format::Cm) => {
                let exports = self.project(file, Format::Cm, at);
                self.add_flat_step(Step::Make(file), &exports);
                exports
            }
            (Some(file), Format::Mlb) => self.project(file, Format::Mlb, at),
            (None, Format::Sml) => Rc::new(self.unread_source(scope, at)),
            (None, Format::Cm | Format::Mlb) => Rc::new(unknown_names()),
        }
    }

    /// The models of just the names that this library binds, which hide any others so named.
    fn standard(&self, standard: Standard) -> Structure<'a> {
        let mut bound = Structure::default();
        for (_, models) in self.libraries.iter().filter(|(library, _)| *library == Library::Basis) {
            bound.extend(&models.filtered(|key| standard.takes_from_basis(key)));
        }
        for (space, name) in standard.names().into_iter().flatten() {
            if let Some(model) = self.pervasive.as_bound(*space, name) {
                bound.insert(*space, name, model.clone());
            }
        }
        bound
    }
}
