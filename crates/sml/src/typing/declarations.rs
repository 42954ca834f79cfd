use std::rc::Rc;

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::ast::{
    Clause, ConBind, Datatypes, Dec, DecKind, ExnBind, ExpKind, Name, PatKind, Path, Rule, TypeBind,
};

use super::Typer;
use super::env::{Bindings, BuiltIn, Env, Meaning, Value};
use super::expressions::{Variables, with_variables};
use super::types::Type;
use crate::env::Space;
use crate::lower::head;

impl Typer {
    /// Adds to `env`, and returns what was added.
    pub(super) fn decs<'a>(&mut self, decs: &'a [Dec], env: &mut Env<'a>) -> Bindings<'a> {
        let mut all = Bindings::default();
        for dec in decs {
            let declared = with_stack(|| self.dec(dec, env));
            self.types.spend(10 * declared.len());
            env.extend(&declared);
            all.extend(declared);
        }
        all
    }

    pub(super) fn dec<'a>(&mut self, dec: &'a Dec, env: &Env<'a>) -> Bindings<'a> {
        let named = |space: Space, name: &Name, meaning| ((space, name.clone()), meaning);
        match &dec.kind {
            _ if !self.types.spend(1) => Bindings::default(),
            DecKind::Val(plain, _) if env.is_model => model_values(plain, env),
            DecKind::Fun(_) if env.is_model => Bindings::default(),
            DecKind::Val(plain, recursive) => self.vals(plain, recursive, env),
            DecKind::Fun(funs) => self.generalized(|this| this.funs(funs, env)),
            DecKind::Type(binds) => binds.iter().map(|bind| type_bind(bind, env)).collect(),
            DecKind::Datatype(binds) => datatypes(binds, env),
            DecKind::Replicate(name, original) => replicate(name, original, env),
            DecKind::Abstype(binds, body) => {
                let mut declared = datatypes(binds, env);
                let shown = self.decs(body, &mut env.with(&declared));
                declared.retain(|key, _| key.0 == Space::Type);
                declared.extend(shown);
                declared
            }
            DecKind::Exception(binds) => {
                let bound = |bind: &'a ExnBind| match bind {
                    ExnBind::New(bind) => constructor("exn", &[], bind, env),
                    ExnBind::Alias(name, original) => {
                        named(Space::Value, name, env.find(Space::Value, original))
                    }
                };
                binds.iter().map(bound).collect()
            }
            DecKind::Local(hidden, shown) => {
                let mut inner = env.clone();
                self.decs(hidden, &mut inner);
                self.decs(shown, &mut inner)
            }
            DecKind::Open(paths) => {
                let mut declared = Bindings::default();
                for path in paths {
                    let opened = env.find(Space::Structure, path).into_bindings();
                    declared.extend(Rc::unwrap_or_clone(opened));
                }
                declared.retain(|key, _| key.0 != Space::Fixity);
                declared
            }
            DecKind::Overload(name, _) => {
                Bindings::from_iter([named(Space::Value, name, Meaning::Unknown)])
            }
            DecKind::Fixity(fixity, names) => names
                .iter()
                .map(|name| named(Space::Fixity, name, Meaning::Fixity(*fixity)))
                .collect(),
            DecKind::Structure(binds) => binds
                .iter()
                .map(|(name, module)| named(Space::Structure, name, self.module(module, env)))
                .collect(),
            DecKind::Functor(binds) => binds
                .iter()
                .map(|(name, module)| named(Space::Functor, name, self.module(module, env)))
                .collect(),
            DecKind::Signature(binds) => binds
                .iter()
                .map(|(name, sig)| {
                    named(Space::Signature, name, Meaning::Signature(sig, env.clone()))
                })
                .collect(),
        }
    }

    /// Binds the variables that `infer` gives, as generally as the value restriction allows.
    fn generalized<'a>(&mut self, infer: impl FnOnce(&mut Self) -> Variables) -> Bindings<'a> {
        let was_expansive = std::mem::take(&mut self.is_expansive);
        let outer_variables = self.named_variables.len();
        self.types.level += 1;
        let variables = infer(self);
        self.types.level -= 1;
        self.named_variables.truncate(outer_variables);
        let may_generalize = !self.is_expansive;
        self.is_expansive |= was_expansive;

        let bound = |(name, ty): (Name, Type)| {
            let is_generic = self.types.close(ty, may_generalize);
            let value = if is_generic { Value::Generic(ty) } else { Value::Plain(ty) };
            ((Space::Value, name), Meaning::Value(value))
        };
        variables.into_iter().map(bound).collect()
    }

    fn vals<'a>(
        &mut self,
        plain: &'a [Rule],
        recursive: &'a [Rule],
        env: &Env<'a>,
    ) -> Bindings<'a> {
        let mut declared = Bindings::default();
        for Rule { pat, body } in plain {
            declared.extend(self.generalized(|this| {
                let mut variables = Variables::default();
                let both = vec![this.exp(body, env), this.pat(pat, env, &mut variables)];
                this.common(both);
                variables
            }));
        }
        declared.extend(self.generalized(|this| {
            let mut variables = Variables::default();
            let types = this.pats(recursive.iter().map(|rule| &rule.pat), env, &mut variables);
            let inner = with_variables(env, variables.clone());
            for (rule, ty) in recursive.iter().zip(types) {
                let body = this.exp(&rule.body, &inner);
                this.types.unify(ty, body);
            }
            variables
        }));
        declared
    }

    fn funs<'a>(&mut self, funs: &'a [Vec<Clause>], env: &Env<'a>) -> Variables {
        let heads = funs.iter().filter_map(|clauses| head(clauses.first()?, &env.scope));
        let functions: Variables =
            heads.map(|head| (head.name.name.clone(), self.types.any())).collect();
        let inner = with_variables(env, functions.clone());
        for clause in funs.iter().flatten() {
            let Some(head) = head(clause, &env.scope) else { continue };
            let mut variables = Variables::default();
            let operands = head.operands.map(|both| self.pats(both, &inner, &mut variables));
            let mut parameters = Vec::from_iter(operands.map(|both| self.types.tuple(both)));
            parameters.extend(self.pats(head.arguments, &inner, &mut variables));
            let result = self.exp(&clause.body, &with_variables(&inner, variables));
            let ty = parameters.into_iter().rfold(result, |to, from| self.types.function(from, to));
            if let Some(&function) = functions.get(&head.name.name) {
                self.types.unify(function, ty);
            }
        }
        self.is_expansive = false;
        functions
    }
}

/// The code of a model is not well typed, so only an annotation or a path gives a value its type.
fn model_values<'a>(bindings: &'a [Rule], env: &Env<'a>) -> Bindings<'a> {
    let mut declared = Bindings::default();
    for Rule { pat, body } in bindings {
        let PatKind::Path(Path { name, .. }) = &pat.kind else { continue };
        let meaning = match (BuiltIn::named(name), &pat.ty, &body.kind) {
            (Some(built_in), ..) => Meaning::Value(Value::BuiltIn(built_in)),
            (_, Some(ty), _) => Meaning::Value(Value::Specified(ty, env.clone())),
            (_, _, ExpKind::Path(path)) => env.find(Space::Value, path),
            _ => Meaning::Unknown,
        };
        declared.insert((Space::Value, name.clone()), meaning);
    }
    declared
}

pub type Binding<'a> = (crate::env::Key, Meaning<'a>);

pub fn type_bind<'a>(bind: &'a TypeBind, env: &Env<'a>) -> Binding<'a> {
    let meaning = match &bind.definition {
        Some(definition) => Meaning::Abbreviation(&bind.parameters, definition, env.clone()),
        None => Meaning::Data(Rc::default()),
    };
    ((Space::Type, bind.name.clone()), meaning)
}

pub fn constructor<'a>(
    type_name: &'a str,
    parameters: &'a [Name],
    bind: &'a ConBind,
    env: &Env<'a>,
) -> Binding<'a> {
    let meaning = Meaning::Constructor(type_name, parameters, bind.payload.as_ref(), env.clone());
    ((Space::Value, bind.name.name.clone()), meaning)
}

pub fn datatypes<'a>(Datatypes { binds, withtype }: &'a Datatypes, env: &Env<'a>) -> Bindings<'a> {
    let (mut inner, mut declared) = (env.clone(), Bindings::default());
    for bind in binds {
        inner.insert((Space::Type, bind.name.clone()), Meaning::Data(Rc::default()));
    }
    for bind in withtype {
        let (key, meaning) = type_bind(bind, &inner);
        inner.insert(key.clone(), meaning.clone());
        declared.insert(key, meaning);
    }
    for bind in binds {
        let constructors: Bindings<'a> = bind
            .constructors
            .iter()
            .map(|each| constructor(&bind.name, &bind.parameters, each, &inner))
            .collect();
        declared.extend(constructors.clone());
        declared.insert((Space::Type, bind.name.clone()), Meaning::Data(Rc::new(constructors)));
    }
    declared
}

pub fn replicate<'a>(name: &Name, original: &Path, env: &Env<'a>) -> Bindings<'a> {
    let meaning = env.find(Space::Type, original);
    let mut declared = match &meaning {
        Meaning::Data(constructors) => Bindings::clone(constructors),
        _ => Bindings::default(),
    };
    declared.insert((Space::Type, name.clone()), meaning);
    declared
}
