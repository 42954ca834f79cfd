//! Scopes, patterns, functions and `let`.

use cmltopo_ir::Index;
use cmltopo_source::{Code, Diagnostic, Span, nearest_name};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Parsed, Parser};
use crate::Calculus;
use crate::lexer::{Kind, Token};
use crate::tree::{Binder, BinderId, Constant, Lambda, Pattern, PatternId, Term, TermId};

const MOST_UNBOUND: usize = 20;

#[derive(Default)]
pub struct Scope<'a> {
    /// A channel that a process declares is in a space of its own, marked `true`.
    visible: FxHashMap<(&'a str, bool), BinderId>,
    shadowed: Vec<((&'a str, bool), Option<BinderId>)>,
    /// For each open function, its first binder and what it has captured.
    functions: Vec<(usize, IndexMap<BinderId, Span, FxBuildHasher>)>,
}

fn constants(calculus: Calculus) -> impl Iterator<Item = (&'static str, Constant)> {
    use Constant::*;
    let own: &[(&str, Constant)] = match calculus {
        Calculus::MiniCml => &[
            ("channel", Channel),
            ("sendEvt", Send),
            ("recvEvt", Receive),
            ("alwaysEvt", Always),
            ("neverEvt", Never),
            ("choose", Choose),
            ("wrap", Wrap),
            ("guard", Guard),
            ("withNack", WithNack),
            ("print", Print),
        ],
        Calculus::Algol => &[],
        Calculus::Fibers => &[("channel", Channel), ("cancel", Cancel)],
    };
    own.iter().copied().chain([("fst", First), ("snd", Second), ("not", Not)])
}

impl<'a> Parser<'a> {
    pub(super) fn is_reserved(&self, word: &str) -> bool {
        let own: &[&str] = match self.calculus {
            Calculus::MiniCml => &["spawn", "never"],
            Calculus::Algol => &[
                "spawn", "never", "cmd", "ret", "bnd", "do", "newchn", "sendref", "rcvref", "or",
                "ifz", "lam", "is", "proc", "stop",
            ],
            Calculus::Fibers => &[],
        };
        own.contains(&word)
            || [
                "let", "val", "fun", "rec", "in", "end", "fn", "fix", "if", "then", "else", "true",
                "false", "sync", "andalso", "orelse",
            ]
            .contains(&word)
    }

    pub(super) fn is_name(&self) -> bool {
        self.token().kind == Kind::Name && !self.is_reserved(self.token().word)
    }

    pub(super) fn name(&mut self) -> Parsed<Token<'a>> {
        if self.is_name() { Ok(self.advance()) } else { Err(self.expected("a name")) }
    }

    pub(super) fn scoped<T>(&mut self, phrase: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.shadowed.len();
        let parsed = phrase(self);
        for (key, earlier) in self.scope.shadowed.drain(mark..).rev() {
            match earlier {
                Some(binder) => self.scope.visible.insert(key, binder),
                None => self.scope.visible.remove(&key),
            };
        }
        parsed
    }

    fn new_binder(&mut self, name: Token<'a>) -> BinderId {
        self.binders.alloc(Binder { name: name.word.to_owned(), span: name.span })
    }

    fn reveal(&mut self, key: (&'a str, bool), binder: BinderId) {
        self.scope.shadowed.push((key, self.scope.visible.insert(key, binder)));
    }

    pub(super) fn declare(&mut self, name: Token<'a>, is_channel: bool) -> BinderId {
        let binder = self.new_binder(name);
        self.reveal((name.word, is_channel), binder);
        binder
    }

    pub(super) fn is_bound(&self, word: &str) -> bool {
        self.scope.visible.contains_key(&(word, false))
    }

    pub(super) fn resolve(&mut self, name: Token<'a>, is_channel: bool) -> Term {
        if let Some(&binder) = self.scope.visible.get(&(name.word, is_channel)) {
            for (_, captures) in self
                .scope
                .functions
                .iter_mut()
                .rev()
                .take_while(|(first, _)| binder.index() < *first)
            {
                if *captures.entry(binder).or_insert(name.span) != name.span {
                    break;
                }
            }
            return Term::Var(binder);
        } else if let Some((_, constant)) =
            constants(self.calculus).find(|(word, _)| *word == name.word && !is_channel)
        {
            return Term::Constant(constant);
        } else if self.unbound.len() < MOST_UNBOUND {
            let known = self
                .scope
                .visible
                .keys()
                .map(|key| key.0)
                .chain(constants(self.calculus).map(|constant| -> &str { constant.0 }));
            let hint = match nearest_name(name.word, known) {
                Some(same) if same == name.word && is_channel => {
                    "; `&` takes a channel that a `ν` declares".to_owned()
                }
                Some(same) if same == name.word => format!("; did you mean `&{same}`?"),
                nearest => {
                    nearest.map_or(String::new(), |nearest| format!("; did you mean `{nearest}`?"))
                }
            };
            self.unbound.push(Diagnostic::error(
                Code::UnboundName,
                name.span,
                format!("`{}` is not bound{hint}", name.word),
            ));
        }
        Term::Unit
    }

    /// Its names go to `names`, and are not yet in scope.
    fn atomic_pattern(&mut self, names: &mut Vec<(&'a str, BinderId)>) -> Parsed<PatternId> {
        let start = self.token().span;
        let pattern = if self.eat("_") {
            Pattern::Wildcard
        } else if self.eat_unit() {
            Pattern::Unit
        } else if self.is("(") {
            return self.enclosed(["(", ")"], |parser| parser.tuple_pattern(names));
        } else {
            let name = self.name()?;
            names.push((name.word, self.new_binder(name)));
            Pattern::Bind(names[names.len() - 1].1)
        };
        Ok(self.patterns.alloc((pattern, self.since(start))))
    }

    fn tuple_pattern(&mut self, names: &mut Vec<(&'a str, BinderId)>) -> Parsed<PatternId> {
        self.nested(|parser| {
            let (start, first) = (parser.token().span, parser.typed_pattern(names, true)?);
            if !parser.eat(",") {
                return Ok(first);
            }
            let pair = Pattern::Pair(first, parser.tuple_pattern(names)?);
            Ok(parser.patterns.alloc((pair, parser.since(start))))
        })
    }

    fn typed_pattern(
        &mut self,
        names: &mut Vec<(&'a str, BinderId)>,
        allows_double_arrow: bool,
    ) -> Parsed<PatternId> {
        let (start, pattern) = (self.token().span, self.atomic_pattern(names)?);
        Ok(match self.annotation(allows_double_arrow)? {
            Some(written) => {
                self.patterns.alloc((Pattern::Typed(pattern, written), self.since(start)))
            }
            None => pattern,
        })
    }

    /// A pattern, then `between`, and only then are its names in scope.
    pub(super) fn binding<T>(
        &mut self,
        between: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<(PatternId, T)> {
        self.binding_with(true, between)
    }

    fn binding_with<T>(
        &mut self,
        allows_double_arrow: bool,
        between: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<(PatternId, T)> {
        let mut names: Vec<(&'a str, BinderId)> = Vec::new();
        let parsed = (self.typed_pattern(&mut names, allows_double_arrow)?, between(self)?);
        names.into_iter().for_each(|(name, binder)| self.reveal((name, false), binder));
        Ok(parsed)
    }

    /// A function from its first parameter on. `arrows` may end its parameters.
    pub(super) fn function(
        &mut self,
        own: Option<Token<'a>>,
        arrows: &[&str],
        body: fn(&mut Self) -> Parsed<TermId>,
        start: Span,
    ) -> Parsed<TermId> {
        self.scope.functions.push((self.binders.len(), IndexMap::default()));
        let parts = self.nested(|parser| {
            parser.scoped(|parser| {
                let own = own.map(|name| parser.declare(name, false));
                let (parameter, ()) = parser.binding_with(arrows[0] != "=>", |_| Ok(()))?;
                let is_last = arrows.iter().any(|arrow| parser.eat(arrow));
                let body = match parser.token() {
                    _ if is_last => body(parser)?,
                    // PCF writes `λ(x:τ) e`.
                    _ if arrows[0] == "." && parser.calculus == Calculus::Algol => body(parser)?,
                    next if parser.is_name() || parser.is("(") => {
                        parser.function(None, arrows, body, next.span)?
                    }
                    _ => return Err(parser.expected(&format!("`{}`", arrows[0]))),
                };
                Ok((own, parameter, body))
            })
        });
        let captures =
            self.scope.functions.pop().into_iter().flat_map(|(_, captures)| captures).collect();
        let (own, parameter, body) = parts?;
        Ok(self.add(Term::Lambda(Lambda { own, parameter, body, captures }), start))
    }

    /// A function that starts with `fn` or `λ`.
    pub(super) fn lambda(&mut self, own: Option<Token<'a>>) -> Parsed<TermId> {
        let keyword = self.token();
        let arrows: &[&str] = match keyword.word {
            "fn" => &["=>"],
            "\\" => &[".", "=>"],
            _ => return Err(self.expected("a function")),
        };
        self.advance();
        self.function(own, arrows, Self::sequence, keyword.span)
    }

    /// What follows `let`, up to its `in`.
    pub(super) fn definition(&mut self) -> Parsed<(PatternId, TermId)> {
        self.eat("val");
        let is_recursive = self.eat("fun") | self.eat("rec");
        let (name, has_parameter) = (self.token(), !["=", ":"].contains(&self.peek(1).word));
        if !(is_recursive || (self.is_name() && has_parameter)) {
            return self.binding(|parser| parser.expect("=").and_then(|()| parser.sequence()));
        }
        self.name()?;
        let function = match self.eat("=") {
            true => self.lambda(Some(name))?,
            false => {
                self.function(is_recursive.then_some(name), &["="], Self::sequence, name.span)?
            }
        };
        let binder = self.declare(name, false);
        Ok((self.patterns.alloc((Pattern::Bind(binder), name.span)), function))
    }
}
