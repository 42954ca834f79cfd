//! The loops of each thread, by their places in the source. A trace is judged with these.

use std::collections::BTreeMap;

use cmltopo_ir::Var;
use cmltopo_source::{FileId, Span};
use cmltopo_topology::Analyzer;
pub use cmltopo_topology::Looping;

use crate::Subject;

/// A curried call and its first part are one site.
type Start = (FileId, u32);

fn start(span: Span) -> Start {
    (span.file, span.start)
}

/// For each operation and creation, the `spawn`s whose threads may get to it.
pub struct Loops(BTreeMap<Start, BTreeMap<Start, Looping>>);

impl Loops {
    pub fn new(subject: Subject<'_>, analyzer: &Analyzer) -> Loops {
        // The code of a library's model counts for the place that calls it.
        let is_own = |function: Var| {
            let (span, manifest) = (subject.span(function), subject.lowered.manifest.as_ref());
            span != Span::default() && manifest.is_none_or(|it| !it.calls.contains_key(&span))
        };
        let mut sites: BTreeMap<Start, BTreeMap<Start, Looping>> = BTreeMap::new();
        for course in analyzer.courses(&is_own) {
            let spawn = start(subject.span(course.spawn));
            for (operation, looping) in course.operations {
                let threads = sites.entry(start(subject.span(operation))).or_default();
                let known = threads.entry(spawn).or_insert(looping);
                *known = looping.max(*known);
            }
        }
        Loops(sites)
    }

    /// How the threads of `spawn` get to `site`; `None` if they are not known to.
    pub fn of_thread(&self, spawn: Span, site: Span) -> Option<Looping> {
        self.0.get(&start(site))?.get(&start(spawn)).copied()
    }

    pub fn of_any_thread(&self, site: Span) -> Option<Looping> {
        self.0.get(&start(site))?.values().copied().max()
    }
}
