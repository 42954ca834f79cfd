//! Which `sync`s offer an operation on each channel, and in what company.

use cmltopo_flow::Value;
use cmltopo_ir::{Bound, Grouped, Index, Var};
use fixedbitset::FixedBitSet;

use crate::wiring::{Wiring, for_each_inner_event};

pub struct Sites {
    /// The `sync`s, under each channel's binder.
    pub sends: Grouped<Var>,
    pub receives: Grouped<Var>,
    /// The events that may be a branch of a choice, be polled, or be synced on by unseen code.
    pub chosen: FixedBitSet,
    pub polled: FixedBitSet,
    pub exposed: FixedBitSet,
}

impl Sites {
    /// Whether unseen code may have the channel, or an event on it.
    pub fn escapes(&self, wiring: &Wiring<'_>, creation: Var) -> bool {
        wiring.escapes(creation)
            || wiring.consumers(creation).iter().any(|event| self.exposed.contains(event.index()))
    }

    pub fn new(wiring: &Wiring<'_>) -> Sites {
        let Wiring { program, flow, .. } = *wiring;
        let mut sends: Vec<(u32, Var)> = Vec::new();
        let mut receives: Vec<(u32, Var)> = Vec::new();
        let mut last_visitor: Vec<Option<Var>> = vec![None; program.var_count()];
        let mut pending: Vec<Var> = Vec::new();
        for (sync, _) in program
            .bindings()
            .filter(|&(var, bound)| matches!(bound, Bound::Sync(_)) && flow.runs(var))
        {
            pending.push(sync);
            while let Some(outer) = pending.pop() {
                let (channel, sites) = match *program.bound(outer) {
                    Bound::SendEvt(channel, _) => (channel, &mut sends),
                    Bound::RecvEvt(channel) => (channel, &mut receives),
                    _ => {
                        for_each_inner_event(program, flow, outer, |inner| {
                            pending.extend(inner.binder().filter(|event| {
                                last_visitor[event.index()].replace(sync) != Some(sync)
                            }));
                        });
                        continue;
                    }
                };
                let binders = flow.values(channel).iter().filter_map(|value| value.binder());
                sites.extend(binders.map(|binder| (binder.index() as u32, sync)));
            }
        }
        let synced = |fits: fn(&Bound) -> bool| {
            program
                .bindings()
                .filter(move |&(var, bound)| fits(bound) && flow.is_synced(var))
                .map(|(var, _)| var)
        };
        let escaped = flow.escaped().iter().copied().filter_map(Value::binder);
        Sites {
            sends: Grouped::new(program.var_count(), &sends),
            receives: Grouped::new(program.var_count(), &receives),
            chosen: events_under(wiring, synced(|bound| matches!(bound, Bound::Choose(..)))),
            polled: events_under(wiring, synced(|bound| matches!(bound, Bound::PollEvt(..)))),
            exposed: events_under(wiring, escaped.filter(|&binder| flow.is_synced(binder))),
        }
    }
}

fn events_under(wiring: &Wiring<'_>, roots: impl Iterator<Item = Var>) -> FixedBitSet {
    let mut found = FixedBitSet::with_capacity(wiring.program.var_count());
    let mut pending: Vec<Var> = roots.collect();
    while let Some(event) = pending.pop() {
        if !found.put(event.index()) {
            for_each_inner_event(wiring.program, wiring.flow, event, |inner| {
                pending.extend(inner.binder())
            });
        }
    }
    found
}
