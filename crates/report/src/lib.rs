//! Results as plain data with places in the source, and as text and JSON.
//!
//! Internal to cmltopo: only what the `cmltopo` crate exports is public API. This crate knows no
//! solver internals.

mod analysis;
mod atlas;
mod channel;
mod check;
mod check_cause;
mod check_names;
mod check_recorded;
mod check_text;
mod diagnostic;
mod directives;
mod ending;
mod environments;
mod explanation;
mod folding;
mod graph;
pub mod json;
mod kind;
mod location;
mod loops;
mod mermaid;
mod plan;
mod reasons;
mod risks;
pub mod sarif;
mod scene;
mod schedule;
mod snippet;
mod subject;
mod table;
pub mod text;
mod warnings;
mod words;

pub use analysis::{Analysis, analysis};
pub use atlas::Atlas;
pub use channel::{Channel, Site, meaning, verdict};
pub use check::{
    Check, Deadlock, Finding, Observation, Waiting, beside_analysis, check, is_sequential,
};
pub use check_recorded::{Blocked, Recorded, Waiters, recorded_check};
pub use codespan_reporting::term::termcolor;
pub use diagnostic::{Diagnostic, Remark, Severity, diagnostics, located, remark};
pub use directives::has_assertions;
pub use ending::{Ending, ending};
pub use environments::{AbstractValue, Entry, Environments, environments};
pub use explanation::{Explanation, Explanations, explanations};
pub use folding::{Folded, fold_limits};
pub use graph::{GraphFormat, graph};
pub use kind::Kind;
pub use location::{Location, file_name, locate, source_of};
pub use loops::{Looping, Loops};
pub use plan::{
    Plan, Specialization, SpecializedCopy, plan, specialized_copy, summary, write_specialized_copy,
};
pub use reasons::Reason;
pub use schedule::{Schedule, moves_of, with_models};
pub use subject::Subject;
pub use warnings::WARNINGS;
pub use words::Words;
