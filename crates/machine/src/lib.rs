//! The dynamic semantics: an evaluator, Logan's trace pools and ways to schedule threads, for
//! `check`; and bytecode with a scheduler, for `run`.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate judges the static
//! analyses, so it uses nothing from them: they come in as [`Claims`].

mod awaited;
mod blame;
mod bytecode;
mod check;
mod chronicle;
mod claims;
mod eval;
mod explore;
mod judge;
mod leaks;
mod lock;
mod pool;
mod process;
mod run;
mod story;
mod system;
mod terms;
mod verdict;
mod witness;
mod world;

pub use check::{
    Bounds, Misfit, check, check_unreduced, check_with_arguments, check_with_outputs, replay,
};
pub use claims::{Claims, Contradiction, Operation};
pub use eval::{Fault, Origin, Stuck};
pub use run::{Console, Ending, Violation, run};
pub use story::{Action, Cause, Event, Role, Story, Thing, Wait, Want};
pub use system::System;
pub use terms::{Direction, ThreadId};
pub use verdict::{Method, Verdict};
pub use world::{Branch, Move};
