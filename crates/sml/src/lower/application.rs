//! Applying values, and giving code to those that have none yet.

use cmltopo_ir::{Bound, Primitive, Var, with_stack};
use cmltopo_sml_syntax::ast::{DecKind, ExpKind, Rule};
use cmltopo_source::Span;

use super::{Context, Lowerer};
use crate::env::{Constructor, Item, Model, Operand, Space, Val};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn var(&mut self, Operand { val, span }: &Operand<'a>) -> Var {
        let span = *span;
        self.note_closure(val, span);
        match val {
            Val::Var(var) => *var,
            _ if self.is_halted => self.unit,
            Val::Unknown => self.emit(Bound::Unknown, span),
            Val::Tuple(components) => {
                let components: Vec<Var> =
                    components.iter().map(|component| with_stack(|| self.var(component))).collect();
                self.tuple(&components, span)
            }
            Val::List(items) => self.list(items, span),
            Val::Constructor(constructor) if !constructor.has_payload => {
                self.construct_with(*constructor, self.unit, span)
            }
            Val::Model(model) => {
                let val = self.instantiate(model, span);
                self.var(&Operand { val, span })
            }
            Val::Declared(declared) => self.declared(declared, span),
            Val::Either(candidates) => self.either(candidates, span),
            Val::Constructor(_) | Val::Selector(_) | Val::Intrinsic(_) => {
                self.lambda(span, |this, parameter| {
                    let val = this.apply(val, &Operand { val: Val::Var(parameter), span }, span);
                    this.var(&Operand { val, span })
                })
            }
        }
    }

    fn either(&mut self, candidates: &[Val<'a>], span: Span) -> Var {
        let mut vars = candidates
            .iter()
            .map(|val| with_stack(|| self.var(&Operand { val: val.clone(), span })))
            .collect::<Vec<Var>>()
            .into_iter();
        let first = vars.next().unwrap_or(self.unit);
        vars.fold(first, |so_far, next| {
            let always = self.doubted_truth(span);
            self.branch(always, span, |_, is_true| if is_true { so_far } else { next })
        })
    }

    /// `true` in a run, and either truth value for the analysis.
    pub(super) fn doubted_truth(&mut self, span: Span) -> Var {
        self.primitive(Primitive::Equal, &[self.unit, self.unit], span)
    }

    fn construct_with(&mut self, constructor: Constructor, payload: Var, span: Span) -> Var {
        let payload =
            constructor.stamp.map_or(payload, |stamp| self.tuple(&[stamp, payload], span));
        self.emit(Bound::Construct(constructor.tag, payload), span)
    }

    pub(super) fn apply(
        &mut self,
        function: &Val<'a>,
        argument: &Operand<'a>,
        span: Span,
    ) -> Val<'a> {
        Val::Var(match function {
            Val::Constructor(constructor) => {
                let payload = self.var(argument);
                self.construct_with(*constructor, payload, span)
            }
            Val::Selector(name) => {
                let (label, record) = (self.builder.label(name), self.var(argument));
                self.emit(Bound::Select(label, record), span)
            }
            Val::Intrinsic(intrinsic) => self.apply_intrinsic(*intrinsic, argument, span),
            Val::Model(model) if let Some(rule) = inlinable(model) => {
                return self.within(Self::model_context(span), |this| {
                    let mut scope = model.scope.clone();
                    for (name, item) in
                        this.bind_pattern(&rule.pat, argument.clone(), &model.scope, "Match")
                    {
                        scope.insert(Space::Value, &name, item);
                    }
                    this.exp(&rule.body, &scope).val
                });
            }
            _ => {
                let (function, argument) =
                    (self.var(&Operand { val: function.clone(), span }), self.var(argument));
                self.emit(Bound::App(function, argument), span)
            }
        })
    }

    /// The model value with this dotted name.
    pub(super) fn model(&self, dotted: &str) -> Val<'a> {
        Self::named_value(&self.pervasive, dotted).expect("the models define what lowering needs")
    }

    pub(super) fn call_model(&mut self, dotted: &str, argument: Var, span: Span) -> Var {
        let val = self.apply(&self.model(dotted), &Operand { val: Val::Var(argument), span }, span);
        self.var(&Operand { val, span })
    }

    pub(super) fn model_context(blame: Span) -> Context<'a> {
        Context { file: None, blame, is_dynamic: true, argument: None }
    }

    fn instantiate(&mut self, model: &Model<'a>, span: Span) -> Val<'a> {
        let declared =
            self.within(Self::model_context(span), |this| this.dec(model.dec, &model.scope));
        match declared.get(Space::Value, &model.name) {
            Some(Item::Value(val)) => val.clone(),
            _ => Val::Unknown,
        }
    }
}

/// A model written `val f = fn pattern => body` is expanded where it is applied.
fn inlinable<'a>(model: &Model<'a>) -> Option<&'a Rule> {
    let DecKind::Val(bindings, _) = &model.dec.kind else { return None };
    match &bindings[..] {
        [Rule { body, .. }]
            if let ExpKind::Fn(rules) = &body.kind
                && rules.len() == 1 =>
        {
            rules.first()
        }
        _ => None,
    }
}
