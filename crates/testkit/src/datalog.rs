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
    relation cell(Value, Var, Var);
    relation send_evt(Value, Var);
    relation recv_evt(Value);
    relation branch(Value, Var);
    relation wrap(Value, Var);
    relation guard(Value, Value);
    relation always(Value, Var);
    relation nack(Value);
    relation select(Var, Label);
    relation arm(Var, Tag, Var, BlockId, Var);
    relation app(Var, Var);
    relation sync(Var);
    relation get(Var);
    relation set(Var, Var);

    relation entered(BlockId);
    relation live(Var);
    relation v(Var, Value);
    relation c(Value, Value);
    relation subset(Var, Var);
    relation synced(Value);
    relation inner(Value, Value);
    relation yields(Value, Value);

    // `ascent` picks the order of only the first two clauses of a rule, and scans the first of a
    // longer one. So every rule joins just two changing relations.
    live(x) <-- entered(block), is_in(block, x);
    entered(block) <-- live(x), opens(x, block);
    v(x, value) <-- live(x), makes(x, value);
    v(name, value) <-- live(x), names_itself(x, name, value);
    v(to, value) <-- subset(from, to), v(from, value);

    // `inspects(x, y)`: the live binding or synced event `x` looks at the values of `y`.
    relation operand(Var, Var);
    relation inspects(Var, Var);
    relation sees(Var, Value);
    inspects(x, y) <-- live(x), operand(x, y);
    sees(x, value) <-- inspects(x, y), v(y, value);

    subset(part, x) <-- sees(x, value), select(x, label), field(value, label, part);
    subset(part, y), subset(result, x), entered(body) <--
        sees(x, value), arm(x, tag, y, body, result), payload(value, tag, part);
    subset(argument, parameter), subset(result, x) <--
        sees(x, value), app(x, argument), function(value, parameter, result);

    relation writes(Var, Value);
    relation reads(Value, Var);
    c(holder, value) <-- writes(new, holder), v(new, value);
    v(x, value) <-- reads(holder, x), c(holder, value);
    writes(initial, made) <-- live(x), cell(made, x, initial);
    reads(made, x) <-- sees(x, made), get(x), cell(made, _, _);
    v(x, Value::UNIT), writes(new, made) <-- sees(x, made), set(x, new), cell(made, _, _);

    // What an event yields is kept in `yields`, under the event's value.
    relation event_operand(Value, Var);
    relation event_inspects(Value, Var);
    relation event_sees(Value, Value);
    relation awaits(Value, Var);
    relation takes(Value, Value);
    relation yields_var(Value, Var);
    relation inner_var(Value, Var);
    event_inspects(event, y) <-- synced(event), event_operand(event, y);
    event_sees(event, value) <-- event_inspects(event, y), v(y, value);
    synced(event), awaits(event, x) <-- sees(x, event), sync(x);
    v(x, value) <-- awaits(event, x), yields(event, value);
    yields(event, Value::UNIT), writes(message, made) <-- event_sees(event, made), send_evt(event, message), channel(made);
    takes(made, event) <-- event_sees(event, made), recv_evt(event), channel(made);
    yields(event, value) <-- takes(made, event), c(made, value);
    yields(event, value) <-- yields_var(event, x), v(x, value);
    yields_var(event, x) <-- synced(event), always(event, x);
    yields(event, Value::UNIT) <-- synced(event), nack(event);
    inner_var(event, e) <-- synced(event), branch(event, e);
    v(parameter, given), inner_var(event, result) <--
        event_sees(event, value), guard(event, given), function(value, parameter, result);
    inner(event, side), synced(side) <-- inner_var(event, e), v(e, side);
    yields(event, value) <-- inner(event, side), yields(side, value);

    relation wraps_var(Value, Var);
    relation wraps(Value, Value);
    relation wrapper_gets(Value, Value);
    relation wrapper(Value, Var, Var);
    wraps_var(event, e) <-- synced(event), wrap(event, e);
    wraps(event, side), synced(side) <-- wraps_var(event, e), v(e, side);
    wrapper_gets(event, given) <-- wraps(event, side), yields(side, given);
    wrapper(event, parameter, result) <-- event_sees(event, value), wrap(event, _), function(value, parameter, result);
    v(parameter, given), yields_var(event, result) <-- wrapper_gets(event, given), wrapper(event, parameter, result);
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
            Bound::Select(_, y)
            | Bound::App(y, _)
            | Bound::Sync(y)
            | Bound::Get(y)
            | Bound::Set(y, _) => self.operand.push((x, y)),
            Bound::Case(ref case) => self.operand.push((x, case.scrutinee)),
            Bound::SendEvt(y, _)
            | Bound::RecvEvt(y)
            | Bound::Wrap(_, y)
            | Bound::Guard(y)
            | Bound::WithNack(y) => self.event_operand.push((made, y)),
            _ => {}
        }
        match *bound {
            Bound::Unit => return self.makes.push((x, Value::UNIT)),
            Bound::Spawn(body) => {
                self.opens.push((x, body));
                return self.makes.push((x, Value::UNIT));
            }
            Bound::Select(label, _) => return self.select.push((x, label)),
            Bound::Case(ref case) => {
                return self.arm.extend(
                    case.arms
                        .iter()
                        .map(|arm| (x, arm.tag, arm.payload, arm.body, result(arm.body))),
                );
            }
            Bound::App(_, argument) => return self.app.push((x, argument)),
            Bound::Sync(_) => return self.sync.push((x,)),
            Bound::Get(_) => return self.get.push((x,)),
            Bound::Set(_, new) => return self.set.push((x, new)),
            Bound::Fun(function) => {
                self.opens.push((x, function.body));
                self.names_itself.push((x, function.name, made));
                self.function.push((made, function.parameter, result(function.body)));
            }
            Bound::Record(ref fields) => {
                self.field.extend(fields.iter().map(|&(label, part)| (made, label, part)))
            }
            Bound::Construct(tag, part) => self.payload.push((made, tag, part)),
            Bound::Channel(_) => self.channel.push((made,)),
            Bound::Ref(initial) => self.cell.push((made, x, initial)),
            Bound::SendEvt(_, message) => self.send_evt.push((made, message)),
            Bound::RecvEvt(_) => self.recv_evt.push((made,)),
            Bound::Choose(first, second) => self.branch.extend([(made, first), (made, second)]),
            Bound::Wrap(event, _) => self.wrap.push((made, event)),
            Bound::Guard(_) => self.guard.push((made, Value::UNIT)),
            Bound::WithNack(_) => {
                self.guard.push((made, Value::nack(x)));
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
        let holders = program
            .bindings()
            .filter(|(_, bound)| matches!(bound, Bound::Channel(_) | Bound::Ref(_)));
        program.vars().map(|var| flow.values(var).len()).sum::<usize>() == self.v.len()
            && holders.map(|(var, _)| flow.contents(var).len()).sum::<usize>() == self.c.len()
            && self.v.iter().all(|&(var, value)| flow.may_hold(var, value))
            && self.c.iter().all(|&(holder, value)| {
                holder.binder().is_some_and(|holder| flow.may_contain(holder, value))
            })
    }
}
