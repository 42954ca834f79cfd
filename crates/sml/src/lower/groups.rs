//! CM groups and libraries, whose members stand in any order.
//!
//! Which member needs which depends on what `open` brings into scope, so only lowering can tell for
//! sure. The members are taken in an order guessed from the names they mention. If one then meets a
//! name of a member yet to come, that is noted and the whole program is lowered again.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use cmltopo_sml_syntax::ast::{Dec, DecKind, Name};
use cmltopo_source::{FileId, Span};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use crate::Format;
use crate::env::{Item, Key, Space, Structure};
use crate::project::{self, Exports, Member, Target};

struct Source {
    file: FileId,
    at: Span,
    defines: Vec<Key>,
}

/// What each member gave, under the name that the group has for it.
#[derive(Default)]
struct Parts<'a> {
    sources: IndexMap<FileId, Rc<Structure<'a>>>,
    groups: IndexMap<String, Rc<Structure<'a>>>,
    libraries: IndexMap<String, Rc<Structure<'a>>>,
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
            DecKind::Local(_, shown) => cmltopo_ir::with_stack(|| defined_modules(shown, keys)),
            _ => {}
        }
    }
}

fn modules<'a>(declared: &Structure<'a>) -> Structure<'a> {
    declared.filtered(|key| key.0.is_module())
}

fn united<'s, 'a: 's>(parts: impl Iterator<Item = &'s Rc<Structure<'a>>>) -> Structure<'a> {
    let mut all = Structure::default();
    parts.for_each(|part| all.extend(&part.filtered(|_| true)));
    all
}

impl<'a> Lowerer<'a, '_> {
    /// The current file has met a name that `definer` has yet to define.
    pub(super) fn learn_order(&mut self, definer: FileId) {
        self.lasting_changes += 1;
        // After the first such name, the others may be its echoes.
        let user = self.context.file.filter(|&user| self.units.hasty.insert(user));
        let identity = |file: FileId| self.units.identities.get(file.0 as usize).cloned();
        if let Some(pair) = user.and_then(identity).zip(identity(definer)) {
            self.units.has_learned_order |= self.units.order.insert(pair);
        }
    }

    pub(super) fn group(&mut self, file: FileId) -> Structure<'a> {
        let is_known = |space: Space, name: &str| self.pervasive.get(space, &name.into()).is_some();
        let group = match project::parse_cm(
            &Arc::clone(&self.units.files[file.0 as usize]).text,
            &self.job.settings.defines,
            &is_known,
        ) {
            Ok(group) => group,
            Err(error) => {
                self.error(error.code, self.span(error.range), error.message);
                return Structure::default();
            }
        };
        let (mut parts, mut sources): (Parts<'a>, Vec<Source>) = Default::default();
        group.members.iter().for_each(|member| self.member(member, file, &mut parts, &mut sources));
        let imports = self
            .pervasive
            .with(&modules(&united(parts.libraries.values().chain(parts.groups.values()))));
        let mut scope = imports.clone();
        for Source { file, defines, .. } in &sources {
            defines
                .iter()
                .for_each(|(space, name)| scope.insert(*space, name, Item::Pending(*file)));
        }
        for Source { file, at, defines } in
            self.member_order(&sources).into_iter().map(|rank| &sources[rank])
        {
            // A member's own names mean the imported ones until it has defined them.
            for key in defines {
                match imports.get(key.0, &key.1) {
                    Some(imported) => scope.insert(key.0, &key.1, imported.clone()),
                    None => scope.remove(key),
                }
            }
            let declared = self.loaded_unit(*file, Format::Sml, &scope, *at);
            scope.extend(&modules(&declared));
            parts.sources.insert(*file, declared);
        }
        let Some(exports) = &group.exports else {
            return united(parts.groups.values().chain(parts.sources.values()));
        };
        let mut exported = Structure::default();
        for (space, name) in self.export_names(exports, &parts, file) {
            scope
                .get(space, &name)
                .into_iter()
                .for_each(|item| exported.insert(space, &name, item.clone()));
        }
        exported
    }

    fn member(
        &mut self,
        member: &Member,
        group: FileId,
        parts: &mut Parts<'a>,
        sources: &mut Vec<Source>,
    ) {
        let at = self.span(member.range);
        let Target::File(path) = self.target(&member.path, group, at) else { return };
        let format = match member.class.as_deref() {
            None => Format::of(&path),
            Some("cm" | "cmfile") => Some(Format::Cm),
            Some(class) => Format::from_extension(class),
        };
        let paths = match format {
            Some(Format::Cm | Format::Mlb) => {
                let Some(file) = self.file(&path, at) else { return };
                let declared = self.loaded_unit(
                    file,
                    format.unwrap_or(Format::Cm),
                    &self.pervasive.clone(),
                    at,
                );
                let is_library = project::is_cm_library(&self.units.files[file.0 as usize].text);
                if is_library { &mut parts.libraries } else { &mut parts.groups }
                    .insert(member.path.clone(), declared);
                return;
            }
            Some(Format::Sml) => vec![path],
            None => self.generated_from(&path, at),
        };
        for file in paths.iter().filter_map(|path| self.file(path, at)).collect::<Vec<FileId>>() {
            let mut defines: Vec<Key> = Vec::new();
            defined_modules(&self.job.files.tree(&self.path_of(file)).decs, &mut defines);
            if !sources.iter().any(|source| source.file == file) {
                sources.push(Source { file, at, defines });
            }
        }
    }

    /// The SML files that a tool such as ML-Yacc has left beside its input.
    fn generated_from(&mut self, input: &Path, at: Span) -> Vec<PathBuf> {
        let outputs = ["sig", "sml"].map(|extension| input.with_added_extension(extension));
        let found: Vec<PathBuf> = outputs
            .iter()
            .filter(|path| self.job.files.identity(path).is_some())
            .cloned()
            .collect();
        // If there are none, this reports the one that is needed as missing.
        if found.is_empty() && self.file(input, at).is_some() {
            vec![outputs[1].clone()]
        } else {
            found
        }
    }

    /// The ranks of `sources`, each after those that it is known or guessed to need.
    fn member_order(&mut self, sources: &[Source]) -> Vec<usize> {
        let ranks: FxHashMap<&PathBuf, usize> = sources
            .iter()
            .enumerate()
            .map(|(rank, source)| (&self.units.identities[source.file.0 as usize], rank))
            .collect();
        let mut needs: Vec<Vec<usize>> = vec![Vec::new(); sources.len()];
        for (user, definer) in self
            .units
            .order
            .iter()
            .filter_map(|(user, definer)| Some((*ranks.get(user)?, *ranks.get(definer)?)))
        {
            needs[user].push(definer);
        }
        needs.iter_mut().for_each(|needed| needed.sort_unstable());
        let mut definers: FxHashMap<&Name, Vec<usize>> = FxHashMap::default();
        for (rank, source) in sources.iter().enumerate() {
            source
                .defines
                .iter()
                .for_each(|(_, name)| definers.entry(name).or_default().push(rank));
        }
        let guess = |source: &Source| -> Vec<usize> {
            self.job
                .files
                .tree(&self.path_of(source.file))
                .mentions
                .iter()
                .filter_map(|name| definers.get(name))
                .flatten()
                .copied()
                .collect()
        };
        let guesses: Vec<Vec<usize>> = sources.iter().map(guess).collect();
        let (guessed, _) = depth_first(0..sources.len(), &guesses);
        let (order, cycle) = depth_first(guessed.into_iter(), &needs);
        if let Some(cycle) = cycle {
            let names: Vec<&str> = cycle
                .iter()
                .map(|&rank| &*self.units.files[sources[rank].file.0 as usize].path)
                .collect();
            self.error(
                "cyclic-project",
                sources[cycle[0]].at,
                format!("these members need each other: {}", names.join(" -> ")),
            );
        }
        order
    }

    fn export_names(&mut self, exports: &Exports, parts: &Parts<'a>, group: FileId) -> Vec<Key> {
        let names = |declared: Structure<'a>| -> Vec<Key> {
            modules(&declared).items.into_keys().collect()
        };
        let mut inner =
            |exports: &Exports| cmltopo_ir::with_stack(|| self.export_names(exports, parts, group));
        match exports {
            Exports::Symbol(key) => vec![key.clone()],
            Exports::Union(all) => all.iter().flat_map(inner).collect(),
            Exports::Filtered { from, by, keeps } => {
                let by: FxHashSet<Key> = inner(by).into_iter().collect();
                inner(from).into_iter().filter(|key| by.contains(key) == *keeps).collect()
            }
            Exports::Source(None) => names(united(parts.sources.values())),
            Exports::Source(Some(name)) => {
                let wanted =
                    self.job.files.identity(&self.path_of(group).with_file_name("").join(name));
                let is_wanted = |file: &FileId| {
                    Some(&self.units.identities[file.0 as usize]) == wanted.as_ref()
                };
                names(united(
                    parts
                        .sources
                        .iter()
                        .filter(|(file, _)| is_wanted(file))
                        .map(|(_, declared)| declared),
                ))
            }
            Exports::Project(None) => names(united(parts.groups.values())),
            Exports::Project(Some(name)) => {
                names(united(parts.groups.get(name).or(parts.libraries.get(name)).into_iter()))
            }
        }
    }
}

/// The nodes, each after its successors as far as cycles allow, and the first cycle.
fn depth_first(
    roots: impl Iterator<Item = usize>,
    successors: &[Vec<usize>],
) -> (Vec<usize>, Option<Vec<usize>>) {
    let (mut order, mut cycle): (Vec<usize>, Option<Vec<usize>>) = (Vec::new(), None);
    let mut is_seen: Vec<bool> = vec![false; successors.len()];
    for root in roots {
        let mut path: Vec<(usize, usize)> =
            Vec::from_iter((!std::mem::replace(&mut is_seen[root], true)).then_some((root, 0)));
        while let Some((node, taken)) = path.pop() {
            let Some(&next) = successors[node].get(taken) else {
                order.push(node);
                continue;
            };
            path.push((node, taken + 1));
            if !std::mem::replace(&mut is_seen[next], true) {
                path.push((next, 0));
            } else if let (None, Some(start)) =
                (&cycle, path.iter().position(|step| step.0 == next))
            {
                cycle = Some(path[start..].iter().map(|step| step.0).chain([next]).collect());
            }
        }
    }
    (order, cycle)
}
