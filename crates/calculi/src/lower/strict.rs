//! Mini-CML and Concurrent Algol, whose events are the IR's. A `cmd` is a function of unit.

use cmltopo_ir::{Bound, Var};
use cmltopo_source::{Diagnostic, Lowered};
use la_arena::ArenaMap;

use super::emitter::{Emit, Output};
use crate::Calculus;
use crate::tree::{
    Arithmetic, BinderId, Comparison, Constant, Lambda, Pattern, PatternId, Term, TermId, Tree,
};

#[derive(Clone, Copy)]
enum Meaning {
    Value(Var),
    /// The variable of a `fix`: each use unrolls it by calling this.
    Unrolled(Var),
}

/// A pair that is written out at a constant is never built.
#[derive(Clone, Copy)]
enum Argument {
    Whole(Var),
    Parts([Var; 2]),
}

struct Strict<'a> {
    tree: &'a Tree,
    calculus: Calculus,
    output: Output,
    meanings: ArenaMap<BinderId, Meaning>,
}

impl Emit for Strict<'_> {
    fn output(&mut self) -> &mut Output {
        &mut self.output
    }
}

pub fn strict(tree: &Tree, calculus: Calculus) -> Result<Lowered, Vec<Diagnostic>> {
    let mut lowering = Strict { tree, calculus, output: Output::new(), meanings: ArenaMap::new() };
    let result = lowering.term(tree.root);
    lowering.print(result);
    lowering.output.finish(result)
}

impl Strict<'_> {
    fn term(&mut self, term: TermId) -> Var {
        let (form, span) = &self.tree.terms[term];
        self.at(*span, |this| this.form(term, form))
    }

    fn form(&mut self, term: TermId, form: &Term) -> Var {
        let tree = self.tree;
        match *form {
            _ if self.is_halted() => self.unit(),
            Term::Var(binder) => match self.meanings[binder] {
                Meaning::Value(var) => {
                    self.mention(var, tree.terms[term].1);
                    var
                }
                Meaning::Unrolled(thunk) => self.force(thunk),
            },
            Term::Constant(constant) => self
                .function(|this, _, parameter| this.constant(constant, Argument::Whole(parameter))),
            Term::Unit => self.unit(),
            Term::Bool(is_true) => self.boolean(is_true),
            Term::Int(number) => self.integer(number),
            Term::Pair(first, second) => {
                let (first, second) = (self.term(first), self.term(second));
                self.pair(first, second)
            }
            Term::Lambda(ref lambda) => self.lambda(lambda, lambda.own),
            Term::App(function, argument) => {
                match (&tree.terms[function].0, &tree.terms[argument].0) {
                    (&Term::Constant(constant), &Term::Pair(first, second)) => {
                        let parts = [self.term(first), self.term(second)];
                        self.constant(constant, Argument::Parts(parts))
                    }
                    (&Term::Constant(constant), _) => {
                        let whole = self.term(argument);
                        self.constant(constant, Argument::Whole(whole))
                    }
                    _ => {
                        let (function, argument) = (self.term(function), self.term(argument));
                        self.emit(Bound::App(function, argument))
                    }
                }
            }
            Term::Let(ref steps, last) | Term::Bind(ref steps, last) => {
                for &(pattern, bound) in steps {
                    let value = if matches!(form, Term::Let(..)) {
                        self.term(bound)
                    } else {
                        self.run(bound)
                    };
                    self.bind(pattern, value);
                }
                self.term(last)
            }
            Term::If(condition, first, second) => {
                let condition = self.term(condition);
                self.branch(condition, |this, is_true| {
                    this.term(if is_true { first } else { second })
                })
            }
            Term::IfZero(number, zero, predecessor, other) => {
                let (number, nought) = (self.term(number), self.integer(0));
                let is_zero = self.compare(Comparison::Equal, [number, nought]);
                self.branch(is_zero, |this, is_zero| {
                    if !is_zero {
                        let one = this.integer(1);
                        let less = this.arithmetic(Arithmetic::Subtract, [number, one]);
                        this.bind(predecessor, less);
                    }
                    this.term(if is_zero { zero } else { other })
                })
            }
            Term::Typed(inner, _) | Term::Ret(inner) => self.term(inner),
            Term::Sync(event) => {
                let event = self.term(event);
                self.emit(Bound::Sync(event))
            }
            Term::Spawn(body) if matches!(tree.terms[body].0, Term::Cmd(_)) => {
                self.spawn(|this| this.run(body))
            }
            Term::Spawn(body) => {
                let thunk = self.term(body);
                self.spawn(|this| this.force(thunk))
            }
            Term::Fix(binder, body) => self.fix(binder, body),
            Term::Cmd(command) => self.function(|this, _, _| this.term(command)),
            Term::Run(command) => self.run(command),
            Term::NewChannel => self.emit(Bound::Channel(None)),
        }
    }

    /// Runs the command that `term` encapsulates.
    fn run(&mut self, term: TermId) -> Var {
        if let Term::Cmd(command) = self.tree.terms[term].0 {
            return self.term(command);
        }
        let thunk = self.term(term);
        self.at(self.tree.terms[term].1, |this| this.force(thunk))
    }

    fn define(&mut self, binder: BinderId, value: Var) {
        self.name(value, &self.tree.binders[binder]);
        self.meanings.insert(binder, Meaning::Value(value));
    }

    fn bind(&mut self, pattern: PatternId, value: Var) {
        let (form, span) = self.tree.patterns[pattern];
        self.at(span, |this| match form {
            Pattern::Bind(binder) => this.define(binder, value),
            Pattern::Typed(inner, _) => this.bind(inner, value),
            Pattern::Pair(first, second) => {
                for (rank, inner) in [first, second].into_iter().enumerate() {
                    let part = this.part(value, rank);
                    this.bind(inner, part);
                }
            }
            Pattern::Wildcard | Pattern::Unit => {}
        });
    }

    fn lambda(&mut self, lambda: &Lambda, own: Option<BinderId>) -> Var {
        self.function(|this, itself, parameter| {
            own.into_iter().chain(lambda.own).for_each(|own| this.define(own, itself));
            this.bind(lambda.parameter, parameter);
            this.term(lambda.body)
        })
    }

    fn fix(&mut self, binder: BinderId, mut body: TermId) -> Var {
        while let Term::Typed(inner, _) = self.tree.terms[body].0 {
            body = inner;
        }
        match self.tree.terms[body].0 {
            Term::Lambda(ref lambda) => self.lambda(lambda, Some(binder)),
            Term::Cmd(command) => self.function(|this, itself, _| {
                this.define(binder, itself);
                this.term(command)
            }),
            _ => {
                let thunk = self.function(|this, itself, _| {
                    this.meanings.insert(binder, Meaning::Unrolled(itself));
                    this.term(body)
                });
                self.force(thunk)
            }
        }
    }

    fn constant(&mut self, constant: Constant, argument: Argument) -> Var {
        let is_algol = self.calculus == Calculus::Algol;
        let whole = |this: &mut Self| match argument {
            Argument::Whole(whole) => whole,
            Argument::Parts([first, second]) => this.pair(first, second),
        };
        let parts = |this: &mut Self| match argument {
            Argument::Whole(whole) => [0, 1].map(|rank| this.part(whole, rank)),
            Argument::Parts(parts) => parts,
        };
        let of_two = |this: &mut Self, form: fn(Var, Var) -> Bound| {
            let [first, second] = parts(this);
            form(first, second)
        };
        let bound = match constant {
            Constant::Arithmetic(operation) => {
                let [a, b] = parts(self);
                // Natural numbers stop at zero.
                let is_short = (is_algol && operation == Arithmetic::Subtract)
                    .then(|| self.compare(Comparison::Less, [a, b]));
                return match is_short {
                    Some(is_short) => self.branch(is_short, |this, is_short| {
                        if is_short { this.integer(0) } else { this.arithmetic(operation, [a, b]) }
                    }),
                    None => self.arithmetic(operation, [a, b]),
                };
            }
            Constant::Compare(comparison) => {
                let operands = parts(self);
                return self.compare(comparison, operands);
            }
            Constant::Not | Constant::Print => {
                let operand = whole(self);
                return if constant == Constant::Not {
                    self.not(operand)
                } else {
                    self.print(operand)
                };
            }
            Constant::First | Constant::Second => {
                return parts(self)[usize::from(constant == Constant::Second)];
            }
            Constant::Channel => Bound::Channel(None),
            // M8: the event yields what it sends.
            Constant::Send if is_algol => {
                let [channel, message] = parts(self);
                Bound::Wrap(
                    self.emit(Bound::SendEvt(channel, message)),
                    self.function(|_, _, _| message),
                )
            }
            Constant::Send => of_two(self, Bound::SendEvt),
            Constant::Receive => Bound::RecvEvt(whole(self)),
            Constant::Always => Bound::Always(whole(self)),
            Constant::Never => Bound::Never,
            Constant::Choose => of_two(self, Bound::Choose),
            Constant::Wrap => of_two(self, Bound::Wrap),
            Constant::Guard => Bound::Guard(whole(self)),
            Constant::WithNack => Bound::WithNack(whole(self)),
            Constant::Cancel => unreachable!("only fibers have it"),
        };
        self.emit(bound)
    }
}
