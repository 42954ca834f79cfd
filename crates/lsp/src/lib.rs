//! The language server.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows no solver internals.
//! One thread reads messages and interrupts work that they make useless; another does all the rest.

mod actions;
mod answers;
mod configuration;
mod diagnostics;
mod documents;
mod hover;
mod inbox;
mod membership;
mod options;
mod outbox;
mod positions;
mod problems;
mod projects;
mod requests;
mod server;
mod session;
mod spelling;
mod view;

pub use server::serve_stdio;
