//! Concurrent Algol's processes and commands, and its own expressions.

use cmltopo_source::{Code, Diagnostic, Span};

use super::{Parsed, Parser};
use crate::tree::{
    Arithmetic, Constant, Pattern, PatternId, Shape, Term, TermId, Written, WrittenId,
};

const PARENS: [&str; 2] = ["(", ")"];
const COMMANDS: [&str; 6] = ["ret", "bnd", "do", "spawn", "sync", "newchn"];

type Steps = Vec<(PatternId, TermId)>;

impl Parser<'_> {
    pub(super) fn algol_file(&mut self) -> Parsed<TermId> {
        let start = self.token().span;
        let first = (0..)
            .map(|ahead| (self.peek(ahead), self.peek(ahead + 1)))
            .find(|(token, _)| token.word != "(");
        if !first.is_some_and(|(first, next)| {
            ["proc", "stop", "1", "ν"].contains(&first.word)
                || (["new", "nu"].contains(&first.word) && next.word != "<-")
        }) {
            return self.commands();
        }
        let (mut steps, mut procs): (Steps, Vec<TermId>) = Default::default();
        self.process(&mut steps, &mut procs)?;
        let main = procs.pop().unwrap_or_else(|| {
            let unit = self.add(Term::Unit, start);
            self.add(Term::Ret(unit), start)
        });
        for other in procs {
            // Unlike `spawn`, `proc` takes a command of any type.
            let span = self.terms[other].1;
            let mut add = |term: Term| self.terms.alloc((term, span));
            let (run, unit) = (add(Term::Cmd(other)), add(Term::Unit));
            let (end, ignored) =
                (add(Term::Ret(unit)), self.patterns.alloc((Pattern::Wildcard, span)));
            let body = add(Term::Bind(vec![(ignored, run)], end));
            let body = add(Term::Cmd(body));
            let spawn = add(Term::Spawn(body));
            steps.push((ignored, add(Term::Cmd(spawn))));
        }
        Ok(self.add(Term::Bind(steps, main), start))
    }

    fn process(&mut self, channels: &mut Steps, procs: &mut Vec<TermId>) -> Parsed<()> {
        loop {
            let start = self.token().span;
            match self.token().word {
                "stop" | "1" => drop(self.advance()),
                "(" => self.enclosed(PARENS, |parser| {
                    parser.nested(|parser| parser.process(channels, procs))
                })?,
                "proc" => {
                    self.advance();
                    procs.push(self.body()?);
                }
                "ν" | "new" | "nu" => self.scoped(|parser| {
                    let name = parser.expect(parser.token().word).and_then(|()| parser.name())?;
                    let carried = parser.expect("~").and_then(|()| parser.written_type())?;
                    let creation = parser.new_channel(Some(carried), start);
                    let binder = parser.declare(name, true);
                    channels.push((
                        parser.patterns.alloc((Pattern::Bind(binder), name.span)),
                        parser.add(Term::Cmd(creation), start),
                    ));
                    parser.enclosed(["{", "}"], |parser| {
                        parser.nested(|parser| parser.process(channels, procs))
                    })
                })?,
                _ => return Err(self.expected("a process: `stop`, `proc` or `ν`")),
            }
            if !self.eat("||") {
                return Ok(());
            }
        }
    }

    fn new_channel(&mut self, carried: Option<WrittenId>, start: Span) -> TermId {
        let creation = self.add(Term::NewChannel, start);
        self.typed(creation, carried, Shape::Channel, start)
    }

    fn typed(
        &mut self,
        term: TermId,
        inner: Option<WrittenId>,
        shape: fn(Written) -> Shape<Written>,
        start: Span,
    ) -> TermId {
        let written = inner.map(|inner| self.types.alloc(shape(Written(inner))));
        written.map_or(term, |written| self.add(Term::Typed(term, written), start))
    }

    fn type_argument(&mut self) -> Parsed<Option<WrittenId>> {
        self.is("[").then(|| self.enclosed(["[", "]"], Self::written_type)).transpose()
    }

    /// `(commands)` or `{commands}`.
    fn body(&mut self) -> Parsed<TermId> {
        self.enclosed(if self.is("{") { ["{", "}"] } else { PARENS }, Self::commands)
    }

    /// A chain of `bnd(e; x.m)`, `bnd x <- e; m`, `x <- m; m` and `m; m`, as one term.
    fn commands(&mut self) -> Parsed<TermId> {
        let chain = |parser: &mut Self| {
            let (start, mut steps, mut open) = (parser.token().span, Steps::new(), 0);
            let last = loop {
                let at = parser.token().span;
                let delayed =
                    |parser: &mut Self, command: TermId| parser.add(Term::Cmd(command), at);
                if parser.is("bnd") && parser.peek(1).word == "(" {
                    parser.advance();
                    parser.advance();
                    let run = parser.expression()?;
                    steps.push(parser.expect(";").and_then(|()| {
                        parser.binding(|parser| parser.expect(".").map(|()| run))
                    })?);
                    open += 1;
                } else if parser.eat("bnd") {
                    steps.push(parser.binding(|parser| {
                        parser.expect("<-").and_then(|()| parser.expression())
                    })?);
                    parser.expect(";")?;
                } else if parser.is_name() && ["<-", ":"].contains(&parser.peek(1).word) {
                    steps.push(parser.binding(|parser| {
                        parser
                            .expect("<-")
                            .and_then(|()| parser.command())
                            .map(|command| delayed(parser, command))
                    })?);
                    parser.expect(";")?;
                } else {
                    let command = parser.command()?;
                    if !parser.eat(";") {
                        break command;
                    }
                    steps.push((parser.wildcard(at), delayed(parser, command)));
                }
            };
            (0..open).try_for_each(|_| parser.expect(")"))?;
            Ok(if steps.is_empty() { last } else { parser.add(Term::Bind(steps, last), start) })
        };
        self.nested(|parser| parser.scoped(chain))
    }

    fn command(&mut self) -> Parsed<TermId> {
        let (word, start) = (self.token().word, self.token().span);
        if !COMMANDS.contains(&word) {
            return match word {
                "{" | "(" => self.body(),
                "" | ")" | "}" => Err(self.expected("a command")),
                _ => Err(Diagnostic::error(
                    Code::Type,
                    start,
                    "a command belongs here, not an expression; `ret e` yields a value, and `do e` runs a `cmd`",
                )),
            };
        } else if word == "bnd" {
            return Err(Diagnostic::error(
                Code::Syntax,
                start,
                "a `bnd` on the right of `<-` needs braces",
            ));
        }
        self.advance();
        let term = match word {
            "newchn" => {
                return self.type_argument().map(|carried| self.new_channel(carried, start));
            }
            "ret" => Term::Ret(self.expression()?),
            "spawn" => Term::Spawn(self.expression()?),
            "sync" => Term::Sync(self.expression()?),
            _ => Term::Run(self.expression()?),
        };
        Ok(self.add(term, start))
    }

    /// `(a; b)`
    fn two_operands(&mut self) -> Parsed<[TermId; 2]> {
        self.enclosed(PARENS, |parser| {
            Ok([parser.expression()?, parser.expect(";").and_then(|()| parser.expression())?])
        })
    }

    pub(super) fn algol_atom(&mut self) -> Parsed<Option<TermId>> {
        let (word, next, start) = (self.token().word, self.peek(1).word, self.token().span);
        if COMMANDS.contains(&word) {
            let message = format!(
                "`{word}` makes a command, but an expression belongs here; `cmd(...)` turns a command into one"
            );
            return Err(Diagnostic::error(Code::Type, start, message));
        }
        let is_form = match word {
            "z" => !self.is_bound(word),
            "s" | "ap" => !self.is_bound(word) && next == "(",
            "chan" => next == "[",
            _ => ["&", "??", "!!", "rcvref", "sendref", "or", "never", "cmd", "lam", "fix", "ifz"]
                .contains(&word),
        };
        is_form.then(|| self.nested(|parser| parser.algol_form(start))).transpose()
    }

    fn algol_form(&mut self, start: Span) -> Parsed<TermId> {
        let (constant, operands): (Constant, Vec<TermId>) = match self.advance().word {
            "??" | "rcvref" => (Constant::Receive, vec![self.atom()?]),
            "!!" => (Constant::Send, vec![self.atom()?, self.atom()?]),
            "sendref" => (Constant::Send, self.two_operands()?.into()),
            "or" => (Constant::Choose, self.two_operands()?.into()),
            "s" => (
                Constant::Arithmetic(Arithmetic::Add),
                vec![self.atom()?, self.add(Term::Int(1), start)],
            ),
            "never" => {
                let (yielded, never) =
                    (self.type_argument()?, self.applied(Constant::Never, &[], start));
                return Ok(self.typed(never, yielded, Shape::Event, start));
            }
            "lam" => {
                let parameter = self.enclosed(["[", "]"], Self::written_type)?;
                let function = self.enclosed(PARENS, |parser| {
                    parser.function(None, &["."], Self::sequence, start)
                })?;
                let Term::Lambda(lambda) = &mut self.terms[function].0 else { return Ok(function) };
                lambda.parameter =
                    self.patterns.alloc((Pattern::Typed(lambda.parameter, parameter), start));
                return Ok(function);
            }
            "fix" => return self.scoped(|parser| parser.fix(start)),
            word => {
                let term = match word {
                    "z" => Term::Int(0),
                    "&" => self.name().map(|name| self.resolve(name, true))?,
                    "chan" => self
                        .enclosed(["[", "]"], Self::name)
                        .map(|name| self.resolve(name, true))?,
                    "ap" => self
                        .two_operands()
                        .map(|[function, argument]| Term::App(function, argument))?,
                    "cmd" => Term::Cmd(self.body()?),
                    _ => self.enclosed(PARENS, |parser| parser.scoped(Self::if_zero))?,
                };
                return Ok(self.add(term, start));
            }
        };
        Ok(self.applied(constant, &operands, start))
    }

    /// `e; zero; x.other`
    fn if_zero(&mut self) -> Parsed<Term> {
        let mut operand =
            || self.expression().and_then(|operand| self.expect(";").map(|()| operand));
        let (number, zero) = (operand()?, operand()?);
        let (predecessor, ()) = self.binding(|parser| parser.expect("."))?;
        Ok(Term::IfZero(number, zero, predecessor, self.expression()?))
    }

    /// `[t](x.e)` or `x : t is e`.
    fn fix(&mut self, start: Span) -> Parsed<TermId> {
        let in_brackets = self.type_argument()?;
        let is_enclosed = self.eat("(");
        let (name, written) = (self.name()?, self.annotation(false)?.or(in_brackets));
        if !self.eat(".") {
            self.expect("is")?;
        }
        let (binder, body) = (self.declare(name, false), self.expression()?);
        if is_enclosed {
            self.expect(")")?;
        }
        let body = written
            .map_or(body, |written| self.add(Term::Typed(body, written), self.terms[body].1));
        Ok(self.add(Term::Fix(binder, body), start))
    }
}
