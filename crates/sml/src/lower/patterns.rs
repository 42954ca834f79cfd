//! Patterns with their names resolved.

use cmltopo_ir::{Label, Tag, Var, with_stack};
use cmltopo_sml_syntax::MAX_DEPTH;
use cmltopo_sml_syntax::ast::{Constant, Fixity, Name, Pat, PatKind, Path};
use cmltopo_source::{Code, Span};

use super::Lowerer;
use super::infix::{LACKS_OPERAND, Step, fixity, postfix};
use crate::env::{Constructor, Item, Scope, Space, Val};

#[derive(Clone)]
pub enum Pattern<'a> {
    /// The variable with this rank.
    Bind(usize),
    /// Matches if all of these do; so with none it is the wildcard.
    All(Vec<Pattern<'a>>),
    Or(Vec<Pattern<'a>>),
    Part(Part, Box<Pattern<'a>>),
    /// A tag, the size of its family, and a pattern for the payload.
    Tagged(Tag, Option<usize>, Box<Pattern<'a>>),
    Equal(Comparand<'a>),
}

/// A way from a value to another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    Field(Label),
    Payload(Tag),
    Contents,
    /// A vector's elements, as a list.
    Elements,
    /// Whether the unseen constructor at this place matches: `true` with the payload, or `false`.
    Unseen(Span),
    /// `true`, which the analysis does not know. The place tells one such test from another.
    Doubt(Span),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Comparand<'a> {
    Constant(&'a Constant),
    Stamp(Var),
}

/// The variables of a rule's patterns. The alternatives of an or-pattern share theirs.
pub type Variables = indexmap::IndexMap<Name, Span, rustc_hash::FxBuildHasher>;

const ANY: Pattern<'static> = Pattern::All(Vec::new());

fn part(part: Part, inner: Pattern<'_>) -> Pattern<'_> {
    Pattern::Part(part, Box::new(inner))
}

fn pair<'a>(first: Pattern<'a>, second: Pattern<'a>) -> Pattern<'a> {
    Pattern::All(vec![
        part(Part::Field(Label::FIRST), first),
        part(Part::Field(Label::SECOND), second),
    ])
}

/// The pattern of a constructor that is written at `span`.
pub fn applied<'a>(constructor: &Val<'a>, payload: Pattern<'a>, span: Span) -> Pattern<'a> {
    match *constructor {
        Val::Constructor(Constructor { tag, family, stamp, .. }) => {
            let payload = match stamp {
                Some(stamp) => pair(Pattern::Equal(Comparand::Stamp(stamp)), payload),
                None => payload,
            };
            Pattern::Tagged(tag, family, Box::new(payload))
        }
        Val::Intrinsic(_) => part(Part::Contents, payload),
        _ => part(Part::Unseen(span), Pattern::Tagged(Tag::TRUE, Some(2), Box::new(payload))),
    }
}

pub fn pat_fixity(pat: &Pat, scope: &Scope<'_>) -> Fixity {
    if let PatKind::Path(path) = &pat.kind { fixity(scope, path) } else { Fixity::Nonfix }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn pattern(
        &mut self,
        pat: &'a Pat,
        scope: &Scope<'a>,
        variables: &mut Variables,
    ) -> Pattern<'a> {
        let mut inner =
            |this: &mut Self, pat: &'a Pat| with_stack(|| this.pattern(pat, scope, variables));
        match &pat.kind {
            PatKind::Wildcard => ANY,
            PatKind::Constant(constant) => Pattern::Equal(Comparand::Constant(constant)),
            PatKind::Path(path) => self.name_pattern(path, scope, variables),
            PatKind::Record(fields, _) => Pattern::All(
                fields
                    .iter()
                    .map(|(name, pat)| {
                        part(Part::Field(self.builder.label(name)), inner(self, pat))
                    })
                    .collect(),
            ),
            PatKind::Tuple(pats) => self.tuple_pattern(pats.iter(), scope, variables),
            PatKind::List(pats) => self.list_pattern(pats, scope, variables),
            PatKind::Vector(pats) => {
                part(Part::Elements, self.list_pattern(pats, scope, variables))
            }
            PatKind::Flat(atoms) => self.flat_pattern(atoms, scope, variables),
            PatKind::As(both) => Pattern::All(both.iter().map(|pat| inner(self, pat)).collect()),
            PatKind::Or(pats) => Pattern::Or(pats.iter().map(|pat| inner(self, pat)).collect()),
        }
    }

    pub(super) fn tuple_pattern(
        &mut self,
        pats: impl Iterator<Item = &'a Pat>,
        scope: &Scope<'a>,
        variables: &mut Variables,
    ) -> Pattern<'a> {
        let component = |(rank, pat): (usize, &'a Pat)| {
            part(
                Part::Field(self.position_label(rank)),
                with_stack(|| self.pattern(pat, scope, variables)),
            )
        };
        Pattern::All(pats.enumerate().map(component).collect())
    }

    fn is_too_long(&mut self, pats: &[Pat]) -> bool {
        if pats.len() > MAX_DEPTH {
            self.halt(
                self.span(pats[0].range),
                format!("this pattern has more than {MAX_DEPTH} parts in a row"),
            );
        }
        self.is_halted
    }

    fn list_pattern(
        &mut self,
        pats: &'a [Pat],
        scope: &Scope<'a>,
        variables: &mut Variables,
    ) -> Pattern<'a> {
        if self.is_too_long(pats) {
            return ANY;
        }
        let items: Vec<Pattern<'a>> =
            pats.iter().map(|pat| with_stack(|| self.pattern(pat, scope, variables))).collect();
        let (nil, cons) = (self.builder.tag("nil"), self.builder.tag("::"));
        items.into_iter().rfold(Pattern::Tagged(nil, Some(2), Box::new(ANY)), |tail, head| {
            Pattern::Tagged(cons, Some(2), Box::new(pair(head, tail)))
        })
    }

    fn name_pattern(
        &mut self,
        path: &Path,
        scope: &Scope<'a>,
        variables: &mut Variables,
    ) -> Pattern<'a> {
        let is_constructor = match scope.get(Space::Value, &path.name) {
            _ if !path.qualifiers.is_empty() => true,
            Some(item) => matches!(item, Item::Constructor(_)),
            // An unseen structure that was opened may have brought it; go by the usual spelling.
            None => scope.is_open() && path.name.starts_with(char::is_uppercase),
        };
        let span = self.span(path.range);
        let mut variable = || Pattern::Bind(variables.insert_full(path.name.clone(), span).0);
        if !is_constructor {
            return variable();
        }
        if !path.qualifiers.is_empty() || scope.is_certain(Space::Value, &path.name) {
            return self.constructor_pattern(path, ANY, scope);
        }
        // It may be a variable. If it is a constructor, what it matches is that constructor.
        let binding = variable();
        let test = self.constructor_pattern(path, ANY, scope);
        let as_variable =
            part(Part::Doubt(span), Pattern::Tagged(Tag::FALSE, Some(2), Box::new(ANY)));
        Pattern::All(vec![binding, Pattern::Or(vec![as_variable, test])])
    }

    pub(super) fn constructor_pattern(
        &mut self,
        path: &Path,
        payload: Pattern<'a>,
        scope: &Scope<'a>,
    ) -> Pattern<'a> {
        let span = self.span(path.range);
        match self.lookup(scope, Space::Value, path) {
            Some(Item::Constructor(Val::Either(candidates))) => {
                let is_constructor =
                    |val: &&Val<'a>| matches!(val, Val::Constructor(_) | Val::Unknown);
                let alternative = |(val, rank): (&Val<'a>, u32)| {
                    // A run takes the first.
                    let tag = if rank == 0 { Tag::TRUE } else { Tag::FALSE };
                    let doubt = Part::Doubt(Span { end: span.end + rank + 1, ..span });
                    let is_meant = part(doubt, Pattern::Tagged(tag, Some(2), Box::new(ANY)));
                    let mut test = applied(val, payload.clone(), span);
                    if let Pattern::Tagged(_, family, _) = &mut test {
                        *family = None;
                    }
                    Pattern::All(vec![is_meant, test])
                };
                Pattern::Or(
                    candidates.iter().filter(is_constructor).zip(0..).map(alternative).collect(),
                )
            }
            Some(Item::Constructor(val)) => applied(&val, payload, span),
            _ => applied(&Val::Unknown, payload, span),
        }
    }

    fn flat_pattern(
        &mut self,
        atoms: &'a [Pat],
        scope: &Scope<'a>,
        variables: &mut Variables,
    ) -> Pattern<'a> {
        if self.is_too_long(atoms) {
            return ANY;
        }
        if let Some(pattern) = self.pattern_with_unknown_infix(atoms, scope, variables) {
            return pattern;
        }
        let steps =
            postfix(atoms.iter().map(|atom| pat_fixity(atom, scope))).unwrap_or_else(|rank| {
                self.error(Code::Syntax, self.span(atoms[rank].range), LACKS_OPERAND);
                Vec::new()
            });
        // An atom stays unresolved until it is clear whether it is applied.
        let mut stack: Vec<Result<Pattern<'a>, &'a Pat>> = Vec::new();
        let mut resolve = |this: &mut Self, entry: Option<Result<Pattern<'a>, &'a Pat>>| {
            entry.map_or(ANY, |entry| {
                entry.unwrap_or_else(|atom| with_stack(|| this.pattern(atom, scope, variables)))
            })
        };
        for step in steps {
            let (constructor, payload) = match step {
                Step::Atom(rank) => {
                    stack.push(Err(&atoms[rank]));
                    continue;
                }
                Step::Apply => {
                    let payload = resolve(self, stack.pop());
                    (stack.pop().and_then(Result::err), payload)
                }
                Step::Infix(rank) => {
                    let second = resolve(self, stack.pop());
                    (Some(&atoms[rank]), pair(resolve(self, stack.pop()), second))
                }
            };
            let Some(Pat { kind: PatKind::Path(path), .. }) = constructor else {
                self.error(
                    Code::Syntax,
                    self.span(atoms[0].range),
                    "in a pattern only a constructor can be applied, and to one argument",
                );
                return ANY;
            };
            stack.push(Ok(self.constructor_pattern(path, payload, scope)));
        }
        resolve(self, stack.pop())
    }
}

impl Drop for Pattern<'_> {
    /// Long list patterns nest deeply.
    fn drop(&mut self) {
        if let Pattern::All(inner) | Pattern::Or(inner) = self {
            with_stack(|| inner.clear());
        }
    }
}
