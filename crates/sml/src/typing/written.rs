//! The types that a program writes, and the type of each use of a value.

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::ast::{Name, Ty};

use super::Typer;
use super::env::{BuiltIn, Env, Meaning, Value};
use super::types::Type;
use crate::env::Space;

impl BuiltIn {
    /// What a model defines under this name at its top level.
    pub fn named(name: &str) -> Option<BuiltIn> {
        match name {
            "~" | "abs" => Some(BuiltIn::Unary),
            "+" | "-" | "*" | "/" | "div" | "mod" => Some(BuiltIn::Binary),
            "<" | "<=" | ">" | ">=" => Some(BuiltIn::Order),
            "=" | "<>" => Some(BuiltIn::Equality),
            "ref" => Some(BuiltIn::Ref),
            _ => None,
        }
    }
}

impl Typer {
    /// Adds the type variables that `variables` lacks to it.
    fn written(&mut self, ty: &Ty, variables: &mut Vec<(Name, Type)>, env: &Env<'_>) -> Type {
        if !self.types.spend(1 + variables.len()) {
            return self.types.unknown();
        }
        let mut part = |this: &mut Self, ty| with_stack(|| this.written(ty, variables, env));
        match ty {
            Ty::Var(name) => match variables.iter().find(|each| each.0 == *name) {
                Some(&(_, known)) => known,
                None => {
                    let fresh = self.types.any();
                    variables.push((name.clone(), fresh));
                    fresh
                }
            },
            Ty::Function(sides) => {
                let (from, to) = (part(self, &sides[0]), part(self, &sides[1]));
                self.types.function(from, to)
            }
            Ty::Record(fields) => {
                let fields = fields.iter().map(|(label, ty)| (label.clone(), part(self, ty)));
                let fields = fields.collect();
                self.types.record(fields)
            }
            Ty::Con(path, arguments) => {
                let arguments: Vec<Type> = arguments.iter().map(|ty| part(self, ty)).collect();
                match env.find(Space::Type, path) {
                    Meaning::Number(numeric) => self.types.number(numeric),
                    Meaning::Data(_) => self.types.data(&path.name, &arguments),
                    Meaning::Abbreviation(parameters, definition, env) => {
                        let mut variables = parameters.iter().cloned().zip(arguments).collect();
                        with_stack(|| self.written(definition, &mut variables, &env))
                    }
                    _ => self.types.unknown(),
                }
            }
        }
    }

    pub(super) fn annotate(&mut self, ty: Type, annotation: Option<&Ty>, env: &Env<'_>) -> Type {
        if let Some(annotation) = annotation {
            let mut variables = std::mem::take(&mut self.named_variables);
            let written = self.written(annotation, &mut variables, env);
            self.named_variables = variables;
            self.types.unify(ty, written);
        }
        ty
    }

    pub(super) fn use_of(&mut self, meaning: &Meaning<'_>) -> Type {
        match meaning {
            Meaning::Value(Value::Plain(ty)) => *ty,
            Meaning::Value(Value::Generic(ty)) => self.types.instance(*ty),
            Meaning::Value(Value::Specified(ty, env)) => self.written(ty, &mut Vec::new(), env),
            Meaning::Value(Value::BuiltIn(built_in)) => self.built_in(*built_in),
            Meaning::Constructor(name, parameters, payload, env) => {
                let arguments: Vec<Type> = parameters.iter().map(|_| self.types.any()).collect();
                let result = self.types.data(name, &arguments);
                let Some(payload) = payload else { return result };
                let mut variables = parameters.iter().cloned().zip(arguments).collect();
                let payload = self.written(payload, &mut variables, env);
                self.types.function(payload, result)
            }
            _ => self.types.unknown(),
        }
    }

    fn built_in(&mut self, built_in: BuiltIn) -> Type {
        let types = &mut self.types;
        let operand = match built_in {
            BuiltIn::Unary | BuiltIn::Binary | BuiltIn::Order => types.overloaded(),
            BuiltIn::Equality | BuiltIn::Ref => types.any(),
        };
        let (from, to) = match built_in {
            BuiltIn::Unary => (operand, operand),
            BuiltIn::Binary => (types.tuple(vec![operand; 2]), operand),
            BuiltIn::Order | BuiltIn::Equality => {
                (types.tuple(vec![operand; 2]), types.data("bool", &[]))
            }
            BuiltIn::Ref => (operand, types.data("ref", &[operand])),
        };
        types.function(from, to)
    }
}
