//! Leaving a hole for a function that is cut out of its file, and lowering it later as a body.
//!
//! Lowering a function gives its bindings, its diagnostics and the members that it needs. One that
//! would do more to the program around it asks not to be cut out.

use std::sync::Arc;

use cmltopo_ir::{Body, Bound, Builder, Index, Program, Var};
use cmltopo_sml_syntax::ast::{Clause, Dec, DecKind};
use cmltopo_source::{Diagnostic, FileId, SourceMap};

use super::functions::head;
use super::patterns::Variables;
use super::{Context, Lowerer};
use crate::env::{Scope, Structure};

/// A function that is cut out: its file, and the rank of its piece there.
pub type PieceId = (FileId, u32);

/// What lowering knew where it met a cut function, besides the scope.
pub struct Hole {
    pub var: Var,
    pub piece: PieceId,
    depth: usize,
    functor_depth: usize,
    last_load: Option<u32>,
    may_load_later: bool,
    /// Unseen code may name even the constructors that it declares.
    pub is_exposed: bool,
    /// How many of the top level's diagnostics and needs come before its own.
    pub diagnostics_before: usize,
    pub needs_before: usize,
}

/// The state of a top level that is lowered from outlines.
#[derive(Default)]
pub struct Holes<'a> {
    pub all: Vec<Hole>,
    pub scopes: Vec<Scope<'a>>,
    /// The functions that cannot be holes. If there are any, the result is of no use.
    pub refused: Vec<PieceId>,
    /// Whether some body is assumed to have a warning.
    pub have_warnings: bool,
    /// A warning in one of so many first bodies would have let unseen code start CML.
    pub assumed_silent: usize,
}

/// The state of a body.
pub struct InBody<'a> {
    top: &'a Program,
    /// The offset of its text in its tree.
    pub start: u32,
    /// That of its hole.
    pub rank: usize,
    pub depth: usize,
    is_refused: bool,
}

/// What a part of a program says, in the order of lowering.
#[derive(Default)]
pub struct Remarks {
    /// Each with whether its message is given only once.
    pub diagnostics: Vec<(Diagnostic, bool)>,
    /// The first name of a member yet to come that each file has met: its user and its definer.
    pub needs: Vec<(FileId, FileId)>,
    pub expansion: usize,
    pub has_errors: bool,
    pub is_hooked: bool,
}

/// One function, lowered for one hole.
pub struct LoweredFunction {
    /// `None` if it has errors or is refused.
    pub(super) body: Option<Arc<Body>>,
    pub(super) map: Arc<SourceMap>,
    pub(super) remarks: Remarks,
    /// How many variables it has.
    pub(super) size: usize,
    /// It cannot be lowered apart from the top level.
    pub(super) is_refused: bool,
}

impl<'a> Lowerer<'a, '_> {
    /// Declares the functions of the piece with this rank, whose heads are in `funs`.
    pub(super) fn hole(
        &mut self,
        rank: u32,
        funs: &[Vec<Clause>],
        scope: &Scope<'a>,
    ) -> Structure<'a> {
        let file = self.context.file.expect("no model is cut");
        let name = |clauses: &Vec<Clause>| {
            let name = head(&clauses[0], scope)?.name;
            Some(Variables::from_iter([(name.name.clone(), self.span(name.range))]))
        };
        let names: Option<Vec<Variables>> = funs.iter().map(name).collect();
        // A function that applies a functor may name the variables of the functor's functions.
        let Some(names) = names.filter(|_| self.first_own_var.is_none()) else {
            self.holes.refused.push((file, rank));
            return Structure::default();
        };
        let var = self.emit(Bound::Unknown, names[0][0]);
        self.holes.scopes.push(scope.clone());
        self.holes.all.push(Hole {
            var,
            piece: (file, rank),
            depth: self.builder.depth(),
            functor_depth: self.functor_depth,
            last_load: self.units.last_loads.get(&file).copied(),
            may_load_later: self.units.may_load_later,
            is_exposed: false,
            diagnostics_before: self.diagnostics.len(),
            needs_before: self.units.needs.len(),
        });
        self.declare_group(var, &names)
    }

    /// If this lowers a body, says that its function must be lowered with the top level.
    pub(super) fn refuse_body(&mut self) {
        if let Some(body) = &mut self.body {
            body.is_refused = true;
        }
    }

    /// Also of a variable of the top level around a body.
    pub(super) fn definition(&self, var: Var) -> Option<&Bound> {
        match &self.body {
            Some(body) if !self.map.has(var) => body.top.definition(var),
            _ => self.builder.definition(var),
        }
    }

    pub(super) fn take_remarks(&mut self) -> Remarks {
        let has_errors = self.has_errors();
        let marked = |diagnostic: Diagnostic| {
            let is_once = self.warned.contains(&(diagnostic.span.file, diagnostic.message.clone()));
            (diagnostic, is_once)
        };
        Remarks {
            diagnostics: std::mem::take(&mut self.diagnostics).into_iter().map(marked).collect(),
            needs: std::mem::take(&mut self.units.needs),
            expansion: self.expansion,
            has_errors,
            is_hooked: self.is_hooked,
        }
    }

    /// Lowers `dec` for the hole of `top` that has this rank.
    pub(super) fn fill(
        mut self,
        top: &'a Program,
        (rank, hole): (usize, &Hole),
        dec: &'a Dec,
        scope: &Scope<'a>,
    ) -> LoweredFunction {
        let DecKind::Fun(funs) = &dec.kind else { unreachable!("a piece is a `fun`") };
        let (file, depth) = (hole.piece.0, hole.depth);
        self.builder = Builder::for_body(top, depth);
        self.map = SourceMap::for_body(top.var_count());
        self.body = Some(InBody { top, start: dec.range.start, rank, depth, is_refused: false });
        self.context = Context { file: Some(file), ..Context::default() };
        self.functor_depth = hole.functor_depth;
        self.units.last_loads.extend(hole.last_load.map(|offset| (file, offset)));
        self.units.may_load_later = hole.may_load_later;
        // The top level has read the heads with the fixities that it knows.
        if funs.iter().any(|clauses| self.unknown_infix_of(clauses, scope).is_some()) {
            self.refuse_body();
        } else {
            self.dec(dec, scope);
        }

        let is_refused = self.body.as_ref().is_some_and(|body| body.is_refused);
        let remarks = self.take_remarks();
        for &tag in self.private_tags.iter().filter(|_| !hole.is_exposed) {
            self.builder.seal(tag);
        }
        let root = Var::at(self.builder.var_count() - 1);
        let size = self.builder.var_count() - top.var_count();
        let is_whole = !is_refused && !remarks.has_errors;
        let body = is_whole.then(|| Arc::new(self.builder.finish_body(root)));
        LoweredFunction { body, map: Arc::new(self.map), remarks, size, is_refused }
    }
}
