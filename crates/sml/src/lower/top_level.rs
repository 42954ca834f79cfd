//! A top level that is lowered from outlines, and keeps the scope of each of its holes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use cmltopo_ir::{Builder, Program, Var};
use cmltopo_sml_syntax::{Dialect, Piece};
use cmltopo_source::SourceMap;
use fragile::Fragile;

use super::holes::{Hole, LoweredFunction, PieceId, Remarks};
use super::{DEEP_STACK, Job, Lowerer, Trees, with_deep_stack};
use crate::env::Scope;
use crate::{Files, Format, Settings};

/// What a top level takes for granted of the bodies that it does not see.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Assumptions {
    /// The ranks of the pieces of each file that are lowered with the top level, ascending.
    pub uncut: BTreeMap<PathBuf, Vec<u32>>,
    /// Pairs of group members of which the first needs the second.
    pub(super) order: BTreeSet<(PathBuf, PathBuf)>,
    pub(super) bodies_have_warnings: bool,
    pub(super) is_hooked: bool,
}

#[derive(Default)]
struct Scopes<'a> {
    pervasive: Scope<'a>,
    of_holes: Vec<Scope<'a>>,
}

self_cell::self_cell!(
    struct Kept {
        owner: Trees,
        #[covariant]
        dependent: Scopes,
    }
);

/// Only the thread that made it may lower its bodies, or drop it.
pub struct TopLevel {
    kept: Fragile<Kept>,
    pub(super) rest: Plain,
}

/// The part of a top level that borrows from no tree.
pub(super) struct Plain {
    pub program: Arc<Program>,
    pub map: Arc<SourceMap>,
    pub remarks: Remarks,
    pub holes: Vec<Hole>,
    pub hole_vars: Arc<[Var]>,
    pub refused: Vec<PieceId>,
    pub assumed_silent: usize,
    /// Indexed by `FileId`, as are `identities`. A file that is lowered as source has a dialect.
    pub files: Vec<(PathBuf, Option<Dialect>)>,
    pub identities: Vec<PathBuf>,
    pub libraries: Vec<Option<Arc<str>>>,
    pub has_mixed_dialects: bool,
    unit: Var,
    hooks: Var,
}

impl TopLevel {
    /// As [`lower`](crate::lower), where `files` gives the trees of outlines.
    /// Literals get no types.
    pub fn new(
        files: &dyn Files,
        roots: &[(PathBuf, Format)],
        settings: &Settings,
        is_library: bool,
        assumptions: &Assumptions,
    ) -> TopLevel {
        let mut rest: Option<Plain> = None;
        let kept = with_deep_stack(|| {
            Kept::new(Trees::default(), |trees| {
                let job = Job { files, trees: Some(trees), settings, is_library };
                let mut lowerer = Lowerer::new(job, Builder::default(), SourceMap::default());
                lowerer.units.order = assumptions.order.iter().cloned().collect();
                lowerer.holes.have_warnings = assumptions.bodies_have_warnings;
                lowerer.is_hooked = assumptions.is_hooked;
                lowerer.load_models();
                lowerer.program(roots);
                let of_holes = std::mem::take(&mut lowerer.holes.scopes);
                let scopes = Scopes { pervasive: lowerer.pervasive.clone(), of_holes };
                rest = Some(lowerer.finish_top_level());
                scopes
            })
        });
        TopLevel { kept: Fragile::new(kept), rest: rest.expect("it was lowered just now") }
    }

    /// Each file by its `FileId`, with its dialect if it is lowered as source.
    pub fn files(&self) -> &[(PathBuf, Option<Dialect>)] {
        &self.rest.files
    }

    pub fn hole_count(&self) -> usize {
        self.rest.holes.len()
    }

    /// The file and the rank of the piece that fills the hole.
    pub fn piece_of(&self, hole: usize) -> Option<PieceId> {
        self.rest.holes.get(hole).map(|hole| hole.piece)
    }

    /// Lowers `piece` for the hole with this rank. `files` and `settings` are the top level's.
    pub fn fill(
        &self,
        rank: usize,
        piece: &Piece,
        files: &dyn Files,
        settings: &Settings,
    ) -> LoweredFunction {
        let (scopes, hole) = (self.kept.get().borrow_dependent(), &self.rest.holes[rank]);
        let (file, trees) = (hole.piece.0, Trees::default());
        // Only modules are lowered differently in a library, and a piece declares none.
        let job = Job { files, trees: Some(&trees), settings, is_library: false };
        let mut lowerer = Lowerer::new(job, Builder::default(), SourceMap::default());
        (lowerer.unit, lowerer.hooks) = (self.rest.unit, self.rest.hooks);
        lowerer.pervasive = scopes.pervasive.clone();
        lowerer.is_hooked = self.rest.remarks.is_hooked;
        if let (path, Some(dialect)) = &self.rest.files[file.0 as usize] {
            lowerer.units.sources.insert(file, (path.clone(), *dialect));
        }
        // A new stack for each body would cost more than most bodies do.
        stacker::maybe_grow(1 << 20, DEEP_STACK, || {
            lowerer.fill(&self.rest.program, (rank, hole), piece.dec(), &scopes.of_holes[rank])
        })
    }
}

impl Drop for TopLevel {
    fn drop(&mut self) {
        if let Ok(kept) = self.kept.try_get_mut() {
            with_deep_stack(|| kept.with_dependent_mut(|_, scopes| *scopes = Scopes::default()));
        }
    }
}

impl Lowerer<'_, '_> {
    fn finish_top_level(mut self) -> Plain {
        let remarks = self.take_remarks();
        for &tag in &self.private_tags {
            self.builder.seal(tag);
        }
        let (units, holes) = (self.units, self.holes);
        let mut files: Vec<_> = units.paths.into_iter().map(|path| (path, None)).collect();
        for (file, (_, dialect)) in units.sources {
            files[file.0 as usize].1 = Some(dialect);
        }
        Plain {
            program: Arc::new(self.builder.finish(self.unit)),
            map: Arc::new(self.map),
            remarks,
            hole_vars: holes.all.iter().map(|hole| hole.var).collect(),
            holes: holes.all,
            refused: holes.refused,
            assumed_silent: holes.assumed_silent,
            libraries: units.namings.libraries(files.len()),
            files,
            identities: units.identities,
            has_mixed_dialects: units.has_mixed_dialects,
            unit: self.unit,
            hooks: self.hooks,
        }
    }
}
