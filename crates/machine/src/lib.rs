//! The dynamic semantics: an evaluator, Logan's trace pools, and ways to schedule threads.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate judges the static
//! analyses, so it uses nothing from them: they come in as [`Claims`].

mod check;
mod eval;
mod explore;
mod judge;
mod lock;
pub mod pool;
mod process;
mod run;
mod story;
mod terms;
mod world;

pub use check::{
    Bounds, Method, Misfit, Verdict, check, check_unreduced, check_with_outputs, replay,
};
pub use eval::{Fault, Origin, Stuck};
pub use judge::{Claims, Contradiction, Operation};
pub use run::{Console, Ending, Violation, run};
pub use story::{Event, Story};
pub use terms::{Direction, Label, ThreadId};
pub use world::{Branch, Move};
