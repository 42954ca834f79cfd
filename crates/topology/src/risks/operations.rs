//! The operations on a channel or a buffer, and how each is synchronized on.

use cmltopo_flow::Value;
use cmltopo_ir::{BlockId, Bound, Var};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::index::FlowIndex;
use crate::runners::Runners;

/// A rule gives up on more operations, sites or branches than this.
const MOST: usize = 64;

pub type Vars = SmallVec<[Var; 4]>;

pub struct Operations {
    pub creation: Var,
    /// Send events, and the bindings that put.
    pub writes: Vars,
    /// The events that receive, take or peek.
    pub reads: Vars,
}

impl Operations {
    pub fn on(index: &FlowIndex<'_>, creation: Var) -> Operations {
        let mut operations = Operations { creation, writes: Vars::new(), reads: Vars::new() };
        let users = index.consumers(creation);
        for &user in users.iter().filter(|_| users.len() <= MOST) {
            match index.program.bound(user) {
                Bound::SendEvt(..) | Bound::Put(..) | Bound::Fill(..) => {
                    operations.writes.push(user)
                }
                _ => operations.reads.push(user),
            }
        }
        operations
    }
}

/// The variable with the channel or the buffer that this operation is on.
pub fn target_of(bound: &Bound) -> Option<Var> {
    match *bound {
        Bound::SendEvt(target, _)
        | Bound::RecvEvt(target)
        | Bound::Put(target, _)
        | Bound::Fill(target, _)
        | Bound::TakeEvt(target)
        | Bound::PeekEvt(target)
        | Bound::SwapEvt(target, _) => Some(target),
        _ => None,
    }
}

impl FlowIndex<'_> {
    /// The creation of what this operation is on, if there is just one.
    pub(super) fn only_target(&self, operation: Var) -> Option<Var> {
        match self.flow.values(target_of(self.program.bound(operation))?) {
            [only] => only.binder(),
            _ => None,
        }
    }

    /// The `sync`s that may offer these events. A binding that puts stands for itself.
    pub(super) fn sites_of(&self, operations: &[Var]) -> Vars {
        let (mut pending, mut seen) = (Vars::from_slice(operations), Vars::new());
        let mut sites = Vars::new();
        while let Some(inner) = pending.pop().filter(|_| seen.len() < MOST) {
            if seen.contains(&inner) {
                continue;
            }
            seen.push(inner);
            match self.program.bound(inner).is_event() {
                true => pending.extend(self.consumers(inner).iter().copied().take(MOST)),
                false => sites.push(inner),
            }
        }
        sites.sort_unstable();
        sites
    }

    /// The base events that `sync` may offer. `None` if it polls, or has one that is not the program's.
    pub(super) fn branches_of(&self, sync: Var) -> Option<Vars> {
        let (mut pending, mut seen) = (vec![Value::made(sync)], FxHashSet::<Value>::default());
        let mut branches = Vars::new();
        while let Some(value) = pending.pop() {
            let event = value.binder().filter(|_| seen.len() < MOST)?;
            match self.program.bound(event) {
                Bound::PollEvt(..) => return None,
                Bound::Never => {}
                cmltopo_ir::base_event!() => branches.push(event),
                _ => self.for_each_inner_event(event, |inner| {
                    pending.extend(seen.insert(inner).then_some(inner))
                }),
            }
        }
        branches.sort_unstable();
        Some(branches)
    }

    /// The one event that `sync` waits for, with no other way out.
    pub(super) fn only_branch(&self, sync: Var) -> Option<Var> {
        match self.branches_of(sync)?[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// Whether each of these sites waits for its partner, or is a put.
    pub(super) fn are_plain(&self, sites: &[Var]) -> bool {
        let is_plain = |&site: &Var| {
            !matches!(self.program.bound(site), Bound::Sync(_)) || self.only_branch(site).is_some()
        };
        !sites.is_empty() && sites.iter().all(is_plain)
    }

    /// The first block of the threads that run these bindings, if they all have one and the same.
    pub(super) fn thread_of(&self, bindings: &[Var]) -> Option<BlockId> {
        let blocks = || bindings.iter().map(|&binding| self.layout.block_of(binding));
        let runners = Runners::of(self, blocks());
        let mut starts = blocks().map(|block| runners.start_of(block));
        let first = starts.next()??;
        starts.all(|start| start == Some(first)).then_some(first)
    }

    pub(super) fn repeats(&self, block: BlockId) -> bool {
        Runners::of(self, [block].into_iter()).repeats(block)
    }

    /// Whether `binding` stands in `block`, at any depth.
    pub(super) fn stands_in(&self, binding: Var, block: BlockId) -> bool {
        self.layout.extent(block).contains(&self.layout.position(binding))
    }
}
