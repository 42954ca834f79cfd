//! The forms that start with `%`, which other front ends lower to.

use std::str::FromStr;

use cmltopo_ir::{
    Arm, Bound, BufferType, Case, Implementation, Label, Literal, Primitive, Signal, Tag, Var,
};
use cmltopo_source::Code;
use rustc_hash::FxHashSet;

use crate::reader::{Read, Reader};
use crate::token::Token;

/// Reading a number takes time that is quadratic in its digits.
const LONGEST_INTEGER: usize = 20_000;

impl Reader<'_> {
    pub fn extended_form(&mut self) -> Read<Bound> {
        let sigil = self.advance();
        Ok(match self.text(sigil) {
            "%channel" => Bound::Channel(Some(
                self.named("channel implementation, such as `fan-in`", |name| {
                    Implementation::ALL.iter().copied().find(|each| each.to_string() == name)
                })?,
            )),
            "%record" => Bound::Record(self.fields(Self::operand)?),
            "%select" => Bound::Select(self.label()?, self.operand()?),
            "%con" => Bound::Construct(self.tag()?, self.operand()?),
            "%case" => self.tagged_case()?,
            "%rec" => self.scoped(Self::recursive_group)?,
            "%wrapHandler" => Bound::WrapHandler(self.operand()?, self.operand()?),
            "%pollEvt" => Bound::PollEvt(self.operand()?, self.operand()?),
            "%signalEvt" => Bound::SignalEvt(self.named("signal", Signal::named)?, self.operand()?),
            "%array" => Bound::Array(self.operand()?),
            "%sub" => Bound::Sub(self.operand()?, self.operand()?),
            "%update" => Bound::Update(self.operand()?, self.operand()?, self.operand()?),
            "%buffer" => Bound::Buffer(None),
            form if let Some(known) =
                BufferType::ALL.into_iter().find(|each| each.form() == form) =>
            {
                Bound::Buffer(Some(known))
            }
            "%put" => Bound::Put(self.operand()?, self.operand()?),
            "%fill" => Bound::Fill(self.operand()?, self.operand()?),
            "%takeEvt" => Bound::TakeEvt(self.operand()?),
            "%swapEvt" => Bound::SwapEvt(self.operand()?, self.operand()?),
            "%peekEvt" => Bound::PeekEvt(self.operand()?),
            "%int" => Bound::Literal(Literal::Int(self.number(Token::Number, "a 64-bit integer")?)),
            "%word" => Bound::Literal(Literal::Word(self.number(Token::Number, "a 64-bit word")?)),
            "%real" => {
                let real: f64 = self.number(Token::Quoted, "a real in quotes")?;
                Bound::Literal(Literal::Real(real.to_bits()))
            }
            "%sizedInt" => Bound::Literal(self.sized(Literal::sized_int)?),
            "%sizedWord" => Bound::Literal(self.sized(Literal::sized_word)?),
            "%largeInt" => {
                let wanted = format!("an integer of at most {LONGEST_INTEGER} digits");
                if self.text(self.span).trim_start_matches('-').len() > LONGEST_INTEGER {
                    return Err(self.error(Code::Limit, self.span, format!("expected {wanted}")));
                }
                Bound::Literal(Literal::LargeInt(Box::new(self.number(Token::Number, &wanted)?)))
            }
            "%single" => {
                let real: f32 = self.number(Token::Quoted, "a real in quotes")?;
                Bound::Literal(Literal::Single(real.to_bits()))
            }
            "%string" => Bound::Literal(Literal::String(self.quoted()?.into())),
            "%prim" => {
                let primitive = self.named("primitive", Primitive::named)?;
                let operands: Read<Box<[Var]>> =
                    (0..primitive.arity()).map(|_| self.operand()).collect();
                Bound::Primitive(primitive, operands?)
            }
            "%raise" => Bound::Raise(self.operand()?),
            "%handle" => {
                let body = self.braced_block()?;
                self.scoped(|reader| {
                    Ok(Bound::Handle {
                        body,
                        exception: reader.parameter()?,
                        handler: reader.braced_block()?,
                    })
                })?
            }
            "%callcc" => Bound::Callcc(self.operand()?),
            "%throw" => Bound::Throw(self.operand()?, self.operand()?),
            "%join" => Bound::Join(self.operand()?),
            "%unknown" => Bound::Unknown,
            other => {
                return Err(self.error(Code::Syntax, sigil, format!("`{other}` starts no form")));
            }
        })
    }

    fn named<T>(&mut self, what: &str, find: fn(&str) -> Option<T>) -> Read<T> {
        let found = find(self.text(self.span))
            .ok_or_else(|| self.expected(&format!("the name of a {what}")))?;
        self.advance();
        Ok(found)
    }

    fn number<T: FromStr>(&mut self, token: Token, wanted: &str) -> Read<T> {
        let parsed =
            self.text(self.span).trim_matches('"').parse().ok().filter(|_| self.token == token);
        let number = parsed.ok_or_else(|| self.expected(wanted))?;
        self.advance();
        Ok(number)
    }

    /// A width, and a number that has it.
    fn sized<T: FromStr>(&mut self, literal: fn(T, u8) -> Option<Literal>) -> Read<Literal> {
        let width = self.text(self.span).parse().ok().filter(|width| (1..=64).contains(width));
        let width: u8 = width.ok_or_else(|| self.expected("a width from 1 to 64"))?;
        self.advance();
        let found = self.text(self.span).parse().ok().and_then(|number| literal(number, width));
        let found = found.ok_or_else(|| self.expected(&format!("a number of {width} bits")))?;
        self.advance();
        Ok(found)
    }

    fn quoted(&mut self) -> Read<Vec<u8>> {
        let span = self.expect(Token::Quoted, "a string in quotes")?;
        let mut pieces = self.text(span).trim_matches('"').split('\\');
        let mut bytes: Vec<u8> = pieces.next().unwrap_or_default().into();
        for piece in pieces {
            let digits =
                piece.get(..2).filter(|digits| digits.bytes().all(|b| b.is_ascii_hexdigit()));
            let Some(byte) = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()) else {
                return Err(self.error(
                    Code::Syntax,
                    span,
                    "`\\` takes two hexadecimal digits".to_owned(),
                ));
            };
            bytes.push(byte);
            bytes.extend(&piece.as_bytes()[2..]);
        }
        Ok(bytes)
    }

    fn symbol(&mut self, wanted: &str) -> Read<String> {
        match self.token {
            Token::Name | Token::Number => {
                let span = self.advance();
                Ok(self.text(span).to_owned())
            }
            Token::Quoted => Ok(String::from_utf8_lossy(&self.quoted()?).into_owned()),
            _ => Err(self.expected(wanted)),
        }
    }

    fn label(&mut self) -> Read<Label> {
        let name = self.symbol("a label")?;
        Ok(self.builder.label(&name))
    }

    fn eat_sigil(&mut self, sigil: &str) -> bool {
        self.text(self.span) == sigil && self.eat(Token::Sigil)
    }

    fn tag(&mut self) -> Read<Tag> {
        let is_sealed = self.eat_sigil("%sealed");
        let name = self.symbol("a tag")?;
        let tag = self.builder.tag(&name);
        if is_sealed {
            self.builder.seal(tag);
        }
        Ok(tag)
    }

    fn fields<T>(
        &mut self,
        mut field: impl FnMut(&mut Self) -> Read<T>,
    ) -> Read<Box<[(Label, T)]>> {
        self.braced(|reader| {
            let mut fields: Vec<(Label, T)> = Vec::new();
            let mut seen: FxHashSet<Label> = FxHashSet::default();
            while reader.token != Token::CloseBrace
                && (fields.is_empty() || reader.eat(Token::Comma))
            {
                let (span, label) = (reader.span, reader.label()?);
                if !seen.insert(label) {
                    reader.error(Code::Syntax, span, "this label is given twice".to_owned());
                }
                reader.expect(Token::Equals, "`=`")?;
                fields.push((label, field(reader)?));
            }
            Ok(fields.into())
        })
    }

    fn recursive_group(&mut self) -> Read<Bound> {
        let headers = self.group_headers.take(self.lexer.source(), self.span);
        let names: Vec<Var> = headers.into_iter().map(|span| self.declare(span)).collect();
        let mut names = names.into_iter();
        let group = self.fields(|reader| {
            let name = names.next().filter(|_| reader.eat(Token::Name));
            let name = name.ok_or_else(|| reader.expected("a name"))?;
            reader.function(name)
        });
        group.map(Bound::Rec)
    }

    fn tagged_case(&mut self) -> Read<Bound> {
        let scrutinee = self.operand()?;
        self.braced(|reader| {
            let mut arms: Vec<Arm> = Vec::new();
            let mut seen: FxHashSet<Tag> = FxHashSet::default();
            let mut default = None;
            while reader.token != Token::CloseBrace && (arms.is_empty() || reader.eat(Token::Bar)) {
                if reader.eat_sigil("%else") {
                    reader.expect(Token::Arrow, "`=>`")?;
                    default = Some(reader.block());
                    break;
                }
                let (span, tag) = (reader.span, reader.tag()?);
                if !seen.insert(tag) {
                    reader.error(Code::Syntax, span, "this tag has two arms".to_owned());
                }
                arms.push(reader.arm(tag)?);
            }
            Ok(Bound::Case(Box::new(Case { scrutinee, arms, default })))
        })
    }
}
