//! The solutions that follow a changing program. Unlike a query, each starts from its last state.

use std::sync::Arc;

use cmltopo_flow::{Coverage, Flow, solve_revisable};
use cmltopo_ir::{Linked, Linking, Parts};
use cmltopo_report::Subject;
use cmltopo_source::Lowered;
use cmltopo_topology::{Analyzer, Waits};

/// How much has been done for the kinds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Work {
    /// How many bindings were given their constraints.
    pub solved: usize,
    pub classified: usize,
}

/// The kinds of the last text that had no errors.
pub struct Analyzed {
    pub lowered: Arc<Lowered>,
    pub analyzer: Analyzer,
    waits: Option<Waits>,
}

impl Analyzed {
    pub fn new(lowered: Arc<Lowered>, analyzer: Analyzer) -> Analyzed {
        Analyzed { lowered, analyzer, waits: None }
    }

    /// Brings `last` up to date with `lowered`, which has these parts.
    pub fn follow<'a>(
        last: &'a mut Option<Analyzed>,
        lowered: &Arc<Lowered>,
        parts: &Parts,
    ) -> &'a mut Analyzed {
        let outdated = last.take_if(|last| !Arc::ptr_eq(&last.lowered, lowered));
        last.get_or_insert_with(|| {
            let analyzer = match outdated {
                Some(outdated) => outdated.analyzer.revised(parts.clone()),
                None => Analyzer::new(parts.clone()),
            };
            Analyzed::new(Arc::clone(lowered), analyzer)
        })
    }

    pub fn subject(&self) -> Subject<'_> {
        Subject { lowered: &self.lowered, linked: self.analyzer.linked() }
    }

    /// Whether it has channels or buffers, and nothing starts it.
    pub fn waits(&mut self) -> Waits {
        *self.waits.get_or_insert_with(|| self.analyzer.waits())
    }
}

/// V and C as `may_be_eval` has them: of every binding, and with no helper copied.
pub struct WholeFlow {
    pub linked: Linked,
    pub flow: Flow,
}

impl WholeFlow {
    fn new(linked: Linked) -> WholeFlow {
        let flow = solve_revisable(&linked, Coverage::Everything);
        WholeFlow { linked, flow }
    }

    /// Brings `last` up to date with `parts`.
    pub fn follow<'a>(last: &'a mut Option<WholeFlow>, parts: &Parts) -> &'a WholeFlow {
        let Some(WholeFlow { mut linked, mut flow }) = last.take() else {
            return last.insert(WholeFlow::new(Linked::new(parts.clone(), Linking::Whole)));
        };
        last.insert(match linked.relink(parts.clone()) {
            Some(replacements) if replacements.is_empty() => WholeFlow { linked, flow },
            Some(replacements) if !flow.is_cluttered() => {
                flow.revise(&linked, &replacements);
                WholeFlow { linked, flow }
            }
            _ => WholeFlow::new(linked),
        })
    }
}
