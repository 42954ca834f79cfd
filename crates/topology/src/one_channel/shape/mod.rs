//! Where in a value the followed channel may lie.
//!
//! Unless a shape says `Several`, the channel lies in at most one of the parts that it lists. Such
//! a shape can be *split*, and following its alternatives apart shows that code which only moves
//! the elements of a collection meets the channel once.

mod splitting;

use cmltopo_flow::Value;
use cmltopo_ir::{Var, with_stack};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::containers::{Containers, Part};
use crate::index::{FlowIndex, Knot};
pub use splitting::Alternatives;

/// An interned tree of [`Slot`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shape(u32);

impl Shape {
    pub const NOWHERE: Shape = Shape(0);
    /// The value may be the channel.
    pub const ITSELF: Shape = Shape(1);

    pub fn marked(mark: Mark) -> Shape {
        Shape(FIRST_MARK + mark as u32)
    }

    pub fn mark(self) -> Option<Mark> {
        MARKS.get(self.0.checked_sub(FIRST_MARK)? as usize).copied()
    }
}

/// What a walk knows of a variable that does not hold the channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mark {
    /// It is the cell that was just read, until that is overwritten.
    UntilOverwritten,
    /// The same, where no read follows an exception.
    UntilOverwrittenOrRaised,
    NotTrue,
    NotFalse,
}

const FIRST_MARK: u32 = 2;
const MARKS: [Mark; 4] =
    [Mark::UntilOverwritten, Mark::UntilOverwrittenOrRaised, Mark::NotTrue, Mark::NotFalse];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Slot {
    Itself,
    /// If this maker made the value, in this part of it.
    Part(Var, Var),
    /// At any depth of this recursive structure, in the parts that the child lists.
    Within(Knot),
    /// At any depth, wherever the [`Containers`] allow.
    Somewhere,
    Mark(Mark),
    /// The value may have the channel in two of its parts. In the child of `Within` or
    /// `Somewhere`, that holds at any depth.
    Several,
}

const SEVERAL: (Slot, Shape) = (Slot::Several, Shape::NOWHERE);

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
    /// If there are any, shapes are *coarse*: they say little more than `Somewhere`.
    containers: Option<Containers>,
    /// What [`Shapes::coarse`] has given, by its arguments.
    coarse_shapes: [[[Option<Shape>; 2]; 2]; 2],
    /// Steps not yet charged to the budget.
    work: usize,
}

impl<'a> Shapes<'a> {
    pub fn new(index: &'a FlowIndex<'a>) -> Self {
        let only = |slot: Slot| Slots::from_slice(&[(slot, Shape::NOWHERE)]);
        let marks = MARKS.map(|mark| only(Slot::Mark(mark)));
        Shapes {
            index,
            shapes: [Slots::new(), only(Slot::Itself)].into_iter().chain(marks).collect(),
            holders: IndexSet::default(),
            unions: FxHashMap::default(),
            containers: None,
            coarse_shapes: Default::default(),
            work: 0,
        }
    }

    /// Forgets all but the fixed shapes.
    pub fn start(&mut self, containers: Option<Containers>) {
        self.shapes.truncate(FIRST_MARK as usize + MARKS.len());
        self.holders.clear();
        self.unions.clear();
        self.coarse_shapes = Default::default();
        (self.containers, self.work) = (containers, 0);
    }

    pub fn are_coarse(&self) -> bool {
        self.containers.is_some()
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

    fn has_several(&self, shape: Shape) -> bool {
        matches!(self.slots(shape).last(), Some((Slot::Several, _)))
    }

    fn coarse(&mut self, is_itself: bool, is_inside: bool, is_several: bool) -> Shape {
        let [itself, inside, several] = [is_itself, is_inside, is_several].map(usize::from);
        if let Some(known) = self.coarse_shapes[itself][inside][several] {
            return known;
        }
        let depth =
            if is_several { self.intern(Slots::from_slice(&[SEVERAL])) } else { Shape::NOWHERE };
        let wanted =
            [((Slot::Itself, Shape::NOWHERE), is_itself), ((Slot::Somewhere, depth), is_inside)];
        let shape =
            self.intern(wanted.into_iter().filter(|slot| slot.1).map(|slot| slot.0).collect());
        *self.coarse_shapes[itself][inside][several].insert(shape)
    }

    /// Whether the channel may be in two parts of the value itself, or at any depth of it.
    fn is_unsplittable(&self, shape: Shape) -> bool {
        self.slots(shape).iter().any(|&(slot, child)| match slot {
            Slot::Several => true,
            Slot::Within(_) | Slot::Somewhere => self.has_several(child),
            Slot::Itself | Slot::Part(..) | Slot::Mark(_) => false,
        })
    }

    /// The shape of the value that `maker` makes from these parts.
    pub fn build(&mut self, maker: Var, parts: &[(Var, Shape)]) -> Shape {
        let is_several = parts.len() > 1;
        if self.containers.is_some() {
            return self.build_coarse(maker, parts);
        }
        let Some(knot) = parts.first().and_then(|_| self.index.knot(maker)) else {
            return self.build_level(maker, parts);
        };
        let mut exits: Slots = is_several.then_some(SEVERAL).into_iter().collect();
        self.add_exits(knot, maker, parts, &mut exits);
        let exits = self.intern(exits);
        self.intern(Slots::from_slice(&[(Slot::Within(knot), exits)]))
    }

    fn build_level(&mut self, maker: Var, parts: &[(Var, Shape)]) -> Shape {
        let slots = parts.iter().map(|&(part, shape)| (Slot::Part(maker, part), shape));
        self.intern(slots.chain((parts.len() > 1).then_some(SEVERAL)).collect())
    }

    /// Only the top level stays exact, and only if the value cannot contain itself. That is mostly a
    /// tuple of arguments or a closure.
    fn build_coarse(&mut self, maker: Var, parts: &[(Var, Shape)]) -> Shape {
        let parts: Holders =
            parts.iter().map(|&(part, shape)| (part, self.blurred(shape))).collect();
        let level = self.build_level(maker, &parts);
        if self.index.knot(maker).is_some() { self.blurred(level) } else { level }
    }

    /// The same without an exact level.
    fn blurred(&mut self, shape: Shape) -> Shape {
        let slots = self.slots(shape);
        let is_inside = slots.iter().any(|slot| slot.0 != Slot::Itself);
        let is_several =
            self.is_unsplittable(shape) || slots.iter().any(|slot| self.is_unsplittable(slot.1));
        self.coarse(self.may_be_channel(shape), is_inside, is_several)
    }

    fn add_exits(&mut self, knot: Knot, maker: Var, parts: &[(Var, Shape)], exits: &mut Slots) {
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
            if unfolded.len() > 1 && self.has_several(shape) {
                exits.push(SEVERAL);
            }
            if outside.iter().any(|&slot| slot != SEVERAL) {
                exits.push((Slot::Part(maker, part), self.intern(outside)));
            }
            let unfolded = self.intern(unfolded);
            for (inner, inner_parts) in self.open(unfolded, None) {
                self.add_exits(knot, inner, &inner_parts, exits);
            }
        }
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
                Slot::Itself | Slot::Mark(_) | Slot::Several => {}
                Slot::Somewhere => {
                    let is_several = child != Shape::NOWHERE;
                    for (maker, part) in self.contained_parts(values) {
                        let shape = self.coarse(part.is_itself, part.is_container, is_several);
                        found.push(((maker, part.var), shape));
                    }
                }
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

    fn contained_parts(&mut self, values: Option<&[Value]>) -> Vec<(Var, Part)> {
        let Some(containers) = &self.containers else { return Vec::new() };
        let makers: Vec<Var> = match values {
            Some(values) => values.iter().filter_map(|&value| self.index.maker(value)).collect(),
            None => containers.makers().collect(),
        };
        self.work += makers.len();
        let parts = |maker: Var| containers.parts_of(maker).iter().map(move |&part| (maker, part));
        makers.into_iter().flat_map(parts).collect()
    }

    fn makers_in(&mut self, knot: Knot, values: Option<&[Value]>) -> Vec<Var> {
        let Some(values) = values else { return self.index.members(knot).to_vec() };
        self.work += values.len();
        let makers = values.iter().filter_map(|&value| self.index.maker(value));
        makers.filter(|&maker| self.index.is_in_knot(maker, knot)).collect()
    }
}
