//! Structures, signatures and functors.
//!
//! A signature is always read against a structure, whose types stand for those that it leaves
//! abstract. They already meet its `sharing`. The body of a model is not read, so there `where`
//! gives the types.

use std::rc::Rc;

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::ast::{Module, Name, Sig, Spec};

use super::Typer;
use super::declarations::{constructor, datatypes, replicate, type_bind};
use super::env::{Bindings, Env, Meaning, Value, component};
use crate::env::{Key, Space};
use crate::lower::OPTIONAL;

impl Typer {
    pub(super) fn module<'a>(&mut self, module: &'a Module, env: &Env<'a>) -> Meaning<'a> {
        with_stack(|| match module {
            _ if !self.types.spend(20) => Meaning::Unknown,
            Module::Struct(decs) => Meaning::Structure(Rc::new(self.decs(decs, &mut env.clone()))),
            Module::Structure(path) => env.find(Space::Structure, path),
            Module::Functor(path) => env.find(Space::Functor, path),
            Module::Lambda(parameter, body) => Meaning::Functor(parameter, body, env.clone()),
            Module::Let(decs, body) => {
                let mut inner = env.clone();
                self.decs(decs, &mut inner);
                self.module(body, &inner)
            }
            Module::Ascribe { module, sig, .. } => {
                match if env.is_model { Meaning::Unknown } else { self.module(module, env) } {
                    functor @ Meaning::Functor(..) => functor,
                    actual => Meaning::Structure(self.shown(sig, &actual.into_bindings(), env)),
                }
            }
            Module::Apply(functor, argument, _) => {
                let (functor, argument) = (self.module(functor, env), self.module(argument, env));
                let Meaning::Functor(parameter, body, mut inner) = functor else {
                    return Meaning::Unknown;
                };
                let argument = self.shown(&parameter.sig, &argument.into_bindings(), &inner);
                match &parameter.name {
                    Some(name) => {
                        inner.insert((Space::Structure, name.clone()), Meaning::Structure(argument))
                    }
                    None => inner.extend(&argument),
                }
                self.module(body, &inner)
            }
        })
    }

    /// What `sig` shows of `actual`.
    fn shown<'a>(
        &mut self,
        sig: &'a Sig,
        actual: &Rc<Bindings<'a>>,
        env: &Env<'a>,
    ) -> Rc<Bindings<'a>> {
        with_stack(|| match sig {
            _ if !self.types.spend(20) => Rc::default(),
            Sig::Named(ident) => match env.get(Space::Signature, &ident.name) {
                Meaning::Signature(sig, env) => self.shown(sig, actual, &env),
                _ => Rc::clone(actual),
            },
            Sig::Specs(specs, _) => {
                let (mut env, mut all) = (env.clone(), Bindings::default());
                for spec in specs {
                    let specified = self.spec(spec, actual, &env);
                    self.types.spend(20 * specified.len());
                    for (key, meaning) in specified {
                        if key.0 != Space::Value {
                            env.insert(key.clone(), meaning.clone());
                        }
                        all.insert(key, meaning);
                    }
                }
                Rc::new(all)
            }
            Sig::Where { sig, types, structures } => {
                let mut actual = Rc::clone(actual);
                for each in types {
                    let ty = Meaning::Abbreviation(&each.parameters, &each.definition, env.clone());
                    let key = (Space::Type, each.path.name.clone());
                    supply(&mut actual, &each.path.qualifiers, key, ty);
                }
                for (own, other) in structures {
                    let key = (Space::Structure, own.name.clone());
                    supply(&mut actual, &own.qualifiers, key, env.find(Space::Structure, other));
                }
                self.types.spend(actual.len() * (types.len() + structures.len()));
                self.shown(sig, &actual, env)
            }
            Sig::Functor(..) => Rc::clone(actual),
        })
    }

    fn spec<'a>(
        &mut self,
        spec: &'a Spec,
        actual: &Rc<Bindings<'a>>,
        env: &Env<'a>,
    ) -> Bindings<'a> {
        let mut specified = Bindings::default();
        match spec {
            Spec::Val(vals) => {
                for (name, ty) in vals {
                    let key = (Space::Value, name.clone());
                    let meaning = Meaning::Value(Value::Specified(ty, env.clone()));
                    // The specification may be all that decides an overloading in the structure.
                    if let Some(own @ Meaning::Value(Value::Plain(_) | Value::Generic(_))) =
                        actual.get(&key)
                    {
                        let both = vec![self.use_of(own), self.use_of(&meaning)];
                        self.common(both);
                    }
                    specified.insert(key, meaning);
                }
            }
            Spec::Type(binds) => {
                for bind in binds {
                    let (key, meaning) = type_bind(bind, env);
                    let own = actual.get(&key).filter(|_| bind.definition.is_none());
                    specified.insert(key, own.cloned().unwrap_or(meaning));
                }
            }
            Spec::Datatype(binds) => return datatypes(binds, env),
            Spec::Replicate(name, original) => return replicate(name, original, env),
            Spec::Exception(binds) => {
                specified.extend(binds.iter().map(|bind| constructor("exn", &[], bind, env)));
            }
            Spec::Structure(structures) => {
                for (name, sig, equal) in structures {
                    if name == OPTIONAL && env.is_model {
                        specified.extend(Rc::unwrap_or_clone(self.shown(sig, actual, env)));
                        continue;
                    }
                    let own = match equal {
                        Some(other) => env.find(Space::Structure, other),
                        None => component(actual, Space::Structure, name),
                    };
                    let inner = Meaning::Structure(self.shown(sig, &own.into_bindings(), env));
                    specified.insert((Space::Structure, name.clone()), inner);
                }
            }
            Spec::Functor(functors) => {
                for (name, _) in functors {
                    let own = component(actual, Space::Functor, name);
                    specified.insert((Space::Functor, name.clone()), own);
                }
            }
            Spec::Include(sigs) => {
                for sig in sigs {
                    specified.extend(Rc::unwrap_or_clone(self.shown(sig, actual, env)));
                }
            }
            Spec::SharingTypes(_) | Spec::SharingStructures(_) => {}
        }
        specified
    }
}

/// Gives the structure a component at this path, unless it has one.
fn supply<'a>(
    structure: &mut Rc<Bindings<'a>>,
    qualifiers: &[Name],
    key: Key,
    meaning: Meaning<'a>,
) {
    let mut inner = structure;
    for name in qualifiers {
        let entry = Rc::make_mut(inner).entry((Space::Structure, name.clone()));
        let Meaning::Structure(next) = entry.or_insert(Meaning::Structure(Rc::default())) else {
            return;
        };
        inner = next;
    }
    if !inner.contains_key(&key) {
        Rc::make_mut(inner).insert(key, meaning);
    }
}
