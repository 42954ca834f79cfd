//! The last classification, from which the next one starts.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cmltopo_ir::Program;
use cmltopo_topology::Topology;

use crate::Mode;

/// `salsa` says when a result is out of date; this makes the new one cheaper. What it gives is what
/// a cold run would, so a query may use it.
#[derive(Default)]
pub struct Reuse(Mutex<State>);

#[derive(Default)]
struct State {
    last: [Option<(Arc<Program>, Arc<Topology>)>; 2],
    variables_solved: usize,
}

impl Reuse {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn classify(
        &self,
        mode: Mode,
        program: &Arc<Program>,
        cold: impl FnOnce() -> Option<Topology>,
    ) -> Option<Arc<Topology>> {
        let last = self.state().last[mode as usize].take();
        let updated =
            last.and_then(|(old, before)| cmltopo_topology::update(&old, &before, program));
        let (topology, solved) = updated.or_else(|| Some((cold()?, program.var_count())))?;
        let (topology, mut state) = (Arc::new(topology), self.state());
        state.last[mode as usize] = Some((Arc::clone(program), Arc::clone(&topology)));
        state.variables_solved += solved;
        Some(topology)
    }

    pub fn take_variables_solved(&self) -> usize {
        std::mem::take(&mut self.state().variables_solved)
    }
}
