//! The 0-CFA: what each variable may hold (V), and what each channel may carry (C).
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows no spans or files.

mod events;
mod graph;
mod node_map;
mod reader;
mod revise;
mod rules;
mod solution;
mod solver;
mod unseen;
mod value;

pub use graph::Node;
pub use node_map::NodeMap;
pub use reader::{Changes, Reader, Reads};
pub use solution::{Coverage, Flow};
pub use solver::{solve, solve_revisable};
pub use value::{Source, Value};
