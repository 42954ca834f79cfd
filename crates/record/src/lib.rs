//! Runs under the real compiler: a copy of the project that records them, the trace that it
//! writes, and the judge of that trace.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate sees the analysis only
//! as its report, so it judges just what users read.

mod deaths;
mod instrument;
mod judge;
mod leaks;
mod smlnj;
mod trace;
mod waits;

pub use deaths::Death;
pub use instrument::{Recording, TRACE_FILE, instrument};
pub use judge::{contradictions, judge};
pub use smlnj::{Run, RunError, run};
pub use trace::{Conduct, End, Fact, Manner, Offer, Outcome, Trace, TraceError};
pub use waits::{Stance, Want};
