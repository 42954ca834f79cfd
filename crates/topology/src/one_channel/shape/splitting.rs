//! The alternatives of a shape that has the channel in just one of several parts.

use cmltopo_flow::Value;
use cmltopo_ir::{Bound, Label};
use smallvec::SmallVec;

use super::{Shape, Shapes, Slot, Slots};

const MOST_ALTERNATIVES: usize = 12;

pub type Alternatives = SmallVec<[Shape; 4]>;

/// Where in a value the channel lies, whichever maker made the value.
#[derive(Clone, Copy, PartialEq)]
enum Where {
    Field(Label),
    Operand(usize),
    Itself,
}

/// The slots of each alternative. Labels have other numbers after an edit, so the order is that of
/// the first makers.
#[derive(Default)]
struct Groups(Vec<(Where, Slots)>);

impl Groups {
    fn add(&mut self, place: Where, slot: (Slot, Shape)) -> Option<()> {
        match self.0.iter().position(|group| group.0 == place) {
            Some(rank) => self.0[rank].1.push(slot),
            None if self.0.len() == MOST_ALTERNATIVES => return None,
            None => self.0.push((place, Slots::from_slice(&[slot]))),
        }
        Some(())
    }
}

impl Shapes<'_> {
    /// If the channel lies in just one part of the value, and that could be one of several: a shape
    /// for each. The same field of different makers is one alternative.
    pub fn split(&mut self, shape: Shape, values: &[Value]) -> Option<Alternatives> {
        if matches!(self.slots(shape)[..], [] | [(Slot::Itself | Slot::Part(..), _)]) {
            return None;
        }
        let groups = self.groups(shape, values)?;
        self.shapes_of(groups, shape)
    }

    /// The same for the parts of a constructor's payload, such as the head and the tail of a list.
    pub fn split_payload(&mut self, shape: Shape, values: &[Value]) -> Option<Alternatives> {
        if self.are_coarse() || self.is_unsplittable(shape) {
            return None;
        }
        let mut groups = Groups::default();
        for (maker, parts) in self.open(shape, Some(values)) {
            let Bound::Construct(..) = self.index.program.bound(maker) else { return None };
            let (payload, inner) = parts[0];
            let in_payload = |shape: Shape| (Slot::Part(maker, payload), shape);
            for (place, slots) in self.groups(inner, self.index.flow.values(payload))?.0 {
                groups.add(place, in_payload(self.intern(slots)))?;
            }
            if self.may_be_channel(inner) {
                groups.add(Where::Itself, in_payload(Shape::ITSELF))?;
            }
        }
        self.shapes_of(groups, shape)
    }

    /// Its alternatives, or else just the shape.
    pub fn alternatives(&mut self, shape: Shape, values: &[Value]) -> Alternatives {
        self.split(shape, values).unwrap_or_else(|| SmallVec::from_slice(&[shape]))
    }

    fn groups(&mut self, shape: Shape, values: &[Value]) -> Option<Groups> {
        if self.is_unsplittable(shape) {
            return None;
        }
        let mut groups = Groups::default();
        for (maker, parts) in self.open(shape, Some(values)) {
            for (rank, &(part, child)) in parts.iter().enumerate() {
                let field = match self.index.program.bound(maker) {
                    Bound::Record(fields) => fields.iter().find(|field| field.1 == part),
                    _ => None,
                };
                let place = field.map_or(Where::Operand(rank), |field| Where::Field(field.0));
                groups.add(place, (Slot::Part(maker, part), child))?;
            }
        }
        Some(groups)
    }

    /// `whole` is the shape that the groups are the parts of.
    fn shapes_of(&mut self, Groups(groups): Groups, whole: Shape) -> Option<Alternatives> {
        if groups.len() < 2 {
            return None;
        }
        let itself = self.may_be_channel(whole).then_some(Shape::ITSELF);
        Some(groups.into_iter().map(|(_, slots)| self.intern(slots)).chain(itself).collect())
    }
}
