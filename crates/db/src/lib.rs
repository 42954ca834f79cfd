//! The `salsa` queries that join the stages.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows neither the file
//! system nor the language server protocol.

mod activity;
mod anf;
mod claims;
mod database;
mod files;
mod parse_ahead;
mod queries;
mod sml_bodies;
mod sml_outlines;
mod solutions;
mod syntax;
mod workspace;

pub use activity::Activity;
pub use claims::StaticClaims;
pub use cmltopo_topology::Waits;
pub use database::{Disk, NoDisk};
pub use queries::{Mode, Source};
pub use solutions::Work;
pub use syntax::Syntax;
pub use workspace::Workspace;
