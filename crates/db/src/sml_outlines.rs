//! The barrier between the text of an SML file and the top level that is lowered from it.
//!
//! `split` runs after each edit. Each other query here takes one fact from it that can be compared,
//! so that only what depends on a changed fact runs again.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_sml::Files;
use cmltopo_sml_syntax::ast::{Name, Tree};
use cmltopo_sml_syntax::{Dialect, Outline, Piece, Split};
use cmltopo_source::{Cuts, File};

use crate::database::{Db, Text};
use crate::files::Tracked;

/// After an edit, the pieces of a file are compared in runs of this many, and only then one by one.
const RUN: usize = 64;

/// A source file, and how it is cut.
#[salsa::interned]
pub struct Cutting<'db> {
    #[returns(copy)]
    text: Text,
    #[returns(copy)]
    dialect: Dialect,
    #[returns(ref)]
    uncut: Vec<u32>,
}

pub struct Splitting {
    /// Of the last text that had no syntax errors.
    pub split: Arc<Split>,
    /// The present text has some. Nothing that is made from `split` may then be shown, but it is
    /// still there once they are repaired.
    pub is_broken: bool,
}

#[salsa::tracked(returns(ref), no_eq)]
pub fn split(db: &dyn Db, text: Text, dialect: Dialect) -> Splitting {
    let last = db.last_splits().get(&(text, dialect)).cloned().unwrap_or_default();
    let new = text.file(db).as_ref().ok().and_then(|file| {
        last.edited(&file.text).or_else(|| Split::new(&file.text, dialect)).map(Arc::new)
    });
    let Some(split) = new else { return Splitting { split: last, is_broken: true } };
    db.last_splits().insert((text, dialect), Arc::clone(&split));
    Splitting { split, is_broken: false }
}

impl<'db> Cutting<'db> {
    pub fn splitting(self, db: &'db dyn Db) -> &'db Splitting {
        split(db, self.text(db), self.dialect(db))
    }

    pub fn cuts(self, db: &'db dyn Db) -> &'db Arc<Cuts> {
        &outline_and_cuts(db, self).1
    }

    /// The tree of the outline, and then those of the pieces with where each starts in the file.
    fn trees(self, db: &'db dyn Db) -> impl Iterator<Item = (&'db Tree, Option<u32>)> {
        let pieces = self.splitting(db).split.cut_pieces(self.uncut(db));
        let pieces = pieces.map(|(_, start, piece)| (&piece.tree, Some(start)));
        [(&**outline_tree(db, self), None)].into_iter().chain(pieces)
    }
}

#[salsa::tracked(returns(ref), no_eq)]
fn outline_and_cuts<'db>(db: &'db dyn Db, cutting: Cutting<'db>) -> (Arc<Outline>, Arc<Cuts>) {
    let (outline, cuts) = cutting.splitting(db).split.outline(cutting.uncut(db));
    (Arc::new(outline), Arc::new(cuts))
}

#[salsa::tracked(returns(ref))]
fn outline<'db>(db: &'db dyn Db, cutting: Cutting<'db>) -> Arc<Outline> {
    Arc::clone(&outline_and_cuts(db, cutting).0)
}

#[salsa::tracked(returns(ref), no_eq)]
fn outline_tree<'db>(db: &'db dyn Db, cutting: Cutting<'db>) -> Arc<Tree> {
    Arc::new(outline(db, cutting).parse())
}

#[salsa::tracked(returns(ref))]
fn run_of_pieces(db: &dyn Db, text: Text, dialect: Dialect, run: usize) -> Vec<Arc<Piece>> {
    split(db, text, dialect).split.pieces().chunks(RUN).nth(run).unwrap_or_default().to_vec()
}

#[salsa::tracked(returns(ref))]
pub fn piece(db: &dyn Db, text: Text, dialect: Dialect, rank: usize) -> Option<Arc<Piece>> {
    run_of_pieces(db, text, dialect, rank / RUN).get(rank % RUN).cloned()
}

/// `names` ascend.
#[salsa::tracked(returns(clone))]
fn mentions_among<'db>(db: &'db dyn Db, cutting: Cutting<'db>, names: Arc<[Name]>) -> Vec<Name> {
    let bound = &outline_tree(db, cutting).bound;
    let all = cutting.trees(db).flat_map(|(tree, _)| &tree.mentions);
    let wanted = all.filter(|name| names.binary_search(name).is_ok() && !bound.contains(*name));
    let mut mentions: Vec<Name> = wanted.cloned().collect();
    mentions.sort_unstable();
    mentions.dedup();
    mentions
}

/// [`Tree::operands`] of the whole file, with offsets in the outline. A piece is one place there.
#[salsa::tracked(returns(ref), no_eq)]
fn operands<'db>(db: &'db dyn Db, cutting: Cutting<'db>) -> HashMap<Name, u32> {
    let (cuts, mut all) = (cutting.cuts(db), HashMap::<Name, u32>::new());
    for (tree, start) in cutting.trees(db) {
        let place = start.map(|start| cuts.in_outline(start));
        for (name, &offset) in &tree.operands {
            let last = all.entry(name.clone()).or_default();
            *last = place.unwrap_or(offset).max(*last);
        }
    }
    for name in cutting.trees(db).flat_map(|(tree, _)| &tree.fixed) {
        all.remove(name);
    }
    all
}

#[salsa::tracked(returns(copy))]
fn has_operand<'db>(db: &'db dyn Db, cutting: Cutting<'db>, name: Name, since: u32) -> bool {
    operands(db, cutting).get(&name).is_some_and(|&last| last >= since)
}

/// Files whose trees are those of their outlines.
pub struct Outlines<'db> {
    pub db: &'db dyn Db,
    pub uncut: &'db BTreeMap<PathBuf, Vec<u32>>,
}

impl<'db> Outlines<'db> {
    pub fn cutting(&self, path: &Path, dialect: Dialect) -> Cutting<'db> {
        let uncut = self.uncut.get(path).cloned().unwrap_or_default();
        Cutting::new(self.db, self.db.text(path), dialect, uncut)
    }
}

#[salsa::tracked(returns(clone))]
fn fault(db: &dyn Db, text: Text) -> Option<String> {
    text.file(db).as_ref().err().cloned()
}

#[salsa::tracked(returns(clone))]
fn words_among(db: &dyn Db, text: Text, names: Arc<[Name]>) -> Vec<Name> {
    let file = text.file(db).as_ref();
    file.map(|file| cmltopo_sml::words_among(&file.text, &names)).unwrap_or_default()
}

impl Files for Outlines<'_> {
    fn read(&self, path: &Path) -> Result<Arc<File>, String> {
        Tracked(self.db).read(path)
    }

    fn tree(&self, path: &Path, dialect: Dialect) -> Arc<Tree> {
        Arc::clone(outline_tree(self.db, self.cutting(path, dialect)))
    }

    fn entries(&self, path: &Path) -> Option<Vec<PathBuf>> {
        Tracked(self.db).entries(path)
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        Tracked(self.db).identity(path)
    }

    fn fault(&self, path: &Path) -> Option<String> {
        fault(self.db, self.db.text(path))
    }

    fn mentions_among(&self, path: &Path, dialect: Dialect, names: &Arc<[Name]>) -> Vec<Name> {
        mentions_among(self.db, self.cutting(path, dialect), Arc::clone(names))
    }

    fn words_among(&self, path: &Path, names: &Arc<[Name]>) -> Vec<Name> {
        words_among(self.db, self.db.text(path), Arc::clone(names))
    }

    fn has_operand(&self, path: &Path, dialect: Dialect, name: &Name, since: u32) -> bool {
        has_operand(self.db, self.cutting(path, dialect), name.clone(), since)
    }
}
