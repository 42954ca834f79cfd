//! Whether some Standard ML is a whole program, or code that waits for a caller.

use cmltopo_flow::Flow;
use cmltopo_ir::{BlockId, Bound, Index, Primitive, Program, Signal, Var};

/// It is a program if it starts CML, if its top level synchronizes, or if it spawns threads and all
/// its channels and `sync`s can run.
pub fn runs_by_itself(program: &Program, flow: &Flow) -> bool {
    let any = |runs: bool, fits: fn(&Bound) -> bool| {
        program.bindings().any(|(var, bound)| fits(bound) && flow.runs(var) == runs)
    };
    let starts = |bound: &Bound| {
        matches!(
            bound,
            Bound::Primitive(Primitive::BecomeMain, _) | Bound::SignalEvt(Signal::Idle, _)
        )
    };
    top_level_sync(program, flow).is_some()
        || any(true, starts)
        || (any(true, |bound| matches!(bound, Bound::Spawn(_)))
            && !any(false, |bound| matches!(bound, Bound::Channel(_) | Bound::Sync(_))))
}

fn top_level_sync(program: &Program, flow: &Flow) -> Option<Var> {
    let mut is_seen: Vec<bool> = vec![false; program.block_count()];
    let mut pending: Vec<BlockId> = vec![program.main()];
    while let Some(block) = pending.pop() {
        if std::mem::replace(&mut is_seen[block.index()], true) {
            continue;
        }
        for &binding in
            program.block(block).bindings.iter().take_while(|&&binding| flow.runs(binding))
        {
            match program.bound(binding) {
                Bound::Sync(_) => return Some(binding),
                Bound::App(function, _) => {
                    pending.extend(
                        flow.values(*function)
                            .iter()
                            .filter_map(|&value| Some(flow.function(program, value)?.1.body)),
                    );
                }
                bound @ (Bound::Case(_) | Bound::Handle { .. }) => {
                    bound.for_each_block(|inner, _| pending.push(inner))
                }
                _ => {}
            }
        }
    }
    None
}
