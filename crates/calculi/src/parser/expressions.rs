//! The expressions that the three languages share, and the operators of Mini-CML and fibers.

use cmltopo_source::{Code, Diagnostic, Span};

use super::{Parsed, Parser};
use crate::Calculus;
use crate::lexer::Kind;
use crate::tree::{Arithmetic, Comparison, Constant, PatternId, Term, TermId};

#[derive(Clone, Copy)]
enum Operator {
    Constant(Constant),
    /// `andalso` or `orelse`, with the value of its left side that decides.
    ShortCircuit(bool),
}

impl Parser<'_> {
    /// The operator here, and how tightly it binds. All group to the left.
    fn operator(&self) -> Option<(u8, Operator)> {
        let (is_cml, constant) =
            (self.calculus == Calculus::MiniCml, |level: u8, constant: Constant| {
                Some((level, Operator::Constant(constant)))
            });
        let (compare, arithmetic) = (
            |how| constant(6, Constant::Compare(how)),
            |level: u8, how| constant(level, Constant::Arithmetic(how)),
        );
        match self.token().word {
            "<+>" if is_cml => constant(1, Constant::Choose),
            "=>" if is_cml => constant(2, Constant::Wrap),
            "!" if self.calculus != Calculus::Algol => constant(3, Constant::Send),
            "orelse" => Some((4, Operator::ShortCircuit(true))),
            "andalso" => Some((5, Operator::ShortCircuit(false))),
            "=" => compare(Comparison::Equal),
            "<>" => compare(Comparison::NotEqual),
            "<" => compare(Comparison::Less),
            "<=" => compare(Comparison::LessEqual),
            ">" => compare(Comparison::Greater),
            ">=" => compare(Comparison::GreaterEqual),
            "+" => arithmetic(7, Arithmetic::Add),
            "-" => arithmetic(7, Arithmetic::Subtract),
            "*" => arithmetic(8, Arithmetic::Multiply),
            "/" => arithmetic(8, Arithmetic::Divide),
            "%" => arithmetic(8, Arithmetic::Remainder),
            _ => None,
        }
    }

    /// `let`s and `;`s, however many, as one term.
    pub(super) fn sequence(&mut self) -> Parsed<TermId> {
        self.scoped(|parser| {
            let (start, mut open_lets) = (parser.token().span, 0);
            let mut steps: Vec<(PatternId, TermId)> = Vec::new();
            loop {
                if parser.eat("let") {
                    steps.push(parser.nested(Self::definition)?);
                    while parser.is("val") || parser.is("fun") {
                        steps.push(parser.nested(Self::definition)?);
                    }
                    parser.expect("in")?;
                    open_lets += 1;
                    continue;
                }
                let (at, term) = (parser.token().span, parser.expression()?);
                // In Concurrent Algol a `;` parts the operands of a form.
                if parser.calculus != Calculus::Algol && parser.eat(";") {
                    steps.push((parser.wildcard(at), term));
                    continue;
                }
                while open_lets > 0 && parser.eat("end") {
                    open_lets -= 1;
                }
                return Ok(if steps.is_empty() {
                    term
                } else {
                    parser.add(Term::Let(steps, term), start)
                });
            }
        })
    }

    pub(super) fn expression(&mut self) -> Parsed<TermId> {
        self.operators(0)
    }

    fn operators(&mut self, weakest: u8) -> Parsed<TermId> {
        self.nested(|parser| {
            let (start, mut left) = (parser.token().span, parser.application()?);
            while let Some((level, operator)) =
                parser.operator().filter(|&(level, _)| level > weakest)
            {
                parser.advance();
                parser.deepen()?;
                let right = parser.operators(level)?;
                left = match operator {
                    Operator::Constant(constant) => parser.applied(constant, &[left, right], start),
                    Operator::ShortCircuit(decisive) => {
                        let decided = parser.add(Term::Bool(decisive), start);
                        parser.add(
                            if decisive {
                                Term::If(left, decided, right)
                            } else {
                                Term::If(left, right, decided)
                            },
                            start,
                        )
                    }
                };
            }
            Ok(left)
        })
    }

    fn starts_argument(&self) -> bool {
        let is_algol = self.calculus == Calculus::Algol;
        let words: &[&str] = if is_algol {
            &["&", "??", "!!", "cmd", "sendref", "rcvref", "or", "never"]
        } else {
            &["Λ", "never"]
        };
        self.is_name()
            || self.token().kind == Kind::Number
            || words.iter().chain(&["(", "true", "false", "fn", "\\"]).any(|word| self.is(word))
    }

    fn application(&mut self) -> Parsed<TermId> {
        let start = self.token().span;
        let mut term = match (self.token().word, self.calculus) {
            ("sync", Calculus::MiniCml | Calculus::Fibers) => self.prefixed(Term::Sync, start)?,
            ("spawn", Calculus::MiniCml) => self.prefixed(Term::Spawn, start)?,
            ("||", Calculus::Fibers) => {
                self.advance();
                let body = self.nested(Self::application)?;
                return Ok(self.add(Term::Spawn(body), start));
            }
            _ => self.postfixed()?,
        };
        while self.starts_argument() {
            self.deepen()?;
            let argument = self.postfixed()?;
            term = self.add(Term::App(term, argument), start);
        }
        Ok(term)
    }

    fn prefixed(&mut self, form: fn(TermId) -> Term, start: Span) -> Parsed<TermId> {
        self.advance();
        let operand = if self.is("||") || self.is("sync") {
            self.nested(Self::application)?
        } else {
            self.postfixed()?
        };
        Ok(self.add(form(operand), start))
    }

    fn postfixed(&mut self) -> Parsed<TermId> {
        let (start, mut term) = (self.token().span, self.atom()?);
        loop {
            // The fibers paper writes `f(x)`, which holds together as in `sync cancel(*)`.
            let is_call = self.calculus == Calculus::Fibers
                && self.is("(")
                && self.since(start).end == self.token().span.start;
            term = if is_call {
                let argument = self.atom()?;
                self.add(Term::App(term, argument), start)
            } else if self.calculus != Calculus::Algol && self.eat("?") {
                self.applied(Constant::Receive, &[term], start)
            } else {
                return Ok(term);
            };
            self.deepen()?;
        }
    }

    /// `()`, or the paper's own way to write unit.
    pub(super) fn eat_unit(&mut self) -> bool {
        if self.is("(") && self.peek(1).word == ")" {
            return self.eat("(") && self.eat(")");
        }
        (self.calculus == Calculus::Fibers && self.eat("*"))
            || (self.calculus == Calculus::Algol && self.eat("<>"))
    }

    pub(super) fn atom(&mut self) -> Parsed<TermId> {
        let (token, start) = (self.token(), self.token().span);
        if self.calculus == Calculus::Algol
            && let Some(term) = self.algol_atom()?
        {
            return Ok(term);
        }
        let term = match token.word {
            _ if self.eat_unit() => Term::Unit,
            "(" => return self.enclosed(["(", ")"], Self::tuple),
            "fn" | "\\" => return self.lambda(None),
            "let" => return self.nested(Self::sequence),
            "fix" => {
                let name = self.expect("fix").and_then(|()| self.name())?;
                let _ = self.eat(".") || self.eat("=>");
                return self.lambda(Some(name));
            }
            "if" => {
                let mut part =
                    |keyword: &str| self.expect(keyword).and_then(|()| self.expression());
                Term::If(part("if")?, part("then")?, part("else")?)
            }
            "true" | "false" => Term::Bool(self.advance().word == "true"),
            "Λ" | "never" if self.calculus == Calculus::MiniCml => {
                self.advance();
                return Ok(self.applied(Constant::Never, &[], start));
            }
            "-" | "~" if self.peek(1).kind == Kind::Number && self.calculus != Calculus::Algol => {
                Term::Int(-self.expect(token.word).and_then(|()| self.number())?)
            }
            _ if token.kind == Kind::Number => Term::Int(self.number()?),
            _ if self.is_name() => {
                self.advance();
                self.resolve(token, false)
            }
            _ => match self.operator() {
                Some((6.., Operator::Constant(constant)))
                    if ["(", ")"].contains(&self.peek(1).word) =>
                {
                    self.advance();
                    Term::Constant(constant)
                }
                _ => return Err(self.expected("an expression")),
            },
        };
        Ok(self.add(term, start))
    }

    fn number(&mut self) -> Parsed<i64> {
        let token = self.advance();
        token.word.parse().map_err(|_| {
            Diagnostic::error(Code::Syntax, token.span, "this is no number that fits in 64 bits")
        })
    }

    /// `(a, b, c)` is `(a, (b, c))`.
    fn tuple(&mut self) -> Parsed<TermId> {
        let (start, mut first) = (self.token().span, self.sequence()?);
        if let Some(written) = self.annotation(true)? {
            first = self.add(Term::Typed(first, written), start);
        }
        if !self.eat(",") {
            return Ok(first);
        }
        let rest = self.nested(Self::tuple)?;
        Ok(self.add(Term::Pair(first, rest), start))
    }
}
