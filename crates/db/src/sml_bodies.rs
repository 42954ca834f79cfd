//! Lowering Standard ML as a top level and one body for each outermost function.

use std::path::PathBuf;
use std::sync::Arc;

use cmltopo_sml::{
    Assumptions, CurrentFile, Files, Format, LoweredFunction, Setback, Settings, TopLevel,
};
use cmltopo_source::Lowered;

use crate::database::Db;
use crate::sml_outlines::{Outlines, piece};

/// Bodies are fetched in runs of this many, since a run that is as it was costs one look-up.
const RUN: usize = 64;
/// Each round is kept, and checked after each edit. A program that needs more is lowered whole.
const MOST_ROUNDS: usize = 12;

/// One lowering of a top level. Mostly its bodies bear out the assumptions, so it is the only one.
#[salsa::interned]
struct Round<'db> {
    #[returns(ref)]
    roots: Vec<(PathBuf, Format)>,
    #[returns(ref)]
    settings: Settings,
    #[returns(copy)]
    is_library: bool,
    #[returns(ref)]
    assumptions: Assumptions,
}

impl<'db> Round<'db> {
    fn files(self, db: &'db dyn Db) -> Outlines<'db> {
        Outlines { db, uncut: &self.assumptions(db).uncut }
    }
}

#[salsa::tracked(returns(ref), no_eq)]
fn top_level<'db>(db: &'db dyn Db, round: Round<'db>) -> TopLevel {
    let (roots, settings) = (round.roots(db), round.settings(db));
    TopLevel::new(&round.files(db), roots, settings, round.is_library(db), round.assumptions(db))
}

/// `None` if there is no such hole.
#[salsa::tracked(returns(clone), no_eq)]
fn body<'db>(db: &'db dyn Db, round: Round<'db>, hole: usize) -> Option<Arc<LoweredFunction>> {
    let top = top_level(db, round);
    let (file, rank) = top.piece_of(hole)?;
    let (path, dialect) = &top.files()[file.0 as usize];
    let piece = piece(db, db.text(path), (*dialect)?, rank as usize).as_ref()?;
    cmltopo_ir::checkpoint();
    Some(Arc::new(top.fill(hole, piece, &round.files(db), round.settings(db))))
}

#[salsa::tracked(returns(ref), no_eq)]
fn run_of_bodies<'db>(db: &'db dyn Db, round: Round<'db>, run: usize) -> Vec<Arc<LoweredFunction>> {
    let holes = (0..top_level(db, round).hole_count()).skip(run * RUN).take(RUN);
    holes.map_while(|hole| body(db, round, hole)).collect()
}

/// `None` if one has syntax errors.
fn current_files(top: &TopLevel, outlines: &Outlines<'_>) -> Option<Vec<CurrentFile>> {
    let mut files: Vec<CurrentFile> = Vec::new();
    for (path, dialect) in top.files() {
        let file = outlines.read(path).ok()?;
        let Some(dialect) = *dialect else {
            files.push(CurrentFile { file, split: None, cuts: Arc::default() });
            continue;
        };
        let cutting = outlines.cutting(path, dialect);
        let splitting = cutting.splitting(outlines.db);
        if splitting.is_broken {
            return None;
        }
        let (split, cuts) = (Arc::clone(&splitting.split), Arc::clone(cutting.cuts(outlines.db)));
        files.push(CurrentFile { file, split: Some(split), cuts });
    }
    Some(files)
}

/// `None` if the program must be lowered whole, as one with errors must.
pub fn lowered_by_bodies(
    db: &dyn Db,
    roots: &[(PathBuf, Format)],
    settings: &Settings,
    is_library: bool,
) -> Option<Lowered> {
    let settings = Settings { types_literals: false, ..settings.clone() };
    let mut assumptions = Assumptions::default();
    for _ in 0..MOST_ROUNDS {
        let round = Round::new(db, roots.to_vec(), settings.clone(), is_library, assumptions);
        let top = top_level(db, round);
        let files = current_files(top, &round.files(db))?;
        let runs = (0..top.hole_count().div_ceil(RUN)).map(|run| run_of_bodies(db, round, run));
        match top.checked_bodies(round.assumptions(db), runs.flatten().map(Arc::as_ref)) {
            Ok(bodies) => return Some(top.assemble(&bodies, &files)),
            Err(Setback::Revised(revised)) => assumptions = revised,
            Err(Setback::NeedsWhole) => return None,
        }
    }
    None
}
