//! CM groups and libraries: what their members see, and what they export.

use std::rc::Rc;

use cmltopo_ir::with_stack;
use cmltopo_source::{Code, FileId};
use indexmap::IndexMap;

use super::Lowerer;
use super::members::{Members, Source};
use super::unread::{Reach, unknown_names_over};
use crate::env::{Functor, Item, Key, Scope, Space, Structure};
use crate::project::{self, Entry, Exports, Member, Product, Target};

/// The names that a part of an export list stands for.
#[derive(Default)]
struct Names {
    /// Each with whether it is there for sure.
    known: IndexMap<Key, bool>,
    /// Unseen code may add others.
    has_more: bool,
}

impl Names {
    fn add(&mut self, key: &Key, is_certain: bool) {
        *self.known.entry(key.clone()).or_default() |= is_certain;
    }

    fn add_all(&mut self, other: &Names, is_certain: bool) {
        self.has_more |= other.has_more;
        for (key, is_there) in &other.known {
            self.add(key, is_certain && *is_there);
        }
    }

    /// Those that are in `other` if it `keeps`, and else those that are not.
    fn filtered(&self, other: &Names, keeps: bool) -> Names {
        let mut kept = Names { has_more: self.has_more, ..Names::default() };
        for (key, &is_certain) in &self.known {
            let is_in_other = match other.known.get(key) {
                Some(&is_there) => is_there.then_some(true),
                None => (!other.has_more).then_some(false),
            };
            if is_in_other != Some(!keeps) {
                kept.add(key, is_certain && is_in_other.is_some());
            }
        }
        kept
    }
}

fn modules<'a>(declared: &Structure<'a>) -> Structure<'a> {
    declared.filtered(|key| key.0.is_module())
}

/// Stands for a module of which nothing is known.
fn unknown_module<'a>(space: Space) -> Item<'a> {
    match space {
        Space::Functor => Item::Functor(Rc::new(Functor::Unknown)),
        _ => Item::Structure(Rc::new(Structure::unknown())),
    }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn group(&mut self, file: FileId) -> Structure<'a> {
        let group = match project::parse_cm(&self.text_of(file)) {
            Ok(group) => group,
            Err(error) => {
                self.error(error.code, self.span(error.range), error.message);
                return Structure::default();
            }
        };
        let mut members = Members::default();
        self.add_members(&group.members, false, &mut members);
        let mut names = self.listed_exports(&group.exports, &members);
        if group.exports.is_empty() {
            for all in [Exports::Groups, Exports::Source(None)] {
                names.add_all(&self.export_names(&all, &members), true);
            }
        }
        let scope = self.group_scope(&members, &names);
        if names.has_more {
            self.units.vague_projects.insert(file);
        }
        let mut exported = Structure::default();
        for ((space, name), is_certain) in names.known {
            match scope.get(space, &name).cloned() {
                Some(item) if is_certain => exported.insert(space, &name, item),
                Some(item) => exported.insert(space, &name, item.maybe()),
                // Unseen code defines it, and each user gets the warning on an unknown name.
                None => self.units.vague_projects.extend([file]),
            }
        }
        exported
    }

    /// Lowers the sources, and returns the scope after them.
    fn group_scope(&mut self, members: &Members<'a>, exports: &Names) -> Scope<'a> {
        let mut imports = self.pervasive.clone();
        for import in &members.imports {
            let mut imported = modules(&import.exports);
            for item in imported.items.values_mut().filter(|_| import.is_optional) {
                *item = item.clone().maybe();
            }
            self.let_unread_use(members, &imported);
            imports.extend(&imported);
            if members.unread.iter().any(|(reach, _)| matches!(reach, Reach::Everything)) {
                imports.extend(&modules(&unknown_names_over(&imported)));
            }
        }
        let mut scope = imports.clone();
        for Source { file, defines, .. } in &members.sources {
            for (space, name) in defines {
                scope.insert(*space, name, Item::Pending(*file));
            }
        }
        let is_linked = self.linked_sources(members, |key| exports.known.contains_key(key));
        let (linked, idle): (Vec<usize>, Vec<usize>) =
            self.member_order(&members.sources).into_iter().partition(|&rank| is_linked[rank]);
        for rank in linked {
            let declared = self.group_source(&members.sources[rank], &imports, &mut scope);
            // At once, since a later member may never return.
            self.let_unread_use(members, &declared);
        }
        if let Some(&first) = idle.first() {
            // As dead code, so that their channels are listed.
            self.detached(members.sources[first].at, |this| {
                let mut scope = scope.clone();
                for &rank in &idle {
                    this.group_source(&members.sources[rank], &imports, &mut scope);
                }
            });
        }
        scope
    }

    /// Adds the modules of `source` to `scope`, and returns them.
    fn group_source(
        &mut self,
        source: &Source,
        imports: &Scope<'a>,
        scope: &mut Scope<'a>,
    ) -> Structure<'a> {
        // A member's own names mean the imported ones until it has defined them.
        for key in &source.defines {
            match imports.get(key.0, &key.1) {
                Some(imported) => scope.insert(key.0, &key.1, imported.clone()),
                None => scope.remove(key),
            }
        }
        let declared = match source.is_optional {
            true => self.optional_source(source, scope),
            false => modules(&self.source(source.file, source.dialect, scope, source.at)),
        };
        scope.extend(&declared);
        declared
    }

    fn let_unread_use(&mut self, members: &Members<'a>, declared: &Structure<'a>) {
        if let Some(&(_, at)) = members.unread.first() {
            let is_reached = |key: &Key| members.unread.iter().any(|(reach, _)| reach.has(&key.1));
            self.hand_over(&declared.filtered(is_reached), at);
        }
    }

    /// Lets unseen code run the source or not, and stand between it and the other members.
    fn optional_source(&mut self, source: &Source, scope: &Scope<'a>) -> Structure<'a> {
        let Source { file, dialect, at, .. } = *source;
        let listed = self.units.members.len();
        let run = self.detached(at, |this| {
            let declared = this.source(file, dialect, scope, at);
            this.export(&declared, at);
        });
        self.call_unseen(run, at);
        self.units.members.truncate(listed);
        let mut declared = Structure::default();
        for (space, name) in &source.defines {
            let item = unknown_module(*space);
            // Without this member, the name may mean an imported module.
            declared.insert(
                *space,
                name,
                if *space == Space::Signature { item } else { item.maybe() },
            );
        }
        declared
    }

    fn listed_exports(&mut self, entries: &[Entry<Exports>], members: &Members<'a>) -> Names {
        let mut names = Names::default();
        self.add_exports(entries, true, members, &mut names);
        names
    }

    fn add_exports(
        &mut self,
        entries: &[Entry<Exports>],
        is_certain: bool,
        members: &Members<'a>,
        names: &mut Names,
    ) {
        for entry in entries {
            match entry {
                Entry::Plain(exports) => {
                    names.add_all(&self.export_names(exports, members), is_certain)
                }
                Entry::Error(_, _) if !is_certain => {}
                Entry::Error(message, range) => {
                    self.error(Code::Syntax, self.span(*range), message)
                }
                Entry::If(choice) => {
                    let (branches, is_settled) = self.branches(choice, members);
                    let is_certain = is_certain && is_settled;
                    for branch in branches {
                        with_stack(|| self.add_exports(branch, is_certain, members, names));
                    }
                }
            }
        }
    }

    fn export_names(&mut self, exports: &Exports, members: &Members<'a>) -> Names {
        let mut names = Names::default();
        match exports {
            Exports::Symbol(key) => names.add(key, true),
            Exports::Union(entries) => return with_stack(|| self.listed_exports(entries, members)),
            Exports::Filtered { from, by, keeps } => {
                let [from, by] =
                    [from, by].map(|side| with_stack(|| self.export_names(side, members)));
                return from.filtered(&by, *keeps);
            }
            Exports::Source(path) => {
                let identity =
                    |path| self.with_paths(|paths| paths.files.identity(&paths.place(path).ok()?));
                let wanted = path.as_ref().map(identity);
                for source in &members.sources {
                    let own = &self.units.identities[source.file.0 as usize];
                    if wanted.as_ref().map_or(!source.is_local, |file| file.as_ref() == Some(own)) {
                        for key in &source.defines {
                            names.add(key, !source.is_optional);
                        }
                    }
                }
                names.has_more =
                    !members.unread.is_empty() && (path.is_none() || names.known.is_empty());
            }
            Exports::Groups => {
                for group in members.imports.iter().filter(|import| !import.is_library) {
                    names.add_all(&self.names_of(group.file, &group.exports), !group.is_optional);
                }
            }
            Exports::Project(member) => return self.project_names(member),
        }
        names
    }

    /// The library need not be a member. If it is one, it has been lowered already.
    fn project_names(&mut self, member: &Member) -> Names {
        let unknown = Names { has_more: true, ..Names::default() };
        let target = self.with_paths(|paths| paths.cm_target(&member.path));
        self.note_member(member, &[Product::Project(target.clone(), Vec::new())]);
        match target {
            Target::Standard(standard) => standard.names().map_or(unknown, |names| Names {
                known: names.map(|key| (key.clone(), true)).collect(),
                has_more: false,
            }),
            Target::Unmapped(_) => unknown,
            Target::File(_) => {
                let mut alone = Members::default();
                let member = Member { class: Some("cm".to_owned()), ..member.clone() };
                self.add_member(&member, false, &mut alone);
                let import = alone.imports.first();
                import.map_or(unknown, |import| self.names_of(import.file, &import.exports))
            }
        }
    }

    fn names_of(&self, project: FileId, exports: &Structure<'a>) -> Names {
        let modules = exports.items.iter().filter(|(key, _)| key.0.is_module());
        Names {
            known: modules.map(|(key, item)| (key.clone(), item.is_certain())).collect(),
            has_more: self.units.vague_projects.contains(&project),
        }
    }
}
