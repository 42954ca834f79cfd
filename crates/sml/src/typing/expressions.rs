//! Expressions and patterns.

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::ast::{Constant, Exp, ExpKind, Fixity, Name, Pat, PatKind, Path, Rule};

use super::env::{BuiltIn, Env, Meaning, Value};
use super::types::Type;
use super::{DEFAULT_WIDTH, Numeric, Typer};
use crate::env::Space;
use crate::lower::{Step, fixity, pat_fixity, postfix};

/// The variables that patterns bind.
pub type Variables = rustc_hash::FxHashMap<Name, Type>;

pub fn with_variables<'a>(env: &Env<'a>, variables: Variables) -> Env<'a> {
    let mut env = env.clone();
    for (name, ty) in variables {
        env.insert((Space::Value, name), Meaning::Value(Value::Plain(ty)));
    }
    env
}

impl Typer {
    pub(super) fn exp<'a>(&mut self, exp: &'a Exp, env: &Env<'a>) -> Type {
        let ty = with_stack(|| self.unannotated_exp(&exp.kind, env));
        self.annotate(ty, exp.ty.as_deref(), env)
    }

    fn exps<'a>(&mut self, exps: &'a [Exp], env: &Env<'a>) -> Vec<Type> {
        exps.iter().map(|exp| self.exp(exp, env)).collect()
    }

    fn exp_of_type<'a>(&mut self, name: &str, exp: &'a Exp, env: &Env<'a>) {
        let (own, wanted) = (self.exp(exp, env), self.types.data(name, &[]));
        self.types.unify(own, wanted);
    }

    fn unannotated_exp<'a>(&mut self, kind: &'a ExpKind, env: &Env<'a>) -> Type {
        match kind {
            ExpKind::Constant(constant) => self.constant(constant),
            ExpKind::Path(path) => self.use_of(&env.find(Space::Value, path)),
            ExpKind::Selector(label) => {
                let field = self.types.any();
                let record = self.types.flexible_record(vec![(label.clone(), field)]);
                self.types.function(record, field)
            }
            ExpKind::Record(fields) => {
                let fields =
                    fields.iter().map(|(label, exp)| (label.name.clone(), self.exp(exp, env)));
                let fields = fields.collect();
                self.types.record(fields)
            }
            ExpKind::Tuple(components) => {
                let components = self.exps(components, env);
                self.types.tuple(components)
            }
            ExpKind::List(items) | ExpKind::Vector(items) => {
                let items = self.exps(items, env);
                let item = self.common(items);
                let is_list = matches!(kind, ExpKind::List(_));
                self.types.data(if is_list { "list" } else { "vector" }, &[item])
            }
            ExpKind::AndAlso(conditions) | ExpKind::OrElse(conditions) => {
                for condition in conditions {
                    self.exp_of_type("bool", condition, env);
                }
                self.types.data("bool", &[])
            }
            ExpKind::Sequence(steps) => {
                self.exps(steps, env).pop().unwrap_or_else(|| self.types.unknown())
            }
            ExpKind::Let(decs, body) => {
                let mut inner = env.clone();
                self.decs(decs, &mut inner);
                self.exp(body, &inner)
            }
            ExpKind::Flat(atoms) => self.row(atoms, env),
            ExpKind::Handle(guarded, rules) => {
                let (body, exception) = (self.exp(guarded, env), self.types.any());
                let handled = self.rules(exception, rules, env);
                self.common(vec![body, handled])
            }
            ExpKind::Raise(exception) => {
                self.exp_of_type("exn", exception, env);
                self.types.any()
            }
            ExpKind::If(parts) => {
                self.exp_of_type("bool", &parts[0], env);
                let branches = self.exps(&parts[1..], env);
                self.common(branches)
            }
            ExpKind::While(parts) => {
                self.exp_of_type("bool", &parts[0], env);
                self.exp(&parts[1], env);
                self.types.tuple(Vec::new())
            }
            ExpKind::Case(scrutinee, rules) => {
                let subject = self.exp(scrutinee, env);
                self.rules(subject, rules, env)
            }
            ExpKind::Fn(rules) => {
                let (was_expansive, parameter) = (self.is_expansive, self.types.any());
                let result = self.rules(parameter, rules, env);
                self.is_expansive = was_expansive;
                self.types.function(parameter, result)
            }
            ExpKind::Foreign | ExpKind::Cut(_) => self.types.unknown(),
        }
    }

    fn constant(&mut self, constant: &Constant) -> Type {
        let default = match constant {
            Constant::Char(_) => return self.types.data("char", &[]),
            Constant::String(_) => return self.types.data("string", &[]),
            Constant::Int(_) => Numeric::Int(DEFAULT_WIDTH),
            Constant::Huge(_) => Numeric::LargeInt,
            Constant::Word(_) => Numeric::Word(DEFAULT_WIDTH),
            Constant::Real(_) => Numeric::Real,
        };
        let ty = self.types.overloaded();
        self.literals.push((constant, ty, default));
        ty
    }

    /// The one type that all of these are.
    pub(super) fn common(&mut self, types: Vec<Type>) -> Type {
        let Some((&first, others)) = types.split_first() else { return self.types.any() };
        for &other in others {
            self.types.unify(other, first);
        }
        first
    }

    fn rules<'a>(&mut self, subject: Type, rules: &'a [Rule], env: &Env<'a>) -> Type {
        let mut results = Vec::new();
        for Rule { pat, body } in rules {
            let mut variables = Variables::default();
            let matched = self.pat(pat, env, &mut variables);
            self.types.unify(matched, subject);
            results.push(self.exp(body, &with_variables(env, variables)));
        }
        self.common(results)
    }

    fn row<'a>(&mut self, atoms: &'a [Exp], env: &Env<'a>) -> Type {
        let path = |atom: &'a Exp| match &atom.kind {
            ExpKind::Path(path) => Some(path),
            _ => None,
        };
        let fixity = |atom| path(atom).map_or(Fixity::Nonfix, |path| fixity(&env.scope, path));
        let types = self.exps(atoms, env);
        self.applications(&types, atoms.iter().map(fixity), |rank| {
            let meaning = path(&atoms[rank]).map(|path| env.find(Space::Value, path));
            matches!(meaning, Some(Meaning::Constructor(..)))
        })
    }

    /// The type of a row whose atoms have these types.
    fn applications(
        &mut self,
        atoms: &[Type],
        fixities: impl Iterator<Item = Fixity>,
        is_constructor: impl Fn(usize) -> bool,
    ) -> Type {
        // Each operand, with its rank if it is an atom.
        let mut stack: Vec<(Type, Option<usize>)> = Vec::new();
        for step in postfix(fixities).unwrap_or_default() {
            if let Step::Atom(rank) = step {
                stack.push((atoms[rank], Some(rank)));
            } else if let (Some((right, _)), Some(left)) = (stack.pop(), stack.pop()) {
                let ((function, rank), argument) = match step {
                    Step::Infix(rank) => {
                        ((atoms[rank], Some(rank)), self.types.tuple(vec![left.0, right]))
                    }
                    Step::Apply | Step::Atom(_) => (left, right),
                };
                self.is_expansive = self.is_expansive || !rank.is_some_and(&is_constructor);
                let result = self.types.any();
                let wanted = self.types.function(argument, result);
                self.types.unify(function, wanted);
                stack.push((result, None));
            }
        }
        stack.pop().map_or_else(|| self.types.unknown(), |whole| whole.0)
    }

    pub(super) fn pat(&mut self, pat: &Pat, env: &Env<'_>, variables: &mut Variables) -> Type {
        let ty = with_stack(|| self.unannotated_pat(&pat.kind, env, variables));
        self.annotate(ty, pat.ty.as_deref(), env)
    }

    pub(super) fn pats<'p>(
        &mut self,
        pats: impl IntoIterator<Item = &'p Pat>,
        env: &Env<'_>,
        variables: &mut Variables,
    ) -> Vec<Type> {
        pats.into_iter().map(|pat| self.pat(pat, env, variables)).collect()
    }

    fn unannotated_pat(
        &mut self,
        kind: &PatKind,
        env: &Env<'_>,
        variables: &mut Variables,
    ) -> Type {
        match kind {
            PatKind::Wildcard => self.types.any(),
            PatKind::Constant(constant) => self.constant(constant),
            PatKind::Path(path) => self.name_pat(path, env, variables),
            PatKind::Record(fields, is_flexible) => {
                let types = self.pats(fields.iter().map(|field| &field.1), env, variables);
                let fields = fields.iter().map(|field| field.0.clone()).zip(types).collect();
                match is_flexible {
                    true => self.types.flexible_record(fields),
                    false => self.types.record(fields),
                }
            }
            PatKind::Tuple(components) => {
                let components = self.pats(components, env, variables);
                self.types.tuple(components)
            }
            PatKind::List(items) | PatKind::Vector(items) => {
                let items = self.pats(items, env, variables);
                let item = self.common(items);
                let is_list = matches!(kind, PatKind::List(_));
                self.types.data(if is_list { "list" } else { "vector" }, &[item])
            }
            PatKind::Flat(atoms) => {
                let types = self.pats(atoms, env, variables);
                let fixities = atoms.iter().map(|atom| pat_fixity(atom, &env.scope));
                self.applications(&types, fixities, |_| true)
            }
            PatKind::As(both) => {
                let both = self.pats(&both[..], env, variables);
                self.common(both)
            }
            PatKind::Or(alternatives) => {
                let alternatives = self.pats(alternatives, env, variables);
                self.common(alternatives)
            }
        }
    }

    fn name_pat(&mut self, path: &Path, env: &Env<'_>, variables: &mut Variables) -> Type {
        match env.find(Space::Value, path) {
            known @ (Meaning::Constructor(..) | Meaning::Value(Value::BuiltIn(BuiltIn::Ref))) => {
                self.use_of(&known)
            }
            _ if !path.qualifiers.is_empty() => self.types.unknown(),
            meaning => {
                // It may be a constructor of unseen code.
                let is_doubtful = matches!(meaning, Meaning::Unknown)
                    && env.scope.is_open()
                    && path.name.starts_with(char::is_uppercase);
                let fresh = if is_doubtful { self.types.unknown() } else { self.types.any() };
                // The alternatives of an or-pattern bind the same variables.
                *variables.entry(path.name.clone()).or_insert(fresh)
            }
        }
    }
}
