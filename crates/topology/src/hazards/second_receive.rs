//! What must have happened: receives that surely follow another one on the very same channel.

use cmltopo_ir::{BlockId, Bound, Function, Label, Var, with_stack};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::calls::Calls;
use crate::wiring::Wiring;

/// A block remembers this many channels, which keeps the walk linear.
const MOST_REMEMBERED: usize = 32;

pub struct SecondReceive {
    pub channel: Var,
    pub binding: Var,
    pub earlier: Var,
}

/// Channels that have surely been received from, each as a variable, with the binding that did it.
type Received = SmallVec<[(Var, Var); 2]>;

struct Walk<'a> {
    wiring: &'a Wiring<'a>,
    calls: &'a Calls<'a>,
    /// Under a function's binder, what a call receives from before it returns. Recursive calls are
    /// left out: a server that waits for one more request is normal.
    functions: FxHashMap<Var, (Function, Received)>,
    /// The first variable that selected each field of a record.
    fields: FxHashMap<(Label, Var), Var>,
    found: Vec<SecondReceive>,
}

pub fn second_receives(wiring: &Wiring<'_>, calls: &Calls<'_>) -> Vec<SecondReceive> {
    let mut walk = Walk {
        wiring,
        calls,
        functions: FxHashMap::default(),
        fields: FxHashMap::default(),
        found: Vec::new(),
    };
    walk.block(wiring.program.main(), &Received::new());
    walk.found
}

impl Walk<'_> {
    /// One variable for all that surely hold the same channel as `var`.
    fn representative(&mut self, var: Var) -> Var {
        let Wiring { program, flow, layout, .. } = self.wiring;
        if let [only] = flow.values(var)
            && let Some(creation) = only
                .binder()
                .filter(|&binder| matches!(program.definition(binder), Some(Bound::Channel(_))))
            && !self.calls.repeats(layout.block_of(creation))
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
            match *self.wiring.program.definition(event)? {
                Bound::RecvEvt(channel) => return Some(channel),
                Bound::Wrap(inner, _) => event = inner,
                _ => return None,
            }
        }
    }

    /// Returns what the block receives from before it returns. `before` holds when it starts.
    fn block(&mut self, block: BlockId, before: &Received) -> Received {
        let Wiring { program, flow, .. } = *self.wiring;
        let (mut all, mut own) = (before.clone(), Received::new());
        for &binding in
            program.block(block).bindings.iter().take_while(|&&binding| flow.runs(binding))
        {
            let (received, is_new) = with_stack(|| self.binding(binding, &all));
            for (channel, at) in received {
                match all.iter().find(|known| known.0 == channel) {
                    Some(&(_, earlier)) if is_new => {
                        self.found.push(SecondReceive { channel, binding, earlier })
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
        let Wiring { program, layout, .. } = self.wiring;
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
