//! Fibers. The draft's *selects* are here as [`Select`]: a term that has run up to its `sync`s.
//!
//! A function that some caller does not wait for at once is *lazy*: it returns a thunk that does the
//! waiting. In a program that mentions `cancel`, every function also gets its fiber's flag.

mod events;
mod laziness;

use cmltopo_ir::{Bound, Var};
use cmltopo_source::{Diagnostic, Lowered, Span};
use la_arena::ArenaMap;
use rustc_hash::FxHashSet;

use super::emitter::{Emit, Output};
use crate::tree::{BinderId, Constant, Lambda, Pattern, PatternId, Shape, Term, TermId, Tree};
use crate::typing::{Affinity, Type, Typed};
use events::Event;
use laziness::{is_inert, lazy_functions};

/// A value as far as it is known before the program runs.
#[derive(Clone)]
enum Value {
    Var(Var),
    Pair(Box<[Value; 2]>),
    Event(Event),
}

enum Select {
    Done(Value),
    /// A `sync` on this.
    Waiting(Value, Type, Span),
    Thunk(Var),
    Pair(Box<[Select; 2]>),
}

struct Fibers<'a> {
    tree: &'a Tree,
    typed: &'a Typed,
    affinity: &'a Affinity,
    lazy: FxHashSet<Type>,
    output: Output,
    values: ArenaMap<BinderId, Value>,
    /// A buffer that is filled when the running fiber is cancelled. `None` if nothing ever asks.
    flag: Option<Var>,
}

impl Emit for Fibers<'_> {
    fn output(&mut self) -> &mut Output {
        &mut self.output
    }
}

pub fn fibers(tree: &Tree, typed: &Typed, affinity: &Affinity) -> Result<Lowered, Vec<Diagnostic>> {
    let mut lowering = Fibers {
        tree,
        typed,
        affinity,
        lazy: lazy_functions(tree, typed),
        output: Output::new(),
        values: ArenaMap::new(),
        flag: None,
    };
    let has_cancel =
        tree.terms.values().any(|(term, _)| matches!(term, Term::Constant(Constant::Cancel)));
    lowering.flag = has_cancel.then(|| lowering.emit(Bound::Buffer(None)));
    let result = lowering.var(tree.root);
    lowering.print(result);
    lowering.output.finish(result)
}

impl Fibers<'_> {
    fn type_of(&self, term: TermId) -> Type {
        self.typed.types.class(self.typed.terms[term])
    }

    fn parts_of(&self, of: Type) -> Vec<Type> {
        self.typed
            .types
            .shape(of)
            .map_or(Vec::new(), Shape::parts)
            .into_iter()
            .map(|part| self.typed.types.class(part))
            .collect()
    }

    fn var(&mut self, term: TermId) -> Var {
        let value = self.value(term);
        self.at(self.tree.terms[term].1, |this| this.stored(value))
    }

    fn value(&mut self, term: TermId) -> Value {
        let select = self.select(term, false);
        self.finish(select)
    }

    fn stored(&mut self, value: Value) -> Var {
        match value {
            Value::Var(var) => var,
            Value::Pair(parts) => {
                let [first, second] =
                    parts.map(|part| cmltopo_ir::with_stack(|| self.stored(part)));
                self.pair(first, second)
            }
            Value::Event(event) => self.stored_event(event),
        }
    }

    fn split(&mut self, pair: Value) -> [Value; 2] {
        match pair {
            Value::Pair(parts) => *parts,
            whole => {
                let whole = self.stored(whole);
                [0, 1].map(|rank| Value::Var(self.part(whole, rank)))
            }
        }
    }

    fn finish(&mut self, select: Select) -> Value {
        match select {
            Select::Done(value) => value,
            Select::Waiting(event, of, span) => {
                Value::Var(self.at(span, |this| this.wait(event, of)))
            }
            Select::Thunk(thunk) => Value::Var(self.force(thunk)),
            Select::Pair(parts) => Value::Pair(Box::new(
                parts.map(|part| cmltopo_ir::with_stack(|| self.finish(part))),
            )),
        }
    }

    fn finished(&mut self, select: Select) -> Var {
        let value = self.finish(select);
        self.stored(value)
    }

    /// The result of a block: for a lazy one a thunk, and else the value.
    fn result(&mut self, select: Select, is_lazy: bool) -> Var {
        match select {
            Select::Thunk(thunk) if is_lazy => thunk,
            _ if is_lazy => self.function(|this, _, _| this.finished(select)),
            _ => self.finished(select),
        }
    }

    /// With `is_lazy`, something else runs before the select is finished.
    fn select(&mut self, term: TermId, is_lazy: bool) -> Select {
        self.at(self.tree.terms[term].1, |this| this.form(term, is_lazy))
    }

    fn form(&mut self, term: TermId, is_lazy: bool) -> Select {
        let (tree, of) = (self.tree, self.type_of(term));
        let (form, span) = &tree.terms[term];
        let var = match *form {
            _ if self.is_halted() => self.unit(),
            Term::Var(binder) => {
                if let Value::Var(var) = self.values[binder] {
                    self.mention(var, *span);
                }
                return Select::Done(self.values[binder].clone());
            }
            Term::Constant(constant) => self.closure(of, &[], |this, _, parameter| {
                Select::Done(this.constant(constant, of, Value::Var(parameter)))
            }),
            Term::Unit => self.unit(),
            Term::Bool(is_true) => self.boolean(is_true),
            Term::Int(number) => self.integer(number),
            Term::Pair(first, second) => {
                return Select::Pair(Box::new([
                    self.select(first, is_lazy || !is_inert(tree, second)),
                    self.select(second, is_lazy),
                ]));
            }
            Term::Lambda(ref lambda) => self.lambda(lambda, of),
            Term::App(function, argument) => return self.application(function, argument),
            Term::Let(ref steps, last) => {
                for &(pattern, bound) in steps {
                    let value = self.value(bound);
                    self.bind(pattern, value, self.type_of(bound));
                }
                return self.select(last, is_lazy);
            }
            Term::If(condition, first, second) => {
                let condition = self.var(condition);
                let result = self.branch(condition, |this, is_true| {
                    let branch = if is_true { first } else { second };
                    this.discard(this.held(&this.affinity.left_behind[&branch]));
                    let select = this.select(branch, is_lazy);
                    this.result(select, is_lazy)
                });
                return if is_lazy {
                    Select::Thunk(result)
                } else {
                    Select::Done(Value::Var(result))
                };
            }
            Term::Typed(inner, _) => return self.select(inner, is_lazy),
            Term::Sync(event) => match self.operation(event).filter(|_| !is_lazy) {
                // A post that is waited for at once is a plain rendezvous.
                Some((constant, operands)) => {
                    let operands = self.operands(constant, operands);
                    let (offer, _) = self.offer(constant, operands);
                    self.emit(Bound::Sync(offer))
                }
                None => return Select::Waiting(self.value(event), self.type_of(event), *span),
            },
            Term::Spawn(body) => return Select::Done(Value::Event(self.fiber(body, of))),
            _ => unreachable!("only Concurrent Algol has the other forms"),
        };
        Select::Done(Value::Var(var))
    }

    /// The constant and its argument, if `term` is a send or a receive.
    fn operation(&self, term: TermId) -> Option<(Constant, TermId)> {
        let Term::App(function, argument) = self.tree.terms[term].0 else { return None };
        if let Term::Constant(constant @ (Constant::Send | Constant::Receive)) =
            self.tree.terms[function].0
        {
            Some((constant, argument))
        } else {
            None
        }
    }

    fn operands(&mut self, constant: Constant, argument: TermId) -> Value {
        match self.tree.terms[argument].0 {
            // In `e!e'` the channel is a value before the message is begun.
            Term::Pair(channel, message) if constant == Constant::Send => {
                Value::Pair(Box::new([self.value(channel), self.value(message)]))
            }
            _ => self.value(argument),
        }
    }

    fn application(&mut self, function: TermId, argument: TermId) -> Select {
        let of = self.type_of(function);
        if let Term::Constant(constant) = self.tree.terms[function].0 {
            let argument = self.operands(constant, argument);
            return Select::Done(self.constant(constant, of, argument));
        }
        let (callee, argument) =
            (self.select(function, !is_inert(self.tree, argument)), self.var(argument));
        let callee = self.finished(callee);
        let code =
            if self.affinity.discarded.contains(&of) { self.part(callee, 0) } else { callee };
        let argument = self.flag.map_or(argument, |flag| self.pair(flag, argument));
        let result = self.emit(Bound::App(code, argument));
        if self.lazy.contains(&of) {
            Select::Thunk(result)
        } else {
            Select::Done(Value::Var(result))
        }
    }

    fn constant(&mut self, constant: Constant, of: Type, argument: Value) -> Value {
        let ([from, to], mut operands) =
            ([0, 1].map(|rank| self.parts_of(of)[rank]), |argument: Value| {
                self.split(argument).map(|part| self.stored(part))
            });
        Value::Var(match constant {
            Constant::Arithmetic(operation) => {
                let operands = operands(argument);
                self.arithmetic(operation, operands)
            }
            Constant::Compare(comparison) => {
                let operands = operands(argument);
                self.compare(comparison, operands)
            }
            Constant::Not => {
                let operand = self.stored(argument);
                self.not(operand)
            }
            Constant::First | Constant::Second => {
                let ([first, second], types) = (self.split(argument), self.parts_of(from));
                let (kept, other) = if constant == Constant::First {
                    (first, (second, types[1]))
                } else {
                    (second, (first, types[0]))
                };
                self.discard(vec![other]);
                return kept;
            }
            Constant::Channel => self.emit(Bound::Channel(None)),
            Constant::Send | Constant::Receive => {
                return Value::Event(self.post(constant, argument, from, to));
            }
            Constant::Cancel => return Value::Event(self.cancellation(to)),
            _ => unreachable!("only Mini-CML has the other constants"),
        })
    }

    fn held(&self, binders: &[BinderId]) -> Vec<(Value, Type)> {
        binders
            .iter()
            .map(|&binder| {
                (self.values[binder].clone(), self.typed.types.class(self.typed.binders[binder]))
            })
            .collect()
    }

    /// A function of a type that may be discarded is its code, paired with what discards `captures`.
    fn closure(
        &mut self,
        of: Type,
        captures: &[BinderId],
        body: impl FnOnce(&mut Self, Var, Var) -> Select,
    ) -> Var {
        let outer_flag = self.flag;
        let code = self.function(|this, itself, mut parameter| {
            if outer_flag.is_some() {
                (this.flag, parameter) = (Some(this.part(parameter, 0)), this.part(parameter, 1));
            }
            let select = body(this, itself, parameter);
            this.result(select, this.lazy.contains(&of))
        });
        self.flag = outer_flag;
        if !self.affinity.discarded.contains(&of) {
            return code;
        }
        let discarder = self.function(|this, _, phase| this.cancel_all(this.held(captures), phase));
        self.pair(code, discarder)
    }

    fn lambda(&mut self, lambda: &Lambda, of: Type) -> Var {
        let captures: Vec<BinderId> = lambda.captures.iter().map(|capture| capture.0).collect();
        self.closure(of, &captures, |this, itself, parameter| {
            if let Some(own) = lambda.own {
                this.name(itself, &this.tree.binders[own]);
                this.values.insert(own, Value::Var(itself));
            }
            this.bind(lambda.parameter, Value::Var(parameter), this.parts_of(of)[0]);
            this.select(lambda.body, this.lazy.contains(&of))
        })
    }

    fn bind(&mut self, pattern: PatternId, value: Value, of: Type) {
        let mut unused: Vec<(Value, Type)> = Vec::new();
        self.destructure(pattern, value, of, &mut unused);
        self.at(self.tree.patterns[pattern].1, |this| this.discard(unused));
    }

    fn destructure(
        &mut self,
        pattern: PatternId,
        value: Value,
        of: Type,
        unused: &mut Vec<(Value, Type)>,
    ) {
        let (form, span) = self.tree.patterns[pattern];
        self.at(span, |this| match form {
            Pattern::Bind(binder) => {
                // An event stays known, so that a `sync` on it can join its thread in the same block.
                let value = if matches!(value, Value::Event(_)) {
                    value
                } else {
                    Value::Var(this.stored(value))
                };
                if let Value::Var(var) = value {
                    this.name(var, &this.tree.binders[binder]);
                }
                unused.extend((!this.affinity.used.contains(&binder)).then(|| (value.clone(), of)));
                this.values.insert(binder, value);
            }
            Pattern::Typed(inner, _) => this.destructure(inner, value, of, unused),
            Pattern::Pair(first, second) => {
                for ((inner, part), of) in
                    [first, second].into_iter().zip(this.split(value)).zip(this.parts_of(of))
                {
                    this.destructure(inner, part, of, unused);
                }
            }
            Pattern::Wildcard | Pattern::Unit => unused.push((value, of)),
        });
    }
}
