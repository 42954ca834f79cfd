//! Types as they are written. Both `event(t)` and `t event` are read.

use cmltopo_source::{Code, Diagnostic};

use super::{Parsed, Parser};
use crate::Calculus;
use crate::tree::{Arrow, Shape, Written, WrittenId};

impl Parser<'_> {
    /// `: type`, if that comes next. Behind `fn`, a `=>` ends it.
    pub(super) fn annotation(&mut self, allows_double_arrow: bool) -> Parsed<Option<WrittenId>> {
        if self.is(":") && self.calculus == Calculus::MiniCml {
            return Err(Diagnostic::error(
                Code::Syntax,
                self.token().span,
                "Mini-CML has no types to write",
            ));
        }
        self.eat(":").then(|| self.function_type(allows_double_arrow)).transpose()
    }

    pub(super) fn written_type(&mut self) -> Parsed<WrittenId> {
        self.function_type(true)
    }

    fn function_type(&mut self, allows_double_arrow: bool) -> Parsed<WrittenId> {
        self.nested(|parser| {
            let (from, is_fibers) = (parser.product_type()?, parser.calculus == Calculus::Fibers);
            let arrow = match parser.token().word {
                "->" if is_fibers => Arrow::Affine,
                "->" => Arrow::Open,
                "=>" if is_fibers && allows_double_arrow => Arrow::Unrestricted,
                _ => return Ok(from),
            };
            parser.advance();
            let to = parser.function_type(allows_double_arrow)?;
            Ok(parser.types.alloc(Shape::Function(Written(from), Written(to), arrow)))
        })
    }

    fn constructor(&self) -> Option<fn(Written) -> Shape<Written>> {
        match self.token().word {
            "event" => Some(Shape::Event),
            "chan" | "channel" => Some(Shape::Channel),
            "cmd" if self.calculus == Calculus::Algol => Some(Shape::Command),
            _ => None,
        }
    }

    fn product_type(&mut self) -> Parsed<WrittenId> {
        let mut first = self.atomic_type()?;
        while let Some(constructor) = self.constructor().filter(|_| self.peek(1).word != "(") {
            self.advance();
            self.deepen()?;
            first = self.types.alloc(constructor(Written(first)));
        }
        if !self.eat("*") {
            return Ok(first);
        }
        let rest = self.nested(Self::product_type)?;
        Ok(self.types.alloc(Shape::Pair(Written(first), Written(rest))))
    }

    fn atomic_type(&mut self) -> Parsed<WrittenId> {
        let shape = match (self.token().word, self.constructor()) {
            ("(", _) => return self.enclosed(["(", ")"], Self::written_type),
            (_, Some(constructor)) => {
                self.advance();
                let inner = self.enclosed(["(", ")"], Self::written_type)?;
                return Ok(self.types.alloc(constructor(Written(inner))));
            }
            ("unit", _) => Shape::Unit,
            ("nat" | "int", _) => Shape::Number,
            ("bool", _) => Shape::Bool,
            _ => return Err(self.expected("a type")),
        };
        self.advance();
        Ok(self.types.alloc(shape))
    }
}
