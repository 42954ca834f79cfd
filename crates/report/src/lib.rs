//! Results as plain data with places in the source, and as text and JSON.
//!
//! Internal to cmltopo: only what the `cmltopo` crate exports is public API. This crate knows no
//! solver internals.

mod analysis;
mod atlas;
mod check;
mod check_text;
mod diagnostic;
mod directives;
mod ending;
mod environments;
mod explanation;
mod graph;
pub mod json;
mod kind;
mod location;
mod mermaid;
mod plan;
pub mod sarif;
mod schedule;
mod snippet;
mod table;
pub mod text;
mod warnings;

pub use analysis::{Analysis, Channel, Site, analysis, verdict};
pub use atlas::Atlas;
pub use check::{Check, Deadlock, Finding, Observation, beside_analysis, check};
pub use codespan_reporting::term::termcolor;
pub use diagnostic::{Diagnostic, Remark, Severity, diagnostics, located};
pub use directives::has_assertions;
pub use ending::{Ending, ending};
pub use environments::{AbstractValue, Entry, Environments, environments};
pub use explanation::{Explanation, Explanations, Reason, explanations};
pub use graph::{GraphFormat, graph};
pub use kind::Kind;
pub use location::{Location, locate, source_of};
pub use plan::{Plan, Specialization, plan, summary};
pub use schedule::{Schedule, moves_of};
