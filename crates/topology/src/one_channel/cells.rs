//! Cells and arrays that only one thread reads.
//!
//! What is stored in such a cell comes out later in that thread. Each read *takes* it, and puts it
//! back unless the cell is overwritten before it can be read again.

use cmltopo_flow::{Reads, Value};
use cmltopo_ir::{BlockId, Bound, Var, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::{Holders, Shape, shape_in};
use super::{Followed, OneChannel, Query};
use crate::budget::Budget;
use crate::effect::Effect;
use crate::index::FlowIndex;
use crate::runners::{Code, code_leading_to};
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
            let looked = match *index.program.bound(reader) {
                Bound::Get(variable)
                    if taken != Effect::none()
                        && is_soon_overwritten(index, cell, reader, variable) =>
                {
                    let holders = [(variable, Shape::UNTIL_OVERWRITTEN), (reader, shape)];
                    self.arrive_with(reader, &holders, false)
                }
                _ => taken,
            };
            sum |= taken | looked.then(again) | again.then(looked);
        }
        sum.later()
    }

    /// Whether this binding overwrites the cell that was just read.
    pub(super) fn overwrites(&self, binding: Var, used: &Holders) -> bool {
        matches!(*self.index.program.bound(binding), Bound::Set(cell, _) if shape_in(used, cell) == Shape::UNTIL_OVERWRITTEN)
    }
}

/// Whether `variable` is set behind `reader` in its block, and each first such `set` comes before any
/// other read of a cell from there. A path may also have no `set` at all.
fn is_soon_overwritten(index: &FlowIndex<'_>, cell: Var, reader: Var, variable: Var) -> bool {
    let readers = index.consumers(cell);
    let Some(reading) = code_leading_to(index, readers.iter().copied()) else { return false };
    let block = index.layout.block_of(reader);
    let bindings = &index.program.block(block).bindings;
    let mut scan =
        Scan { index, variable, readers, reading, is_set: false, is_set_too_late: false };
    let rest =
        bindings.iter().position(|&each| each == reader).map_or(bindings.len(), |rank| rank + 1);
    scan.bindings(&bindings[rest..], Some(false));
    // Whatever follows a capture may run again, and so may read again.
    scan.is_set && !scan.is_set_too_late && index.first_capture(block).is_none()
}

struct Scan<'a> {
    index: &'a FlowIndex<'a>,
    variable: Var,
    readers: &'a [Var],
    /// The code that may get to one of the readers.
    reading: FxHashSet<Code>,
    is_set: bool,
    is_set_too_late: bool,
}

/// `None` if all paths to here have had a `set`. Else whether one that has not may have read again.
type HasRead = Option<bool>;

impl Scan<'_> {
    fn bindings(&mut self, bindings: &[Var], mut has_read: HasRead) -> HasRead {
        for &binding in bindings {
            let so_far = has_read.filter(|_| self.index.flow.runs(binding))?;
            has_read = with_stack(|| self.binding(binding, so_far));
        }
        has_read
    }

    fn block(&mut self, block: BlockId, has_read: bool) -> HasRead {
        self.bindings(&self.index.program.block(block).bindings, Some(has_read))
    }

    fn binding(&mut self, binding: Var, has_read: bool) -> HasRead {
        let FlowIndex { program, flow, .. } = self.index;
        let leads_to_read = |block: BlockId| self.reading.contains(&Code::Block(block));
        match *program.bound(binding) {
            Bound::Set(cell, _) if cell == self.variable => {
                self.is_set = true;
                self.is_set_too_late |= has_read;
                None
            }
            ref case @ Bound::Case(_) => {
                let mut after: HasRead = None;
                case.for_each_block(|arm, _| {
                    if flow.enters(arm) {
                        after = after.max(self.block(arm, has_read));
                    }
                });
                after
            }
            Bound::Handle { body, handler, .. } => {
                let may_have_read = has_read || leads_to_read(body);
                self.block(body, has_read).max(self.block(handler, may_have_read))
            }
            // Unseen code may call back.
            Bound::App(callee, _) | Bound::Callcc(callee) => Some(
                has_read
                    || flow.may_hold(callee, Value::UNKNOWN)
                    || self.index.functions_in(callee).any(|function| leads_to_read(function.body)),
            ),
            Bound::Sync(event) => {
                let may_read = |value: &Value| match value.binder() {
                    Some(event) => self.reading.contains(&Code::Event(event)),
                    None => *value == Value::UNKNOWN,
                };
                Some(has_read || flow.values(event).iter().any(may_read))
            }
            Bound::Spawn(body) => Some(has_read || leads_to_read(body)),
            _ => Some(has_read || self.readers.contains(&binding)),
        }
    }
}
