//! Writing a binding so that it can be written again in the same place.

use std::ops::Range;

use super::{Emitter, Frame, UNIT, Written};
use crate::link::room::{Numbers, Room};
use crate::{Block, Bound, Index, Place, Var, Variable};

/// Room for a binding that may be written again.
#[derive(Clone, Debug)]
pub struct Slot {
    /// The binding of the top level that it has a copy of.
    pub source: Var,
    /// It stands where the source defines it. That of a helper is empty, since each use has a copy.
    is_original: bool,
    /// It comes right behind `vars`.
    pub binding: Var,
    pub vars: Range<usize>,
    pub blocks: Range<usize>,
    /// Where the functions in it end.
    pub ends: Vec<Numbers>,
}

impl<'a> Emitter<'a> {
    /// Writes the slot's contents and its binding, and returns where its functions end. `None` means
    /// that they do not fit.
    pub fn refill(&mut self, slot: &Slot) -> Option<Vec<Numbers>> {
        self.first = Numbers { vars: slot.vars.start, blocks: slot.blocks.start };
        // The last way leaves the functions no room.
        let rooms = [Room::like(&slot.ends), Room::new(self.parts.bodies.len()), Room::default()];
        let (bound, room) = rooms.into_iter().find_map(|room| {
            self.written = Written::default();
            let contents = self.slot_contents(slot.source, slot.is_original, room);
            (self.var_end() <= slot.vars.end && self.block_end() <= slot.blocks.end)
                .then_some(contents)
        })?;
        self.fill_up(Numbers { vars: slot.vars.end, blocks: slot.blocks.end });
        self.variable(Some(bound), Some(Place { body: None, var: slot.source }));
        Some(room.ends)
    }

    /// At the end of a function, if it stands in a slot.
    pub(super) fn leave_room(&mut self) {
        let used = self.used();
        if let Some(room) = &mut self.room {
            let end = room.end_of_function(used);
            self.fill_up(end);
        }
    }

    fn used(&self) -> Numbers {
        Numbers { vars: self.var_end(), blocks: self.block_end() }
    }

    fn fill_up(&mut self, Numbers { vars: var_end, blocks: block_end }: Numbers) {
        let unused = Block { bindings: Box::default(), result: Var::at(UNIT) };
        self.written.blocks.resize(block_end - self.first.blocks, unused);
        self.written
            .variables
            .resize(var_end - self.first.vars, Variable { name: (0, 0), bound: None });
        self.written.places.resize(var_end - self.first.vars, None);
    }

    /// Returns the form of the slot's binding, and the room as it is then.
    fn slot_contents(&mut self, source: Var, is_original: bool, room: Room) -> (Bound, Room) {
        let mut top = self.frame(None);
        self.room = Some(room);
        let is_empty = is_original && self.helpers.is_helper(top.code, None, source);
        let bound = if is_empty { Bound::Unit } else { self.form(&mut top, source) };
        (bound, self.room.take().unwrap_or_default())
    }

    pub(super) fn slot(&mut self, top: &mut Frame<'a>, source: Var, is_original: bool) -> Var {
        let (first_var, first_block) = (self.var_end(), self.block_end());
        self.makes_slots = false;
        let body_count = self.parts.bodies.len();
        let (bound, room) = self.slot_contents(source, is_original, Room::new(body_count));
        self.makes_slots = true;

        self.fill_up(room.end_of_slot(first_var, self.used(), body_count));
        let (vars, blocks) = (first_var..self.var_end(), first_block..self.block_end());
        let binding = self.variable(Some(bound), Some(Place { body: None, var: source }));
        if is_original {
            *self.copy_of(top, source) = binding;
        }
        self.pending.push(binding);
        self.written.slots.push(Slot {
            source,
            is_original,
            binding,
            vars,
            blocks,
            ends: room.ends,
        });
        binding
    }
}
