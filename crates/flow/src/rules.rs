//! `may_be_eval`, one arm for each form.

use cmltopo_ir::{Bound, Case, Label, Tag, Var};

use crate::graph::Node;
use crate::solution::function_behind;
use crate::solver::{Coverage, Exits, Solver, Watcher, v};
use crate::{Source, Value};

impl<'a> Solver<'a> {
    /// Adds the constraints of `let x = ...`. Returns whether the binding itself could raise.
    pub fn constrain(&mut self, x: Var) -> bool {
        use Bound::*;
        let bound = self.program.bound(x);
        match bound {
            Unit => self.graph.insert(Value::UNIT, v(x)),
            Literal(_) | Join(_) => self.graph.insert(Value::DATA, v(x)),
            Unknown => self.graph.insert(Value::UNKNOWN, v(x)),
            Channel(_) | Buffer | Array(_) | Record(_) | Construct(..) | SendEvt(..)
            | RecvEvt(_) | Choose(..) | Wrap(..) | WrapHandler(..) | Guard(_) | WithNack(_)
            | Always(_) | Never | PollEvt(..) | SignalEvt(..) | TakeEvt(_) | PeekEvt(_)
            | SwapEvt(..) => self.graph.insert(Value::made(x), v(x)),
            Ref(initial) => {
                self.graph.insert(Value::made(x), v(x));
                let contents = self.inner(x);
                self.graph.include(v(*initial), contents);
            }
            Fun(_) | Rec(_) => self.define(x, bound),
            Spawn(body) => {
                self.graph.insert(Value::UNIT, v(x));
                self.enter(*body);
            }
            Select(_, operand)
            | Get(operand)
            | Sub(operand, _)
            | Set(operand, _)
            | Update(operand, ..)
            | Put(operand, _)
            | Fill(operand, _)
            | Throw(operand, _) => {
                self.graph.watch(v(*operand), Watcher::Operand(x));
            }
            Case(case) => self.graph.watch(v(case.scrutinee), Watcher::Operand(x)),
            App(function, argument) => {
                let exits = self.exits(x);
                self.graph.watch(v(*function), Watcher::Call { argument: v(*argument), exits });
            }
            Sync(event) => {
                let exits = self.exits(x);
                self.graph.watch(v(*event), Watcher::Sync(exits));
            }
            Callcc(function) => {
                let (argument, exits) = (self.holding(Value::made(x)), self.exits(x));
                self.graph.watch(v(*function), Watcher::Call { argument, exits });
            }
            Primitive(primitive, _) => {
                self.graph.insert(Value::DATA, v(x));
                if primitive.raises().is_empty() {
                    return false;
                }
                let raised = self.raised(x);
                for &exception in primitive.raises() {
                    self.graph.insert(Value::raised(exception), raised);
                }
            }
            Raise(exception) => {
                let raised = self.raised(x);
                self.graph.include(v(*exception), raised);
            }
            Handle { body, exception, handler } => {
                self.enter(*body);
                self.leave(*body, Exits { result: v(x), raised: v(*exception) });
                self.graph.watch(v(*exception), Watcher::Branch(x, *handler));
            }
        }
        matches!(
            bound,
            Case(_) | App(..) | Sync(_) | Callcc(_) | Primitive(..) | Raise(_) | Handle { .. }
        )
    }

    /// A new set with just `value`.
    pub fn holding(&mut self, value: Value) -> Node {
        let node = self.graph.node();
        self.graph.insert(value, node);
        node
    }

    fn define(&mut self, x: Var, bound: &Bound) {
        self.graph.insert(Value::made(x), v(x));
        for function in bound.functions() {
            let is_member = matches!(bound, Bound::Rec(_));
            if is_member {
                self.members.insert(function.name, (x, *function));
            }
            self.graph
                .insert(Value::made(if is_member { function.name } else { x }), v(function.name));
            if self.coverage == Coverage::Everything {
                self.enter(function.body);
            }
        }
    }

    /// The binder and the form that made `value`.
    pub fn maker(&self, value: Value) -> Option<(Var, &'a Bound)> {
        let binder = value.binder()?;
        Some((binder, self.program.definition(binder)?))
    }

    pub fn call(&mut self, callee: Value, argument: Node, exits: Exits) {
        if let Some((_, function)) = function_behind(self.program, &self.members, callee) {
            self.graph.include(argument, v(function.parameter));
            self.enter(function.body);
            self.leave(function.body, exits);
        } else if callee == Value::UNKNOWN {
            self.graph.include(argument, self.escaped);
            self.run_unseen(exits);
        } else if callee == Value::DATA {
            self.graph.insert(Value::DATA, exits.result);
        }
    }

    /// The rule of `let x = ...` for one value of the operand that it takes apart or changes.
    pub fn inspect(&mut self, x: Var, value: Value) {
        use Bound::*;
        let is_ref = |bound: &Bound| matches!(bound, Ref(_));
        let is_array = |bound: &Bound| matches!(bound, Array(_));
        let is_buffer = |bound: &Bound| matches!(bound, Buffer);
        let is_channel = |bound: &Bound| matches!(bound, Channel(_));
        match self.program.bound(x) {
            Select(label, _) => self.select(value, *label, v(x)),
            Case(case) => self.choose_arm(x, case, value),
            Get(_) => self.load(value, is_ref, v(x)),
            Sub(..) => self.load(value, is_array, v(x)),
            Set(_, new) => self.store(value, is_ref, *new, Value::UNIT, v(x)),
            Update(_, _, new) => self.store(value, is_array, *new, Value::UNIT, v(x)),
            Put(_, new) => self.store(value, is_buffer, *new, Value::UNIT, v(x)),
            Fill(_, new) => self.store(value, is_buffer, *new, Value::DATA, v(x)),
            Throw(_, thrown) => match self.maker(value) {
                Some((capture, Callcc(_))) => self.graph.include(v(*thrown), v(capture)),
                _ if value == Value::UNKNOWN => self.graph.include(v(*thrown), self.escaped),
                _ => {}
            },
            SendEvt(_, message) => {
                let yielded = self.inner(x);
                match self.maker(value) {
                    Some((channel, Channel(_))) if self.coverage == Coverage::Reachable => {
                        self.store(value, is_channel, *message, Value::UNIT, Node::NOWHERE);
                        let taken = self.taken(channel);
                        self.graph.include(taken, yielded);
                    }
                    _ => self.store(value, is_channel, *message, Value::UNIT, yielded),
                }
            }
            RecvEvt(_) => {
                let yielded = self.inner(x);
                self.load(value, is_channel, yielded);
                self.let_sends_complete(value);
            }
            TakeEvt(_) | PeekEvt(_) => {
                let yielded = self.inner(x);
                self.load(value, is_buffer, yielded);
            }
            SwapEvt(_, new) => {
                let yielded = self.inner(x);
                self.load(value, is_buffer, yielded);
                self.store(value, is_buffer, *new, Value::UNIT, Node::NOWHERE);
            }
            _ => unreachable!("only the forms above watch an operand"),
        }
    }

    fn taken(&mut self, channel: Var) -> Node {
        Self::allocated(&mut self.graph, self.taken.entry(channel).or_insert(Node::NOWHERE))
    }

    pub fn let_sends_complete(&mut self, value: Value) {
        if let (Some((channel, Bound::Channel(_))), Coverage::Reachable) =
            (self.maker(value), self.coverage)
        {
            let taken = self.taken(channel);
            self.graph.insert(Value::UNIT, taken);
        }
    }

    fn select(&mut self, record: Value, label: Label, to: Node) {
        if matches!(record.source(), Source::Data | Source::Unknown) {
            self.graph.insert(record, to);
        } else if let Some(field) = self.maker(record).and_then(|(_, bound)| bound.field(label)) {
            self.graph.include(v(field), to);
        }
    }

    fn choose_arm(&mut self, x: Var, case: &Case, value: Value) {
        let is_opaque = matches!(value.source(), Source::Data | Source::Unknown);
        match self.maker(value) {
            Some((_, Bound::Construct(tag, payload))) => {
                if let Some(arm) = case.arm(*tag) {
                    self.graph.include(v(*payload), v(arm.payload));
                    return self.branch(x, arm.body);
                }
            }
            _ if !is_opaque => return,
            _ if let Some(tag) = value.raised_tag() => {
                if let Some(arm) = case.arm(tag) {
                    let payload = if tag == Tag::IO { Value::UNKNOWN } else { Value::DATA };
                    self.graph.insert(payload, v(arm.payload));
                    return self.branch(x, arm.body);
                }
            }
            _ => {
                for arm in &case.arms {
                    if !self.program.is_sealed(arm.tag) {
                        self.graph.insert(value, v(arm.payload));
                        self.branch(x, arm.body);
                    } else if value == Value::UNKNOWN {
                        let vault = self.vault(arm.tag);
                        self.graph.include(vault, v(arm.payload));
                        self.graph.watch(vault, Watcher::Branch(x, arm.body));
                    }
                }
            }
        }
        case.default.into_iter().for_each(|default| self.branch(x, default));
    }

    /// The contents of `holder` flow to `to`, if a form that `fits` made it.
    fn load(&mut self, holder: Value, fits: fn(&Bound) -> bool, to: Node) {
        match self.maker(holder) {
            Some((binder, bound)) if fits(bound) => {
                let contents = self.inner(binder);
                self.graph.include(contents, to);
            }
            _ if holder == Value::UNKNOWN || holder == Value::DATA => self.graph.insert(holder, to),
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
            _ if holder == Value::UNKNOWN => self.escaped,
            _ if holder == Value::DATA => Node::NOWHERE,
            _ => return,
        };
        self.graph.include(v(new), contents);
        self.graph.insert(result, to);
    }
}
