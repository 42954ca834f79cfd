//! What must have happened: receives that surely follow another one on the very same channel.

use cmltopo_flow::Value;
use cmltopo_ir::{BlockId, Bound, Function, Label, Var, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Hazard;
use crate::ChannelUse;
use crate::index::FlowIndex;
use crate::runners::Runners;

/// A block remembers this many channels, which keeps the walk linear.
const MOST_REMEMBERED: usize = 32;
/// No more bindings are looked at for one channel.
const MOST_BINDINGS: usize = 1_000;

/// Channels that have surely been received from, each as a variable, with the binding that did it.
type Received = SmallVec<[(Var, Var); 2]>;

struct Walk<'a> {
    index: &'a FlowIndex<'a>,
    creation: Var,
    /// For each block, the bindings that may lead to a receive on the channel, in order.
    relevant: &'a FxHashMap<BlockId, Vec<Var>>,
    /// Under a function's binder, what a call receives from before it returns. Recursive calls are
    /// left out: a server that waits for one more request is normal.
    functions: FxHashMap<Var, (Function, Received)>,
    /// The first variable that selected each field of a record.
    fields: FxHashMap<(Label, Var), Var>,
    found: Vec<Hazard>,
}

pub fn second_receives(index: &FlowIndex<'_>, channel: &ChannelUse) -> Vec<Hazard> {
    let (functions, fields, found) = Default::default();
    let (creation, relevant) = (channel.creation, &relevant_bindings(index, &channel.receives));
    let mut walk = Walk { index, creation, relevant, functions, fields, found };
    walk.block(index.program.main(), &Received::new());
    walk.found
}

/// These `sync`s, the bindings around them, and the calls by name of those that are functions.
fn relevant_bindings(index: &FlowIndex<'_>, receives: &[Var]) -> FxHashMap<BlockId, Vec<Var>> {
    let FlowIndex { program, layout, .. } = index;
    let (mut pending, mut seen): (Vec<Var>, FxHashSet<Var>) =
        (receives.to_vec(), FxHashSet::default());
    let mut relevant: FxHashMap<BlockId, Vec<Var>> = FxHashMap::default();
    while let Some(binding) = pending.pop().filter(|_| seen.len() < MOST_BINDINGS) {
        if !seen.insert(binding) {
            continue;
        }
        relevant.entry(layout.block_of(binding)).or_default().push(binding);
        pending.extend(layout.around(binding).nth(1));
        if matches!(program.bound(binding), Bound::Fun(_)) {
            let calls = |user: &&Var| matches!(*program.bound(**user), Bound::App(callee, _) if callee == binding);
            pending.extend(index.consumers(binding).iter().take(MOST_BINDINGS).filter(calls));
        }
    }
    for bindings in relevant.values_mut() {
        bindings.sort_unstable_by_key(|&binding| layout.position(binding));
    }
    relevant
}

impl Walk<'_> {
    /// One variable for all that surely hold the same channel as `var`.
    fn representative(&mut self, var: Var) -> Var {
        let FlowIndex { program, flow, layout, .. } = self.index;
        if let [only] = flow.values(var)
            && let Some(creation) = only
                .binder()
                .filter(|&binder| program.definition(binder).is_some_and(Bound::is_creation))
            && let home = layout.block_of(creation)
            && !Runners::of(self.index, [home].into_iter()).repeats(home)
        {
            return creation;
        }
        match program.definition(var) {
            Some(&Bound::Select(label, record)) => {
                *self.fields.entry((label, record)).or_insert(var)
            }
            _ => var,
        }
    }

    /// The channel that a `sync` on `event` must receive from in order to return.
    fn channel_of(&self, mut event: Var) -> Option<Var> {
        loop {
            match *self.index.program.definition(event)? {
                Bound::RecvEvt(channel) | Bound::TakeEvt(channel) => return Some(channel),
                Bound::Wrap(inner, _) => event = inner,
                _ => return None,
            }
        }
    }

    /// Returns what the block receives from before it returns. `before` holds when it starts.
    fn block(&mut self, block: BlockId, before: &Received) -> Received {
        let (flow, relevant) = (&self.index.flow, self.relevant.get(&block));
        let (mut all, mut own) = (before.clone(), Received::new());
        for &binding in relevant.into_iter().flatten().take_while(|&&binding| flow.runs(binding)) {
            let (received, is_new) = with_stack(|| self.binding(binding, &all));
            for (channel, at) in received {
                match all.iter().find(|known| known.0 == channel) {
                    Some(&(_, earlier))
                        if is_new && flow.may_hold(channel, Value::made(self.creation)) =>
                    {
                        self.found.push(Hazard::SecondReceive { binding, earlier, channel })
                    }
                    Some(_) => {}
                    None => {
                        if all.len() == MOST_REMEMBERED {
                            all.remove(0);
                        }
                        all.push((channel, at));
                    }
                }
                if own.len() < MOST_REMEMBERED && own.iter().all(|known| known.0 != channel) {
                    own.push((channel, at));
                }
            }
        }
        own
    }

    /// What the binding receives from, and whether that has yet to be held against `before`.
    fn binding(&mut self, binding: Var, before: &Received) -> (Received, bool) {
        let FlowIndex { program, layout, .. } = self.index;
        match program.bound(binding) {
            Bound::Sync(event) => (
                self.channel_of(*event)
                    .map(|channel| (self.representative(channel), binding))
                    .into_iter()
                    .collect(),
                true,
            ),
            Bound::App(callee, argument) => {
                let Some((function, received)) = self.functions.get(callee).cloned() else {
                    return Default::default();
                };
                // The function's own variables are new in each call.
                let is_outside =
                    |var: Var| !layout.extent(function.body).contains(&layout.position(var));
                let outside = |(channel, _): (Var, Var)| match channel == function.parameter {
                    true => Some((self.representative(*argument), binding)),
                    false => is_outside(channel).then_some((channel, binding)),
                };
                (received.into_iter().filter_map(outside).collect(), true)
            }
            // The child's receive and a later one cannot both complete either.
            Bound::Spawn(body) => (self.block(*body, before), false),
            bound @ (Bound::Fun(_) | Bound::Rec(_)) => {
                // What precedes one use of a helper does not precede its text.
                let nothing = Received::new();
                let before =
                    if self.index.linked.is_helper_copy(binding) { &nothing } else { before };
                for &function in bound.functions() {
                    let received = self.block(function.body, before);
                    if !received.is_empty() && matches!(bound, Bound::Fun(_)) {
                        self.functions.insert(binding, (function, received));
                    }
                }
                Default::default()
            }
            bound => {
                let mut common: Option<Received> = None;
                bound.for_each_block(|inner, _| {
                    let mut received = self.block(inner, before);
                    received.retain(|one| {
                        common
                            .as_ref()
                            .is_none_or(|common| common.iter().any(|other| other.0 == one.0))
                    });
                    common = Some(received);
                });
                (common.unwrap_or_default(), false)
            }
        }
    }
}
