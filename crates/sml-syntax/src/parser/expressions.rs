use super::{Parsed, Parser};
use crate::ast::{Exp, ExpKind, Ident, Path, Range, Rule};
use crate::lexer::{CUT, Kind};

const FOREIGN_FORMS: [&str; 8] =
    ["import", "export", "prim", "symbol", "address", "const", "build_const", "command_line_const"];

impl Parser<'_> {
    fn exp_since(&self, start: Range, kind: ExpKind) -> Exp {
        Exp { kind, ty: None, range: self.since(start) }
    }

    /// One item, or several between separators in one phrase.
    fn joined(
        &mut self,
        separator: &str,
        item: impl Fn(&mut Self) -> Parsed<Exp>,
        join: fn(Vec<Exp>) -> ExpKind,
    ) -> Parsed<Exp> {
        let (start, first) = (self.range(), item(self)?);
        if !self.is(separator) {
            return Ok(first);
        }
        let items = self.separated_after(first, separator, item)?;
        Ok(self.exp_since(start, join(items)))
    }

    pub(super) fn exp(&mut self) -> Parsed<Exp> {
        self.nested(|parser| {
            let start = parser.range();
            let conjunction =
                |parser: &mut Self| parser.joined("andalso", Self::typed_exp, ExpKind::AndAlso);
            let exp = parser.joined("orelse", conjunction, ExpKind::OrElse)?;
            if !parser.eat("handle") {
                return Ok(exp);
            }
            let kind = ExpKind::Handle(Box::new(exp), parser.rules()?);
            Ok(parser.exp_since(start, kind))
        })
    }

    fn typed_exp(&mut self) -> Parsed<Exp> {
        let start = self.range();
        let kind = if self.eat("raise") {
            ExpKind::Raise(Box::new(self.exp()?))
        } else if self.eat("if") {
            ExpKind::If(Box::new([self.exp()?, self.exp_after("then")?, self.exp_after("else")?]))
        } else if self.eat("while") {
            ExpKind::While(Box::new([self.exp()?, self.exp_after("do")?]))
        } else if self.eat("case") {
            let scrutinee = self.exp()?;
            self.expect("of")?;
            ExpKind::Case(Box::new(scrutinee), self.rules()?)
        } else if self.eat("fn") {
            ExpKind::Fn(self.rules()?)
        } else {
            let exp = self.row()?;
            return Ok(Exp { ty: self.annotation()?.or(exp.ty), ..exp });
        };
        Ok(self.exp_since(start, kind))
    }

    /// Atoms side by side, or one alone.
    fn row(&mut self) -> Parsed<Exp> {
        let (start, first) = (self.range(), self.atomic_exp()?);
        self.note_operand_exp(&first);
        if !self.at_atomic_exp() {
            return Ok(first);
        }
        let mut atoms = vec![first, self.atomic_exp()?];
        while self.at_atomic_exp() {
            atoms.push(self.atomic_exp()?);
        }
        self.note_operand_exp(&atoms[atoms.len() - 1]);
        Ok(self.exp_since(start, ExpKind::Flat(super::exact(atoms))))
    }

    fn at_atomic_exp(&self) -> bool {
        self.at_atom(|word| matches!(word, "(" | "[" | "{" | "#[" | "#" | "op" | "let" | "="))
            || self.at_foreign_form()
    }

    fn note_operand_exp(&mut self, atom: &Exp) {
        if let ExpKind::Path(path) = &atom.kind {
            self.note_operand(path);
        }
    }

    pub(super) fn exp_after(&mut self, word: &str) -> Parsed<Exp> {
        self.expect(word)?;
        self.exp()
    }

    fn rules(&mut self) -> Parsed<Vec<Rule>> {
        self.eat("|");
        self.separated("|", |parser| Ok(Rule { pat: parser.pat()?, body: parser.exp_after("=>")? }))
    }

    /// `first` and the expressions that follow it after semicolons, up to `close`.
    fn sequence(&mut self, first: Exp, close: &str) -> Parsed<Exp> {
        let (start, mut rest) = (first.range, Vec::<Exp>::new());
        while self.eat(";") && !self.is(close) {
            rest.push(self.exp()?);
        }
        let sequence = match rest.is_empty() {
            true => first,
            false => {
                self.exp_since(start, ExpKind::Sequence([first].into_iter().chain(rest).collect()))
            }
        };
        self.expect(close)?;
        Ok(sequence)
    }

    /// In Successor ML a name alone is both the label and the value.
    fn field(&mut self) -> Parsed<(Ident, Exp)> {
        let may_be_pun = self.kind() == Kind::Name;
        let label = self.label()?;
        if !may_be_pun || ![",", "}", ":"].contains(&self.peek(0)) {
            return Ok((label, self.exp_after("=")?));
        }
        let (name, range) = (label.name.clone(), label.range);
        let path = Path { qualifiers: Box::default(), name, range, is_bare: false };
        Ok((label, Exp { kind: ExpKind::Path(path), ty: self.annotation()?, range }))
    }

    fn at_foreign_form(&self) -> bool {
        self.is("_") && FOREIGN_FORMS.contains(&self.peek(1))
    }

    fn atomic_exp(&mut self) -> Parsed<Exp> {
        let start = self.range();
        let kind = if let Some(constant) = self.constant() {
            ExpKind::Constant(constant)
        } else if self.at_path() || self.is("op") || self.is("=") {
            ExpKind::Path(self.value_path()?)
        } else if self.eat("#") {
            ExpKind::Selector(self.label()?.name)
        } else if self.eat("[") {
            ExpKind::List(self.listed("]", Self::exp)?)
        } else if self.eat("#[") {
            ExpKind::Vector(self.listed("]", Self::exp)?)
        } else if self.eat("{") {
            ExpKind::Record(self.listed("}", Self::field)?)
        } else if self.eat("let") {
            let decs = self.decs();
            let first = self.exp_after("in")?;
            ExpKind::Let(decs, Box::new(self.sequence(first, "end")?))
        } else if self.eat("(") {
            let mut items = if self.is(")") { Vec::new() } else { self.separated(",", Self::exp)? };
            if items.len() == 1 {
                // An application that ends with this must end behind the parenthesis.
                let inner = self.sequence(items.remove(0), ")")?;
                return Ok(Exp { range: self.since(start), ..inner });
            }
            self.expect(")")?;
            ExpKind::Tuple(items)
        } else if self.at_foreign_form() {
            while self.kind() != Kind::End && self.advance() != ";" {}
            self.evidence.is_uncuttable = true;
            ExpKind::Foreign
        } else if self.is(CUT)
            && let Some(&rank) = self.cuts.next()
        {
            self.advance();
            ExpKind::Cut(rank)
        } else {
            return Err(self.expected("an expression"));
        };
        Ok(self.exp_since(start, kind))
    }
}
