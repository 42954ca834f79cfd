//! Types, and the declarations that define them.

use super::{Parsed, Parser};
use crate::ast::{ConBind, DataBind, Datatypes, Name, Path, Ty, TypeBind};
use crate::lexer::Kind;

impl Parser<'_> {
    /// The type after any colons. Several say the same, so the last one serves.
    pub(super) fn annotation(&mut self) -> Parsed<Option<Box<Ty>>> {
        let mut ty: Option<Box<Ty>> = None;
        while self.eat(":") {
            ty = Some(Box::new(self.ty()?));
        }
        Ok(ty)
    }

    pub(super) fn ty(&mut self) -> Parsed<Ty> {
        self.nested(|parser| {
            let mut domain = parser.applied_ty()?;
            if parser.is("*") {
                let factors = parser.separated_after(domain, "*", Self::applied_ty)?;
                let labels = (1u32..).map(|rank| Name::from(rank.to_string()));
                domain = Ty::Record(labels.zip(factors).collect());
            }
            Ok(if parser.eat("->") {
                Ty::Function(Box::new([domain, parser.ty()?]))
            } else {
                domain
            })
        })
    }

    fn at_type_name(&self) -> bool {
        self.at_path() && !self.is("*")
    }

    fn applied_ty(&mut self) -> Parsed<Ty> {
        let mut arguments = if self.kind() == Kind::TypeVariable {
            vec![Ty::Var(self.advance().into())]
        } else if self.eat("{") {
            vec![Ty::Record(
                self.listed("}", |parser| Ok((parser.label()?.name, parser.ty_after(":")?)))?,
            )]
        } else if self.eat("(") {
            self.listed(")", Self::ty)?
        } else {
            Vec::new()
        };
        let outer = self.depth;
        while self.at_type_name() && !self.at_funsig() {
            self.descend()?;
            arguments = vec![Ty::Con(self.path()?, arguments)];
        }
        self.depth = outer;
        arguments.pop().filter(|_| arguments.is_empty()).ok_or_else(|| self.expected("a type"))
    }

    pub(super) fn ty_after(&mut self, word: &str) -> Parsed<Ty> {
        self.expect(word)?;
        self.ty()
    }

    pub(super) fn type_variables(&mut self) -> Parsed<Vec<Name>> {
        let variable = |parser: &mut Self| match parser.kind() {
            Kind::TypeVariable => Ok(Name::from(parser.advance())),
            _ => Err(parser.expected("a type variable")),
        };
        if self.kind() == Kind::TypeVariable {
            Ok(vec![variable(self)?])
        } else if self.token(1).kind == Kind::TypeVariable && self.eat("(") {
            self.listed(")", variable)
        } else {
            Ok(Vec::new())
        }
    }

    pub(super) fn type_binds(&mut self, may_be_abstract: bool) -> Parsed<Vec<TypeBind>> {
        self.separated("and", |parser| {
            let (parameters, name) = (parser.type_variables()?, parser.ident()?.name);
            let definition =
                if may_be_abstract && !parser.is("=") { None } else { Some(parser.ty_after("=")?) };
            Ok(TypeBind { parameters, name, definition })
        })
    }

    /// `t = datatype u`, if that is what follows.
    pub(super) fn replication(&mut self) -> Parsed<Option<(Name, Path)>> {
        if self.peek(1) != "=" || self.peek(2) != "datatype" {
            return Ok(None);
        }
        let name = self.ident()?.name;
        self.at += 2;
        Ok(Some((name, self.path()?)))
    }

    pub(super) fn datatypes(&mut self) -> Parsed<Datatypes> {
        let binds = self.separated("and", |parser| {
            let (parameters, name) = (parser.type_variables()?, parser.ident()?.name);
            parser.expect("=")?;
            parser.eat("|");
            Ok(DataBind { parameters, name, constructors: parser.separated("|", Self::con_bind)? })
        })?;
        Ok(Datatypes {
            binds,
            withtype: if self.eat("withtype") { self.type_binds(false)? } else { Vec::new() },
        })
    }

    pub(super) fn con_bind(&mut self) -> Parsed<ConBind> {
        self.eat("op");
        Ok(ConBind {
            name: self.ident()?,
            payload: if self.eat("of") { Some(self.ty()?) } else { None },
        })
    }
}
