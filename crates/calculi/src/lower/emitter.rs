//! Writing IR with places, and the forms that mean the same in all three languages.

use cmltopo_ir::{
    Arm, BlockId, Bound, Builder, Case, Function, Label, Literal, MAX_NESTING, MAX_VARIABLES,
    Primitive, Tag, Var, with_stack,
};
use cmltopo_source::{Code, Diagnostic, Lowered, Origin, SourceMap, Span};

use crate::tree::{Arithmetic, Binder, Comparison};

pub struct Output {
    builder: Builder,
    map: SourceMap,
    unit: Var,
    /// The place of what is emitted next.
    span: Span,
    limit: Option<Diagnostic>,
}

impl Output {
    pub fn new() -> Output {
        let (mut builder, mut map) = (Builder::default(), SourceMap::default());
        let unit = builder.bind("", Bound::Unit);
        map.insert(unit, Origin::default());
        Output { builder, map, unit, span: Span::default(), limit: None }
    }

    pub fn finish(self, result: Var) -> Result<Lowered, Vec<Diagnostic>> {
        match self.limit {
            Some(error) => Err(vec![error]),
            None => Ok(Lowered::whole(Some(self.builder.finish(result)), Vec::new(), self.map)),
        }
    }

    fn placed(&mut self, var: Var) -> Var {
        self.map.insert(var, Origin { binder: self.span, expression: self.span });
        var
    }
}

/// Closures get the whole lowering back, so that they can go on with it.
pub trait Emit: Sized {
    fn output(&mut self) -> &mut Output;

    fn unit(&mut self) -> Var {
        self.output().unit
    }

    fn at<T>(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.output().span, span);
        let lowered = with_stack(|| lower(self));
        self.output().span = outer;
        lowered
    }

    /// Whether a limit has been passed, so that nothing more need be lowered.
    fn is_halted(&mut self) -> bool {
        let Output { builder, span, limit, .. } = self.output();
        if limit.is_none()
            && (builder.depth() >= MAX_NESTING || builder.var_count() > MAX_VARIABLES)
        {
            let message = format!(
                "this lowers to more than {MAX_VARIABLES} variables, or to blocks more than {MAX_NESTING} deep"
            );
            *limit = Some(Diagnostic::error(Code::Limit, *span, message));
        }
        limit.is_some()
    }

    fn emit(&mut self, bound: Bound) -> Var {
        let output = self.output();
        let var = output.builder.bind("", bound);
        output.placed(var)
    }

    fn parameter(&mut self) -> Var {
        let output = self.output();
        let var = output.builder.parameter("");
        output.placed(var)
    }

    fn mention(&mut self, var: Var, span: Span) {
        self.output().map.mentions.push((span, var));
    }

    /// A variable takes the first name that it is bound to.
    fn name(&mut self, var: Var, binder: &Binder) {
        self.mention(var, binder.span);
        let Output { builder, map, unit, .. } = self.output();
        if var != *unit && builder.name(var, &binder.name) {
            map.insert(var, Origin { binder: binder.span, ..map.origin(var) });
        }
    }

    fn block(&mut self, contents: impl FnOnce(&mut Self) -> Var) -> BlockId {
        let is_halted = self.is_halted();
        self.output().builder.open();
        let result = if is_halted { self.unit() } else { contents(self) };
        self.output().builder.close(result)
    }

    /// The body gets the function itself and its parameter.
    fn function(&mut self, body: impl FnOnce(&mut Self, Var, Var) -> Var) -> Var {
        let (name, parameter) = (self.parameter(), self.parameter());
        let body = self.block(|this| body(this, name, parameter));
        self.emit(Bound::Fun(Function { name, parameter, body }))
    }

    fn spawn(&mut self, body: impl FnOnce(&mut Self) -> Var) -> Var {
        let body = self.block(body);
        self.emit(Bound::Spawn(body))
    }

    fn force(&mut self, thunk: Var) -> Var {
        let unit = self.unit();
        self.emit(Bound::App(thunk, unit))
    }

    fn branch(&mut self, condition: Var, mut branch: impl FnMut(&mut Self, bool) -> Var) -> Var {
        let arms = [(Tag::TRUE, true), (Tag::FALSE, false)].map(|(tag, is_true)| Arm {
            tag,
            payload: self.parameter(),
            body: self.block(|this| branch(this, is_true)),
        });
        self.emit(Bound::Case(Box::new(Case {
            scrutinee: condition,
            arms: arms.into(),
            default: None,
        })))
    }

    fn boolean(&mut self, is_true: bool) -> Var {
        let unit = self.unit();
        self.emit(Bound::Construct(if is_true { Tag::TRUE } else { Tag::FALSE }, unit))
    }

    fn integer(&mut self, number: i64) -> Var {
        self.emit(Bound::Literal(Literal::Int(number)))
    }

    fn pair(&mut self, first: Var, second: Var) -> Var {
        self.emit(Bound::Record(Box::new([(Label::FIRST, first), (Label::SECOND, second)])))
    }

    fn part(&mut self, pair: Var, rank: usize) -> Var {
        self.emit(Bound::Select([Label::FIRST, Label::SECOND][rank], pair))
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[Var]) -> Var {
        self.emit(Bound::Primitive(primitive, operands.into()))
    }

    fn not(&mut self, condition: Var) -> Var {
        self.branch(condition, |this, is_true| this.boolean(!is_true))
    }

    fn arithmetic(&mut self, operation: Arithmetic, operands: [Var; 2]) -> Var {
        let primitive = match operation {
            Arithmetic::Add => Primitive::Add,
            Arithmetic::Subtract => Primitive::Subtract,
            Arithmetic::Multiply => Primitive::Multiply,
            Arithmetic::Divide => Primitive::Div,
            Arithmetic::Remainder => Primitive::Mod,
        };
        self.primitive(primitive, &operands)
    }

    fn compare(&mut self, comparison: Comparison, [a, b]: [Var; 2]) -> Var {
        match comparison {
            Comparison::Equal => self.primitive(Primitive::Equal, &[a, b]),
            Comparison::NotEqual => {
                let is_equal = self.primitive(Primitive::Equal, &[a, b]);
                self.not(is_equal)
            }
            Comparison::Less => self.primitive(Primitive::Less, &[a, b]),
            Comparison::LessEqual => self.primitive(Primitive::LessEqual, &[a, b]),
            Comparison::Greater => self.primitive(Primitive::Less, &[b, a]),
            Comparison::GreaterEqual => self.primitive(Primitive::LessEqual, &[b, a]),
        }
    }

    /// Writes the value as a line of standard output.
    fn print(&mut self, value: Var) -> Var {
        let (stream, text) = (self.integer(1), self.primitive(Primitive::Show, &[value]));
        let end = self.emit(Bound::Literal(Literal::String(b"\n"[..].into())));
        let line = self.primitive(Primitive::Append, &[text, end]);
        self.primitive(Primitive::Write, &[stream, line]);
        self.unit()
    }
}
