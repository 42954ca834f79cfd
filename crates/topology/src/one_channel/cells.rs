//! Cells and arrays that only one thread reads.
//!
//! What is stored in such a cell comes out later in that thread. Each read *takes* it, and puts it
//! back unless the cell is overwritten before it can be read again.

use cmltopo_flow::Reads;
use cmltopo_ir::Var;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::access::Access;
use super::overwriting::{Overwriting, overwriting};
use super::shape::{Holders, Mark, Shape, shape_in};
use super::truths::TRUTHS;
use super::{Followed, OneChannel, Query};
use crate::budget::Budget;
use crate::effect::Effect;
use crate::witness::{Cause, Witnessing};

/// Of each cell made at one place.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    /// One thread does all reads and writes.
    Sole,
    /// One thread does all reads.
    Reader,
}

#[derive(Default)]
pub struct Owners<'a> {
    known: FxHashMap<Var, (Option<Owner>, Reads)>,
    /// Follows a cell as if it were a channel. It takes all cells for shared.
    finder: Option<Box<OneChannel<'a, ()>>>,
}

impl<W: Witnessing> OneChannel<'_, W> {
    fn owner(&mut self, cell: Var) -> Option<Owner> {
        let index = self.index;
        if matches!(self.followed, Followed::Cell { .. }) || index.escapes(cell) {
            return None;
        }
        let Owners { known, finder } = &mut self.owners;
        let finder = finder.get_or_insert_with(|| Box::new(OneChannel::new(index)));
        let mut is_one_thread = |with_writes: bool| {
            finder.followed = Followed::Cell { with_writes };
            finder.follow_from(cell, None, Budget::OF_CELL).is_some_and(|effect| !effect.is_race())
        };
        let find = || {
            is_one_thread(false)
                .then(|| if is_one_thread(true) { Owner::Sole } else { Owner::Reader })
        };
        let (owner, reads) = known.entry(cell).or_insert_with(|| index.flow.recorded(find));
        index.flow.read_again(reads);
        *owner
    }

    /// What follows from storing such a value in a cell made here. `None` if several threads may read it.
    pub(super) fn put_in_owned(&mut self, cell: Var, shape: Shape) -> Option<Effect<W>> {
        let owner = self.owner(cell)?;
        let kept = self.follow(shape, |shape| Query::Kept(cell, shape));
        Some(match owner {
            Owner::Sole => kept,
            Owner::Reader => kept.foreign(Cause::Stored(cell)),
        })
    }

    pub(super) fn kept(&mut self, cell: Var, shape: Shape) -> Effect<W> {
        let index = self.index;
        let again = self.follow(shape, |shape| Query::Kept(cell, shape));
        let mut sum = Effect::none();
        for &reader in index.consumers(cell) {
            let taken = self.follow(shape, |shape| Query::Arrive(reader, shape));
            let overwriting = (taken != Effect::none()).then(|| overwriting(index, cell, reader));
            let (taken, looked) = match overwriting.flatten() {
                Some(overwriting) => self.read_and_overwrite(reader, shape, taken, overwriting),
                None => (taken, taken),
            };
            sum |= taken | looked.then(again) | again.then(looked);
        }
        sum.later()
    }

    /// What follows the read in all runs, and in those that leave the value in the cell. `taken` is
    /// the first of these if nothing reads the value again.
    fn read_and_overwrite(
        &mut self,
        reader: Var,
        shape: Shape,
        mut taken: Effect<W>,
        Overwriting { targets, rereads, mark }: Overwriting,
    ) -> (Effect<W>, Effect<W>) {
        let values = self.index.flow.values(reader);
        let parts = (!rereads.is_empty()).then(|| {
            self.shapes.split_payload(shape, values).or_else(|| self.shapes.split(shape, values))
        });
        let mut looked = Effect::none();
        for shape in parts.flatten().unwrap_or_else(|| smallvec![shape]) {
            let mut holders: Holders =
                rereads.iter().chain([&reader]).map(|&read| (read, shape)).collect();
            if !rereads.is_empty() {
                taken |= self.arrive_with(reader, &holders, false);
            }
            holders.extend(targets.iter().map(|&target| (target, Shape::marked(mark))));
            looked |= self.arrive_with(reader, &holders, false);
        }
        (taken, looked)
    }

    /// The mark of the cell that was just read, if this binding overwrites it.
    pub(super) fn overwritten(&self, binding: Var, used: &Holders) -> Option<Mark> {
        let write = Access::by(self.index.program.bound(binding)).filter(|it| it.is_write)?;
        shape_in(used, write.holder).mark().filter(|mark| !TRUTHS.contains(mark))
    }
}
