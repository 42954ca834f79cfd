//! What a program may do when it runs with no client.

use cmltopo_flow::{Coverage, Flow, solve};
use cmltopo_ir::{Bound, Primitive, Program, Var};

#[derive(Clone, Copy, Debug, Default)]
pub struct Activity {
    /// It reaches `RunCML.doit` or `RunCML.exportFn`.
    pub starts_cml: bool,
    /// It spawns or synchronizes.
    pub is_concurrent: bool,
    /// It writes, uses the system, or sets its status.
    pub has_effect: bool,
    /// It has a start of CML that cannot run.
    pub leaves_start: bool,
    /// It has a creation, a spawn or a sync that cannot run.
    pub leaves_concurrency: bool,
    /// It has functions with names, and calls none of them.
    pub only_defines: bool,
    /// One of its functions is called `main`.
    pub has_main: bool,
    /// Its top level is sure to raise, exit or block before its last binding.
    pub is_cut_short: bool,
}

pub fn is_start(bound: &Bound) -> bool {
    matches!(bound, Bound::Primitive(Primitive::Start, _))
}

fn is_effect(bound: &Bound) -> bool {
    let Bound::Primitive(primitive, _) = bound else { return false };
    matches!(primitive, Primitive::Write | Primitive::System | Primitive::Exit)
}

fn calls_named_function(program: &Program, flow: &Flow, bound: &Bound) -> bool {
    let Bound::App(function, _) = bound else { return false };
    let mut callees = flow.values(*function).iter().filter_map(|value| value.binder());
    callees.any(|callee: Var| !program.name(callee).is_empty())
}

impl Activity {
    pub fn of(program: &Program) -> Activity {
        let flow = solve(program, Coverage::Reachable);
        let (mut found, mut defines, mut calls) = (Activity::default(), false, false);
        for (var, bound) in program.bindings() {
            let is_concurrent = matches!(bound, Bound::Spawn(_) | Bound::Sync(_));
            if flow.runs(var) {
                found.starts_cml |= is_start(bound);
                found.is_concurrent |= is_concurrent;
                found.has_effect |= is_effect(bound);
                calls = calls || calls_named_function(program, &flow, bound);
            } else {
                found.leaves_start |= is_start(bound);
                found.leaves_concurrency |= is_concurrent || bound.is_creation();
            }
            for name in
                bound.functions().flat_map(|own| [var, own.name]).map(|var| program.name(var))
            {
                defines |= !name.is_empty();
                found.has_main |= name == "main";
            }
        }
        let last = program.block(program.main()).bindings.last();
        let is_cut_short = last.is_some_and(|&last| !flow.runs(last));
        Activity { only_defines: defines && !calls, is_cut_short, ..found }
    }
}
