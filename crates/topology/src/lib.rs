//! The classifier: effects over V and C prove how each channel is used.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows no spans or files.

mod analyzer;
mod budget;
mod classify;
mod effect;
mod entry;
mod evidence;
mod fixpoint;
mod hazards;
mod index;
mod loops;
mod one_channel;
mod outcome;
mod result;
mod risks;
mod runners;
mod sites;
mod threads;
mod whole_program;
mod witness;

pub use analyzer::{Analyzer, classify};
pub use entry::Waits;
pub use evidence::{Evidence, Reason};
pub use hazards::{Hazard, Meeting, Stranded};
pub use loops::{Course, Looping};
pub use result::{ChannelUse, Detail, Topology};
pub use risks::{Danger, Risk, Turn};
pub use threads::{Job, Naming, Start, Threads};
pub use witness::{Cause, Pair};
