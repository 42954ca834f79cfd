//! The 0-CFA: which values each variable may hold (V) and each channel may carry (C).
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows no spans or files.

mod events;
mod graph;
mod rules;
mod sets;
mod solution;
mod solver;
mod unseen;
mod upstream;
mod value;

pub use solution::Flow;
pub use solver::{Coverage, solve};
pub use upstream::Upstream;
pub use value::{Source, Value};
