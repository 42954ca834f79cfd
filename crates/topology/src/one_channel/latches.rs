//! A field that can be used just once, because each use stands behind a *latch*: a put on an ivar in
//! the same record, which goes on only if the ivar was empty. That is how a widget is realized once.

use cmltopo_flow::Value;
use cmltopo_ir::{BlockId, Bound, BufferType, Label, Position, Tag, Var};
use smallvec::SmallVec;

use super::shape::Holders;
use super::{OneChannel, Query, Summary};
use crate::effect::Effect;
use crate::index::FlowIndex;
use crate::outcome::Outcome;
use crate::witness::{Cause, Witnessing};

const MOST_READERS: usize = 64;

#[derive(Clone, Copy)]
struct Latch {
    /// It has a value only after `put` has found the ivar empty.
    binding: Var,
    put: Var,
}

/// Each variable that the field is read into, with the latch in front of its uses. Sorted by put.
type Latches = SmallVec<[(Var, Latch); 2]>;

impl<W: Witnessing> OneChannel<'_, W> {
    /// What is put into a latched field arrives behind one of the latches, as a message would.
    pub(super) fn record(
        &mut self,
        record: Var,
        fields: &[(Label, Var)],
        used: &Holders,
    ) -> Summary<W> {
        let index = self.index;
        // A record that goes everywhere need not be followed for a field that nothing reads.
        let mut used = used.clone();
        used.retain(|&mut (part, _)| index.is_field_read(part, record));
        let ivar = fields.iter().find(|field| is_never_emptied(index, field.1));
        let Some(&(ivar, _)) = ivar.filter(|_| !index.escapes(record)) else {
            return Summary::yielding(self.shapes.build(record, &used));
        };
        let (mut kept, mut effect) = (Holders::new(), Effect::none());
        for (part, shape) in used {
            let Some(latches) = latches(index, record, fields, part, ivar) else {
                kept.push((part, shape));
                continue;
            };
            let mut any = Effect::none();
            // Just one put succeeds, but it lets through all the readers behind it.
            for together in latches.chunk_by(|a, b| a.1.put == b.1.put) {
                let mut all = Effect::none();
                for &(reader, Latch { binding, .. }) in together {
                    let read = self.follow(shape, |shape| Query::Unlatch(binding, reader, shape));
                    all = all.then(read.foreign(Cause::Stored(record)));
                }
                any |= all;
            }
            effect = effect.then(any);
        }
        Summary::yielding(self.shapes.build(record, &kept)).with(Outcome::always(effect))
    }
}

fn is_never_emptied(index: &FlowIndex<'_>, var: Var) -> bool {
    let program = index.program;
    let &[value] = index.flow.values(var) else { return false };
    let Some(creation) = value.binder() else { return false };
    let empties =
        |&user: &Var| matches!(program.bound(user), Bound::TakeEvt(_) | Bound::SwapEvt(..));
    matches!(program.definition(creation), Some(Bound::Buffer(Some(BufferType::Ivar))))
        && !index.escapes(creation)
        && !index.consumers(creation).iter().any(empties)
}

/// `None` unless `part` is in one field, and every use of that stands behind a latch on the field `ivar`.
fn latches(
    index: &FlowIndex<'_>,
    record: Var,
    fields: &[(Label, Var)],
    part: Var,
    ivar: Label,
) -> Option<Latches> {
    let FlowIndex { program, flow, .. } = index;
    let mut labels = fields.iter().filter(|field| field.1 == part).map(|field| field.0);
    let label = labels.next().filter(|&label| label != ivar && labels.next().is_none())?;
    let successors: Vec<_> = flow.successors(flow.node(part)).take(MOST_READERS + 1).collect();
    if successors.len() > MOST_READERS {
        return None;
    }
    // A loop may read the field into the very variable that it came from, which takes no edge.
    let mut readers: Vec<Var> =
        successors.into_iter().filter_map(|node| flow.var_at(node)).chain([part]).collect();
    readers.sort_unstable();
    readers.dedup();
    let mut latches = Latches::new();
    for reader in readers {
        if let Some(&Bound::Select(selected, whole)) = program.definition(reader)
            && selected == label
            && flow.may_hold(whole, Value::made(record))
            && let uses @ [_, ..] = index.uses(reader)
        {
            let is_ivar = |var: Var| program.definition(var) == Some(&Bound::Select(ivar, whole));
            latches.push((reader, latch_before(index, uses, &is_ivar)?));
        }
    }
    latches.sort_by_key(|each| index.layout.position(each.1.put));
    Some(latches)
}

/// A latch in the block of the first of these `uses`, if all of them stand behind it there.
fn latch_before(
    index: &FlowIndex<'_>,
    uses: &[Position],
    is_ivar: &dyn Fn(Var) -> bool,
) -> Option<Latch> {
    let layout = index.layout;
    let block = layout.block_at(uses[0]);
    let latch = latch_in(index, block, is_ivar)?;
    let behind = layout.end(latch.binding)..layout.extent(block).end;
    uses.iter().all(|position| behind.contains(position)).then_some(latch)
}

/// The first latch among the bindings of `block`.
fn latch_in(index: &FlowIndex<'_>, block: BlockId, is_ivar: &dyn Fn(Var) -> bool) -> Option<Latch> {
    let FlowIndex { program, flow, layout, .. } = index;
    let never_returns = |block: BlockId| flow.returned(block).is_empty();
    let put_of = |binding: Var| match *program.bound(binding) {
        Bound::Case(ref case) => {
            // The put must be done anew each time that the test is.
            let is_put = matches!(program.definition(case.scrutinee), Some(&Bound::Fill(ivar, _)) if is_ivar(ivar));
            let is_latch = is_put
                && layout.block_of(case.scrutinee) == block
                && case.arm(Tag::FALSE).is_some_and(|full| never_returns(full.body));
            is_latch.then_some(case.scrutinee)
        }
        Bound::Handle { body, handler, .. } if never_returns(handler) => {
            Some(cmltopo_ir::with_stack(|| latch_in(index, body, is_ivar))?.put)
        }
        _ => None,
    };
    let mut running = program.block(block).bindings.iter().take_while(|&&each| flow.runs(each));
    running.find_map(|&binding| Some(Latch { binding, put: put_of(binding)? }))
}
