//! Whether some Standard ML is a whole program, or code that waits for a caller.

use cmltopo_flow::Flow;
use cmltopo_ir::{BlockId, Bound, Index, Primitive, Program, Signal, Var};

/// Whether some code waits for a caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Waits {
    /// It is a program, or has nothing that gets a kind.
    No,
    /// Only its buffers suggest it, and a run of it does something.
    Perhaps,
    Yes,
}

/// It is a program if it starts CML, if its top level synchronizes, or if it spawns threads and all
/// its `creations`, `sync`s and puts can run.
pub fn waits(program: &Program, flow: &Flow, creations: impl Iterator<Item = Var>) -> Waits {
    let (channels, buffers): (Vec<Var>, Vec<Var>) =
        creations.partition(|&creation| matches!(program.bound(creation), Bound::Channel(_)));
    let any = |runs: bool, fits: fn(&Bound) -> bool| {
        program.bindings().any(|(var, bound)| fits(bound) && flow.runs(var) == runs)
    };
    let starts = |bound: &Bound| {
        matches!(
            bound,
            Bound::Primitive(Primitive::BecomeMain, _) | Bound::SignalEvt(Signal::Idle, _)
        )
    };
    if (channels.is_empty() && buffers.is_empty())
        || top_level_sync(program, flow).is_some()
        || any(true, starts)
    {
        return Waits::No;
    }
    let spawns = any(true, |bound| matches!(bound, Bound::Spawn(_)));
    let leaves_sync = any(false, |bound| matches!(bound, Bound::Channel(_) | Bound::Sync(_)));
    let is_of_buffer =
        |bound: &Bound| matches!(bound, Bound::Buffer(Some(_)) | Bound::Put(..) | Bound::Fill(..));
    let leaves_any = leaves_sync || (!buffers.is_empty() && any(false, is_of_buffer));
    match (spawns, channels.is_empty()) {
        (true, _) if !leaves_any => Waits::No,
        (true, false) if leaves_sync => Waits::Yes,
        (true, _) => Waits::Perhaps,
        (false, true) if !leaves_any => Waits::Perhaps,
        (false, _) => Waits::Yes,
    }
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
