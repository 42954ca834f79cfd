//! `may_be_eval`, one arm for each form.

use cmltopo_ir::{Bound, Case, Label, Tag, Var};

use crate::graph::Node;
use crate::solution::v;
use crate::solver::{Exits, Rule, Solver};
use crate::{Coverage, Source, Value};

impl<'a> Solver<'a> {
    /// Adds the constraints of `let x = ...`. What it raises goes to `outwards`.
    pub fn constrain(&mut self, x: Var, outwards: Node) {
        use Bound::*;
        self.flow.work += 1;
        let bound = self.program.bound(x);
        match bound {
            Unit => self.insert(Value::UNIT, v(x)),
            Literal(literal) if self.flow.decides_tests && literal.is_comparable() => {
                self.insert(Value::literal(x), v(x));
            }
            Primitive(cmltopo_ir::Primitive::Equal, operands) if self.flow.decides_tests => {
                self.watch(v(operands[0]), Rule::Operand(x));
            }
            Literal(_) | Join(_) => self.insert(Value::DATA, v(x)),
            Unknown => self.insert(Value::UNKNOWN, v(x)),
            Channel(_)
            | Buffer(_)
            | Array(_)
            | Record(_)
            | Construct(..)
            | cmltopo_ir::base_event!()
            | cmltopo_ir::combined_event!() => self.insert(Value::made(x), v(x)),
            Ref(initial) => {
                self.insert(Value::made(x), v(x));
                let contents = self.inner(x);
                self.include(v(*initial), contents);
            }
            Fun(_) | Rec(_) => self.define(x, bound),
            Spawn(body) => {
                self.insert(Value::UNIT, v(x));
                self.enter(*body);
            }
            Select(_, operand)
            | Get(operand)
            | Sub(operand, _)
            | Set(operand, _)
            | Update(operand, ..)
            | Put(operand, _)
            | Fill(operand, _)
            | Throw(operand, _) => self.watch(v(*operand), Rule::Operand(x)),
            Case(case) => {
                let exits = self.exits(x, outwards);
                bound.for_each_block(|arm, _| self.leave(arm, exits));
                self.watch(v(case.scrutinee), Rule::Operand(x));
            }
            App(function, argument) => {
                let exits = self.exits(x, outwards);
                self.watch(v(*function), Rule::Call { by: x, argument: v(*argument), exits });
            }
            Sync(event) => {
                let exits = self.exits(x, outwards);
                self.watch(v(*event), Rule::Sync { by: x, exits });
            }
            Callcc(function) => {
                let (argument, exits) = (self.holding(Value::made(x)), self.exits(x, outwards));
                self.watch(v(*function), Rule::Call { by: x, argument, exits });
            }
            Primitive(primitive, _) => {
                self.insert(Value::DATA, v(x));
                for &exception in primitive.raises() {
                    self.insert(Value::raised(exception), outwards);
                }
            }
            Raise(exception) => {
                let exits = self.exits(x, outwards);
                self.include(v(*exception), exits.raised);
            }
            Handle { body, exception, handler } => {
                let exits = self.exits(x, outwards);
                self.enter(*body);
                self.leave(*body, Exits { raised: v(*exception), ..exits });
                self.leave(*handler, exits);
                self.flow.graph.gate(v(*exception), Rule::Branch(*handler));
            }
        }
    }

    /// A new set with just `value`.
    pub fn holding(&mut self, value: Value) -> Node {
        let node = self.flow.graph.node();
        self.insert(value, node);
        node
    }

    fn define(&mut self, x: Var, bound: &Bound) {
        self.insert(Value::made(x), v(x));
        for function in bound.functions() {
            let is_member = matches!(bound, Bound::Rec(_));
            if is_member {
                self.flow.members.insert(function.name, (x, *function));
            }
            self.insert(Value::made(if is_member { function.name } else { x }), v(function.name));
            if self.flow.coverage == Coverage::Everything {
                self.enter(function.body);
            }
        }
    }

    /// The binder and the form that made `value`.
    pub fn maker(&self, value: Value) -> Option<(Var, &'a Bound)> {
        let binder = value.binder()?;
        Some((binder, self.program.definition(binder)?))
    }

    /// `by` is the binding or event that calls, unless unseen code does.
    pub fn call(&mut self, by: Option<Var>, callee: Value, argument: Node, exits: Exits) {
        if let Some((_, function)) = self.flow.function(self.program, callee) {
            self.include(argument, v(function.parameter));
            self.enter(function.body);
            self.leave(function.body, exits);
        } else if callee == Value::UNKNOWN {
            self.include(argument, self.flow.escaped);
            self.run_unseen(exits);
        } else if callee.is_data() {
            return self.insert(Value::DATA, exits.result);
        } else {
            return;
        }
        if let Some(by) = by {
            self.consume(callee, by);
        }
    }

    /// The rule of `let x = ...` for one value of the operand that it takes apart or changes.
    pub fn inspect(&mut self, x: Var, value: Value) {
        use Bound::*;
        let is_ref = |bound: &Bound| matches!(bound, Ref(_));
        let is_array = |bound: &Bound| matches!(bound, Array(_));
        let is_buffer = |bound: &Bound| matches!(bound, Buffer(_));
        let is_channel = |bound: &Bound| matches!(bound, Channel(_));
        match self.program.bound(x) {
            Select(label, _) => self.select(value, *label, v(x)),
            Case(case) => self.choose_arm(case, value),
            Primitive(_, operands) => {
                let outcome = self.equals(value, self.program.bound(operands[1]));
                self.insert(outcome.map_or(Value::DATA, Value::truth), v(x));
            }
            Get(_) => self.load(x, value, is_ref, v(x)),
            Sub(..) => self.load(x, value, is_array, v(x)),
            Set(_, new) => self.store(value, is_ref, *new, Value::UNIT, v(x)),
            Update(_, _, new) => self.store(value, is_array, *new, Value::UNIT, v(x)),
            Put(_, new) => self.put(x, value, *new, Value::UNIT),
            Fill(_, new) => self.put(x, value, *new, Value::DATA),
            Throw(_, thrown) => match self.maker(value) {
                Some((capture, Callcc(_))) => self.include(v(*thrown), v(capture)),
                _ if value == Value::UNKNOWN => self.include(v(*thrown), self.flow.escaped),
                _ => {}
            },
            SendEvt(_, message) => self.send(x, value, *message),
            RecvEvt(_) => {
                let yielded = self.inner(x);
                self.load(x, value, is_channel, yielded);
                self.let_sends_complete(value);
            }
            TakeEvt(_) | PeekEvt(_) => {
                let yielded = self.inner(x);
                self.load(x, value, is_buffer, yielded);
            }
            SwapEvt(_, new) => {
                let yielded = self.inner(x);
                self.load(x, value, is_buffer, yielded);
                self.store(value, is_buffer, *new, Value::UNIT, Node::NOWHERE);
            }
            Unit
            | Literal(_)
            | Unknown
            | Join(_)
            | Spawn(_)
            | Fun(_)
            | Rec(_)
            | Channel(_)
            | Buffer(_)
            | Array(_)
            | Ref(_)
            | Record(_)
            | Construct(..)
            | Choose(..)
            | Wrap(..)
            | WrapHandler(..)
            | Guard(_)
            | WithNack(_)
            | Always(_)
            | Never
            | PollEvt(..)
            | SignalEvt(..)
            | App(..)
            | Sync(_)
            | Handle { .. }
            | Raise(_)
            | Callcc(_) => unreachable!("these forms inspect no operand"),
        }
    }

    /// Whether the value equals a literal or a constructor around `()`, if that is known.
    fn equals(&self, value: Value, constant: &Bound) -> Option<bool> {
        let made = value.literal_binder().or(value.binder());
        match (made.and_then(|binder| self.program.definition(binder)), constant) {
            (Some(Bound::Literal(own)), Bound::Literal(other)) => own.equals(other),
            (Some(Bound::Construct(own, _)), Bound::Construct(other, _)) => Some(own == other),
            (None, Bound::Construct(other, _)) => value.plain_tag().map(|own| own == *other),
            _ => None,
        }
    }

    fn put(&mut self, by: Var, target: Value, new: Var, result: Value) {
        let is_buffer = |bound: &Bound| matches!(bound, Bound::Buffer(_));
        if self.maker(target).is_some_and(|(_, bound)| is_buffer(bound)) {
            self.consume(target, by);
        }
        self.store(target, is_buffer, new, result, v(by));
    }

    fn send(&mut self, event: Var, target: Value, message: Var) {
        let is_channel = |bound: &Bound| matches!(bound, Bound::Channel(_));
        let mut yielded = self.inner(event);
        if let Some((channel, Bound::Channel(_))) = self.maker(target) {
            self.consume(target, event);
            if self.flow.coverage == Coverage::Reachable {
                let taken = self.used(channel);
                self.include(taken, std::mem::replace(&mut yielded, Node::NOWHERE));
            }
        }
        self.store(target, is_channel, message, Value::UNIT, yielded);
    }

    pub fn let_sends_complete(&mut self, value: Value) {
        if let (Some((channel, Bound::Channel(_))), Coverage::Reachable) =
            (self.maker(value), self.flow.coverage)
        {
            let taken = self.used(channel);
            self.insert(Value::UNIT, taken);
        }
    }

    fn select(&mut self, record: Value, label: Label, to: Node) {
        if matches!(record.source(), Source::Data | Source::Unknown) {
            self.insert(record.any_part(), to);
        } else if let Some(field) = self.maker(record).and_then(|(_, bound)| bound.field(label)) {
            self.include(v(field), to);
        }
    }

    fn choose_arm(&mut self, case: &Case, value: Value) {
        let is_opaque = matches!(value.source(), Source::Data | Source::Unknown);
        match self.maker(value) {
            Some((_, Bound::Construct(tag, payload))) => {
                if let Some(arm) = case.arm(*tag) {
                    self.include(v(*payload), v(arm.payload));
                    return self.enter(arm.body);
                }
            }
            _ if !is_opaque => return,
            _ if let Some(tag) = value.plain_tag() => {
                if let Some(arm) = case.arm(tag) {
                    let payload = if tag == Tag::IO { Value::UNKNOWN } else { Value::DATA };
                    self.insert(payload, v(arm.payload));
                    return self.enter(arm.body);
                }
            }
            _ => {
                for arm in &case.arms {
                    if !self.program.is_sealed(arm.tag) {
                        self.insert(value.any_part(), v(arm.payload));
                        self.enter(arm.body);
                    } else if value == Value::UNKNOWN {
                        let vault = self.vault(arm.tag);
                        self.include(vault, v(arm.payload));
                        self.flow.graph.gate(vault, Rule::Branch(arm.body));
                    }
                }
            }
        }
        if let Some(default) = case.default {
            self.enter(default);
        }
    }

    /// The contents of `holder` flow to `to`, if a form that `fits` made it.
    fn load(&mut self, by: Var, holder: Value, fits: fn(&Bound) -> bool, to: Node) {
        match self.maker(holder) {
            Some((binder, bound)) if fits(bound) => {
                let contents = self.inner(binder);
                self.include(contents, to);
                self.consume(holder, by);
            }
            _ if holder == Value::UNKNOWN || holder.is_data() => self.insert(holder.any_part(), to),
            _ => {}
        }
    }

    /// `new` flows into `holder` and `result` to `to`, if a form that `fits` made `holder`.
    fn store(
        &mut self,
        holder: Value,
        fits: fn(&Bound) -> bool,
        new: Var,
        result: Value,
        to: Node,
    ) {
        let contents = match self.maker(holder) {
            Some((binder, bound)) if fits(bound) => self.inner(binder),
            _ if holder == Value::UNKNOWN => self.flow.escaped,
            _ if holder.is_data() => Node::NOWHERE,
            _ => return,
        };
        self.include(v(new), contents);
        self.insert(result, to);
    }
}
