//! Parsing the sources of a project on a second thread, while the first lowers the earlier ones.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use cmltopo_sml_syntax::ast::Tree;
use cmltopo_sml_syntax::{Dialect, parse_in};

use crate::database::Text;

/// Less text than this is parsed in about the time that a thread takes to start.
const LEAST_BYTES: usize = 64 << 10;

/// The batch of each source that has been in one, and its rank there.
#[derive(Default)]
pub struct ParsedAhead(HashMap<(Text, Dialect), (Arc<Batch>, usize)>);

struct Batch {
    sources: Vec<Source>,
    /// How many of them some thread has taken.
    taken: AtomicUsize,
}

struct Source {
    text: Arc<str>,
    dialect: Dialect,
    tree: OnceLock<Arc<Tree>>,
}

/// A tree that may not be ready.
pub struct Promised(Arc<Batch>, usize);

impl ParsedAhead {
    /// Starts on those of `sources` that are new.
    pub fn start(&mut self, mut sources: Vec<(Text, Dialect, Arc<str>)>) {
        sources.retain(|&(input, dialect, _)| !self.0.contains_key(&(input, dialect)));
        let bytes: usize = sources.iter().map(|(_, _, text)| text.len()).sum();
        if sources.len() < 2 || bytes < LEAST_BYTES {
            return;
        }
        let mut seen = std::collections::HashSet::new();
        sources.retain(|&(input, dialect, _)| seen.insert((input, dialect)));
        let source = |(_, dialect, text): &(Text, Dialect, Arc<str>)| Source {
            text: Arc::clone(text),
            dialect: *dialect,
            tree: OnceLock::new(),
        };
        let batch = Arc::new(Batch {
            sources: sources.iter().map(source).collect(),
            taken: AtomicUsize::new(0),
        });
        for (rank, (input, dialect, _)) in sources.into_iter().enumerate() {
            self.0.insert((input, dialect), (Arc::clone(&batch), rank));
        }
        // The thread ends when the database does. Without one, each asker parses for itself.
        let batch = Arc::downgrade(&batch);
        let work = move || while batch.upgrade().is_some_and(|batch| batch.parse_next()) {};
        drop(std::thread::Builder::new().name("parser".to_owned()).spawn(work));
    }

    /// `None` unless the file still has the `text` that it had in its batch.
    pub fn promised(&self, input: Text, dialect: Dialect, text: &Arc<str>) -> Option<Promised> {
        let (batch, rank) = self.0.get(&(input, dialect))?;
        Arc::ptr_eq(&batch.sources[*rank].text, text).then(|| Promised(Arc::clone(batch), *rank))
    }
}

impl Batch {
    /// Returns whether one was left.
    fn parse_next(&self) -> bool {
        let next = self.sources.get(self.taken.fetch_add(1, Ordering::Relaxed));
        next.map(Source::tree).is_some()
    }
}

impl Source {
    fn tree(&self) -> &Arc<Tree> {
        self.tree.get_or_init(|| Arc::new(parse_in(&self.text, self.dialect)))
    }
}

impl Promised {
    /// Parses other sources rather than wait.
    pub fn tree(&self) -> Arc<Tree> {
        let Promised(batch, rank) = self;
        let source = &batch.sources[*rank];
        while source.tree.get().is_none() && batch.parse_next() {
            cmltopo_ir::checkpoint();
        }
        Arc::clone(source.tree())
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::database::{Database, Db, NoDisk};

    #[test]
    fn each_source_gets_its_own_tree_until_it_changes() {
        let (db, dialect) =
            (Database::new(Arc::new(NoDisk), Default::default()), Dialect::default());
        let source = |count: usize| {
            let text: Arc<str> = "val x = 1\n".repeat(count).into();
            (db.text(Path::new(&count.to_string())), dialect, text)
        };
        let (counts, mut ahead) = ([3_000, 5_000, 1], ParsedAhead::default());
        let sources = counts.map(source);
        ahead.start(sources.to_vec());
        for ((input, _, text), count) in sources.iter().zip(counts).rev() {
            assert_eq!(ahead.promised(*input, dialect, text).unwrap().tree().decs.len(), count);
            assert!(ahead.promised(*input, dialect, &"val y = 2".into()).is_none());
        }
    }
}
