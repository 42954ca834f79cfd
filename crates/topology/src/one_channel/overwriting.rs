//! Whether a cell that was just read is overwritten before other code can read it.

use cmltopo_flow::Value;
use cmltopo_ir::{BlockId, Bound, Role, Var, with_stack};
use rustc_hash::FxHashSet;

use super::access::Access;
use super::shape::Mark;
use crate::index::{FlowIndex, function_value};
use crate::runners::{Code, code_leading_to};

/// An exception that may go through more bindings and events than this may lead to a read.
const MOST_UNWOUND: usize = 200;

pub struct Overwriting {
    /// The variables through which it is written.
    pub targets: Vec<Var>,
    /// The reads of the same place before that, which may get the same value.
    pub rereads: Vec<Var>,
    pub mark: Mark,
}

/// `Some` if the same place is written behind `reader` in its block, and before each first such write
/// all reads are plainly of that place. A path may also have no write at all.
pub fn overwriting(index: &FlowIndex<'_>, cell: Var, reader: Var) -> Option<Overwriting> {
    let read = Access::by(index.program.bound(reader))?;
    let readers = index.consumers(cell);
    let reading =
        Reading { index, readers, code: code_leading_to(index, readers.iter().copied())? };
    let mut scan = Scan {
        reading: &reading,
        read,
        targets: Vec::new(),
        rereads: Vec::new(),
        is_unsure: false,
        has_handler: false,
    };
    scan.bindings(index.bindings_behind(reader), Some(false));
    // Whatever follows a capture may run again, and so may read again.
    if scan.targets.is_empty()
        || scan.is_unsure
        || index.first_capture(index.layout.block_of(reader)).is_some()
    {
        return None;
    }
    let mark = match scan.has_handler || reading.may_follow_exception_at(reader) {
        true => Mark::UntilOverwritten,
        false => Mark::UntilOverwrittenOrRaised,
    };
    Some(Overwriting { targets: scan.targets, rereads: scan.rereads, mark })
}

/// The reads of the cells that are made at one place.
struct Reading<'a> {
    index: &'a FlowIndex<'a>,
    readers: &'a [Var],
    /// The code that may get to one of them.
    code: FxHashSet<Code>,
}

impl Reading<'_> {
    fn is_in(&self, block: BlockId) -> bool {
        self.code.contains(&Code::Block(block))
    }

    fn may_happen_in(&self, binding: Var) -> bool {
        let FlowIndex { program, flow, .. } = self.index;
        match *program.bound(binding) {
            // Unseen code may call back.
            Bound::App(callee, _) | Bound::Callcc(callee) => {
                flow.may_hold(callee, Value::UNKNOWN)
                    || self.index.functions_in(callee).any(|function| self.is_in(function.body))
            }
            Bound::Sync(event) => flow.values(event).iter().any(|value| match value.binder() {
                Some(event) => self.code.contains(&Code::Event(event)),
                None => *value == Value::UNKNOWN,
            }),
            ref bound @ (Bound::Spawn(_) | Bound::Case(_) | Bound::Handle { .. }) => {
                let mut is_inside = false;
                bound.for_each_block(|block, _| is_inside |= self.is_in(block));
                is_inside
            }
            _ => self.readers.contains(&binding),
        }
    }

    /// Whether the thread may still read once the block of this binding has raised.
    fn may_follow_exception_at(&self, binding: Var) -> bool {
        let FlowIndex { program, layout, .. } = self.index;
        // A binding or an event that has ended, and whether a handler has stopped the exception by then.
        let mut pending: Vec<(Var, bool)> = vec![(binding, false)];
        let mut seen: FxHashSet<(Var, bool)> = FxHashSet::default();
        while let Some((ended, is_handled)) = pending.pop() {
            if !seen.insert((ended, is_handled)) {
                continue;
            }
            let bound = program.bound(ended);
            let may_read = match bound.is_event() {
                true => is_handled || matches!(bound, Bound::WrapHandler(..)),
                false => {
                    is_handled
                        && self
                            .index
                            .bindings_behind(ended)
                            .iter()
                            .any(|&next| self.may_happen_in(next))
                }
            };
            if may_read || seen.len() + pending.len() > MOST_UNWOUND {
                return true;
            }
            let value = match layout.role(layout.block_of(ended)) {
                _ if bound.is_event() => ended,
                Role::Body(group, function) => function_value(program, group, function),
                Role::Main | Role::Thread(_) => continue,
                Role::Branch(owner) => {
                    pending.push((owner, is_handled));
                    continue;
                }
                Role::Guarded(owner) => {
                    if let Bound::Handle { handler, .. } = *program.bound(owner)
                        && self.is_in(handler)
                    {
                        return true;
                    }
                    pending.push((owner, true));
                    continue;
                }
            };
            if self.index.escapes(value) {
                return true;
            }
            pending.extend(self.index.consumers(value).iter().map(|&user| (user, is_handled)));
        }
        // A handler may throw to a continuation.
        self.index.has_captures()
    }
}

struct Scan<'a> {
    reading: &'a Reading<'a>,
    read: Access,
    targets: Vec<Var>,
    rereads: Vec<Var>,
    /// Some write may come after another read, or go to another element.
    is_unsure: bool,
    has_handler: bool,
}

/// `None` if all paths to here have had a write. Else whether one that has not may have read otherwise.
type HasRead = Option<bool>;

impl Scan<'_> {
    fn bindings(&mut self, bindings: &[Var], mut has_read: HasRead) -> HasRead {
        for &binding in bindings {
            let so_far = has_read.filter(|_| self.reading.index.flow.runs(binding))?;
            has_read = with_stack(|| self.binding(binding, so_far));
        }
        has_read
    }

    fn block(&mut self, block: BlockId, has_read: bool) -> HasRead {
        self.bindings(&self.reading.index.program.block(block).bindings, Some(has_read))
    }

    fn binding(&mut self, binding: Var, has_read: bool) -> HasRead {
        let FlowIndex { program, flow, .. } = self.reading.index;
        let bound = program.bound(binding);
        let access = Access::by(bound).filter(|&access| self.read.has_holder_of(access, program));
        let is_same_place = access.is_some_and(|access| self.read.has_index_of(access, program));
        match *bound {
            _ if let Some(write) = access.filter(|access| access.is_write) => {
                self.is_unsure |= has_read || !is_same_place;
                if !self.targets.contains(&write.holder) {
                    self.targets.push(write.holder);
                }
                None
            }
            _ if is_same_place => {
                self.rereads.push(binding);
                Some(has_read)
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
                self.has_handler = true;
                let may_have_read = has_read || self.reading.is_in(body);
                self.block(body, has_read).max(self.block(handler, may_have_read))
            }
            _ => Some(has_read || self.reading.may_happen_in(binding)),
        }
    }
}
