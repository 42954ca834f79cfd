//! The little plain data that a skeleton keeps: tests on constants, and the literals that matter.

use super::{DATA, Emitter, Frame};
use crate::link::constants::{Constant, test_in};
use crate::link::sizing::Note;
use crate::{Bound, Index, Primitive, Var};

impl<'a> Emitter<'a> {
    fn note(&self, frame: &Frame<'a>, var: Var) -> Note {
        self.helpers.note(frame.code, frame.body, var)
    }

    /// The form with its literals, if those may choose a helper's role or show that an element is
    /// overwritten.
    pub(super) fn form_with_literals(
        &mut self,
        frame: &mut Frame<'a>,
        bound: &Bound,
    ) -> Option<Bound> {
        let is_literal = |var: Var| self.note(frame, var).constant == Constant::Literal;
        match *bound {
            Bound::App(callee, argument) if self.note(frame, callee).tests_literals => {
                let callee = self.operand(frame, callee);
                Some(Bound::App(callee, self.argument_with_literals(frame, argument)))
            }
            Bound::Sub(_, index) | Bound::Update(_, index, _) if is_literal(index) => {
                let mut form = bound.clone();
                form.rename_operands(|operand| match operand == index {
                    true => self.literal_or_operand(frame, operand),
                    false => self.operand(frame, operand),
                });
                Some(form)
            }
            _ => None,
        }
    }

    /// Writes the binding if it compares more than plain data with a constant.
    pub(super) fn test(&mut self, frame: &mut Frame<'a>, binding: Var) -> Option<Var> {
        let bound = frame.code.bound(binding);
        let (tested, constant) = test_in(bound, |var| self.note(frame, var).constant)?;
        if self.note(frame, tested).is_helper() || self.copy_of(frame, tested).index() == DATA {
            return None;
        }
        let operands = [self.operand(frame, tested), self.literal_or_operand(frame, constant)];
        Some(self.append(Bound::Primitive(Primitive::Equal, operands.into()), frame.place(binding)))
    }

    /// Like [`Emitter::operand`], but a literal is written out.
    fn literal_or_operand(&mut self, frame: &mut Frame<'a>, var: Var) -> Var {
        let place = frame.place(var);
        match self.parts.code(place.body).exact_literal(var) {
            Some(literal) => self.append(Bound::Literal(literal.clone()), place),
            None => self.operand(frame, var),
        }
    }

    /// The argument of a helper that tests literals. A record with literals is written again with those.
    fn argument_with_literals(&mut self, frame: &mut Frame<'a>, argument: Var) -> Var {
        let place = frame.place(argument);
        let code = self.parts.code(place.body);
        let Some(record @ Bound::Record(fields)) = code.definition(argument) else {
            return self.literal_or_operand(frame, argument);
        };
        let mut notes = fields.iter().map(|&(_, field)| self.note(frame, field));
        // The size of another copy of a helper has not been allowed for.
        if notes.clone().any(Note::is_helper) || !notes.any(|it| it.constant == Constant::Literal) {
            return self.operand(frame, argument);
        }
        let mut record = record.clone();
        code.program.symbols.carry_over(&mut record, self.symbols);
        record.rename_operands(|field| self.literal_or_operand(frame, field));
        self.append(record, place)
    }
}
