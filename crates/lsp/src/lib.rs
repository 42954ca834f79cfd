//! The language server.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows no solver internals.
//! One thread reads messages and interrupts work that they make useless; another does all the rest.

mod answers;
mod diagnostics;
mod documents;
mod hover;
mod inbox;
mod positions;
mod projects;
mod server;
mod view;

pub use server::serve_stdio;
