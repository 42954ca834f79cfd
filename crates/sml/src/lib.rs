//! Standard ML files and their CM and MLB projects, lowered to the IR.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows no analysis, and
//! reads files only through [`Files`].

mod doubt;
mod env;
mod lower;
mod models;
mod project;
mod scope;
mod typing;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_sml_syntax::Dialect;
use cmltopo_sml_syntax::ast::Tree;
use cmltopo_source::File;

#[doc(hidden)]
pub use lower::inventory;
pub use lower::{Resumable, lower};
pub use models::Models;
pub use project::is_cm_library;

/// Where the front end gets its text.
pub trait Files {
    /// The file at `path`, or why it cannot be read.
    fn read(&self, path: &Path) -> Result<Arc<File>, String>;
    /// The syntax tree of a file that can be read.
    fn tree(&self, path: &Path, dialect: Dialect) -> Arc<Tree>;
    /// The names in the folder at `path`, sorted; `None` if that is no folder.
    fn entries(&self, path: &Path) -> Option<Vec<PathBuf>>;
    /// The same path for all names of one file; `None` if there is no such file.
    fn identity(&self, path: &Path) -> Option<PathBuf>;
}

/// How a file is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Sml,
    Cm,
    Mlb,
}

impl Format {
    pub fn from_extension(extension: &str) -> Option<Format> {
        match extension.to_ascii_lowercase().as_str() {
            "sml" | "sig" | "fun" => Some(Format::Sml),
            "cm" => Some(Format::Cm),
            "mlb" => Some(Format::Mlb),
            _ => None,
        }
    }

    pub fn of(path: &Path) -> Option<Format> {
        Format::from_extension(path.extension()?.to_str()?)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// A function to call once the top level has run.
    pub entry: Option<String>,
    /// The folders behind CM anchors and MLB path variables.
    pub anchors: BTreeMap<String, PathBuf>,
    /// Variables for `#if`.
    pub defines: BTreeMap<String, i64>,
    /// A missing member is unseen code, not an error.
    pub allows_missing: bool,
    pub models: Models,
    /// Infer the types of numeric literals, which only a run needs.
    pub types_literals: bool,
}
