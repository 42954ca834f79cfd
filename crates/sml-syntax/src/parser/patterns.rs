use super::{Parsed, Parser};
use crate::ast::{Name, Pat, PatKind, Path};

fn layered(name: Pat, inner: Pat) -> Pat {
    Pat { range: name.range.to(inner.range), kind: PatKind::As(Box::new([name, inner])) }
}

impl Parser<'_> {
    pub(super) fn pat(&mut self) -> Parsed<Pat> {
        self.nested(|parser| {
            let start = parser.range();
            let mut atoms = parser.atomic_pats()?;
            parser.skip_annotations()?;
            if parser.eat("as")
                && let Some(name) = atoms.pop()
            {
                atoms.push(layered(name, parser.pat()?));
            }
            Ok(if atoms.len() == 1 {
                atoms.remove(0)
            } else {
                Pat { kind: PatKind::Flat(atoms), range: parser.since(start) }
            })
        })
    }

    pub(super) fn atomic_pats(&mut self) -> Parsed<Vec<Pat>> {
        let mut atoms = vec![self.atomic_pat()?];
        while self.at_atom(&["(", "[", "{", "#[", "_", "op"]) {
            atoms.push(self.atomic_pat()?);
        }
        Ok(super::exact(atoms))
    }

    fn alternatives(&mut self) -> Parsed<Pat> {
        let start = self.range();
        let mut pats = self.separated("|", Self::pat)?;
        Ok(if pats.len() == 1 {
            pats.remove(0)
        } else {
            Pat { kind: PatKind::Or(pats), range: self.since(start) }
        })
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
            PatKind::Record(self.listed("}", Self::field_pat)?.into_iter().flatten().collect())
        } else if self.eat("(") {
            let mut items = self.listed(")", Self::alternatives)?;
            if items.len() == 1 {
                return Ok(items.remove(0));
            }
            PatKind::Tuple(items)
        } else {
            return Err(self.expected("a pattern"));
        };
        Ok(Pat { kind, range: self.since(start) })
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
        let variable = Pat { kind: PatKind::Path(path), range: label.range };
        self.skip_annotations()?;
        Ok(Some((
            label.name,
            if self.eat("as") { layered(variable, self.pat()?) } else { variable },
        )))
    }
}
