//! Three small languages from papers: Mini-CML, Concurrent Algol and fibers.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows no analysis. The
//! three share their tokens, their tree, the functional core and, where they have types, inference.

mod lexer;
mod lower;
mod parser;
pub mod tree;
mod typing;

use std::sync::Arc;

use cmltopo_source::{Comments, Diagnostic, File, Lowered};

pub use parser::{MAX_DEPTH, parse};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Calculus {
    MiniCml,
    Algol,
    Fibers,
}

impl Calculus {
    pub fn from_extension(extension: &str) -> Option<Calculus> {
        match extension.to_ascii_lowercase().as_str() {
            "mcml" => Some(Calculus::MiniCml),
            "ca" => Some(Calculus::Algol),
            "fib" => Some(Calculus::Fibers),
            _ => None,
        }
    }
}

pub fn read(calculus: Calculus, file: Arc<File>) -> Lowered {
    let lowered = checked(calculus, &file.text)
        .unwrap_or_else(|diagnostics| Lowered { diagnostics, ..Lowered::default() });
    Lowered { files: vec![file], comments: Comments::SparingUnit, ..lowered }
}

fn checked(calculus: Calculus, text: &str) -> Result<Lowered, Vec<Diagnostic>> {
    let tree = parse(calculus, text)?;
    match calculus {
        Calculus::MiniCml => lower::strict(&tree, calculus),
        Calculus::Algol => {
            typing::infer(&tree, calculus).and_then(|_| lower::strict(&tree, calculus))
        }
        Calculus::Fibers => {
            let typed = typing::infer(&tree, calculus)?;
            lower::fibers(&tree, &typed, &typing::check_affinity(&tree, &typed)?)
        }
    }
}
