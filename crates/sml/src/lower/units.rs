//! Files: SML sources, `use`, and MLB bases.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::ast::{Constant, Exp, ExpKind, Range};
use cmltopo_source::{File, FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Context, Lowerer};
use crate::Format;
use crate::env::{Item, Scope, Space, Structure, Val};
use crate::models::Library;
use crate::project::{self, BasisDec, Target};

const MAX_PROJECT_DEPTH: usize = 200;
/// A file that is named twice is lowered twice, so a few files can name very many.
const MAX_LOADS: usize = 100_000;

#[derive(Default)]
pub struct Units<'a> {
    /// Indexed by `FileId`.
    pub files: Vec<Arc<File>>,
    pub identities: Vec<PathBuf>,
    ids: FxHashMap<PathBuf, FileId>,
    /// The files that are being lowered, outermost first.
    loading: Vec<FileId>,
    loads: usize,
    /// A project is lowered once, however often it is named.
    projects: FxHashMap<FileId, Rc<Structure<'a>>>,
    /// What each source file declared.
    pub members: Vec<Structure<'a>>,
    pub has_missing_member: bool,
    /// Pairs of group members of which the first is known to need the second.
    pub order: FxHashSet<(PathBuf, PathBuf)>,
    pub has_learned_order: bool,
    /// The members that have met a name of a member yet to come.
    pub hasty: FxHashSet<FileId>,
}

impl<'a> Lowerer<'a, '_> {
    /// Reads the file that is named at `at`.
    pub(super) fn file(&mut self, path: &Path, at: Span) -> Option<FileId> {
        let identity = self.job.files.identity(path).unwrap_or_else(|| path.to_owned());
        if let Some(&known) = self.units.ids.get(&identity) {
            return Some(known);
        }
        match self.job.files.read(path) {
            Ok(file) => self.units.files.push(file),
            Err(reason) if self.job.settings.allows_missing => {
                self.units.has_missing_member = true;
                self.warn("missing-member", at, format!("{reason}; it counts as unseen code"));
                return None;
            }
            Err(reason) => {
                self.error(
                    "missing-member",
                    at,
                    format!("{reason}; with `--allow-missing` it would count as unseen code"),
                );
                return None;
            }
        }
        let id = FileId(self.units.identities.len() as u32);
        self.units.identities.push(identity.clone());
        self.units.ids.insert(identity, id);
        Some(id)
    }

    pub(super) fn path_of(&self, file: FileId) -> PathBuf {
        PathBuf::from(&*self.units.files[file.0 as usize].path)
    }

    /// Lowers the file that is named at `at`, and returns what it declares.
    pub(super) fn unit(
        &mut self,
        path: &Path,
        format: Format,
        scope: &Scope<'a>,
        at: Span,
    ) -> Rc<Structure<'a>> {
        match self.file(path, at) {
            Some(file) => self.loaded_unit(file, format, scope, at),
            None => Rc::new(Structure { is_open: format == Format::Sml, ..Structure::default() }),
        }
    }

    pub(super) fn loaded_unit(
        &mut self,
        file: FileId,
        format: Format,
        scope: &Scope<'a>,
        at: Span,
    ) -> Rc<Structure<'a>> {
        self.units.loads += 1;
        if let Some(start) = self.units.loading.iter().position(|&other| other == file) {
            let names: Vec<&str> = self.units.loading[start..]
                .iter()
                .chain([&file])
                .map(|file| &*self.units.files[file.0 as usize].path)
                .collect();
            self.error(
                "cyclic-project",
                at,
                format!("these files include each other: {}", names.join(" -> ")),
            );
            return Rc::default();
        } else if self.units.loading.len() >= MAX_PROJECT_DEPTH {
            self.halt(at, format!("files include each other more than {MAX_PROJECT_DEPTH} deep"));
        } else if self.units.loads > MAX_LOADS {
            self.halt(at, format!("files are included more than {MAX_LOADS} times in all"));
        }
        if let Some(known) = self.units.projects.get(&file) {
            return Rc::clone(known);
        } else if self.is_halted {
            return Rc::default();
        }
        self.units.loading.push(file);
        let declared =
            Rc::new(self.within(Context { file: Some(file), ..Context::default() }, |this| {
                match format {
                    Format::Sml => this.source(file, scope),
                    Format::Cm => this.group(file),
                    Format::Mlb => this.basis_file(file),
                }
            }));
        self.units.loading.pop();
        if format != Format::Sml {
            self.units.projects.insert(file, Rc::clone(&declared));
        }
        declared
    }

    fn source(&mut self, file: FileId, scope: &Scope<'a>) -> Structure<'a> {
        let tree = self.job.trees.push_get(self.job.files.tree(&self.path_of(file)));
        tree.errors
            .iter()
            .for_each(|error| self.error(error.code, self.span(error.range), &error.message));
        let declared = self.decs(&tree.decs, &mut scope.clone());
        if self.job.settings.allows_missing || self.job.settings.entry.is_some() {
            self.units.members.push(declared.clone());
        }
        declared
    }

    pub(super) fn library(&self, wanted: Library) -> Structure<'a> {
        let mut all = Structure::default();
        self.libraries
            .iter()
            .filter(|(library, _)| *library == wanted)
            .for_each(|(_, declared)| all.extend(declared));
        all
    }

    /// Where a project file's name for a member leads. Warns if that is nowhere.
    pub(super) fn target(&mut self, member: &str, project: FileId, at: Span) -> Target {
        let target =
            project::resolve(member, &self.path_of(project), self.job.settings, self.job.files);
        if let Target::Unmapped(anchor) = &target {
            self.warn(
                "unknown-library",
                at,
                format!(
                    "`{member}` counts as unseen code; `--anchor {anchor}=FOLDER` says where it is"
                ),
            );
        }
        target
    }

    /// Obeys `use "file"`, `app use ["file", ...]` or `CM.make "project"` at the top level.
    pub(super) fn load_directive(&mut self, exp: &Exp, scope: &Scope<'a>) -> Option<Structure<'a>> {
        let (ExpKind::Flat(atoms), Some(file), false) =
            (&exp.kind, self.context.file, self.context.is_dynamic)
        else {
            return None;
        };
        let is_model = |atom: &Exp, names: &[&str]| match &atom.kind {
            ExpKind::Path(path) if names.contains(&&*path.name) => {
                matches!(Self::named_value(scope, &path.to_string()), Some(Val::Model(_)) | None)
            }
            _ => false,
        };
        let (arguments, is_project): (&[Exp], bool) = match &atoms[..] {
            [function, _] if is_model(function, &["use"]) => (&atoms[1..], false),
            [each, function, Exp { kind: ExpKind::List(items), .. }]
                if is_model(each, &["app", "map"]) && is_model(function, &["use"]) =>
            {
                (items, false)
            }
            [function @ Exp { kind: ExpKind::Path(path), .. }, _]
                if *path.qualifiers == ["CM"] && is_model(function, &["make", "autoload"]) =>
            {
                (&atoms[1..], true)
            }
            _ => return None,
        };
        let literal = |exp: &Exp| match &exp.kind {
            ExpKind::Constant(Constant::String(bytes)) => {
                Some((String::from_utf8_lossy(bytes).into_owned(), exp.range))
            }
            _ => None,
        };
        let (mut scope, mut all) = (scope.clone(), Structure::default());
        for (name, range) in
            arguments.iter().map(literal).collect::<Option<Vec<(String, Range)>>>()?
        {
            let at = self.span(range);
            let declared = match self.target(&name, file, at) {
                Target::File(beside) => self.unit(
                    &self.find_used(beside, &name),
                    if is_project { Format::Cm } else { Format::Sml },
                    &scope,
                    at,
                ),
                _ => continue,
            };
            scope.extend(&declared);
            all.extend(&declared);
        }
        Some(all)
    }

    /// SML/NJ looks in the working folder, which is mostly that of the first file.
    fn find_used(&self, beside: PathBuf, name: &str) -> PathBuf {
        let candidates =
            [beside.clone(), self.path_of(FileId(0)).with_file_name(name), name.into()];
        candidates
            .into_iter()
            .find(|path| self.job.files.identity(path).is_some())
            .unwrap_or(beside)
    }

    fn basis_file(&mut self, file: FileId) -> Structure<'a> {
        match project::parse_mlb(&Arc::clone(&self.units.files[file.0 as usize]).text) {
            Ok(decs) => self.basis_decs(&decs, file, &self.pervasive.clone()),
            Err(error) => {
                self.error(error.code, self.span(error.range), error.message);
                Structure::default()
            }
        }
    }

    fn basis_decs(&mut self, decs: &[BasisDec], file: FileId, scope: &Scope<'a>) -> Structure<'a> {
        let (mut scope, mut all) = (scope.clone(), Structure::default());
        for dec in decs {
            let declared = with_stack(|| self.basis_dec(dec, file, &scope));
            scope.extend(&declared);
            all.extend(&declared);
        }
        all
    }

    fn basis_dec(&mut self, dec: &BasisDec, file: FileId, scope: &Scope<'a>) -> Rc<Structure<'a>> {
        let mut declared = Structure::default();
        match dec {
            BasisDec::Path(name, range) => {
                let at = self.span(*range);
                match self.target(name, file, at) {
                    Target::File(path) => {
                        return self.unit(
                            &path,
                            Format::of(&path).unwrap_or(Format::Sml),
                            scope,
                            at,
                        );
                    }
                    Target::Model(library) => declared = self.library(library),
                    Target::Unmapped(_) => {}
                }
            }
            BasisDec::Local(hidden, shown) => {
                let hidden = self.basis_decs(hidden, file, scope);
                declared = self.basis_decs(shown, file, &scope.with(&hidden));
            }
            BasisDec::Basis(binds) => {
                for (name, decs) in binds {
                    declared.insert(
                        Space::Basis,
                        name,
                        Item::Structure(Rc::new(self.basis_decs(decs, file, scope))),
                    );
                }
            }
            BasisDec::Open(basis) => match scope.get(Space::Basis, &basis.name) {
                Some(Item::Structure(opened)) => return Rc::clone(opened),
                _ => self.error(
                    "unbound-name",
                    self.span(basis.range),
                    format!("the basis `{}` is not bound", basis.name),
                ),
            },
            BasisDec::Rename(space, names) => {
                for (new, old) in names {
                    if let Some(item) = self.lookup_name(scope, *space, &old.name, old.range) {
                        declared.insert(*space, new, item);
                    }
                }
            }
        }
        Rc::new(declared)
    }
}
