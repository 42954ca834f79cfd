//! The core, event and state forms.

use cmltopo_ir::{Arm, Bound, Case, Function, Label, Tag, Var};
use cmltopo_source::Code;

use crate::reader::{Read, Reader};
use crate::token::Token;

impl Reader<'_> {
    pub fn bound(&mut self) -> Read<Bound> {
        match self.token {
            Token::Name => Ok(Bound::App(self.operand()?, self.argument()?)),
            Token::OpenParen => self.unit_or_pair(),
            Token::Keyword => self.keyword_form(),
            Token::Sigil => self.extended_form(),
            _ => Err(self.expected("a form such as `channel`, `sync e` or `f x`")),
        }
    }

    fn argument(&mut self) -> Read<Var> {
        match self.token {
            Token::Name => self.operand(),
            _ => Err(self.expected("the name of an argument")),
        }
    }

    fn unit_or_pair(&mut self) -> Read<Bound> {
        self.advance();
        if self.eat(Token::CloseParen) {
            return Ok(Bound::Unit);
        }
        let first = self.operand()?;
        self.expect(Token::Comma, "`,`")?;
        let second = self.operand()?;
        self.expect(Token::CloseParen, "`)`")?;
        Ok(Bound::Record(Box::new([(Label::FIRST, first), (Label::SECOND, second)])))
    }

    fn keyword_form(&mut self) -> Read<Bound> {
        let keyword = self.advance();
        Ok(match self.text(keyword) {
            "channel" => Bound::Channel(None),
            "spawn" => Bound::Spawn(self.braced_block()?),
            "sync" => Bound::Sync(self.operand()?),
            "sendEvt" => Bound::SendEvt(self.operand()?, self.operand()?),
            "recvEvt" => Bound::RecvEvt(self.operand()?),
            "fst" => Bound::Select(Label::FIRST, self.operand()?),
            "snd" => Bound::Select(Label::SECOND, self.operand()?),
            "left" => Bound::Construct(Tag::LEFT, self.operand()?),
            "right" => Bound::Construct(Tag::RIGHT, self.operand()?),
            "case" => self.two_armed_case()?,
            "fun" => self.scoped(|reader| {
                let name = reader.parameter()?;
                reader.function(name).map(Bound::Fun)
            })?,
            "choose" => Bound::Choose(self.operand()?, self.operand()?),
            "wrap" => Bound::Wrap(self.operand()?, self.operand()?),
            "guard" => Bound::Guard(self.operand()?),
            "withNack" => Bound::WithNack(self.operand()?),
            "always" => Bound::Always(self.operand()?),
            "never" => Bound::Never,
            "ref" => Bound::Ref(self.operand()?),
            "get" => Bound::Get(self.operand()?),
            "set" => Bound::Set(self.operand()?, self.operand()?),
            other => {
                return Err(self.error(Code::Syntax, keyword, format!("`{other}` starts no form")));
            }
        })
    }

    /// Reads a function from its parameter on.
    pub fn function(&mut self, name: Var) -> Read<Function> {
        self.scoped(|reader| {
            Ok(Function { name, parameter: reader.parameter()?, body: reader.braced_block()? })
        })
    }

    fn two_armed_case(&mut self) -> Read<Bound> {
        let scrutinee = self.operand()?;
        let arms = self.braced(|reader| {
            let left = reader.keyword_arm("left", Tag::LEFT)?;
            reader.expect(Token::Bar, "`|` and the `right` arm")?;
            Ok(vec![left, reader.keyword_arm("right", Tag::RIGHT)?])
        })?;
        Ok(Bound::Case(Box::new(Case { scrutinee, arms, default: None })))
    }

    fn keyword_arm(&mut self, keyword: &str, tag: Tag) -> Read<Arm> {
        if self.text(self.span) != keyword {
            return Err(self.expected(&format!("`{keyword}`")));
        }
        self.advance();
        self.arm(tag)
    }

    /// Reads an arm from its variable on.
    pub fn arm(&mut self, tag: Tag) -> Read<Arm> {
        self.scoped(|reader| {
            let payload = reader.parameter()?;
            reader.expect(Token::Arrow, "`=>`")?;
            Ok(Arm { tag, payload, body: reader.block() })
        })
    }
}
