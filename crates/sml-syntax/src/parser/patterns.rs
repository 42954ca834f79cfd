use super::{Parsed, Parser};
use crate::ast::{Name, Pat, PatKind, Path};

fn layered(name: Pat, inner: Pat) -> Pat {
    let range = name.range.to(inner.range);
    Pat::new(PatKind::As(Box::new([name, inner])), range)
}

impl Parser<'_> {
    fn alternative(&mut self) -> Parsed<Pat> {
        self.nested(|parser| {
            let start = parser.range();
            let first = parser.atomic_pat()?;
            if !parser.at_atomic_pat() && !parser.is(":") && !parser.is("as") {
                parser.note_operand_pats([&first]);
                return Ok(first);
            }
            let mut atoms = parser.atomic_pats_after(first)?;
            parser.note_operand_pats([atoms.first(), atoms.last()].into_iter().flatten());
            parser.note_split_number(&atoms);
            let mut ty = parser.annotation()?;
            if parser.eat("as")
                && let Some(name) = atoms.pop()
            {
                atoms.push(layered(
                    Pat { ty: ty.take().or(name.ty), ..name },
                    parser.alternative()?,
                ));
            }
            let whole = if atoms.len() == 1 {
                atoms.remove(0)
            } else {
                Pat::new(PatKind::Flat(atoms), parser.since(start))
            };
            Ok(Pat { ty: ty.or(whole.ty), ..whole })
        })
    }

    pub(super) fn atomic_pats(&mut self) -> Parsed<Vec<Pat>> {
        let first = self.atomic_pat()?;
        self.atomic_pats_after(first)
    }

    fn at_atomic_pat(&self) -> bool {
        self.at_atom(|word| matches!(word, "(" | "[" | "{" | "#[" | "_" | "op"))
    }

    fn atomic_pats_after(&mut self, first: Pat) -> Parsed<Vec<Pat>> {
        let mut atoms = vec![first];
        while self.at_atomic_pat() {
            atoms.push(self.atomic_pat()?);
        }
        Ok(super::exact(atoms))
    }

    pub(super) fn pat(&mut self) -> Parsed<Pat> {
        let start = self.range();
        let first = self.alternative()?;
        if !self.eat("|") {
            return Ok(first);
        }
        let mut pats = self.separated("|", Self::alternative)?;
        pats.insert(0, first);
        Ok(Pat::new(PatKind::Or(pats), self.since(start)))
    }

    fn atomic_pat(&mut self) -> Parsed<Pat> {
        let start = self.range();
        let kind = if let Some(constant) = self.constant() {
            PatKind::Constant(constant)
        } else if self.at_path() || self.is("op") {
            PatKind::Path(self.value_path()?)
        } else if self.eat("_") {
            PatKind::Wildcard
        } else if self.eat("[") {
            PatKind::List(self.listed("]", Self::pat)?)
        } else if self.eat("#[") {
            PatKind::Vector(self.listed("]", Self::pat)?)
        } else if self.eat("{") {
            let fields = self.listed("}", Self::field_pat)?;
            let is_flexible = fields.iter().any(Option::is_none);
            PatKind::Record(fields.into_iter().flatten().collect(), is_flexible)
        } else if self.eat("(") {
            let mut items = self.listed(")", Self::pat)?;
            if items.len() == 1 {
                return Ok(items.remove(0));
            }
            PatKind::Tuple(items)
        } else {
            return Err(self.expected("a pattern"));
        };
        Ok(Pat::new(kind, self.since(start)))
    }

    /// `None` for `...`.
    fn field_pat(&mut self) -> Parsed<Option<(Name, Pat)>> {
        if self.eat("...") {
            return Ok(None);
        }
        let label = self.label()?;
        if self.eat("=") {
            return Ok(Some((label.name, self.pat()?)));
        }
        let path = Path {
            qualifiers: Box::default(),
            name: label.name.clone(),
            range: label.range,
            is_bare: false,
        };
        let variable =
            Pat { kind: PatKind::Path(path), ty: self.annotation()?, range: label.range };
        Ok(Some((
            label.name,
            if self.eat("as") { layered(variable, self.pat()?) } else { variable },
        )))
    }
}
