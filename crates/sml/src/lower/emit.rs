//! Writing IR, with a place for every variable.

use cmltopo_ir::{
    Arm, BlockId, Bound, BufferType, Case, Function, Index, Label, Literal, MAX_NESTING,
    MAX_VARIABLES, Primitive, Tag, Var, with_stack,
};
use cmltopo_sml_syntax::ast::{Constant, Name};
use cmltopo_source::{Code, Origin, Span};

use super::Lowerer;
use crate::Models;

impl Lowerer<'_, '_> {
    pub(super) fn emit(&mut self, bound: Bound, span: Span) -> Var {
        self.count_expansion(span, 1);
        if self.builder.var_count() > MAX_VARIABLES && !self.is_halted {
            self.halt(span, format!("this lowers to more than {MAX_VARIABLES} variables"));
        }
        let var = self.builder.bind("", bound);
        self.map.insert(var, Origin { binder: span, expression: span });
        var
    }

    pub(super) fn parameter(&mut self, span: Span) -> Var {
        let var = self.builder.parameter("");
        self.map.insert(var, Origin { binder: span, expression: span });
        var
    }

    pub(super) fn mention(&mut self, var: Var, span: Span) {
        if !self.is_in_model() {
            self.map.mentions.push((span, var));
        }
    }

    /// A variable takes the first name that the user binds it to, except inside a later function.
    pub(super) fn name(&mut self, var: Var, name: &str, binder: Span) {
        self.mention(var, binder);
        for var in [var].into_iter().chain(self.multicast_in(var)) {
            let is_own = self.first_own_var.is_none_or(|first| var.index() >= first);
            if !self.is_in_model() && is_own && self.builder.name(var, name) {
                self.map.insert(var, Origin { binder, ..self.map.origin(var) });
            }
        }
    }

    /// If `var` is a new multicast channel, the buffer in it that is reported under its name.
    pub(super) fn multicast_in(&self, var: Var) -> Option<Var> {
        let Bound::Record(fields) = self.definition(var)? else { return None };
        let is_multicast = |&field: &Var| {
            self.definition(field).and_then(Bound::buffer_type) == Some(BufferType::Multicast)
        };
        fields.iter().map(|&(_, field)| field).find(is_multicast)
    }

    pub(super) fn block(&mut self, span: Span, contents: impl FnOnce(&mut Self) -> Var) -> BlockId {
        if self.builder.depth() >= MAX_NESTING {
            self.halt(
                span,
                format!("this lowers to blocks that nest more than {MAX_NESTING} deep"),
            );
        }
        self.builder.open();
        let result = if self.is_halted { self.unit } else { with_stack(|| contents(self)) };
        self.builder.close(result)
    }

    /// A function called `name`, whose body gets its parameter.
    pub(super) fn function(
        &mut self,
        name: Var,
        span: Span,
        body: impl FnOnce(&mut Self, Var) -> Var,
    ) -> Function {
        let parameter = self.parameter(span);
        Function { name, parameter, body: self.block(span, |this| body(this, parameter)) }
    }

    pub(super) fn lambda(&mut self, span: Span, body: impl FnOnce(&mut Self, Var) -> Var) -> Var {
        let name = self.parameter(span);
        let function = self.function(name, span, body);
        self.emit(Bound::Fun(function), span)
    }

    pub(super) fn arm(
        &mut self,
        tag: Tag,
        span: Span,
        body: impl FnOnce(&mut Self, Var) -> Var,
    ) -> Arm {
        let payload = self.parameter(span);
        Arm { tag, payload, body: self.block(span, |this| body(this, payload)) }
    }

    pub(super) fn case(
        &mut self,
        scrutinee: Var,
        arms: Vec<Arm>,
        default: Option<BlockId>,
        span: Span,
    ) -> Var {
        self.emit(Bound::Case(Box::new(Case { scrutinee, arms, default })), span)
    }

    /// `if condition then branch(true) else branch(false)`
    pub(super) fn branch(
        &mut self,
        condition: Var,
        span: Span,
        mut branch: impl FnMut(&mut Self, bool) -> Var,
    ) -> Var {
        let arms = [(Tag::TRUE, true), (Tag::FALSE, false)]
            .map(|(tag, is_true)| self.arm(tag, span, |this, _| branch(this, is_true)));
        self.case(condition, arms.into(), None, span)
    }

    /// The payload of a value that can have no other tag.
    pub(super) fn unwrap(&mut self, value: Var, tag: Tag, span: Span) -> Var {
        let arm = self.arm(tag, span, |_, payload| payload);
        self.case(value, vec![arm], None, span)
    }

    /// The label of a tuple's component, counted from 0.
    pub(super) fn position_label(&mut self, rank: usize) -> Label {
        match rank {
            0 => Label::FIRST,
            1 => Label::SECOND,
            _ => self.builder.label(&(rank + 1).to_string()),
        }
    }

    pub(super) fn record(&mut self, mut fields: Vec<(Label, Var)>, span: Span) -> Var {
        // Equality compares fields by rank, so all records of one type list them in one order.
        // It goes by names, since a body numbers its labels apart from the others.
        let name = |label: Label| self.builder.label_name(label);
        fields.sort_by_key(|&(label, _)| (name(label).len(), name(label)));
        if fields.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            self.error(Code::Syntax, span, "this record has a label twice");
        }
        if fields.is_empty() { self.unit } else { self.emit(Bound::Record(fields.into()), span) }
    }

    pub(super) fn tuple(&mut self, components: &[Var], span: Span) -> Var {
        let fields = components
            .iter()
            .enumerate()
            .map(|(rank, &var)| (self.position_label(rank), var))
            .collect();
        self.record(fields, span)
    }

    pub(super) fn component(&mut self, tuple: Var, rank: usize, span: Span) -> Var {
        let label = self.position_label(rank);
        self.emit(Bound::Select(label, tuple), span)
    }

    /// Applies a constructor of the models. Each is the first of its name, so that is its tag.
    pub(super) fn construct(&mut self, name: &str, payload: Var, span: Span) -> Var {
        let tag = self.builder.tag(name);
        self.emit(Bound::Construct(tag, payload), span)
    }

    pub(super) fn fresh_tag(&mut self, name: &Name) -> Tag {
        if let Some(reserved) = &mut self.reserved {
            return reserved.take_tag(name);
        }
        // A fixed tag cannot be sealed, so no constructor of the user's may get one.
        let is_taken = !self.is_in_model() && Tag::is_fixed(name);
        let count = self.tag_names.entry(name.clone()).or_default();
        *count += 1;
        let tag = if let Some(body) = &self.body {
            self.builder.tag(&format!("{name} {}.{count}", body.rank))
        } else if *count == 1 && !is_taken {
            self.builder.tag(name)
        } else {
            self.builder.tag(&format!("{name} {count}"))
        };
        if !self.is_in_model() {
            self.private_tags.insert(tag);
        }
        tag
    }

    pub(super) fn primitive(&mut self, primitive: Primitive, operands: &[Var], span: Span) -> Var {
        self.emit(Bound::Primitive(primitive, operands.into()), span)
    }

    pub(super) fn constant(&mut self, constant: &Constant, span: Span) -> Var {
        let literal = match constant {
            Constant::Int(number) => Literal::Int(*number),
            Constant::Char(code) => Literal::Int((*code).into()),
            Constant::Word(number) => Literal::Word(*number),
            Constant::Real(number) => Literal::Real(number.to_bits()),
            Constant::String(bytes) => Literal::String(bytes.clone()),
            Constant::Huge(number) if self.job.settings.models != Models::Release0_1 => {
                Literal::LargeInt(number.clone())
            }
            Constant::Huge(_) => {
                let what = self
                    .constant(&Constant::String(b"a number of more than 64 bits"[..].into()), span);
                return self.primitive(Primitive::Missing, &[what], span);
            }
        };
        let var = self.emit(Bound::Literal(literal), span);
        if self.is_in_model() {
            self.builder.doubt(var);
        }
        self.note_literal(var, constant);
        var
    }

    /// Gives `value` to unseen code, and returns its answer.
    pub(super) fn call_unseen(&mut self, value: Var, span: Span) -> Var {
        let unseen = self.emit(Bound::Unknown, span);
        self.emit(Bound::App(unseen, value), span)
    }
}
