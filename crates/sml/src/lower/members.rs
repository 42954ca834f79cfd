//! Collecting the members of a CM group, from first to last, since `#if` can ask what they define.

use std::path::Path;
use std::rc::Rc;

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::Dialect;
use cmltopo_sml_syntax::ast::{Dec, DecKind};
use cmltopo_source::{Code, FileId, Span};

use super::Lowerer;
use super::unread::Reach;
use crate::Format;
use crate::env::{Key, Space, Structure};
use crate::project::{
    self, Bindings, Choice, Entry, Facts, Member, Product, Standard, Target, Tools,
    is_name_character,
};

pub struct Source {
    pub file: FileId,
    pub at: Span,
    pub dialect: Dialect,
    pub defines: Vec<Key>,
    pub is_local: bool,
    /// It stands under an `#if` that may or may not hold.
    pub is_optional: bool,
}

/// A group or a library that is a member.
pub struct Import<'a> {
    pub file: FileId,
    pub exports: Rc<Structure<'a>>,
    pub is_library: bool,
    pub is_optional: bool,
}

#[derive(Default)]
pub struct Members<'a> {
    tools: Tools,
    pub sources: Vec<Source>,
    pub imports: Vec<Import<'a>>,
    /// Each with whether it is optional.
    standards: Vec<(Standard, bool)>,
    /// Some member may define modules that are not known.
    pub has_unknown_names: bool,
    /// The sources that are not read, and what each may use.
    pub unread: Vec<(Reach, Span)>,
}

fn defined_modules(decs: &[Dec], keys: &mut Vec<Key>) {
    for dec in decs {
        match &dec.kind {
            DecKind::Structure(binds) => {
                keys.extend(binds.iter().map(|bind| (Space::Structure, bind.0.clone())))
            }
            DecKind::Functor(binds) => {
                keys.extend(binds.iter().map(|bind| (Space::Functor, bind.0.clone())))
            }
            DecKind::Signature(binds) => {
                keys.extend(binds.iter().map(|bind| (Space::Signature, bind.0.clone())))
            }
            DecKind::Local(_, shown) => with_stack(|| defined_modules(shown, keys)),
            _ => {}
        }
    }
}

impl Members<'_> {
    /// `None` if that depends on unseen code.
    fn has_module(&self, key: &Key) -> Option<bool> {
        let sources = self.sources.iter().filter(|source| source.defines.contains(key));
        let imports = self.imports.iter().filter_map(|import| {
            Some(import.is_optional || !import.exports.items.get(key)?.is_certain())
        });
        let standards = self.standards.iter().filter(|(standard, _)| {
            standard.names().is_some_and(|mut names| names.any(|name| name == key))
        });
        let least_doubt = sources
            .map(|source| source.is_optional)
            .chain(imports)
            .chain(standards.map(|&(_, is_optional)| is_optional))
            .min();
        match least_doubt {
            Some(is_optional) => (!is_optional).then_some(true),
            None => (!self.has_unknown_names).then_some(false),
        }
    }

    fn add_unread(&mut self, reach: Reach, at: Span) {
        self.has_unknown_names = true;
        self.unread.push((reach, at));
    }
}

impl<'a> Lowerer<'a, '_> {
    /// The branches of `choice` that may be taken after `members`, and whether that is settled.
    pub(super) fn branches<'c, T>(
        &mut self,
        choice: &'c Choice<T>,
        members: &Members<'a>,
    ) -> (Vec<&'c [Entry<T>]>, bool) {
        let has_module = |key: &Key| members.has_module(key);
        choice.possible(&Facts { defines: &self.job.settings.defines, has_module: &has_module })
    }

    pub(super) fn add_members(
        &mut self,
        entries: &[Entry<Member>],
        is_optional: bool,
        members: &mut Members<'a>,
    ) {
        for entry in entries {
            match entry {
                Entry::Plain(member) => self.add_member(member, is_optional, members),
                Entry::Error(_, _) if is_optional => {}
                Entry::Error(message, range) => {
                    self.error(Code::Syntax, self.span(*range), message)
                }
                Entry::If(choice) => {
                    let (branches, is_settled) = self.branches(choice, members);
                    if !is_settled {
                        let message = "this condition cannot be decided, so the members of each \
                                       branch count as used by unseen code";
                        self.warn_here(Code::UnknownCondition, self.span(choice.range), message);
                    }
                    let is_optional = is_optional || !is_settled;
                    for branch in branches {
                        with_stack(|| self.add_members(branch, is_optional, members));
                    }
                }
            }
        }
    }

    pub(super) fn add_member(
        &mut self,
        member: &Member,
        is_optional: bool,
        members: &mut Members<'a>,
    ) {
        let at = self.span(member.range);
        let products = self.with_paths(|paths| members.tools.products(member, paths));
        for product in products.iter().cloned() {
            match product {
                Product::Source { path, dialect, is_local, is_lazy, has_quotations } => {
                    let Some(file) = self.member_file(&path, at, is_optional) else {
                        members.add_unread(Reach::Everything, at);
                        continue;
                    };
                    if self.has_foreign_syntax(file, is_lazy, has_quotations, at) {
                        members.add_unread(Reach::Everything, at);
                    } else if members.sources.iter().all(|source| source.file != file) {
                        let mut defines: Vec<Key> = Vec::new();
                        let tree = self.job.files.tree(&self.path_of(file), dialect);
                        defined_modules(&tree.decs, &mut defines);
                        let source = Source { file, at, dialect, defines, is_local, is_optional };
                        members.sources.push(source);
                    }
                }
                Product::Project(Target::File(path), bindings) => {
                    if member.path.is_anchored() {
                        self.units.namings.add_anchored(at, &member.path.text);
                    }
                    self.add_import(&path, bindings, at, is_optional, members)
                }
                Product::Project(Target::Standard(standard), _) => {
                    members.has_unknown_names |= standard.names().is_none();
                    members.standards.push((standard, is_optional));
                }
                Product::Project(Target::Unmapped(anchor), _) => {
                    self.warn_unmapped(&member.path.text, &anchor, at);
                    members.has_unknown_names = true;
                }
                Product::Unmapped(anchor) => {
                    self.warn_unmapped(&member.path.text, &anchor, at);
                    members.add_unread(Reach::Everything, at);
                }
                Product::NotGenerated(output, generator) => {
                    members.add_unread(self.not_generated(&output, &generator, at), at)
                }
            }
        }
        self.note_member(member, &products);
    }

    /// A member that may not be taken need not exist.
    fn member_file(&mut self, path: &Path, at: Span, is_optional: bool) -> Option<FileId> {
        if is_optional && self.job.files.identity(path).is_none() {
            let message = format!("{} does not exist; it counts as unseen code", path.display());
            self.warn(Code::MissingMember, at, message);
            return None;
        }
        self.file(path, at)
    }

    /// Warns if the file uses an extension of SML/NJ's that its options allow and that is not read.
    fn has_foreign_syntax(
        &mut self,
        file: FileId,
        is_lazy: bool,
        has_quotations: bool,
        at: Span,
    ) -> bool {
        if !is_lazy && !has_quotations {
            return false;
        }
        let (text, path) = (self.text_of(file), self.path_of(file));
        let mut words = text.split(|c| !is_name_character(c));
        let extension = if is_lazy && words.any(|word| word == "lazy") {
            "lazy evaluation"
        } else if has_quotations && text.contains('`') {
            "quotations"
        } else {
            return false;
        };
        let message = format!("{} uses {extension}, so it counts as unseen code", path.display());
        self.warn(Code::UnknownFile, at, message);
        true
    }

    fn add_import(
        &mut self,
        path: &Path,
        bindings: Bindings,
        at: Span,
        is_optional: bool,
        members: &mut Members<'a>,
    ) {
        let Some(file) = self.member_file(path, at, is_optional) else {
            members.has_unknown_names = true;
            return;
        };
        let outer = self.units.bindings.len();
        self.units.bindings.extend(bindings);
        let format = Format::of(path).filter(|&format| format == Format::Mlb);
        let exports = self.project(file, format.unwrap_or(Format::Cm), at);
        self.units.bindings.truncate(outer);
        members.has_unknown_names |= self.units.vague_projects.contains(&file);
        let is_library = project::is_cm_library(&self.text_of(file));
        members.imports.push(Import { file, exports, is_library, is_optional });
    }
}
