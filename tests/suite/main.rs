//! The tests that need no outside program, in one binary so that they link once.

mod calculi;
mod cases;
mod check;
mod client;
mod command_line;
mod editor;
mod edits;
mod explain;
mod files;
mod graph;
mod library;
mod limits;
mod manual;
mod may_be_eval;
mod pipeline;
mod projects;
mod reader;
mod reference;
mod released;
mod sml;
mod soundness;
mod specialize;
mod support;
mod warnings;
