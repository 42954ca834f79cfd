//! Which members of a CM group run, and in what order.
//!
//! Which member needs which depends on what `open` brings into scope, so only lowering can tell for
//! sure. The members are taken in an order guessed from the names they mention. If one then meets a
//! name of a member yet to come, that is noted and the whole program is lowered again.

use std::path::PathBuf;
use std::sync::Arc;

use cmltopo_sml_syntax::ast::Name;
use cmltopo_source::{Code, FileId};
use rustc_hash::FxHashMap;

use super::Lowerer;
use super::members::{Members, Source};
use crate::env::Key;

impl Lowerer<'_, '_> {
    /// The current file has met a name that `definer` has yet to define.
    pub(super) fn learn_order(&mut self, definer: FileId) {
        // After the first such name, the others may be its echoes.
        let user = self.context.file.filter(|&user| self.units.hasty.insert(user));
        self.units.needs.extend(user.map(|user| (user, definer)));
        let identity = |file: FileId| self.units.identities.get(file.0 as usize).cloned();
        if let Some(pair) = user.and_then(identity).zip(identity(definer)) {
            self.units.has_learned_order |= self.units.order.insert(pair);
        }
    }

    /// For each source, whether it may run. CM links only those that an export needs.
    pub(super) fn linked_sources(
        &self,
        members: &Members<'_>,
        is_exported: impl Fn(&Key) -> bool,
    ) -> Vec<bool> {
        let (sources, settings) = (&members.sources, self.job.settings);
        let may_need_any =
            !members.unread.is_empty() || settings.entry.is_some() || settings.allows_missing;
        let is_root = |source: &Source| {
            may_need_any || source.defines.is_empty() || source.defines.iter().any(&is_exported)
        };
        let mut is_linked: Vec<bool> = sources.iter().map(is_root).collect();
        let mut unlinked: FxHashMap<&Name, Vec<usize>> = FxHashMap::default();
        for (rank, source) in sources.iter().enumerate().filter(|&(rank, _)| !is_linked[rank]) {
            for (_, name) in &source.defines {
                unlinked.entry(name).or_default().push(rank);
            }
        }
        let names = ascending(unlinked.keys().copied());
        let mut users: Vec<usize> = (0..sources.len()).filter(|&rank| is_linked[rank]).collect();
        while let Some(user) = users.pop().filter(|_| !unlinked.is_empty()) {
            // Its words include every name that it needs, whatever `open` does.
            for word in &self.job.files.words_among(&self.path_of(sources[user].file), &names) {
                for rank in unlinked.remove(word).into_iter().flatten() {
                    if !std::mem::replace(&mut is_linked[rank], true) {
                        users.push(rank);
                    }
                }
            }
        }
        is_linked
    }

    /// The ranks of `sources`, each after those that it is known or guessed to need.
    pub(super) fn member_order(&mut self, sources: &[Source]) -> Vec<usize> {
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
        let names = ascending(definers.keys().copied());
        let guess = |source: &Source| -> Vec<usize> {
            let path = self.path_of(source.file);
            let mentions = self.job.files.mentions_among(&path, source.dialect, &names);
            mentions.iter().flat_map(|name| &definers[name]).copied().collect()
        };
        let guesses: Vec<Vec<usize>> = sources.iter().map(guess).collect();
        // CM may take independent members in any order. One that starts the program may never
        // return, so it comes last, where it hides no other.
        let starter: Arc<[Name]> = Arc::new([Name::new_static("RunCML")]);
        let starts_program = |rank: &usize| {
            let Source { file, dialect, .. } = sources[*rank];
            !self.job.files.mentions_among(&self.path_of(file), dialect, &starter).is_empty()
        };
        let mut roots: Vec<usize> = (0..sources.len()).collect();
        roots.sort_by_cached_key(starts_program);
        let (guessed, _) = depth_first(roots.into_iter(), &guesses);
        let (order, cycle) = depth_first(guessed.into_iter(), &needs);
        if let Some(cycle) = cycle {
            let names: Vec<String> = cycle
                .iter()
                .map(|&rank| self.path_of(sources[rank].file).display().to_string())
                .collect();
            self.error(
                Code::CyclicProject,
                sources[cycle[0]].at,
                format!("these members need each other: {}", names.join(" -> ")),
            );
        }
        order
    }
}

fn ascending<'n>(names: impl Iterator<Item = &'n Name>) -> Arc<[Name]> {
    let mut names: Vec<Name> = names.cloned().collect();
    names.sort_unstable();
    names.into()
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
