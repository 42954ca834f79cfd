//! Which files are the user's own, and which belong to a library behind an anchor.

use std::collections::VecDeque;
use std::sync::Arc;

use cmltopo_source::{Diagnostic, FileId, Span};
use rustc_hash::FxHashMap;

/// Who names which file.
#[derive(Default)]
pub struct Namings {
    roots: Vec<FileId>,
    /// Under each file, those that it names and where.
    named: FxHashMap<FileId, Vec<(FileId, Span)>>,
    /// The paths of projects that start with an anchor or a path variable.
    anchored: FxHashMap<Span, Arc<str>>,
}

impl Namings {
    pub fn add(&mut self, by: Option<FileId>, file: FileId, at: Span) {
        match by {
            Some(by) => self.named.entry(by).or_default().push((file, at)),
            None => self.roots.push(file),
        }
    }

    pub fn add_anchored(&mut self, at: Span, written: &str) {
        self.anchored.insert(at, written.into());
    }

    /// As `Lowered::libraries`. A file is the user's if some way to it passes no anchor.
    pub fn libraries(&self, file_count: usize) -> Vec<Option<Arc<str>>> {
        let mut found: Vec<Option<Option<&Arc<str>>>> = vec![None; file_count];
        let mut pending: VecDeque<_> = self.roots.iter().map(|&root| (root, None)).collect();
        while let Some((file, library)) = pending.pop_front() {
            let known = &mut found[file.0 as usize];
            if known.is_some() {
                continue;
            }
            *known = Some(library);
            for (next, at) in self.named.get(&file).into_iter().flatten() {
                match (library, self.anchored.get(at)) {
                    (None, Some(anchored)) => pending.push_back((*next, Some(anchored))),
                    _ => pending.push_front((*next, library)),
                }
            }
        }
        found.into_iter().map(|library| library.flatten().cloned()).collect()
    }
}

/// In source order. Of a message that is given only once, this keeps the first in the user's own
/// files, or else the first, so that leaving out the libraries hides none that is the user's.
pub fn without_repeats(
    all: Vec<(Diagnostic, bool)>,
    libraries: &[Option<Arc<str>>],
) -> Vec<Diagnostic> {
    let is_foreign = |rank: usize| libraries[all[rank].0.span.file.0 as usize].is_some();
    let mut chosen: FxHashMap<&str, usize> = FxHashMap::default();
    for (rank, (diagnostic, _)) in all.iter().enumerate().filter(|(_, (_, is_once))| *is_once) {
        let first = chosen.entry(&diagnostic.message).or_insert(rank);
        if is_foreign(*first) && !is_foreign(rank) {
            *first = rank;
        }
    }
    let mut kept: indexmap::IndexSet<&Diagnostic> = indexmap::IndexSet::new();
    for (rank, (diagnostic, is_once)) in all.iter().enumerate() {
        if !is_once || chosen[diagnostic.message.as_str()] == rank {
            kept.insert(diagnostic);
        }
    }
    let mut kept: Vec<Diagnostic> = kept.into_iter().cloned().collect();
    kept.sort_by_key(|diagnostic| diagnostic.span);
    kept
}
