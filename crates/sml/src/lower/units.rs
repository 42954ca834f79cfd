//! Finding, reading and lowering each file once it is named.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use cmltopo_sml_syntax::Dialect;
use cmltopo_sml_syntax::ast::Tree;
use cmltopo_source::{Code, FileId, Span};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ownership::Namings;
use super::{Context, Lowerer};
use crate::Format;
use crate::env::{Scope, Structure};
use crate::project::{Bindings, Paths};

const MAX_PROJECT_DEPTH: usize = 200;
/// A file that is named twice is lowered twice, so a few files can name very many.
const MAX_LOADS: usize = 100_000;

#[derive(Default)]
pub struct Units<'a> {
    /// Indexed by `FileId`.
    pub paths: Vec<PathBuf>,
    pub identities: Vec<PathBuf>,
    ids: FxHashMap<PathBuf, FileId>,
    pub namings: Namings,
    /// The files that have been lowered as source.
    pub sources: FxHashMap<FileId, (PathBuf, Dialect)>,
    /// Some file has been lowered in two dialects.
    pub has_mixed_dialects: bool,
    /// The files that are being lowered, outermost first.
    loading: Vec<FileId>,
    loads: usize,
    /// A project is lowered once, however often it is named.
    pub projects: IndexMap<FileId, Rc<Structure<'a>>>,
    /// The CM projects that may export more names than are known.
    pub vague_projects: FxHashSet<FileId>,
    pub bindings: Bindings,
    /// An MLB file has imported one of MLton's libraries.
    pub has_standard_basis: bool,
    /// What a file that is loaded just now may see.
    pub top_level: Vec<Scope<'a>>,
    /// Each mention of `use` or its kin that could not be obeyed.
    pub loader_mentions: Vec<Span>,
    /// Where each script last loaded a file.
    pub last_loads: FxHashMap<FileId, u32>,
    /// A loader that was mentioned may be called at any later time.
    pub may_load_later: bool,
    /// What each source file declared.
    pub members: Vec<Structure<'a>>,
    pub has_missing_member: bool,
    /// Pairs of group members of which the first is known to need the second.
    pub order: FxHashSet<(PathBuf, PathBuf)>,
    pub has_learned_order: bool,
    /// The members that have met a name of a member yet to come.
    pub hasty: FxHashSet<FileId>,
    /// Each of those with that other member, in order.
    pub needs: Vec<(FileId, FileId)>,
}

impl Units<'_> {
    pub fn id_of(&self, identity: &Path) -> Option<FileId> {
        self.ids.get(identity).copied()
    }
}

impl<'a> Lowerer<'a, '_> {
    /// Reads the file that is named at `at`.
    pub(super) fn file(&mut self, path: &Path, at: Span) -> Option<FileId> {
        let identity = self.job.files.identity(path).unwrap_or_else(|| path.to_owned());
        if let Some(&known) = self.units.ids.get(&identity) {
            self.units.namings.add(self.context.file, known, at);
            return Some(known);
        }
        match self.job.files.fault(path) {
            None => self.units.paths.push(path.to_owned()),
            Some(reason) if self.job.settings.allows_missing => {
                self.units.has_missing_member = true;
                self.warn(Code::MissingMember, at, format!("{reason}; it counts as unseen code"));
                return None;
            }
            Some(reason) => {
                self.error(
                    Code::MissingMember,
                    at,
                    format!("{reason}; with `--allow-missing` it would count as unseen code"),
                );
                return None;
            }
        }
        let id = FileId(self.units.identities.len() as u32);
        self.units.identities.push(identity.clone());
        self.units.ids.insert(identity, id);
        self.units.namings.add(self.context.file, id, at);
        Some(id)
    }

    pub(super) fn path_of(&self, file: FileId) -> PathBuf {
        self.units.paths[file.0 as usize].clone()
    }

    /// Whatever asks for it is lowered again after any edit in the file.
    pub(super) fn text_of(&self, file: FileId) -> Arc<str> {
        let read = self.job.files.read(&self.units.paths[file.0 as usize]);
        read.map(|file| Arc::clone(&file.text)).unwrap_or_default()
    }

    /// Lowers a file that the command line or a script names, and returns what it declares.
    pub(super) fn unit(
        &mut self,
        path: &Path,
        format: Format,
        scope: &Scope<'a>,
        at: Span,
    ) -> Rc<Structure<'a>> {
        match (self.file(path, at), format) {
            (Some(file), Format::Sml) => self.load(file, at, |this| {
                let tree = this.tree(file, Dialect::default());
                let declared = this.script(tree, scope);
                this.listed_as_member(declared)
            }),
            (Some(file), Format::Cm | Format::Mlb) => self.project(file, format, at),
            (None, Format::Sml) => Rc::new(self.unread_source(scope, at)),
            (None, Format::Cm | Format::Mlb) => Rc::default(),
        }
    }

    /// Lowers a source file of a project.
    pub(super) fn source(
        &mut self,
        file: FileId,
        dialect: Dialect,
        scope: &Scope<'a>,
        at: Span,
    ) -> Rc<Structure<'a>> {
        self.load(file, at, |this| {
            let tree = this.tree(file, dialect);
            let declared = this.top_decs(&tree.decs, &mut scope.clone());
            this.listed_as_member(declared)
        })
    }

    pub(super) fn project(&mut self, file: FileId, format: Format, at: Span) -> Rc<Structure<'a>> {
        if let Some(known) = self.units.projects.get(&file) {
            return Rc::clone(known);
        }
        let exports = self.load(file, at, |this| match format {
            Format::Mlb => this.basis_file(file),
            Format::Cm | Format::Sml => this.group(file),
        });
        self.units.projects.insert(file, Rc::clone(&exports));
        exports
    }

    /// Runs `lower` inside `file`, unless that would be a cycle or pass a limit.
    fn load(
        &mut self,
        file: FileId,
        at: Span,
        lower: impl FnOnce(&mut Self) -> Structure<'a>,
    ) -> Rc<Structure<'a>> {
        self.units.loads += 1;
        if let Some(start) = self.units.loading.iter().position(|&other| other == file) {
            let names: Vec<String> = self.units.loading[start..]
                .iter()
                .chain([&file])
                .map(|&file| self.path_of(file).display().to_string())
                .collect();
            self.error(
                Code::CyclicProject,
                at,
                format!("these files include each other: {}", names.join(" -> ")),
            );
            return Rc::default();
        } else if self.units.loading.len() >= MAX_PROJECT_DEPTH {
            self.halt(at, format!("files include each other more than {MAX_PROJECT_DEPTH} deep"));
        } else if self.units.loads > MAX_LOADS {
            self.halt(at, format!("files are included more than {MAX_LOADS} times in all"));
        }
        if self.is_halted {
            return Rc::default();
        }
        self.units.loading.push(file);
        let declared = self.within(Context { file: Some(file), ..Context::default() }, lower);
        self.units.loading.pop();
        Rc::new(declared)
    }

    /// Reports the syntax errors of the current file, which is `file`.
    fn tree(&mut self, file: FileId, dialect: Dialect) -> &'a Tree {
        let trees = self.job.trees.expect("no model loads a file");
        let tree = trees.push_get(self.job.files.tree(&self.path_of(file), dialect));
        for error in &tree.errors {
            self.error(error.code, self.span(error.range), &error.message);
        }
        let earlier = self.units.sources.insert(file, (self.path_of(file), dialect));
        self.units.has_mixed_dialects |= earlier.is_some_and(|(_, earlier)| earlier != dialect);
        tree
    }

    fn listed_as_member(&mut self, declared: Structure<'a>) -> Structure<'a> {
        if self.job.settings.allows_missing || self.job.settings.entry.is_some() {
            self.units.members.push(declared.clone());
        }
        declared
    }

    /// Asks what paths mean in the current file.
    pub(super) fn with_paths<T>(&self, ask: impl FnOnce(&Paths<'_>) -> T) -> T {
        ask(&Paths {
            project: &self.context.file.map(|file| self.path_of(file)).unwrap_or_default(),
            bindings: &self.units.bindings,
            settings: self.job.settings,
            files: self.job.files,
        })
    }
}
