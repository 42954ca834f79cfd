//! Structures, signatures and functors.

use super::{Parsed, Parser};
use crate::ast::{Module, Name, Parameter, Path, Realization, Sig, Spec};
use crate::lexer::Kind;

fn starts_spec(word: &str) -> bool {
    matches!(
        word,
        "val"
            | "type"
            | "eqtype"
            | "datatype"
            | "exception"
            | "structure"
            | "functor"
            | "include"
            | "sharing"
    )
}

fn ascribed(module: Module, ascription: Option<(Sig, bool)>) -> Module {
    match ascription {
        Some((sig, is_opaque)) => Module::Ascribe { module: Box::new(module), sig, is_opaque },
        None => module,
    }
}

impl Parser<'_> {
    /// A signature after a colon, and whether the ascription is opaque.
    fn ascription(&mut self) -> Parsed<Option<(Sig, bool)>> {
        let is_opaque = self.eat(":>");
        Ok(if is_opaque || self.eat(":") { Some((self.sig()?, is_opaque)) } else { None })
    }

    pub(super) fn structure_bind(&mut self) -> Parsed<(Name, Module)> {
        let (name, ascription) = (self.module_binder()?, self.ascription()?);
        self.expect("=")?;
        Ok((name, ascribed(self.module(Module::Structure)?, ascription)))
    }

    pub(super) fn functor_bind(&mut self) -> Parsed<(Name, Module)> {
        let (name, parameters, ascription) =
            (self.module_binder()?, self.parameters()?, self.ascription()?);
        self.expect("=")?;
        let body =
            self.module(if parameters.is_empty() { Module::Functor } else { Module::Structure })?;
        let body = ascribed(body, ascription);
        Ok((
            name,
            parameters
                .into_iter()
                .rfold(body, |body, parameter| Module::Lambda(Box::new(parameter), Box::new(body))),
        ))
    }

    pub(super) fn signature_bind(&mut self) -> Parsed<(Name, Sig)> {
        self.curried_sig("=")
    }

    /// A name, the parameters of a functor if it has any, `separator` and a signature.
    fn curried_sig(&mut self, separator: &str) -> Parsed<(Name, Sig)> {
        let (name, parameters) = (self.module_binder()?, self.parameters()?);
        self.expect(separator)?;
        Ok((
            name,
            parameters.into_iter().rfold(self.sig()?, |result, parameter| {
                Sig::Functor(Box::new(parameter), Box::new(result))
            }),
        ))
    }

    fn parameters(&mut self) -> Parsed<Vec<Parameter>> {
        let mut parameters: Vec<Parameter> = Vec::new();
        while self.is("(") {
            self.descend()?;
            let range = self.range();
            self.advance();
            let name = if self.kind() == Kind::Name { Some(self.module_binder()?) } else { None };
            let sig = if name.is_some() {
                self.expect(":").and_then(|()| self.sig())?
            } else {
                Sig::Specs(self.specs(), range)
            };
            self.expect(")")?;
            parameters.push(Parameter { name, sig, range });
        }
        Ok(parameters)
    }

    /// `named` says what a name that is applied to nothing stands for.
    fn module(&mut self, named: fn(Path) -> Module) -> Parsed<Module> {
        self.nested(|parser| {
            let mut module = if parser.eat("struct") {
                Module::Struct(parser.decs_before("end")?)
            } else if parser.eat("let") {
                let (decs, body) = (parser.decs_before("in")?, parser.module(named)?);
                parser.expect("end")?;
                Module::Let(decs, Box::new(body))
            } else if parser.at_path() {
                parser.named_module(named)?
            } else {
                return Err(parser.expected("a structure"));
            };
            while let ascription @ Some(_) = parser.ascription()? {
                parser.descend()?;
                module = ascribed(module, ascription);
            }
            Ok(module)
        })
    }

    fn named_module(&mut self, named: fn(Path) -> Module) -> Parsed<Module> {
        let path = self.module_path()?;
        let start = path.range;
        let mut module = if self.is("(") { Module::Functor(path) } else { named(path) };
        while self.eat("(") {
            self.descend()?;
            let argument = if self.at_dec() || self.is(")") || self.is(";") {
                Module::Struct(self.decs())
            } else {
                self.module(Module::Structure)?
            };
            self.expect(")")?;
            module = Module::Apply(Box::new(module), Box::new(argument), start);
        }
        Ok(module)
    }

    fn sig(&mut self) -> Parsed<Sig> {
        self.nested(|parser| {
            let range = parser.range();
            let sig = if parser.eat("sig") {
                let specs = parser.specs();
                if !parser.eat("end") {
                    return Err(parser.expected("a specification or `end`"));
                }
                Sig::Specs(specs, range)
            } else {
                parser.named_sig()?
            };
            parser.realizations(sig)
        })
    }

    fn named_sig(&mut self) -> Parsed<Sig> {
        let ident = if self.kind() == Kind::Name {
            self.ident()?
        } else {
            return Err(self.expected("a signature"));
        };
        self.evidence.mentioned.insert(ident.name.clone());
        Ok(Sig::Named(ident))
    }

    fn realizations(&mut self, sig: Sig) -> Parsed<Sig> {
        let (mut types, mut structures): (Vec<Realization>, Vec<(Path, Path)>) = Default::default();
        loop {
            // `and` may also start the next binding, which `name = struct` or `name = sig` gives away.
            let goes_on = self.is("and")
                && match self.peek(1) {
                    "type" => !types.is_empty() || !structures.is_empty(),
                    _ => {
                        !structures.is_empty()
                            && self.peek(2) == "="
                            && matches!(self.token(3).kind, Kind::Name | Kind::LongName)
                    }
                };
            if !goes_on && !self.is("where") {
                let is_plain = types.is_empty() && structures.is_empty();
                return Ok(if is_plain {
                    sig
                } else {
                    Sig::Where { sig: Box::new(sig), types, structures }
                });
            }
            self.advance();
            if self.eat("type") {
                let (parameters, path) = (self.type_variables()?, self.path()?);
                types.push(Realization { parameters, path, definition: self.ty_after("=")? });
            } else {
                let path = self.path()?;
                self.expect("=")?;
                structures.push((path, self.module_path()?));
            }
        }
    }

    fn specs(&mut self) -> Vec<Spec> {
        let mut specs: Vec<Spec> = Vec::new();
        loop {
            if starts_spec(self.peek(0)) {
                self.recovering(starts_spec, |parser| parser.spec(&mut specs));
            } else if !self.eat(";") {
                return specs;
            }
        }
    }

    fn spec(&mut self, specs: &mut Vec<Spec>) -> Parsed<()> {
        let spec = match self.advance() {
            "val" => Spec::Val(self.separated("and", |parser| {
                Ok((parser.value_path()?.name, parser.ty_after(":")?))
            })?),
            "type" | "eqtype" => Spec::Type(self.type_binds(true)?),
            "datatype" => match self.replication()? {
                Some((name, original)) => Spec::Replicate(name, original),
                None => Spec::Datatype(self.datatypes()?),
            },
            "exception" => Spec::Exception(self.separated("and", Self::con_bind)?),
            "structure" => Spec::Structure(self.separated("and", |parser| {
                let (name, sig) = parser.curried_sig(":")?;
                Ok((name, sig, if parser.eat("=") { Some(parser.module_path()?) } else { None }))
            })?),
            "functor" => Spec::Functor(self.separated("and", |parser| parser.curried_sig(":"))?),
            "include" => {
                let mut sigs = vec![self.sig()?];
                while self.kind() == Kind::Name {
                    sigs.push(self.named_sig()?);
                }
                Spec::Include(sigs)
            }
            _ => {
                let sharing = |parser: &mut Self| {
                    let share = if parser.eat("type") {
                        Spec::SharingTypes
                    } else {
                        Spec::SharingStructures
                    };
                    parser.separated("=", Self::path).map(share)
                };
                specs.extend(self.separated("and", sharing)?);
                return Ok(());
            }
        };
        specs.push(spec);
        Ok(())
    }
}
