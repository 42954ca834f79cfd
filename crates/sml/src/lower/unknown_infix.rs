//! Phrases with a name that unseen code may have declared infix, at any precedence.
//!
//! Each reading of such a row applies its atoms to each other in some way. Unseen code that is given
//! all the atoms can do the same.

use cmltopo_sml_syntax::ast::{Clause, Exp, ExpKind, Fixity, Pat, PatKind, Path};

use super::Lowerer;
use super::infix::{ANY_NAME, fixity};
use super::patterns::{Pattern, Variables, applied, pat_fixity};
use crate::env::{Item, Scope, Space, Structure, Val};

impl<'a> Lowerer<'a, '_> {
    /// Whether unseen code may have set the fixity of `path`, which stands between two atoms.
    fn has_unknown_fixity(&mut self, path: &Path, scope: &Scope<'a>) -> bool {
        let name = &path.name;
        let Some(file) = self.context.file.filter(|_| path.is_bare) else { return false };
        let declared = scope.openings_before(Space::Fixity, name);
        let is_in_doubt = match scope.openings_before(Space::Fixity, &ANY_NAME) {
            Some(unseen) if declared.is_some_and(|declared| declared >= unseen) => false,
            Some(_) => {
                self.pervasive.get(Space::Value, name).is_none()
                    && self.pervasive.get(Space::Fixity, name).is_none()
            }
            // A value from nowhere shows that unseen code has come before. `open` brings no fixity.
            None => {
                declared.is_none()
                    && scope.get(Space::Value, name).is_none()
                    && !(scope.is_open() && name.starts_with(char::is_alphabetic))
            }
        };
        if !is_in_doubt {
            return false;
        }
        // An operand shows that the name is no infix, unless a file may have been loaded since.
        let last_load = if self.units.may_load_later {
            // The offsets of a body cannot be compared with those of its file.
            self.refuse_body();
            path.range.start
        } else {
            self.units.last_loads.get(&file).copied().unwrap_or(0)
        };
        let source = self.units.sources.get(&file);
        source.is_none_or(|(file, dialect)| {
            !self.job.files.has_operand(file, *dialect, name, last_load)
        })
    }

    pub(super) fn may_have_unknown_infix(&mut self, atoms: &[Exp], scope: &Scope<'a>) -> bool {
        let is_operator = |atom: &Exp| matches!(&atom.kind, ExpKind::Path(path) if fixity(scope, path) != Fixity::Nonfix);
        atoms.windows(3).any(|three| {
            matches!(&three[1].kind, ExpKind::Path(path) if self.has_unknown_fixity(path, scope))
                && !is_operator(&three[0])
                && !is_operator(&three[2])
        })
    }

    pub(super) fn row_in_any_reading(&mut self, atoms: &'a [Exp], scope: &Scope<'a>) -> Val<'a> {
        for atom in atoms {
            let value = self.exp_var(atom, scope);
            self.call_unseen(value, self.span(atom.range));
        }
        Val::Unknown
    }

    /// The pattern, if the row needs an infix that unseen code may have declared.
    pub(super) fn pattern_with_unknown_infix(
        &mut self,
        atoms: &'a [Pat],
        scope: &Scope<'a>,
        variables: &mut Variables,
    ) -> Option<Pattern<'a>> {
        // No three atoms of a pattern follow each other without an infix.
        let needs_infix = atoms.windows(3).any(|three| {
            three.iter().all(|atom| pat_fixity(atom, scope) == Fixity::Nonfix)
                && matches!(&three[1].kind, PatKind::Path(path) if self.has_unknown_fixity(path, scope))
        });
        if !needs_infix {
            return None;
        }
        if let [left, Pat { kind: PatKind::Path(operator), .. }, right] = atoms {
            let operands = self.tuple_pattern([left, right].into_iter(), scope, variables);
            return Some(self.constructor_pattern(operator, operands, scope));
        }
        // Unseen code takes the value apart, and each atom may meet any part.
        let mut parts: Vec<Pattern<'a>> = Vec::new();
        for atom in atoms {
            let (span, mut constructor) = (self.span(atom.range), Structure::default());
            let inner = match &atom.kind {
                PatKind::Path(path)
                    if !path.qualifiers.is_empty()
                        || matches!(
                            scope.get(Space::Value, &path.name),
                            Some(Item::Constructor(_))
                        ) =>
                {
                    let item = Item::Constructor(self.value(scope, path));
                    constructor.insert(Space::Value, &path.name, item);
                    self.export(&constructor, span);
                    Pattern::All(Vec::new())
                }
                _ => cmltopo_ir::with_stack(|| self.pattern(atom, scope, variables)),
            };
            parts.push(applied(&Val::Unknown, inner, span));
        }
        Some(Pattern::All(parts))
    }

    /// Lowers a `fun`. If `fun a b c` may define either `a` or an infix `b`, it defines both.
    pub(super) fn funs_in_any_reading(
        &mut self,
        funs: &'a [Vec<Clause>],
        scope: &Scope<'a>,
    ) -> Structure<'a> {
        let (mut sure, mut possible) = (Structure::default(), Structure::default());
        for clauses in funs {
            if let Some((operator, is_sure)) = self.unknown_infix_of(clauses, scope) {
                let fixities = if is_sure { &mut sure } else { &mut possible };
                fixities.insert(Space::Fixity, &operator.name, Item::Fixity(Fixity::Left(0)));
            }
        }
        if sure.items.is_empty() && possible.items.is_empty() {
            return self.funs_as_read(funs, scope, scope);
        }
        let heads = scope.with(&sure);
        let mut declared = self.funs_as_read(funs, &heads, scope);
        if !possible.items.is_empty() {
            // Two copies at each level of nesting count against the same limit as functors.
            self.functor_depth += 1;
            let other = self.funs_as_read(funs, &heads.with(&possible), scope);
            self.functor_depth -= 1;
            let [first, second] = [declared, other].map(std::rc::Rc::new);
            declared = (*first.or(&second)).clone();
        }
        declared
    }

    /// The infix that the clauses may define, and whether they have no other reading.
    pub(super) fn unknown_infix_of(
        &mut self,
        clauses: &'a [Clause],
        scope: &Scope<'a>,
    ) -> Option<(&'a Path, bool)> {
        let name = |pat: &'a Pat| match &pat.kind {
            PatKind::Path(path) if path.qualifiers.is_empty() => Some(path),
            _ => None,
        };
        let operator_of = |clause: &'a Clause| match &clause.atoms[..] {
            [Pat { kind: PatKind::Flat(inner), .. }, ..]
                if let [_, operator, _] = &inner[..]
                    && pat_fixity(operator, scope) == Fixity::Nonfix
                    && clause.atoms.len() != 3 =>
            {
                name(operator)
            }
            [_, operator, _] => name(operator),
            _ => None,
        };
        let operator = operator_of(&clauses[0])?;
        let is_alike = |clause: &'a Clause| {
            operator_of(clause).is_some_and(|other| other.name == operator.name)
        };
        let first = |clause: &'a Clause| name(&clause.atoms[0]).map(|path| &path.name);
        let is_plain = first(&clauses[0]).is_some()
            && clauses.iter().all(|clause| first(clause) == first(&clauses[0]));
        // Unless there is unseen code, a plain clause just has a parameter that is not bound yet.
        let is_possible = !is_plain || scope.get(Space::Fixity, &ANY_NAME).is_some();
        (is_possible
            && clauses.iter().all(is_alike)
            && fixity(scope, operator) == Fixity::Nonfix
            && self.has_unknown_fixity(operator, scope))
        .then_some((operator, !is_plain))
    }
}
