//! The dynamic semantics: an evaluator, Logan's trace pools, and ways to schedule threads.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate judges the static
//! analyses, so it uses nothing from them: they come in as [`Claims`].

mod check;
mod eval;
mod explore;
mod judge;
pub mod pool;
mod process;
mod run;
mod story;
mod world;

pub use check::{Bounds, Method, Misfit, Verdict, check, check_unreduced, replay};
pub use eval::{Fault, Label, Origin, Stuck};
pub use judge::{Claims, Contradiction, Direction, Operation};
pub use run::{Console, Ending, Violation, run};
pub use story::{Event, Story};
pub use world::{Branch, Move, ThreadId};
