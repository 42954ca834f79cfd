//! The affine part of the types of fibers: nothing that holds an event is used twice. The same walk
//! finds where such values are discarded.

use cmltopo_ir::with_stack;
use cmltopo_source::{Code, Diagnostic, Span};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{MOST_ERRORS, Type, Typed};
use crate::tree::{
    Arrow, Binder, BinderId, Constant, Lambda, Pattern, PatternId, Shape, Term, TermId, Tree,
};

/// Sets of types hold their classes.
#[derive(Default)]
pub struct Affinity {
    pub affine: FxHashSet<Type>,
    /// The affine types of which some value may be discarded.
    pub discarded: FxHashSet<Type>,
    pub used: FxHashSet<BinderId>,
    /// For a branch of an `if`, the affine variables that only the other branch uses.
    pub left_behind: FxHashMap<TermId, Vec<BinderId>>,
}

struct Walk<'a> {
    tree: &'a Tree,
    typed: &'a Typed,
    found: Affinity,
    /// The affine variables that have been used on the way here.
    spent: IndexMap<BinderId, Span, FxBuildHasher>,
    dropped: Vec<Type>,
    errors: Vec<Diagnostic>,
}

pub fn check_affinity(tree: &Tree, typed: &Typed) -> Result<Affinity, Vec<Diagnostic>> {
    let mut walk = Walk {
        tree,
        typed,
        found: Affinity::default(),
        spent: IndexMap::default(),
        dropped: Vec::new(),
        errors: Vec::new(),
    };
    let holdings = walk.holdings();
    walk.found.affine =
        closure(walk.plainly_affine(), holdings.iter().map(|&(whole, part)| (part, whole)));
    walk.term(tree.root);
    let Walk { mut found, dropped, mut errors, .. } = walk;
    found.discarded = closure(dropped, holdings.into_iter());
    found.discarded.retain(|each| found.affine.contains(each));
    errors.sort_by_key(|error| error.span);
    errors.truncate(MOST_ERRORS);
    if errors.is_empty() { Ok(found) } else { Err(errors) }
}

/// All that `edges` lead to from `pending`.
pub fn closure(
    mut pending: Vec<Type>,
    edges: impl Iterator<Item = (Type, Type)>,
) -> FxHashSet<Type> {
    let (mut found, mut next): (FxHashSet<Type>, FxHashMap<Type, Vec<Type>>) = Default::default();
    edges.for_each(|(from, to)| next.entry(from).or_default().push(to));
    while let Some(each) = pending.pop() {
        found.insert(each);
        pending.extend(next.remove(&each).into_iter().flatten());
    }
    found
}

impl Walk<'_> {
    fn class_of(&self, binder: BinderId) -> Type {
        self.typed.types.class(self.typed.binders[binder])
    }

    fn arrow(&self, of: Type) -> Option<Arrow> {
        if let Some(Shape::Function(.., arrow)) = self.typed.types.shape(of) {
            Some(arrow)
        } else {
            None
        }
    }

    fn plainly_affine(&self) -> Vec<Type> {
        let types = &self.typed.types;
        let is_affine = |each: &Type| {
            matches!(types.shape(*each), Some(Shape::Event(_) | Shape::Function(.., Arrow::Affine)))
        };
        types.classes().filter(is_affine).collect()
    }

    /// Each type of a pair or a function, with a type that its values may hold.
    fn holdings(&self) -> Vec<(Type, Type)> {
        let types = &self.typed.types;
        let mut holdings: Vec<(Type, Type)> = Vec::new();
        for class in types.classes() {
            if let Some(Shape::Pair(a, b)) = types.shape(class) {
                holdings.extend([a, b].map(|part| (class, types.class(part))));
            }
        }
        for (term, (form, _)) in self.tree.terms.iter() {
            let class = types.class(self.typed.terms[term]);
            match (form, types.shape(class)) {
                (Term::Lambda(lambda), _) if self.arrow(class) != Some(Arrow::Unrestricted) => {
                    holdings.extend(
                        lambda
                            .captures
                            .iter()
                            .map(|&(captured, _)| (class, self.class_of(captured))),
                    );
                }
                // A send holds its message until that is taken.
                (Term::Constant(Constant::Send), Some(Shape::Function(operands, event, _))) => {
                    holdings.push((types.class(event), types.class(operands)))
                }
                _ => {}
            }
        }
        holdings
    }

    fn term(&mut self, term: TermId) {
        with_stack(|| self.rule(term));
    }

    fn rule(&mut self, term: TermId) {
        let (types, (form, span)) = (&self.typed.types, &self.tree.terms[term]);
        match *form {
            Term::Var(binder) => self.spend(binder, *span),
            Term::Constant(constant @ (Constant::First | Constant::Second)) => {
                let pair = types
                    .shape(self.typed.terms[term])
                    .and_then(|function| types.shape(function.parts()[0]));
                self.dropped.extend(pair.map(|pair| {
                    types.class(pair.parts()[usize::from(constant == Constant::First)])
                }));
            }
            Term::Pair(first, second) | Term::App(first, second) => {
                [first, second].into_iter().for_each(|part| self.term(part))
            }
            Term::Typed(inner, _) | Term::Sync(inner) | Term::Spawn(inner) => self.term(inner),
            Term::Lambda(ref lambda) => self.lambda(lambda, self.typed.terms[term]),
            Term::Let(ref steps, last) => {
                steps.iter().map(|step| step.1).chain([last]).for_each(|part| self.term(part));
                steps
                    .iter()
                    .for_each(|&(pattern, bound)| self.leftovers(pattern, self.typed.terms[bound]));
            }
            Term::If(condition, first, second) => {
                self.term(condition);
                let before = self.spent.len();
                let uses = [first, second].map(|branch| {
                    self.term(branch);
                    let mut uses = self.spent.split_off(before);
                    uses.retain(|&binder, _| self.tree.binders[binder].span.start < span.start);
                    uses
                });
                for (branch, own, other) in
                    [(first, &uses[0], &uses[1]), (second, &uses[1], &uses[0])]
                {
                    let left: Vec<BinderId> =
                        other.keys().copied().filter(|binder| !own.contains_key(binder)).collect();
                    self.dropped
                        .extend(left.iter().map(|&binder| types.class(self.typed.binders[binder])));
                    self.found.left_behind.insert(branch, left);
                }
                self.spent.extend(uses.into_iter().flatten());
            }
            _ => {}
        }
    }

    fn is_affine(&self, binder: BinderId) -> bool {
        self.found.affine.contains(&self.class_of(binder))
    }

    fn spend(&mut self, binder: BinderId, at: Span) {
        self.found.used.insert(binder);
        let first =
            if self.is_affine(binder) { *self.spent.entry(binder).or_insert(at) } else { at };
        if first != at && self.errors.len() < MOST_ERRORS {
            let (name, of) =
                (&self.tree.binders[binder].name, self.typed.types.describe(self.class_of(binder)));
            let error = Diagnostic::error(
                Code::Type,
                at,
                format!("`{name}` is used a second time, but its type `{of}` allows one use"),
            );
            self.errors.push(Diagnostic { related: Some((first, "the first use")), ..error });
        }
    }

    fn lambda(&mut self, lambda: &Lambda, own_type: Type) {
        if self.arrow(own_type) == Some(Arrow::Unrestricted)
            && let Some(&(binder, at)) =
                lambda.captures.iter().find(|capture| self.is_affine(capture.0))
        {
            let Binder { name, span } = &self.tree.binders[binder];
            let error = Diagnostic::error(
                Code::Type,
                at,
                format!(
                    "`{name}` allows one use, but this function is recursive or has a `=>` type, so it may be called again"
                ),
            );
            self.errors.push(Diagnostic { related: Some((*span, "bound here")), ..error });
        }
        self.term(lambda.body);
        if let Some(Shape::Function(from, ..)) = self.typed.types.shape(own_type) {
            self.leftovers(lambda.parameter, from);
        }
    }

    /// Notes what a pattern discards, once its scope has been walked.
    fn leftovers(&mut self, pattern: PatternId, of: Type) {
        match (self.tree.patterns[pattern].0, self.typed.types.shape(of)) {
            (Pattern::Bind(binder), _) if self.found.used.contains(&binder) => {}
            (Pattern::Typed(inner, _), _) => with_stack(|| self.leftovers(inner, of)),
            (Pattern::Pair(first, second), Some(Shape::Pair(a, b))) => with_stack(|| {
                self.leftovers(first, a);
                self.leftovers(second, b);
            }),
            _ => self.dropped.push(self.typed.types.class(of)),
        }
    }
}
