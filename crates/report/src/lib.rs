//! Results as plain data with places in the source, and as text and JSON.
//!
//! Internal to cmltopo: only what the `cmltopo` crate exports is public API. This crate knows no
//! solver internals.

mod analysis;
mod check;
mod check_text;
mod diagnostic;
mod ending;
mod environments;
pub mod json;
mod kind;
mod location;
mod mermaid;
mod schedule;
mod snippet;
mod table;
pub mod text;

pub use analysis::{Analysis, Channel, Site, analysis};
pub use check::{Check, Deadlock, Finding, Observation, check};
pub use codespan_reporting::term::termcolor;
pub use diagnostic::{Diagnostic, Severity, diagnostics, located};
pub use ending::{Ending, ending};
pub use environments::{AbstractValue, Entry, Environments, environments};
pub use kind::Kind;
pub use location::{Location, locate};
pub use schedule::{Schedule, moves_of};
