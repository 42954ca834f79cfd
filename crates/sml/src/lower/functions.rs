//! `fun` and `val rec`.

use cmltopo_ir::{Bound, Function, Label, Var};
use cmltopo_sml_syntax::ast::{Clause, ExpKind, Fixity, Pat, PatKind, Path, Rule};
use cmltopo_source::{Code, Span};

use super::Lowerer;
use super::matching::{Otherwise, Resolved};
use super::patterns::{Variables, pat_fixity};
use crate::env::{Item, Operand, Scope, Space, Structure, Val};

/// What stands before the `=` of a clause.
pub struct Head<'a> {
    pub name: &'a Path,
    /// The operands, if the name stands between them. They are the first argument.
    pub operands: Option<[&'a Pat; 2]>,
    pub arguments: &'a [Pat],
}

pub fn head<'a>(clause: &'a Clause, scope: &Scope<'_>) -> Option<Head<'a>> {
    let infixed = |atoms: &'a [Pat], arguments: &'a [Pat]| match atoms {
        [left, operator @ Pat { kind: PatKind::Path(name), .. }, right]
            if pat_fixity(operator, scope) != Fixity::Nonfix =>
        {
            Some(Head { name, operands: Some([left, right]), arguments })
        }
        _ => None,
    };
    infixed(&clause.atoms, &[]).or_else(|| match clause.atoms.split_first()? {
        (Pat { kind: PatKind::Flat(atoms), .. }, arguments) => infixed(atoms, arguments),
        (Pat { kind: PatKind::Path(name), .. }, arguments @ [_, ..])
            if name.qualifiers.is_empty() =>
        {
            Some(Head { name, operands: None, arguments })
        }
        _ => None,
    })
}

impl Head<'_> {
    fn arity(&self) -> usize {
        usize::from(self.operands.is_some()) + self.arguments.len()
    }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn funs(&mut self, funs: &'a [Vec<Clause>], scope: &Scope<'a>) -> Structure<'a> {
        self.funs_in_any_reading(funs, scope)
    }

    /// The fixities of `head_scope` tell which atom of a clause names the function.
    pub(super) fn funs_as_read(
        &mut self,
        funs: &'a [Vec<Clause>],
        head_scope: &Scope<'a>,
        scope: &Scope<'a>,
    ) -> Structure<'a> {
        let Some(heads) = funs
            .iter()
            .map(|clauses| self.heads(clauses, head_scope))
            .collect::<Option<Vec<Vec<Head<'a>>>>>()
        else {
            return Structure::default();
        };
        let names = heads
            .iter()
            .map(|heads| {
                Variables::from_iter([(heads[0].name.name.clone(), self.span(heads[0].name.range))])
            })
            .collect();
        self.recursive_group(names, scope, |this, rank, parameter, scope| {
            let span = this.span(heads[rank][0].name.range);
            let resolve = |(head, clause): (&Head<'a>, &'a Clause)| {
                let mut variables = Variables::default();
                let mut patterns = Vec::from_iter(
                    head.operands
                        .map(|pats| this.tuple_pattern(pats.into_iter(), scope, &mut variables)),
                );
                patterns.extend(
                    head.arguments.iter().map(|pat| this.pattern(pat, scope, &mut variables)),
                );
                Resolved { patterns, variables, body: &clause.body }
            };
            let rules: Vec<Resolved<'a>> =
                heads[rank].iter().zip(&funs[rank]).map(resolve).collect();
            this.curried(&mut vec![Operand { val: Val::Var(parameter), span }], &rules, scope)
        })
    }

    fn heads(&mut self, clauses: &'a [Clause], scope: &Scope<'a>) -> Option<Vec<Head<'a>>> {
        let mut heads: Vec<Head<'a>> = Vec::new();
        for clause in clauses {
            let fault = match (head(clause, scope), heads.first()) {
                (None, _) => "a clause starts with the function's name and at least one argument",
                (Some(head), Some(first)) if head.name.name != first.name.name => {
                    "this clause names another function than the first"
                }
                (Some(head), Some(first)) if head.arity() != first.arity() => {
                    "this clause has another number of arguments than the first"
                }
                (Some(head), _) => {
                    heads.push(head);
                    continue;
                }
            };
            self.error(Code::Syntax, self.span(clause.atoms[0].range), fault);
            return None;
        }
        Some(heads)
    }

    /// Takes the arguments that are still to come, and then matches them all.
    fn curried(
        &mut self,
        subjects: &mut Vec<Operand<'a>>,
        rules: &[Resolved<'a>],
        scope: &Scope<'a>,
    ) -> Var {
        let span = subjects[0].span;
        if subjects.len() == rules[0].patterns.len() {
            return self.match_resolved(subjects, rules, Otherwise::Raise("Match"), scope);
        }
        self.lambda(span, |this, parameter| {
            subjects.push(Operand { val: Val::Var(parameter), span });
            this.curried(subjects, rules, scope)
        })
    }

    pub(super) fn val_rec(&mut self, bindings: &'a [Rule], scope: &Scope<'a>) -> Structure<'a> {
        let mut names: Vec<Variables> = vec![Variables::default(); bindings.len()];
        for (binding, names) in bindings.iter().zip(&mut names) {
            // Here a name is a variable even if it was a constructor.
            self.pattern(&binding.pat, &Scope::default(), names);
        }
        self.recursive_group(names, scope, |this, rank, parameter, scope| {
            let (body, span) = (&bindings[rank].body, this.span(bindings[rank].body.range));
            let ExpKind::Fn(rules) = &body.kind else {
                this.error(Code::Syntax, span, "`val rec` binds only `fn` expressions");
                return parameter;
            };
            this.fn_body(parameter, rules, span, scope)
        })
    }

    /// Defines one function under each set of names. `body` gets its rank and its parameter.
    fn recursive_group(
        &mut self,
        names: Vec<Variables>,
        scope: &Scope<'a>,
        mut body: impl FnMut(&mut Self, usize, Var, &Scope<'a>) -> Var,
    ) -> Structure<'a> {
        let spans: Vec<Span> = names.iter().map(|names| self.first_span(names)).collect();
        let own_names: Vec<Var> = spans.iter().map(|&span| self.parameter(span)).collect();
        let inner = scope.with(&self.declare_functions(&own_names, &names));
        let define = |rank: usize| {
            (
                self.position_label(rank),
                self.function(own_names[rank], spans[rank], |this, parameter| {
                    body(this, rank, parameter, &inner)
                }),
            )
        };
        let group: Vec<(Label, Function)> = (0..names.len()).map(define).collect();
        let group = match group[..] {
            [(_, only)] => self.emit(Bound::Fun(only), spans[0]),
            _ => self.emit(Bound::Rec(group.into()), spans[0]),
        };
        // The top level has declared the names of a body.
        if self.body.as_ref().is_some_and(|body| body.depth == self.builder.depth()) {
            return Structure::default();
        }
        self.declare_group(group, &names)
    }

    fn first_span(&self, names: &Variables) -> Span {
        names.first().map_or(self.span(Default::default()), |(_, &span)| span)
    }

    /// `group` is the only function, or else the record of them all.
    pub(super) fn declare_group(&mut self, group: Var, names: &[Variables]) -> Structure<'a> {
        if names.len() == 1 {
            return self.declare_functions(&[group], names);
        }
        let member = |rank: usize| self.component(group, rank, self.first_span(&names[rank]));
        let vars: Vec<Var> = (0..names.len()).map(member).collect();
        self.declare_functions(&vars, names)
    }

    fn declare_functions(&mut self, vars: &[Var], names: &[Variables]) -> Structure<'a> {
        let mut declared = Structure::default();
        for (&var, names) in vars.iter().zip(names) {
            for (name, &span) in names {
                self.name(var, name, span);
                declared.insert(Space::Value, name, Item::Value(Val::Var(var)));
            }
        }
        declared
    }
}
