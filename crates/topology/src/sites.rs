//! Which `sync`s offer an operation on a channel, and in what company.

use cmltopo_ir::{Bound, BufferType, Var};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::effect::Direction;
use crate::index::FlowIndex;
use crate::result::Syncs;

/// The operations on one channel in one direction.
#[derive(Default)]
pub struct Sites {
    /// The `sync`s and the puts, ascending.
    pub syncs: Syncs,
    /// One may be a branch of a choice, be polled, or be synced on by unseen code.
    pub is_chosen: bool,
    pub is_polled: bool,
    pub is_exposed: bool,
}

/// The events and puts of this direction on the channels made at `creation`.
pub fn events_on<'a>(
    index: &'a FlowIndex<'a>,
    creation: Var,
    direction: Direction,
) -> impl Iterator<Item = Var> {
    let events = index.consumers(creation).iter().copied();
    events.filter(move |&event| direction.channel_of(index.program.bound(event)).is_some())
}

impl Sites {
    pub fn new(index: &FlowIndex<'_>, creation: Var, direction: Direction) -> Sites {
        let mut sites = Sites::default();
        let mut pending: SmallVec<[Var; 8]> = events_on(index, creation, direction).collect();
        let mut seen: FxHashSet<Var> = FxHashSet::default();
        while let Some(event) = pending.pop() {
            if !index.program.bound(event).is_event() {
                sites.syncs.push(event);
                continue;
            }
            sites.is_exposed |= index.escapes(event);
            for &outer in index.consumers(event) {
                match index.program.bound(outer) {
                    Bound::Sync(_) => sites.syncs.push(outer),
                    bound => {
                        sites.is_chosen |= matches!(bound, Bound::Choose(..));
                        sites.is_polled |= matches!(bound, Bound::PollEvt(..));
                        pending.extend(seen.insert(outer).then_some(outer));
                    }
                }
            }
        }
        sites.syncs.sort_unstable();
        sites.syncs.dedup();
        sites
    }
}

/// The creations of the channels on which this `sync` may offer an operation.
pub fn channels_at(index: &FlowIndex<'_>, sync: Var, direction: Direction) -> Vec<Var> {
    let (mut pending, mut seen): (Vec<Var>, FxHashSet<Var>) = (vec![sync], FxHashSet::default());
    let mut channels: Vec<Var> = Vec::new();
    while let Some(outer) = pending.pop() {
        if let Some(channel) = direction.channel_of(index.program.bound(outer)) {
            channels.extend(channels_in(index, channel));
        }
        index.for_each_inner_event(outer, |inner| {
            pending.extend(inner.binder().filter(|&event| seen.insert(event)));
        });
    }
    channels
}

/// The creations of the channels that `var` may hold.
pub fn channels_in<'a>(index: &'a FlowIndex<'a>, var: Var) -> impl Iterator<Item = Var> {
    let binders = index.flow.values(var).iter().filter_map(|value| value.binder());
    binders.filter(|&binder| index.program.definition(binder).is_some_and(Bound::is_creation))
}

/// The creations of the multicast channels that `var` may be, or be a port of. To the program each of
/// those is a record, which has the buffer with the type as a field.
pub fn multicasts_in(index: &FlowIndex<'_>, var: Var) -> Vec<Var> {
    let FlowIndex { program, flow, .. } = index;
    let is_multicast =
        |&creation: &Var| program.bound(creation).buffer_type() == Some(BufferType::Multicast);
    let mut found: Vec<Var> = Vec::new();
    for maker in flow.values(var).iter().filter_map(|value| value.binder()) {
        if let Some(Bound::Record(fields)) = program.definition(maker) {
            let held = fields.iter().flat_map(|&(_, field)| channels_in(index, field));
            found.extend(held.filter(is_multicast));
        }
    }
    found
}
