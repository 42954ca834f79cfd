use std::rc::Rc;

use cmltopo_ir::{Bound, Tag, Var, with_stack};
use cmltopo_sml_syntax::ast::{Exp, ExpKind, Fixity, Ident, Rule};
use cmltopo_source::{CallForm, Code, Span};

use super::Lowerer;
use super::infix::{LACKS_OPERAND, Step, fixity, postfix};
use super::matching::Otherwise;
use crate::env::{Operand, Scope, Val};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn exp_var(&mut self, exp: &'a Exp, scope: &Scope<'a>) -> Var {
        let operand = self.exp(exp, scope);
        self.var(&operand)
    }

    pub(super) fn exp(&mut self, exp: &'a Exp, scope: &Scope<'a>) -> Operand<'a> {
        let span = self.span(exp.range);
        let was_dynamic = std::mem::replace(&mut self.context.is_dynamic, true);
        let val = if self.is_halted {
            Val::Unknown
        } else {
            with_stack(|| self.val(&exp.kind, span, scope))
        };
        self.context.is_dynamic = was_dynamic;
        Operand { val, span }
    }

    fn val(&mut self, kind: &'a ExpKind, span: Span, scope: &Scope<'a>) -> Val<'a> {
        Val::Var(match kind {
            ExpKind::Path(path) if self.loader(path, scope).is_some() => {
                return self.unobeyed_loader(path);
            }
            ExpKind::Path(path) => match self.value(scope, path) {
                Val::Var(var) => {
                    self.note_mention(&Val::Var(var), span);
                    self.mention(var, span);
                    var
                }
                other => {
                    self.note_mention(&other, span);
                    return other;
                }
            },
            ExpKind::Selector(label) => return Val::Selector(label.clone()),
            ExpKind::Foreign | ExpKind::Cut(_) => return Val::Unknown,
            ExpKind::Tuple(components) => {
                return Val::Tuple(components.iter().map(|each| self.exp(each, scope)).collect());
            }
            ExpKind::Flat(atoms) => return self.flat(atoms, scope),
            ExpKind::Sequence(steps) => {
                return steps.iter().fold(Val::Unknown, |_, step| self.exp(step, scope).val);
            }
            ExpKind::Let(decs, body) => {
                let inner = self.scope_after(decs, scope);
                return self.exp(body, &inner).val;
            }
            ExpKind::Constant(constant) => self.constant(constant, span),
            ExpKind::Record(fields) => self.record_exp(fields, span, scope),
            ExpKind::List(items) => {
                return Val::List(items.iter().map(|item| self.exp(item, scope)).collect());
            }
            ExpKind::Vector(items) => {
                let items: Vec<Operand<'a>> =
                    items.iter().map(|item| self.exp(item, scope)).collect();
                let list = self.list(&items, span);
                self.call_model("Vector.fromList", list, span)
            }
            ExpKind::AndAlso(conditions) => self.short_circuit(conditions, true, span, scope),
            ExpKind::OrElse(conditions) => self.short_circuit(conditions, false, span, scope),
            ExpKind::If(parts) => {
                let condition = self.exp_var(&parts[0], scope);
                self.branch(condition, span, |this, is_true| {
                    this.exp_var(&parts[if is_true { 1 } else { 2 }], scope)
                })
            }
            ExpKind::While(parts) => self.while_loop(parts, span, scope),
            ExpKind::Raise(exception) => {
                let exception = self.exp_var(exception, scope);
                if self.is_hooked {
                    self.call_model("Model'.tellUnseen", exception, span);
                }
                self.emit(Bound::Raise(exception), span)
            }
            ExpKind::Handle(guarded, rules) => {
                let (body, exception) =
                    (self.block(span, |this| this.exp_var(guarded, scope)), self.parameter(span));
                let subject = Operand { val: Val::Var(exception), span };
                let handler = self.block(span, |this| {
                    this.match_rules(subject, rules, Otherwise::Reraise(exception), scope)
                });
                self.emit(Bound::Handle { body, exception, handler }, span)
            }
            ExpKind::Case(scrutinee, rules) => {
                let subject = self.exp(scrutinee, scope);
                self.match_rules(subject, rules, Otherwise::Raise("Match"), scope)
            }
            ExpKind::Fn(rules) => {
                self.lambda(span, |this, parameter| this.fn_body(parameter, rules, span, scope))
            }
        })
    }

    pub(super) fn fn_body(
        &mut self,
        parameter: Var,
        rules: &'a [Rule],
        span: Span,
        scope: &Scope<'a>,
    ) -> Var {
        self.match_rules(
            Operand { val: Val::Var(parameter), span },
            rules,
            Otherwise::Raise("Match"),
            scope,
        )
    }

    fn flat(&mut self, atoms: &'a [Exp], scope: &Scope<'a>) -> Val<'a> {
        if self.may_have_unknown_infix(atoms, scope) {
            return self.row_in_any_reading(atoms, scope);
        }
        let fixities = atoms.iter().map(|atom| match &atom.kind {
            ExpKind::Path(path) => fixity(scope, path),
            _ => Fixity::Nonfix,
        });
        if let [function, argument] = atoms
            && fixities.clone().all(|fixity| fixity == Fixity::Nonfix)
        {
            let (function, argument) = (self.exp(function, scope), self.exp(argument, scope));
            let form = CallForm::Prefix(function.span);
            return self.call(form, &function.val, &argument, function.span.to(argument.span));
        }
        let steps = postfix(fixities).unwrap_or_else(|rank| {
            self.error(Code::Syntax, self.span(atoms[rank].range), LACKS_OPERAND);
            Vec::new()
        });
        let mut stack: Vec<Operand<'a>> = Vec::new();
        for step in steps {
            if let Step::Atom(rank) = step {
                stack.push(self.exp(&atoms[rank], scope));
            } else if let (Some(right), Some(left)) = (stack.pop(), stack.pop()) {
                let span = left.span.to(right.span);
                let val = match step {
                    Step::Infix(rank) => {
                        let operator = self.exp(&atoms[rank], scope);
                        let operands = Operand { val: Val::Tuple(Rc::new([left, right])), span };
                        self.call(CallForm::Infix(operator.span), &operator.val, &operands, span)
                    }
                    _ => self.call(CallForm::Prefix(left.span), &left.val, &right, span),
                };
                stack.push(Operand { val, span });
            }
        }
        stack.pop().map_or(Val::Unknown, |whole| whole.val)
    }

    /// An application that is written in the text.
    fn call(
        &mut self,
        form: CallForm,
        function: &Val<'a>,
        argument: &Operand<'a>,
        span: Span,
    ) -> Val<'a> {
        self.note_call(form, function, argument, span);
        self.apply(function, argument, span)
    }

    fn record_exp(&mut self, fields: &'a [(Ident, Exp)], span: Span, scope: &Scope<'a>) -> Var {
        let mut field = |(label, exp): &'a (Ident, Exp)| {
            let var = self.exp_var(exp, scope);
            if self.definition(var).is_some_and(Bound::is_creation)
                || self.multicast_in(var).is_some()
            {
                self.name(var, &label.name, self.span(label.range));
            }
            (self.builder.label(&label.name), var)
        };
        let fields = fields.iter().map(&mut field).collect();
        self.record(fields, span)
    }

    pub(super) fn list(&mut self, items: &[Operand<'a>], span: Span) -> Var {
        let items: Vec<Var> = items.iter().map(|item| with_stack(|| self.var(item))).collect();
        let empty = self.construct("nil", self.unit, span);
        items.into_iter().rfold(empty, |tail, head| {
            let cell = self.tuple(&[head, tail], span);
            self.construct("::", cell, span)
        })
    }

    /// Goes on to the next condition while each is `goes_on`.
    fn short_circuit(
        &mut self,
        conditions: &'a [Exp],
        goes_on: bool,
        span: Span,
        scope: &Scope<'a>,
    ) -> Var {
        let first = self.exp_var(&conditions[0], scope);
        conditions[1..].iter().fold(first, |so_far, next| {
            self.branch(so_far, span, |this, is_true| match is_true == goes_on {
                true => this.exp_var(next, scope),
                false => this.emit(
                    Bound::Construct(if is_true { Tag::TRUE } else { Tag::FALSE }, this.unit),
                    span,
                ),
            })
        })
    }

    fn while_loop(
        &mut self,
        [condition, body]: &'a [Exp; 2],
        span: Span,
        scope: &Scope<'a>,
    ) -> Var {
        let again = self.parameter(span);
        let function = self.function(again, span, |this, unit| {
            let condition = this.exp_var(condition, scope);
            this.branch(condition, span, |this, is_true| {
                if !is_true {
                    return unit;
                }
                this.exp(body, scope);
                this.emit(Bound::App(again, unit), span)
            })
        });
        let start = self.emit(Bound::Fun(function), span);
        self.emit(Bound::App(start, self.unit), span)
    }
}
