//! Which uses of a channel can lead to an operation in one direction.
//!
//! A server's request channel goes to every client, and none of them receives on it. Knowing that
//! where the channel is put into the clients' handle saves following the handle through the program.

use cmltopo_flow::{Node, NodeMap, Reads, Value};
use cmltopo_ir::{Bound, Position, Role, Var};
use smallvec::SmallVec;

use super::FlowIndex;
use crate::effect::Direction;

const MOST_WAYS: usize = 256;

/// For sending and for receiving, whether the values of a set may become an operation's channel.
type Leads = [bool; 2];

#[derive(Default)]
pub struct Demand {
    /// Each explored set, with the rank of that exploration. All its successors are explored too.
    explored: NodeMap<(Leads, u32)>,
    explorations: Vec<Reads>,
    /// For `explore`: the new sets, and each edge from them as its target and its source.
    fresh: Vec<Node>,
    edges: Vec<(Node, Node)>,
}

impl Direction {
    /// The channel or buffer, if this form makes an event in this direction or is a put.
    pub fn channel_of(self, bound: &Bound) -> Option<Var> {
        use Bound::*;
        match (self, bound) {
            (Direction::Send, &(SendEvt(channel, _) | Put(channel, _) | Fill(channel, _)))
            | (Direction::Receive, &(RecvEvt(channel) | TakeEvt(channel) | PeekEvt(channel)))
            | (_, &SwapEvt(channel, _)) => Some(channel),
            _ => None,
        }
    }
}

impl FlowIndex<'_> {
    /// Whether the channel in `var` may reach an operation in `direction` at all.
    pub fn is_demanded(&self, direction: Direction, var: Var) -> bool {
        self.leads(direction, self.flow.node(var))
    }

    /// Whether the use at `position` may pass on the channel in `var` towards an operation.
    pub fn use_matters(&self, direction: Direction, var: Var, position: Position) -> bool {
        let FlowIndex { program, flow, layout, .. } = self;
        let Some(binding) = layout.binding_at(position) else {
            return self.leads(direction, flow.result_node(layout.block_at(position)));
        };
        let bound = program.bound(binding);
        // With many values it is quicker to follow the use than to rule it out.
        let any_of = |operand: Var, is_way: &dyn Fn(Value) -> bool| {
            let values = flow.values(operand);
            values.len() > MOST_WAYS
                || values.iter().any(|&value| value == Value::UNKNOWN || is_way(value))
        };
        match *bound {
            _ if direction.channel_of(bound) == Some(var) => true,
            Bound::RecvEvt(_) | Bound::TakeEvt(_) | Bound::PeekEvt(_) | Bound::Primitive(..) => {
                false
            }
            Bound::SendEvt(channel, message)
            | Bound::Put(channel, message)
            | Bound::Fill(channel, message) => {
                let contents = |value: Value| flow.contents_node(value.binder()?);
                message == var
                    && any_of(channel, &|value| {
                        contents(value).is_some_and(|node| self.leads(direction, node))
                    })
            }
            // Unseen code can only give a sealed value back.
            Bound::Construct(tag, _) if program.is_sealed(tag) && self.escapes(binding) => {
                let is_demanded = |payload: Var| self.is_demanded(direction, payload);
                self.is_read_out(direction, var, binding)
                    || flow.unsealed_into(tag).into_iter().any(is_demanded)
            }
            Bound::Record(_) | Bound::Construct(..) => {
                self.escapes(binding) || self.is_read_out(direction, var, binding)
            }
            Bound::App(function, _) => any_of(function, &|value| {
                let callee = flow.function(program, value);
                callee.is_some_and(|(_, callee)| self.is_demanded(direction, callee.parameter))
            }),
            // Any other use is followed, which is always sound.
            _ => true,
        }
    }

    /// Whether any code that runs may take `part` out of the record again.
    pub fn is_field_read(&self, part: Var, record: Var) -> bool {
        self.escapes(record) || self.is_read_into(part, record, &|_| true)
    }

    /// Whether `part` of the record or constructor `maker` is read into a variable that is demanded.
    fn is_read_out(&self, direction: Direction, part: Var, maker: Var) -> bool {
        self.is_read_into(part, maker, &|reader| self.is_demanded(direction, reader))
    }

    fn is_read_into(&self, part: Var, maker: Var, is_wanted: &dyn Fn(Var) -> bool) -> bool {
        let FlowIndex { program, flow, layout, .. } = self;
        let whole_of = |reader: Var| match (
            program.definition(reader),
            layout.role(layout.block_of(reader)),
        ) {
            (Some(&Bound::Select(_, record)), _) => Some(record),
            (None, Role::Branch(owner)) if let Bound::Case(case) = program.bound(owner) => {
                Some(case.scrutinee)
            }
            _ => None,
        };
        let readers: SmallVec<[Node; 8]> =
            flow.successors(flow.node(part)).take(MOST_WAYS + 1).collect();
        // A loop may read the part into the very variable that it came from, which takes no edge.
        readers.len() > MOST_WAYS
            || readers.into_iter().filter_map(|node| flow.var_at(node)).chain([part]).any(
                |reader| {
                    whole_of(reader).is_some_and(|whole| flow.may_hold(whole, Value::made(maker)))
                        && is_wanted(reader)
                },
            )
    }

    fn leads(&self, direction: Direction, node: Node) -> bool {
        let mut demand = self.demand.borrow_mut();
        match *demand.explored.slot(node) {
            Some((_, rank)) => self.flow.read_again(&demand.explorations[rank as usize]),
            None => {
                let ((), reads) = self.flow.recorded(|| self.explore_from(&mut demand, node));
                demand.explorations.push(reads);
            }
        }
        demand.explored.slot(node).is_some_and(|(leads, _)| leads[direction as usize])
    }

    fn operations_on(&self, node: Node) -> Leads {
        let mut leads = Leads::default();
        let Some(var) = self.flow.var_at(node) else { return leads };
        for event in self.uses(var).iter().filter_map(|&position| self.layout.binding_at(position))
        {
            for direction in Direction::BOTH {
                let bound = self.program.bound(event);
                leads[direction as usize] |= direction.channel_of(bound) == Some(var)
                    && if bound.is_event() { self.is_synced(event) } else { self.flow.runs(event) };
            }
        }
        leads
    }

    fn explore_from(&self, demand: &mut Demand, root: Node) {
        let Demand { explored, explorations, fresh, edges } = demand;
        let rank = explorations.len() as u32;
        *explored.slot(root) = Some((self.operations_on(root), rank));
        fresh.push(root);
        let mut next = 0;
        while let Some(&node) = fresh.get(next) {
            next += 1;
            for successor in self.flow.successors(node) {
                let (_, found_in) = *explored.slot(successor).get_or_insert_with(|| {
                    fresh.push(successor);
                    (self.operations_on(successor), rank)
                });
                if let Some(reads) = explorations.get(found_in as usize) {
                    self.flow.read_again(reads);
                }
                edges.push((successor, node));
            }
        }

        edges.sort_unstable();
        fresh.clear();
        fresh.extend(edges.chunk_by(|a, b| a.0 == b.0).map(|run| run[0].0));
        while let Some(node) = fresh.pop() {
            let (leads, _) = explored.slot(node).unwrap_or_default();
            if leads == Leads::default() {
                continue;
            }
            let first = edges.partition_point(|edge| edge.0 < node);
            for &(_, source) in edges[first..].iter().take_while(|edge| edge.0 == node) {
                if let Some((own, _)) = explored.slot(source) {
                    let both = [own[0] || leads[0], own[1] || leads[1]];
                    fresh.extend((std::mem::replace(own, both) != both).then_some(source));
                }
            }
        }
        edges.clear();
    }
}
