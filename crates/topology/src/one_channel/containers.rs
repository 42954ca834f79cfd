//! All values that may contain one channel, as V tells.
//!
//! Exact shapes can multiply without end in sight, as in the rotations of a balanced tree. Coarse
//! shapes say only that the channel is somewhere inside, and leave the rest to this.

use cmltopo_flow::{Node, NodeMap};
use cmltopo_ir::{Bound, Position, Var};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::effect::Direction;
use crate::index::{FlowIndex, keeps_operands};

/// A variable that a value keeps. It may hold the channel, or a value that contains it.
#[derive(Clone, Copy)]
pub struct Part {
    pub var: Var,
    pub is_itself: bool,
    pub is_container: bool,
}

#[derive(Default)]
pub struct Containers {
    parts: FxHashMap<Var, SmallVec<[Part; 2]>>,
    /// The keys of `parts`, ascending.
    makers: Vec<Var>,
}

/// What flows through a set.
#[derive(Clone, Copy, PartialEq)]
enum Load {
    Itself,
    Container,
}

impl Containers {
    /// It leaves out the uses of the channel from which no operation in `direction` can be reached.
    pub fn of(index: &FlowIndex<'_>, creation: Var, direction: Direction) -> Containers {
        let FlowIndex { program, flow, .. } = index;
        let mut containers = Containers::default();
        let mut seen: NodeMap<[bool; 2]> = NodeMap::default();
        let mut pending: Vec<(Node, Load)> = vec![(flow.node(creation), Load::Itself)];
        while let Some((node, load)) = pending.pop() {
            if std::mem::replace(&mut seen.slot(node).get_or_insert_default()[load as usize], true)
            {
                continue;
            }
            pending.extend(flow.successors(node).map(|successor| (successor, load)));
            let Some(var) = flow.var_at(node) else { continue };
            for &position in index.uses(var) {
                if load == Load::Itself && !index.use_matters(direction, var, position) {
                    continue;
                }
                for maker in keepers(index, var, position) {
                    if containers.add(maker, var, load) {
                        let names = program.bound(maker).functions().map(|function| function.name);
                        pending.extend(
                            names.chain([maker]).map(|var| (flow.node(var), Load::Container)),
                        );
                    }
                }
            }
        }
        containers.makers = containers.parts.keys().copied().collect();
        containers.makers.sort_unstable();
        containers
    }

    /// Returns whether the maker is new.
    fn add(&mut self, maker: Var, var: Var, load: Load) -> bool {
        let parts = self.parts.entry(maker).or_default();
        let is_new = parts.is_empty();
        let rank = parts.iter().position(|part| part.var == var).unwrap_or(parts.len());
        if rank == parts.len() {
            parts.push(Part { var, is_itself: false, is_container: false });
        }
        match load {
            Load::Itself => parts[rank].is_itself = true,
            Load::Container => parts[rank].is_container = true,
        }
        is_new
    }

    pub fn makers(&self) -> impl Iterator<Item = Var> {
        self.makers.iter().copied()
    }

    pub fn parts_of(&self, maker: Var) -> &[Part] {
        self.parts.get(&maker).map_or(&[], |parts| parts)
    }
}

/// The makers that keep `var` for its use at `position`: the form there, and the closures around it.
fn keepers(index: &FlowIndex<'_>, var: Var, position: Position) -> SmallVec<[Var; 4]> {
    let FlowIndex { program, flow, layout, .. } = index;
    let user = layout.binding_at(position);
    let mut keepers: SmallVec<[Var; 4]> =
        user.filter(|&user| keeps_operands(program.bound(user))).into_iter().collect();
    let innermost = layout.role(layout.block_at(position)).owner();
    let is_outside_of = |outer: &Var| {
        !(layout.position(*outer) + 1..layout.end(*outer)).contains(&layout.position(var))
    };
    let around = innermost.into_iter().flat_map(|owner| layout.around(owner));
    let is_closure = |outer: &Var| matches!(program.bound(*outer), Bound::Fun(_) | Bound::Rec(_));
    keepers.extend(around.take_while(is_outside_of).filter(is_closure));
    keepers.retain(|maker| flow.runs(*maker));
    keepers
}
