//! Where an exception comes from, and which arm catches it.

use cmltopo_flow::Value;
use cmltopo_ir::{BlockId, Bound, Raised, Var};
use rustc_hash::FxHashSet;

use crate::index::FlowIndex;

const MOST_BINDINGS: usize = 300;

impl FlowIndex<'_> {
    /// The exceptions of `binding` that a programmer should reckon with: those that the program
    /// builds, and a division by zero. Overflow, I/O and unseen code could raise nearly anywhere.
    pub(super) fn likely_exceptions(&self, binding: Var) -> Vec<Value> {
        let division = Value::raised(Raised::Div);
        match self.program.bound(binding) {
            Bound::Primitive(primitive, _) if primitive.raises().contains(&Raised::Div) => {
                vec![division]
            }
            bound if bound.is_event() => Vec::new(),
            _ => {
                let raised = self.flow.raised_by(binding).iter().copied();
                raised.filter(|&value| value == division || value.binder().is_some()).collect()
            }
        }
    }

    /// The `raise`s and divisions in `binding`, or in what it calls, that give `exception`. A function
    /// that can only raise is taken for an assertion, and left out.
    pub(super) fn raisers(&self, binding: Var, exception: Value) -> Vec<Var> {
        let FlowIndex { program, flow, .. } = self;
        let (mut pending, mut seen) = (vec![binding], FxHashSet::<BlockId>::default());
        let (mut found, mut steps): (Vec<Var>, usize) = (Vec::new(), 0);
        while let Some(binding) = pending.pop().filter(|_| steps < MOST_BINDINGS) {
            steps += 1;
            if !flow.runs(binding) || !self.likely_exceptions(binding).contains(&exception) {
                continue;
            }
            let mut enter = |block: BlockId| {
                if flow.raised_from(block).contains(&exception) && seen.insert(block) {
                    pending.extend(program.block(block).bindings.iter().rev());
                }
            };
            match program.bound(binding) {
                // A handler that passes it on is not where it comes from.
                &Bound::Raise(raised) if program.definition(raised).is_none() => {}
                Bound::Raise(_) | Bound::Primitive(..) => found.push(binding),
                &Bound::App(callee, _) => {
                    for function in self.functions_in(callee) {
                        if !flow.returned(function.body).is_empty() {
                            enter(function.body);
                        }
                    }
                }
                &Bound::Handle { body, exception: caught, handler } => {
                    enter(self.catcher(caught, handler, exception).unwrap_or(body))
                }
                bound => bound.for_each_block(|inner, _| enter(inner)),
            }
        }
        found
    }

    /// The code of `handler` that runs for `exception`. `None` if it only raises it again.
    pub(super) fn catcher(
        &self,
        caught: Var,
        handler: BlockId,
        exception: Value,
    ) -> Option<BlockId> {
        let program = self.program;
        let tag = self.tag_of(exception);
        let first = |block: BlockId| {
            program.block(block).bindings.first().map(|&first| program.bound(first))
        };
        let block = match first(handler) {
            Some(Bound::Case(case)) if case.scrutinee == caught => {
                tag.and_then(|tag| case.arm(tag)).map(|arm| arm.body).or(case.default)?
            }
            _ => handler,
        };
        (first(block) != Some(&Bound::Raise(caught))).then_some(block)
    }
}
