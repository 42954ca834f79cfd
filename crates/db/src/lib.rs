//! The `salsa` queries that join the stages.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows neither the file
//! system nor the language server protocol.

mod claims;
mod database;

mod files;
mod lowering;
mod queries;
mod reuse;
mod workspace;

pub use claims::StaticClaims;
pub use database::{Disk, NoDisk};
pub use queries::{Mode, Source};
pub use reuse::Work;
pub use workspace::Workspace;
