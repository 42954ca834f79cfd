//! Where in a value the followed channel may lie.

use cmltopo_flow::Value;
use cmltopo_ir::{Var, with_stack};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::index::{FlowIndex, Knot};

const MOST_ALTERNATIVES: usize = 12;

/// An interned tree of [`Slot`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shape(u32);

impl Shape {
    pub const NOWHERE: Shape = Shape(0);
    /// The value may be the channel.
    pub const ITSELF: Shape = Shape(1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Slot {
    Itself,
    /// If this maker made the value, in this part of it.
    Part(Var, Var),
    /// At any depth of this recursive structure, in the parts that the child lists.
    Within(Knot),
    /// Among those parts: some value of the structure may have the channel in two of its parts.
    Several,
}

/// Sorted by slot, with no slot twice.
type Slots = SmallVec<[(Slot, Shape); 2]>;

pub type Holders = SmallVec<[(Var, Shape); 4]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct HoldersId(u32);

/// The shape of `var`, if `holders` is sorted.
pub fn shape_in(holders: &[(Var, Shape)], var: Var) -> Shape {
    holders
        .binary_search_by_key(&var, |holder| holder.0)
        .map_or(Shape::NOWHERE, |index| holders[index].1)
}

pub struct Shapes<'a> {
    index: &'a FlowIndex<'a>,
    shapes: IndexSet<Slots, FxBuildHasher>,
    holders: IndexSet<Holders, FxBuildHasher>,
    unions: FxHashMap<(Shape, Shape), Shape>,
    /// Steps not yet charged to the budget.
    work: usize,
}

impl<'a> Shapes<'a> {
    pub fn new(index: &'a FlowIndex<'a>) -> Self {
        let itself = Slots::from_slice(&[(Slot::Itself, Shape::NOWHERE)]);
        Shapes {
            index,
            shapes: [Slots::new(), itself].into_iter().collect(),
            holders: IndexSet::default(),
            unions: FxHashMap::default(),
            work: 0,
        }
    }

    /// Forgets all but the two fixed shapes.
    pub fn clear(&mut self) {
        self.shapes.truncate(2);
        self.holders.clear();
        self.unions.clear();
        self.work = 0;
    }

    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    fn slots(&self, shape: Shape) -> &Slots {
        &self.shapes[shape.0 as usize]
    }

    /// Sorts `entries`, and unites those with one key.
    fn normalize<K: Ord + Copy, A: smallvec::Array<Item = (K, Shape)>>(
        &mut self,
        entries: &mut SmallVec<A>,
    ) {
        self.work += entries.len();
        entries.sort_unstable();
        entries.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                earlier.1 = with_stack(|| self.union(earlier.1, later.1));
            }
            is_same
        });
    }

    fn intern(&mut self, mut slots: Slots) -> Shape {
        self.normalize(&mut slots);
        Shape(self.shapes.insert_full(slots).0 as u32)
    }

    pub fn intern_holders(&mut self, mut holders: Holders) -> HoldersId {
        self.normalize(&mut holders);
        HoldersId(self.holders.insert_full(holders).0 as u32)
    }

    pub fn holders(&self, id: HoldersId) -> Holders {
        self.holders[id.0 as usize].clone()
    }

    pub fn union(&mut self, a: Shape, b: Shape) -> Shape {
        let (low, high) = (a.min(b), a.max(b));
        if low == high || low == Shape::NOWHERE {
            return high;
        }
        if let Some(&known) = self.unions.get(&(low, high)) {
            return known;
        }
        let both = self.intern(self.slots(low).iter().chain(self.slots(high)).copied().collect());
        self.unions.insert((low, high), both);
        both
    }

    pub fn may_be_channel(&self, shape: Shape) -> bool {
        matches!(self.slots(shape).first(), Some((Slot::Itself, _)))
    }

    /// The shape of the value that `maker` makes from these parts.
    pub fn build(&mut self, maker: Var, parts: &[(Var, Shape)]) -> Shape {
        let Some(knot) = parts.first().and_then(|_| self.index.knot(maker)) else {
            return self.intern(
                parts.iter().map(|&(part, shape)| (Slot::Part(maker, part), shape)).collect(),
            );
        };
        let mut exits = Slots::new();
        self.add_exits(knot, maker, parts, &mut exits);
        let exits = self.intern(exits);
        self.intern(Slots::from_slice(&[(Slot::Within(knot), exits)]))
    }

    fn add_exits(&mut self, knot: Knot, maker: Var, parts: &[(Var, Shape)], exits: &mut Slots) {
        exits.extend((parts.len() > 1).then_some((Slot::Several, Shape::NOWHERE)));
        for &(part, shape) in parts {
            let (mut outside, mut unfolded) = (Slots::new(), Slots::new());
            for &(slot, child) in self.slots(shape) {
                match slot {
                    Slot::Within(other) if other == knot => {
                        exits.extend_from_slice(self.slots(child))
                    }
                    Slot::Part(inner, _) if self.index.is_in_knot(inner, knot) => {
                        unfolded.push((slot, child))
                    }
                    _ => outside.push((slot, child)),
                }
            }
            if !outside.is_empty() {
                exits.push((Slot::Part(maker, part), self.intern(outside)));
            }
            let unfolded = self.intern(unfolded);
            for (inner, inner_parts) in self.open(unfolded, None) {
                self.add_exits(knot, inner, &inner_parts, exits);
            }
        }
    }

    /// If the channel lies in just one part of this recursive value, a shape for each part that it
    /// could be. Following them apart shows that a loop over a list meets the channel once.
    pub fn alternatives(&mut self, shape: Shape, values: &[Value]) -> Option<Vec<Shape>> {
        let [(Slot::Within(_), exits)] = self.slots(shape)[..] else { return None };
        if matches!(self.slots(exits).last(), Some((Slot::Several, _)))
            || values.len() > MOST_ALTERNATIVES
        {
            return None;
        }
        let opened = self.open(shape, Some(values));
        let slots: Slots = opened
            .iter()
            .flat_map(|(maker, parts)| {
                parts.iter().map(|&(part, child)| (Slot::Part(*maker, part), child))
            })
            .collect();
        let is_worthwhile = slots.len() > opened.len() && slots.len() <= MOST_ALTERNATIVES;
        is_worthwhile.then(|| {
            slots.into_iter().map(|slot| self.intern(Slots::from_slice(&[slot]))).collect()
        })
    }

    /// For each maker of a value with this shape, sorted, its parts that may hold the channel.
    /// `values` narrows the makers down where they are known.
    pub fn open(
        &mut self,
        shape: Shape,
        values: Option<&[Value]>,
    ) -> SmallVec<[(Var, Holders); 1]> {
        let mut found: SmallVec<[((Var, Var), Shape); 4]> = SmallVec::new();
        for (slot, child) in self.slots(shape).clone() {
            match slot {
                Slot::Itself | Slot::Several => {}
                Slot::Part(maker, part) => found.push(((maker, part), child)),
                Slot::Within(knot) => {
                    let within = self.intern(Slots::from_slice(&[(slot, child)]));
                    for maker in self.makers_in(knot, values) {
                        let recursive = self.index.recursive_parts(maker);
                        found.extend(recursive.iter().map(|&part| ((maker, part), within)));
                        let exits = self.slots(child);
                        let first = exits.partition_point(
                            |exit| matches!(exit.0, Slot::Part(other, _) if other < maker),
                        );
                        found.extend(exits[first..].iter().map_while(|&(slot, exit)| match slot {
                            Slot::Part(other, part) if other == maker => {
                                Some(((maker, part), exit))
                            }
                            _ => None,
                        }));
                    }
                }
            }
        }
        self.normalize(&mut found);
        let by_maker = found.chunk_by(|a, b| a.0.0 == b.0.0);
        by_maker
            .map(|run| (run[0].0.0, run.iter().map(|&((_, part), shape)| (part, shape)).collect()))
            .collect()
    }

    fn makers_in(&mut self, knot: Knot, values: Option<&[Value]>) -> Vec<Var> {
        let Some(values) = values else { return self.index.members(knot).to_vec() };
        self.work += values.len();
        let makers = values.iter().filter_map(|&value| self.index.maker(value));
        makers.filter(|&maker| self.index.is_in_knot(maker, knot)).collect()
    }
}
