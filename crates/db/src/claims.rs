use cmltopo_flow::{Flow, Value};
use cmltopo_ir::{Facts, Var};
use cmltopo_machine::{Claims, Direction, Operation, Origin};
use cmltopo_topology::Topology;

/// The static results, in the terms in which the machine judges them.
pub struct StaticClaims<'a> {
    flow: &'a Flow,
    topology: &'a Topology,
}

impl<'a> StaticClaims<'a> {
    pub fn new(flow: &'a Flow, topology: &'a Topology) -> Self {
        StaticClaims { flow, topology }
    }
}

impl Claims for StaticClaims<'_> {
    fn facts(&self, site: Var) -> Option<Facts> {
        self.topology.channel(site).filter(|channel| channel.reached).map(|channel| channel.facts)
    }

    fn may_hold(&self, var: Var, value: Origin) -> bool {
        self.flow.may_hold(var, abstraction(value))
    }

    fn may_carry(&self, site: Var, message: Origin) -> bool {
        self.flow.may_contain(site, abstraction(message))
    }

    fn may_offer(&self, operation: Operation) -> bool {
        self.topology.channel(operation.site).is_some_and(|channel| {
            let sites = match operation.direction {
                Direction::Send => &channel.sends,
                Direction::Receive => &channel.receives,
            };
            sites.binary_search(&operation.sync).is_ok()
                && channel.in_choice >= operation.in_choice
                && channel.polled >= operation.polled
        })
    }
}

fn abstraction(origin: Origin) -> Value {
    match origin {
        Origin::Unit => Value::UNIT,
        Origin::Data => Value::DATA,
        Origin::Raised(exception) => Value::raised(exception),
        Origin::Unknown => Value::UNKNOWN,
        Origin::Made(binder) => Value::made(binder),
        Origin::Nack(binder) => Value::nack(binder),
    }
}
