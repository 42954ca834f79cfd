//! The classifier: effects over V and C prove how each channel is used.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows no spans or files.

mod budget;
mod classify;
mod copying;
mod effect;
mod entry;
mod fixpoint;
mod helpers;
mod incremental;
mod one_channel;
mod outcome;
mod sites;
mod whole_program;
mod wiring;

pub use classify::{ChannelUse, Topology, classify};
pub use entry::runs_by_itself;
pub use incremental::Classified;
