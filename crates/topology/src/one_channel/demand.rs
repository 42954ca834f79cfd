//! Which uses of a channel can lead to an operation in one direction.
//!
//! A server's request channel goes to every client, and none of them receives on it. Knowing that
//! where the channel is put into the clients' handle saves following the handle through the program.

use cmltopo_flow::{Upstream, Value};
use cmltopo_ir::{Bound, Grouped, Index, Position, Var};
use rustc_hash::FxHashSet;

use crate::effect::Direction;
use crate::wiring::Wiring;

/// For each variable that may be a channel, the positions of the uses that matter, ascending.
pub fn demanded_uses(wiring: &Wiring<'_>, direction: Direction) -> Grouped<Position> {
    let Wiring { program, flow, layout, .. } = wiring;
    let operand = |(event, bound): (Var, &Bound)| {
        direction.channel_of(bound).filter(|_| flow.is_synced(event))
    };
    let upstream = flow.upstream_of(program.bindings().filter_map(operand));
    let demand = Demand { wiring, direction, read_parts: read_parts(wiring, &upstream), upstream };
    let mut uses: Vec<(u32, Position)> = Vec::new();
    for var in program.vars().filter(|&var| demand.upstream.has_var(var)) {
        let matters = |&&position: &&Position| match layout.binding_at(position) {
            Some(binding) => demand.matters(var, binding),
            None => demand.upstream.has_result_of(layout.block_at(position)),
        };
        uses.extend(
            layout.uses(var).iter().filter(matters).map(|&position| (var.index() as u32, position)),
        );
    }
    Grouped::new(program.var_count(), &uses)
}

impl Direction {
    /// The channel, if this form makes an event in this direction.
    pub fn channel_of(self, bound: &Bound) -> Option<Var> {
        match (self, bound) {
            (Direction::Send, &Bound::SendEvt(channel, _))
            | (Direction::Receive, &Bound::RecvEvt(channel)) => Some(channel),
            _ => None,
        }
    }
}

/// The records and constructors, each with a part that is read into a variable upstream.
fn read_parts(wiring: &Wiring<'_>, upstream: &Upstream<'_>) -> FxHashSet<(Var, Var)> {
    let Wiring { program, flow, .. } = *wiring;
    let made = |var: Var| {
        flow.values(var).iter().filter_map(|value| {
            value.binder().and_then(|maker| Some((maker, program.definition(maker)?)))
        })
    };
    let mut parts: FxHashSet<(Var, Var)> = FxHashSet::default();
    for (binding, bound) in program.bindings() {
        match bound {
            Bound::Select(label, record) if upstream.has_var(binding) => {
                parts.extend(
                    made(*record).filter_map(|(maker, made)| Some((maker, made.field(*label)?))),
                );
            }
            Bound::Case(case) if case.arms.iter().any(|arm| upstream.has_var(arm.payload)) => {
                parts.extend(made(case.scrutinee).filter_map(|(maker, made)| match *made {
                    Bound::Construct(tag, payload) if upstream.has_var(case.arm(tag)?.payload) => {
                        Some((maker, payload))
                    }
                    _ => None,
                }));
            }
            _ => {}
        }
    }
    parts
}

struct Demand<'a> {
    wiring: &'a Wiring<'a>,
    direction: Direction,
    upstream: Upstream<'a>,
    read_parts: FxHashSet<(Var, Var)>,
}

impl Demand<'_> {
    /// Whether `binding` may pass on the channel in `var` towards an operation.
    fn matters(&self, var: Var, binding: Var) -> bool {
        let Wiring { program, flow, .. } = *self.wiring;
        let bound = program.bound(binding);
        let any_of = |operand: Var, is_way: &dyn Fn(Value) -> bool| {
            flow.values(operand).iter().any(|&value| value == Value::UNKNOWN || is_way(value))
        };
        match *bound {
            _ if self.direction.channel_of(bound) == Some(var) => true,
            Bound::RecvEvt(_) | Bound::Primitive(..) => false,
            Bound::SendEvt(channel, message) => {
                message == var
                    && any_of(channel, &|value| {
                        value.binder().is_some_and(|site| self.upstream.has_contents_of(site))
                    })
            }
            Bound::Record(_) | Bound::Construct(..) => {
                self.read_parts.contains(&(binding, var)) || self.wiring.escapes(binding)
            }
            Bound::App(function, _) => any_of(function, &|value| {
                flow.function(program, value)
                    .is_some_and(|(_, callee)| self.upstream.has_var(callee.parameter))
            }),
            _ => true,
        }
    }
}
