//! `may_be_eval` for the `ascent` Datalog engine: the baseline of the benchmarks, and an oracle.
//! It covers the core, event and state forms.

// The lints are about code that the macro writes.
#![allow(clippy::all)]

use ascent::ascent;
use cmltopo_flow::{Flow, Value};
use cmltopo_ir::{BlockId, Bound, Index, Label, Program, Tag, Var};

ascent! {
    pub struct Datalog;

    // The program. A relation about a value starts with that value, so that joins use its index.
    relation is_in(BlockId, Var);
    relation makes(Var, Value);
    relation opens(Var, BlockId);
    relation names_itself(Var, Var, Value);
    relation function(Value, Var, Var);
    relation field(Value, Label, Var);
    relation payload(Value, Tag, Var);
    relation channel(Value);
    relation cell(Value, Var);
    relation send_evt(Value, Var, Var);
    relation recv_evt(Value, Var);
    relation branch(Value, Var);
    relation wrap(Value, Var, Var);
    relation guard(Value, Var, Value);
    relation always(Value, Var);
    relation nack(Value);
    relation select(Var, Label, Var);
    relation arm(Var, Tag, Var, Var, BlockId, Var);
    relation app(Var, Var, Var);
    relation sync(Var, Var);
    relation get(Var, Var);
    relation set(Var, Var, Var);

    relation entered(BlockId);
    relation live(Var);
    relation v(Var, Value);
    relation c(Value, Value);
    relation subset(Var, Var);
    relation synced(Value);
    relation inner(Value, Value);
    relation yields(Value, Value);

    live(x) <-- entered(block), is_in(block, x);
    entered(block) <-- live(x), opens(x, block);
    v(x, value) <-- live(x), makes(x, value);
    v(name, value) <-- live(x), names_itself(x, name, value);
    v(to, value) <-- subset(from, to), v(from, value);

    subset(part, x) <-- v(pair, value), select(pair, label, x), field(value, label, part), live(x);
    subset(part, y), subset(result, x), entered(body) <--
        v(sum, value), arm(sum, tag, x, y, body, result), payload(value, tag, part), live(x);
    subset(argument, parameter), subset(result, x) <--
        v(f, value), app(f, argument, x), function(value, parameter, result), live(x);

    c(made, value) <-- v(initial, value), cell(made, initial), live(made.binder().unwrap());
    v(x, value) <-- v(r, made), get(r, x), cell(made, _), live(x), c(made, value);
    v(x, Value::UNIT) <-- v(r, made), set(r, _, x), cell(made, _), live(x);
    c(made, value) <-- v(r, made), set(r, new, x), cell(made, _), live(x), v(new, value);

    synced(event) <-- v(e, event), sync(e, x), live(x);
    v(x, value) <-- v(e, event), sync(e, x), live(x), yields(event, value);
    yields(event, Value::UNIT) <-- synced(event), send_evt(event, ch, _), v(ch, made), channel(made);
    c(made, value) <-- synced(event), send_evt(event, ch, m), v(ch, made), channel(made), v(m, value);
    yields(event, value) <-- synced(event), recv_evt(event, ch), v(ch, made), channel(made), c(made, value);
    yields(event, value) <-- synced(event), always(event, x), v(x, value);
    yields(event, Value::UNIT) <-- synced(event), nack(event);
    inner(event, side) <-- synced(event), branch(event, e), v(e, side);
    v(parameter, given) <-- synced(event), guard(event, f, given), v(f, value), function(value, parameter, _);
    inner(event, made) <-- synced(event), guard(event, f, _), v(f, value), function(value, _, result), v(result, made);
    synced(side) <-- inner(_, side);
    yields(event, value) <-- inner(event, side), yields(side, value);
    synced(side) <-- synced(event), wrap(event, e, _), v(e, side);
    relation wrapper_runs(Value, Var);
    v(parameter, given), wrapper_runs(event, result) <--
        synced(event), wrap(event, e, f), v(e, side), yields(side, given), v(f, value), function(value, parameter, result);
    yields(event, value) <-- wrapper_runs(event, result), v(result, value);
}

impl Datalog {
    pub fn solved(program: &Program) -> Datalog {
        let mut rules = Datalog::default();
        rules.entered.push((program.main(),));
        for block in (0..program.block_count()).map(BlockId::at) {
            for &x in &program.block(block).bindings {
                rules.is_in.push((block, x));
                rules.add(program, x);
            }
        }
        rules.run();
        rules
    }

    fn add(&mut self, program: &Program, x: Var) {
        let (made, bound) = (Value::made(x), program.bound(x));
        let result = |block: BlockId| program.block(block).result;
        match *bound {
            Bound::Unit => return self.makes.push((x, Value::UNIT)),
            Bound::Spawn(body) => {
                self.opens.push((x, body));
                return self.makes.push((x, Value::UNIT));
            }
            Bound::Select(label, pair) => return self.select.push((pair, label, x)),
            Bound::Case(ref case) => {
                return self.arm.extend(case.arms.iter().map(|arm| {
                    (case.scrutinee, arm.tag, x, arm.payload, arm.body, result(arm.body))
                }));
            }
            Bound::App(function, argument) => return self.app.push((function, argument, x)),
            Bound::Sync(event) => return self.sync.push((event, x)),
            Bound::Get(cell) => return self.get.push((cell, x)),
            Bound::Set(cell, new) => return self.set.push((cell, new, x)),
            Bound::Fun(function) => {
                self.opens.push((x, function.body));
                self.names_itself.push((x, function.name, made));
                self.function.push((made, function.parameter, result(function.body)));
            }
            Bound::Record(ref fields) => {
                self.field.extend(fields.iter().map(|&(label, part)| (made, label, part)))
            }
            Bound::Construct(tag, part) => self.payload.push((made, tag, part)),
            Bound::Channel => self.channel.push((made,)),
            Bound::Ref(initial) => self.cell.push((made, initial)),
            Bound::SendEvt(channel, message) => self.send_evt.push((made, channel, message)),
            Bound::RecvEvt(channel) => self.recv_evt.push((made, channel)),
            Bound::Choose(first, second) => self.branch.extend([(made, first), (made, second)]),
            Bound::Wrap(event, function) => self.wrap.push((made, event, function)),
            Bound::Guard(function) => self.guard.push((made, function, Value::UNIT)),
            Bound::WithNack(function) => {
                self.guard.push((made, function, Value::nack(x)));
                self.nack.push((Value::nack(x),));
            }
            Bound::Always(payload) => self.always.push((made, payload)),
            Bound::Never => {}
            _ => panic!("the baseline has no rule for {}", bound.keyword()),
        }
        self.makes.push((x, made));
    }

    /// Whether `flow` has the same V and C.
    pub fn equals(&self, program: &Program, flow: &Flow) -> bool {
        let holders =
            program.bindings().filter(|(_, bound)| matches!(bound, Bound::Channel | Bound::Ref(_)));
        program.vars().map(|var| flow.values(var).len()).sum::<usize>() == self.v.len()
            && holders.map(|(var, _)| flow.contents(var).len()).sum::<usize>() == self.c.len()
            && self.v.iter().all(|&(var, value)| flow.may_hold(var, value))
            && self.c.iter().all(|&(holder, value)| {
                holder.binder().is_some_and(|holder| flow.may_contain(holder, value))
            })
    }
}
