//! Joining a top level and its bodies into what lowering the whole program would give.

use std::sync::Arc;

use cmltopo_ir::{BodyId, MAX_VARIABLES, Parts};
use cmltopo_sml_syntax::Split;
use cmltopo_source::{Cuts, Diagnostic, File, FileId, Lowered, LoweredBody, Span};
use rustc_hash::FxHashSet;

use super::MAX_EXPANSION;
use super::holes::{Hole, LoweredFunction, PieceId, Remarks};
use super::ownership::without_repeats;
use super::top_level::{Assumptions, TopLevel};

/// Why a top level and its bodies are not the program.
pub enum Setback {
    /// The top level must be lowered again with these.
    Revised(Assumptions),
    /// There is an error, or a limit may be passed. Only lowering the whole program tells which.
    NeedsWhole,
}

/// One file of a top level, as it is now.
pub struct CurrentFile {
    pub file: Arc<File>,
    /// Of a file that is lowered as source.
    pub split: Option<Arc<Split>>,
    pub cuts: Arc<Cuts>,
}

impl TopLevel {
    /// Takes the body of each hole in turn, until that is of no more use.
    pub fn checked_bodies<'b>(
        &self,
        assumed: &Assumptions,
        all: impl Iterator<Item = &'b LoweredFunction>,
    ) -> Result<Vec<&'b LoweredFunction>, Setback> {
        let top = &self.rest;
        // A function that the top level has refused leaves names undeclared.
        self.check_refused(assumed, top.refused.iter().copied())?;
        if top.remarks.has_errors || top.has_mixed_dialects {
            return Err(Setback::NeedsWhole);
        }
        let (mut size, mut expansion) = (top.program.var_count(), top.remarks.expansion);
        let mut bodies: Vec<&LoweredFunction> = Vec::with_capacity(top.holes.len());
        for body in all {
            size += body.size;
            expansion += body.remarks.expansion;
            if size > MAX_VARIABLES || expansion > MAX_EXPANSION {
                return Err(Setback::NeedsWhole);
            }
            bodies.push(body);
        }
        let refused = top.holes.iter().zip(&bodies).filter(|(_, body)| body.is_refused);
        self.check_refused(assumed, refused.map(|(hole, _)| hole.piece))?;
        if bodies.iter().any(|body| body.remarks.has_errors) {
            return Err(Setback::NeedsWhole);
        }
        self.check_order(assumed, &bodies)?;
        let is_hooked = top.remarks.is_hooked || bodies.iter().any(|body| body.remarks.is_hooked);
        if is_hooked && !assumed.is_hooked {
            return Err(Setback::Revised(Assumptions { is_hooked, ..assumed.clone() }));
        }
        if bodies[..top.assumed_silent].iter().any(|body| !body.remarks.diagnostics.is_empty()) {
            let revised = Assumptions { bodies_have_warnings: true, ..assumed.clone() };
            return Err(Setback::Revised(revised));
        }
        Ok(bodies)
    }

    fn check_refused(
        &self,
        assumed: &Assumptions,
        refused: impl Iterator<Item = PieceId>,
    ) -> Result<(), Setback> {
        let mut revised: Option<Assumptions> = None;
        for (file, rank) in refused {
            let uncut = &mut revised.get_or_insert_with(|| assumed.clone()).uncut;
            let ranks = uncut.entry(self.rest.files[file.0 as usize].0.clone()).or_default();
            if let Err(place) = ranks.binary_search(&rank) {
                ranks.insert(place, rank);
            }
        }
        revised.map_or(Ok(()), |revised| Err(Setback::Revised(revised)))
    }

    /// Learns of the members' order what one lowering of the whole program would.
    fn check_order(
        &self,
        assumed: &Assumptions,
        bodies: &[&LoweredFunction],
    ) -> Result<(), Setback> {
        let (mut order, mut hasty) = (assumed.order.clone(), FxHashSet::default());
        let identity = |file: FileId| self.rest.identities[file.0 as usize].clone();
        let needs = self.in_order(bodies, |remarks| &remarks.needs, |hole| hole.needs_before);
        for (_, &(user, definer)) in needs {
            if hasty.insert(user) {
                order.insert((identity(user), identity(definer)));
            }
        }
        if order.len() == assumed.order.len() {
            return Ok(());
        }
        Err(Setback::Revised(Assumptions { order, ..assumed.clone() }))
    }

    /// One list of the remarks of all parts, in the order in which the whole program gives them.
    fn in_order<'r, T>(
        &'r self,
        bodies: &[&'r LoweredFunction],
        list: impl Fn(&'r Remarks) -> &'r Vec<T>,
        before: impl Fn(&Hole) -> usize,
    ) -> Vec<(Option<BodyId>, &'r T)> {
        let (own, mut taken, mut all) = (list(&self.rest.remarks), 0, Vec::new());
        for (rank, body) in bodies.iter().enumerate() {
            let items = list(&body.remarks);
            if !items.is_empty() {
                let until = before(&self.rest.holes[rank]);
                all.extend(own[taken..until].iter().map(|item| (None, item)));
                all.extend(items.iter().map(|item| (Some(BodyId(rank as u32)), item)));
                taken = until;
            }
        }
        all.extend(own[taken..].iter().map(|item| (None, item)));
        all
    }

    /// `bodies` have been checked, and `files` is indexed by `FileId`.
    pub fn assemble(&self, bodies: &[&LoweredFunction], files: &[CurrentFile]) -> Lowered {
        let top = &self.rest;
        let located = |(hole, body): (&Hole, &&LoweredFunction)| {
            let (file, rank) = hole.piece;
            let split = files[file.0 as usize].split.as_ref().expect("a hole is in a source");
            LoweredBody { map: Arc::clone(&body.map), text: Span::new(file, split.range_of(rank)) }
        };
        let mut lowered = Lowered {
            parts: Some(Parts {
                top: Arc::clone(&top.program),
                holes: Arc::clone(&top.hole_vars),
                bodies: bodies.iter().filter_map(|body| body.body.clone()).collect(),
            }),
            files: files.iter().map(|current| Arc::clone(&current.file)).collect(),
            cuts: files.iter().map(|current| Arc::clone(&current.cuts)).collect(),
            map: Arc::clone(&top.map),
            bodies: top.holes.iter().zip(bodies).map(located).collect(),
            libraries: top.libraries.clone(),
            ..Lowered::default()
        };
        lowered.diagnostics = self.diagnostics(bodies, &lowered);
        lowered
    }

    fn diagnostics(&self, bodies: &[&LoweredFunction], lowered: &Lowered) -> Vec<Diagnostic> {
        let all =
            self.in_order(bodies, |remarks| &remarks.diagnostics, |hole| hole.diagnostics_before);
        let mut given: Vec<(Diagnostic, bool)> = Vec::new();
        for (body, (diagnostic, is_once)) in all {
            let span = lowered.current(body, diagnostic.span);
            let related =
                diagnostic.related.map(|(span, what)| (lowered.current(body, span), what));
            given.push((Diagnostic { span, related, ..diagnostic.clone() }, *is_once));
        }
        without_repeats(given, &lowered.libraries)
    }
}
