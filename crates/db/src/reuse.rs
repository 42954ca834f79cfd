//! The last lowering and classification, from which the next ones start.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Weak};

use cmltopo_ir::{Program, Splice};
use cmltopo_source::Lowered;
use cmltopo_topology::{Classified, Detail, Topology};

use crate::Mode;
use crate::lowering::Lowering;

/// How many variables the stages have gone through.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Work {
    pub lowered: usize,
    pub solved: usize,
}

/// `salsa` says when a result is out of date; this makes the new one cheaper. What it gives is what
/// a cold run would, so a query may use it.
#[derive(Default)]
pub struct Reuse {
    /// Only then is it worth remembering scopes.
    pub expects_edits: Cell<bool>,
    modes: [Last; 2],
    pub work: Cell<Work>,
}

#[derive(Default)]
struct Last {
    lowering: RefCell<Lowering>,
    splice: Cell<Option<Step>>,
    /// For each detail. An interrupted query leaves it as it was.
    classified: [RefCell<Option<Classified>>; 2],
}

struct Step {
    from: Weak<Program>,
    splice: Splice,
    to: Weak<Program>,
}

impl Reuse {
    pub fn lower(
        &self,
        mode: Mode,
        lower: impl FnOnce(&mut Lowering) -> (Arc<Lowered>, usize),
    ) -> Arc<Lowered> {
        let last = &self.modes[mode as usize];
        let (lowered, count) = lower(&mut last.lowering.borrow_mut());
        let splice = lowered.spliced_from.clone().zip(lowered.program.as_ref());
        last.splice.set(splice.map(|((from, splice), to)| Step {
            from,
            splice,
            to: Arc::downgrade(to),
        }));
        self.work.update(|work| Work { lowered: work.lowered + count, ..work });
        lowered
    }

    pub fn classify(
        &self,
        mode: Mode,
        detail: Detail,
        program: &Arc<Program>,
        cold: impl FnOnce() -> Option<Topology>,
    ) -> Option<Arc<Topology>> {
        let last = &self.modes[mode as usize];
        let mut slot = last.classified[detail as usize].borrow_mut();
        let updated = slot.as_mut().and_then(|before| {
            let splice = last.splice.take().filter(|Step { from, to, .. }| {
                from.as_ptr() == Arc::as_ptr(&before.program) && to.as_ptr() == Arc::as_ptr(program)
            });
            before.update(program, splice.as_ref().map(|step| &step.splice))
        });
        let (classified, count) = updated.or_else(|| {
            Some((Classified::new(Arc::clone(program), cold()?), program.var_count()))
        })?;
        let topology = Arc::clone(&classified.topology);
        *slot = Some(classified);
        self.work.update(|work| Work { solved: work.solved + count, ..work });
        Some(topology)
    }
}
