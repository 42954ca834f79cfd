//! Simple types for Concurrent Algol and fibers. What is not written is inferred.

mod affinity;
mod types;

use cmltopo_ir::with_stack;
use cmltopo_source::{Code, Diagnostic, Span};
use la_arena::ArenaMap;

use crate::Calculus;
use crate::tree::{
    Arrow, BinderId, Constant, Pattern, PatternId, Shape, Term, TermId, Tree, WrittenId,
};
pub use affinity::{Affinity, check_affinity, closure};
pub use types::{Type, Types};

const MOST_ERRORS: usize = 20;

pub struct Typed {
    pub types: Types,
    pub terms: ArenaMap<TermId, Type>,
    pub binders: ArenaMap<BinderId, Type>,
}

struct Inference<'a> {
    tree: &'a Tree,
    calculus: Calculus,
    typed: Typed,
    errors: Vec<Diagnostic>,
}

/// A command gets the type of its result.
pub fn infer(tree: &Tree, calculus: Calculus) -> Result<Typed, Vec<Diagnostic>> {
    let typed =
        Typed { types: Types::new(calculus), terms: ArenaMap::new(), binders: ArenaMap::new() };
    let mut inference = Inference { tree, calculus, typed, errors: Vec::new() };
    inference.infer(tree.root);
    let Inference { typed, mut errors, .. } = inference;
    if errors.is_empty() {
        errors.extend(typed.types.find_cycle().map(|span| {
            Diagnostic::error(Code::Type, span, "this would need a type that contains itself")
        }));
    }
    errors.sort_by_key(|error| error.span);
    if errors.is_empty() { Ok(typed) } else { Err(errors) }
}

impl Inference<'_> {
    fn make(&mut self, shape: Shape<Type>) -> Type {
        self.typed.types.make(Some(shape))
    }

    fn fresh(&mut self) -> Type {
        self.typed.types.make(None)
    }

    fn function(&mut self, from: Type, to: Type) -> Type {
        self.make(Shape::Function(from, to, Arrow::Open))
    }

    fn agree(&mut self, found: Type, expected: Type, span: Span) {
        if !self.typed.types.unify(found, expected, span) && self.errors.len() < MOST_ERRORS {
            let [found, expected] = [found, expected].map(|each| self.typed.types.describe(each));
            self.errors.push(Diagnostic::error(
                Code::Type,
                span,
                format!("this has the type `{found}`, but `{expected}` is needed"),
            ));
        }
    }

    /// Looks into a pair, so that a wrong operand is blamed and not its operator.
    fn check(&mut self, term: TermId, expected: Type) {
        if let (&Term::Pair(first, second), Some(Shape::Pair(a, b))) =
            (&self.tree.terms[term].0, self.typed.types.shape(expected))
        {
            with_stack(|| (self.check(first, a), self.check(second, b)));
            self.typed.terms.insert(term, expected);
        } else {
            let found = self.infer(term);
            self.agree(found, expected, self.tree.terms[term].1);
        }
    }

    fn check_shape(&mut self, term: TermId, shape: Shape<Type>) {
        let expected = self.make(shape);
        self.check(term, expected);
    }

    /// The type inside that of `term`.
    fn inside(&mut self, term: TermId, shape: fn(Type) -> Shape<Type>) -> Type {
        let inner = self.fresh();
        self.check_shape(term, shape(inner));
        inner
    }

    fn written(&mut self, written: WrittenId) -> Type {
        let shape = with_stack(|| self.tree.types[written].map(|part| self.written(part.0)));
        self.make(shape)
    }

    fn pattern(&mut self, pattern: PatternId) -> Type {
        match self.tree.patterns[pattern] {
            (Pattern::Wildcard, _) => self.fresh(),
            (Pattern::Bind(binder), _) => {
                let fresh = self.fresh();
                self.typed.binders.insert(binder, fresh);
                fresh
            }
            (Pattern::Unit, _) => self.make(Shape::Unit),
            (Pattern::Pair(first, second), _) => {
                let pair = with_stack(|| Shape::Pair(self.pattern(first), self.pattern(second)));
                self.make(pair)
            }
            (Pattern::Typed(inner, written), span) => {
                let (found, expected) = (with_stack(|| self.pattern(inner)), self.written(written));
                self.agree(found, expected, span);
                expected
            }
        }
    }

    fn constant(&mut self, constant: Constant) -> Type {
        let (a, b) = (self.fresh(), self.fresh());
        let is_algol = self.calculus == Calculus::Algol;
        let mut make = |shape: Shape<Type>| self.make(shape);
        let (from, to) = match constant {
            Constant::Arithmetic(_) | Constant::Compare(_) => {
                let number = make(Shape::Number);
                (
                    Shape::Pair(number, number),
                    if matches!(constant, Constant::Compare(_)) {
                        make(Shape::Bool)
                    } else {
                        number
                    },
                )
            }
            Constant::Not => (Shape::Bool, make(Shape::Bool)),
            Constant::First => (Shape::Pair(a, b), a),
            Constant::Second => (Shape::Pair(a, b), b),
            Constant::Channel => (Shape::Unit, make(Shape::Channel(a))),
            // S4, against the rule `Send` of fibers.
            Constant::Send => {
                let yielded = if is_algol { a } else { make(Shape::Unit) };
                (Shape::Pair(make(Shape::Channel(a)), a), make(Shape::Event(yielded)))
            }
            Constant::Receive => (Shape::Channel(a), make(Shape::Event(a))),
            Constant::Never => (Shape::Unit, make(Shape::Event(a))),
            Constant::Choose => {
                let event = make(Shape::Event(a));
                (Shape::Pair(event, event), event)
            }
            Constant::Cancel => {
                let unit = make(Shape::Unit);
                (Shape::Unit, make(Shape::Event(unit)))
            }
            Constant::Print
            | Constant::Always
            | Constant::Wrap
            | Constant::Guard
            | Constant::WithNack => unreachable!("only Mini-CML has these"),
        };
        let from = make(from);
        self.function(from, to)
    }

    fn infer(&mut self, term: TermId) -> Type {
        let found = with_stack(|| self.rule(term));
        self.typed.terms.insert(term, found);
        found
    }

    fn rule(&mut self, term: TermId) -> Type {
        let tree = self.tree;
        let shape = match tree.terms[term].0 {
            Term::Var(binder) => return self.typed.binders[binder],
            Term::Constant(constant) => return self.constant(constant),
            Term::Unit => Shape::Unit,
            Term::Bool(_) => Shape::Bool,
            Term::Int(_) => Shape::Number,
            Term::Pair(first, second) => Shape::Pair(self.infer(first), self.infer(second)),
            Term::Lambda(ref lambda) => {
                let (from, to) = (self.pattern(lambda.parameter), self.fresh());
                let function = self.make(Shape::Function(
                    from,
                    to,
                    if lambda.own.is_some() && self.calculus == Calculus::Fibers {
                        Arrow::Unrestricted
                    } else {
                        Arrow::Open
                    },
                ));
                self.typed.binders.extend(lambda.own.map(|own| (own, function)));
                self.check(lambda.body, to);
                return function;
            }
            Term::App(function, argument) => {
                let (from, to) = (self.fresh(), self.fresh());
                self.check_shape(function, Shape::Function(from, to, Arrow::Open));
                self.check(argument, from);
                return to;
            }
            Term::Let(ref steps, last) | Term::Bind(ref steps, last) => {
                for &(pattern, bound) in steps {
                    let expected = self.pattern(pattern);
                    match tree.terms[term].0 {
                        Term::Let(..) => self.check(bound, expected),
                        _ => self.check_shape(bound, Shape::Command(expected)),
                    }
                }
                return self.infer(last);
            }
            Term::If(condition, first, second) => {
                self.check_shape(condition, Shape::Bool);
                let found = self.infer(first);
                self.check(second, found);
                return found;
            }
            Term::IfZero(number, zero, predecessor, other) => {
                let (expected, number_type) = (self.pattern(predecessor), self.make(Shape::Number));
                self.agree(expected, number_type, tree.patterns[predecessor].1);
                self.check(number, number_type);
                let found = self.infer(zero);
                self.check(other, found);
                return found;
            }
            Term::Typed(inner, written) => {
                let expected = self.written(written);
                self.check(inner, expected);
                return expected;
            }
            Term::Fix(binder, body) => {
                let own = match tree.terms[body].0 {
                    Term::Typed(_, written) => self.written(written),
                    _ => self.fresh(),
                };
                self.typed.binders.insert(binder, own);
                self.check(body, own);
                return own;
            }
            Term::Sync(event) => return self.inside(event, Shape::Event),
            Term::Spawn(body) if self.calculus == Calculus::Fibers => {
                Shape::Event(self.infer(body))
            }
            Term::Spawn(command) => {
                let unit = self.make(Shape::Unit);
                self.check_shape(command, Shape::Command(unit));
                Shape::Unit
            }
            Term::Cmd(command) => Shape::Command(self.infer(command)),
            Term::Ret(value) => return self.infer(value),
            Term::Run(command) => return self.inside(command, Shape::Command),
            Term::NewChannel => Shape::Channel(self.fresh()),
        };
        self.make(shape)
    }
}
