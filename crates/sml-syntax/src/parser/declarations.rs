use super::{Parsed, Parser};
use crate::ast::{Clause, Dec, DecKind, ExnBind, Exp, Fixity, Name, Pat, PatKind, Path, Rule};
use crate::lexer::Kind;

fn starts_dec(word: &str) -> bool {
    matches!(
        word,
        "val"
            | "fun"
            | "type"
            | "datatype"
            | "abstype"
            | "exception"
            | "local"
            | "open"
            | "infix"
            | "infixr"
            | "nonfix"
            | "structure"
            | "signature"
            | "functor"
    )
}

impl Parser<'_> {
    /// `funsig` is reserved only in SML/NJ, so it counts only where nothing else could be meant.
    pub(super) fn at_funsig(&self) -> bool {
        self.is("funsig") && self.token(1).kind == Kind::Name && self.peek(2) == "("
    }

    pub(super) fn at_dec(&self) -> bool {
        starts_dec(self.peek(0))
            || self.is("do")
            || self.at_funsig()
            || (self.is("_") && self.peek(1) == "overload")
    }

    /// The declarations, and the ranks of those that a `;` follows.
    pub(super) fn program(&mut self) -> (Vec<Dec>, Vec<usize>) {
        let (mut decs, mut semicolons): (Vec<Dec>, Vec<usize>) = Default::default();
        while self.kind() != Kind::End {
            if self.at_dec() {
                decs.extend(self.recovering(starts_dec, Self::dec));
            } else if self.eat(";") {
                semicolons.extend(decs.len().checked_sub(1));
            } else if !self.errors.is_empty() && (self.is("end") || self.is("in")) {
                // What is left of a broken declaration would only give more errors.
                self.advance();
            } else {
                decs.extend(self.recovering(starts_dec, Self::top_level_exp));
            }
        }
        (super::exact(decs), semicolons)
    }

    fn top_level_exp(&mut self) -> Parsed<Dec> {
        if self.at > 0 && !self.text[..self.tokens[self.at - 1].range.end as usize].ends_with(';') {
            return Err(self.expected("a declaration"));
        }
        let start = self.range();
        let body = self.exp()?;
        let range = body.range;
        let it = Path { qualifiers: Box::default(), name: "it".into(), range, is_bare: false };
        let it = Pat::new(PatKind::Path(it), range);
        let kind = DecKind::Val(vec![Rule { pat: it, body }], Vec::new());
        Ok(Dec { kind, range: self.since(start) })
    }

    pub(super) fn decs(&mut self) -> Vec<Dec> {
        let mut decs: Vec<Dec> = Vec::new();
        loop {
            if self.at_dec() {
                decs.extend(self.recovering(starts_dec, Self::dec));
            } else if !self.eat(";") {
                return super::exact(decs);
            }
        }
    }

    pub(super) fn decs_before(&mut self, word: &str) -> Parsed<Vec<Dec>> {
        let decs = self.decs();
        if self.eat(word) {
            Ok(decs)
        } else {
            Err(self.expected(&format!("a declaration or `{word}`")))
        }
    }

    fn dec(&mut self) -> Parsed<Dec> {
        if self.is("fun")
            && let Some(mut pieces) = self.pieces.take()
        {
            let dec = self.piece(&mut pieces);
            self.pieces = Some(pieces);
            return dec;
        }
        let start = self.range();
        let kind = match self.advance() {
            "val" => self.val()?,
            "do" => {
                let pat = Pat::new(PatKind::Tuple(Vec::new()), start);
                DecKind::Val(vec![Rule { pat, body: self.exp()? }], Vec::new())
            }
            "fun" => {
                self.type_variables()?;
                DecKind::Fun(self.separated("and", Self::clauses)?)
            }
            "type" => DecKind::Type(self.type_binds(false)?),
            "datatype" => match self.replication()? {
                Some((name, original)) => DecKind::Replicate(name, original),
                None => DecKind::Datatype(self.datatypes()?),
            },
            "abstype" => {
                let datatypes = self.datatypes()?;
                self.expect("with")?;
                DecKind::Abstype(datatypes, self.decs_before("end")?)
            }
            "exception" => DecKind::Exception(self.separated("and", Self::exn_bind)?),
            "local" => DecKind::Local(self.decs_before("in")?, self.decs_before("end")?),
            "open" => {
                let mut paths = vec![self.module_path()?];
                while self.at_path() && !self.at_funsig() {
                    paths.push(self.module_path()?);
                }
                DecKind::Open(paths)
            }
            "_" => self.overload()?,
            "infix" => self.fixity(Fixity::Left)?,
            "infixr" => self.fixity(Fixity::Right)?,
            "nonfix" => self.fixity(|_| Fixity::Nonfix)?,
            "structure" => DecKind::Structure(self.separated("and", Self::structure_bind)?),
            "functor" => DecKind::Functor(self.separated("and", Self::functor_bind)?),
            _ => DecKind::Signature(self.separated("and", Self::signature_bind)?),
        };
        self.evidence.is_uncuttable |= matches!(
            kind,
            DecKind::Structure(_)
                | DecKind::Functor(_)
                | DecKind::Signature(_)
                | DecKind::Replicate(..)
        );
        Ok(Dec { kind, range: self.since(start) })
    }

    fn val(&mut self) -> Parsed<DecKind> {
        let (mut plain, mut recursive): (Vec<Rule>, Vec<Rule>) = Default::default();
        let mut is_recursive = self.eat("rec");
        self.type_variables()?;
        loop {
            while self.eat("rec") {
                is_recursive = true;
            }
            let rule = Rule { pat: self.pat()?, body: self.exp_after("=")? };
            if is_recursive { &mut recursive } else { &mut plain }.push(rule);
            if !self.eat("and") {
                return Ok(DecKind::Val(super::exact(plain), recursive));
            }
        }
    }

    pub(super) fn clauses(&mut self) -> Parsed<Vec<Clause>> {
        self.eat("|");
        let clauses = self.separated("|", |parser| {
            let atoms = parser.atomic_pats()?;
            // Only the middle one of three can be an infix.
            parser.note_operand_pats(atoms.iter().step_by(if atoms.len() == 3 { 2 } else { 1 }));
            let (result, body) = (parser.annotation()?, parser.exp_after("=")?);
            Ok(Clause { atoms, body: Exp { ty: result.or(body.ty), ..body } })
        })?;
        self.note_uneven_clauses(&clauses);
        Ok(clauses)
    }

    fn overload(&mut self) -> Parsed<DecKind> {
        self.advance();
        self.constant();
        let name = self.ident()?.name;
        self.ty_after(":")?;
        self.expect("as")?;
        Ok(DecKind::Overload(name, self.separated("and", Self::value_path)?))
    }

    fn exn_bind(&mut self) -> Parsed<ExnBind> {
        let bind = self.con_bind()?;
        Ok(if bind.payload.is_none() && self.eat("=") {
            ExnBind::Alias(bind.name.name, self.value_path()?)
        } else {
            ExnBind::New(bind)
        })
    }

    fn fixity(&mut self, with_precedence: fn(u8) -> Fixity) -> Parsed<DecKind> {
        let precedence = match *self.peek(0).as_bytes() {
            [digit @ b'0'..=b'9'] => {
                self.advance();
                digit - b'0'
            }
            _ => 0,
        };
        let mut names: Vec<Name> = Vec::new();
        while self.kind() == Kind::Name || self.is("=") {
            names.push(self.advance().into());
        }
        self.evidence.fixed.extend(names.iter().cloned());
        if names.is_empty() {
            Err(self.expected("a name"))
        } else {
            Ok(DecKind::Fixity(with_precedence(precedence), names))
        }
    }
}
