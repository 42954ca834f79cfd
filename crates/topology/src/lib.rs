//! The classifier: effects over V and C prove how each channel is used.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows no spans or files.

mod budget;
mod calls;
mod classify;
mod copying;
mod effect;
mod entry;
mod evidence;
mod fixpoint;
mod hazards;
mod helpers;
mod incremental;
mod one_channel;
mod outcome;
mod result;
mod sites;
mod threads;
mod trail;
mod whole_program;
mod wiring;

pub use classify::classify;
pub use entry::runs_by_itself;
pub use evidence::{Evidence, Reason};
pub use hazards::{Hazard, Meeting};
pub use incremental::Classified;
pub use result::{ChannelUse, Detail, Topology};
pub use threads::{Start, Threads, threads};
pub use trail::{Cause, Pair};
