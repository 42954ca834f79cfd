//! Standard ML files and their CM and MLB projects, lowered to the IR.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows no analysis, and
//! reads files only through [`Files`].

mod doubt;
mod enclosures;
mod env;
mod lower;
mod models;
mod name_map;
mod project;
mod scope;
mod typing;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_sml_syntax::Dialect;
use cmltopo_sml_syntax::ast::{Name, Tree};
use cmltopo_source::File;
use rustc_hash::FxHashSet;

pub use enclosures::enclosures;
#[doc(hidden)]
pub use lower::inventory;
pub use lower::{Assumptions, CurrentFile, LoweredFunction, Setback, TopLevel, lower};
pub use models::Models;
pub use project::{cm_export_count, is_cm_library, is_predefined, likely_sources, tidy};

/// Where the front end gets its text.
pub trait Files {
    /// The file at `path`, or why it cannot be read.
    fn read(&self, path: &Path) -> Result<Arc<File>, String>;
    /// The syntax tree of a file that can be read. For a [`TopLevel`] it is that of the outline,
    /// which lacks what the cut functions mention.
    fn tree(&self, path: &Path, dialect: Dialect) -> Arc<Tree>;
    /// The names in the folder at `path`, sorted; `None` if that is no folder.
    fn entries(&self, path: &Path) -> Option<Vec<PathBuf>>;
    /// The same path for all names of one file; `None` if there is no such file.
    fn identity(&self, path: &Path) -> Option<PathBuf>;

    // These ask for less than a whole text or tree, so that fewer edits change the answer.

    /// Why the file at `path` cannot be read, if it cannot.
    fn fault(&self, path: &Path) -> Option<String> {
        self.read(path).err()
    }

    /// Those of the file's [`Tree::mentions`] that are among `names`, which ascend.
    fn mentions_among(&self, path: &Path, dialect: Dialect, names: &Arc<[Name]>) -> Vec<Name> {
        let tree = self.tree(path, dialect);
        tree.mentions.iter().filter(|name| names.binary_search(name).is_ok()).cloned().collect()
    }

    /// Those of `names` that are words anywhere in the file's text.
    fn words_among(&self, path: &Path, names: &Arc<[Name]>) -> Vec<Name> {
        self.read(path).map(|file| words_among(&file.text, names)).unwrap_or_default()
    }

    /// Whether `name` is one of the file's [`Tree::operands`] at the offset `since` or later.
    fn has_operand(&self, path: &Path, dialect: Dialect, name: &Name, since: u32) -> bool {
        self.tree(path, dialect).operands.get(name).is_some_and(|&last| last >= since)
    }
}

/// For lowering the models alone.
struct NoFiles;

impl Files for NoFiles {
    fn read(&self, path: &Path) -> Result<Arc<File>, String> {
        Err(format!("{} is no model", path.display()))
    }

    fn entries(&self, _: &Path) -> Option<Vec<PathBuf>> {
        None
    }

    fn tree(&self, _: &Path, _: Dialect) -> Arc<Tree> {
        Arc::default()
    }

    fn identity(&self, _: &Path) -> Option<PathBuf> {
        None
    }
}

/// Those of `names` that are words of `text`.
pub fn words_among(text: &str, names: &[Name]) -> Vec<Name> {
    let mut absent: FxHashSet<&str> = names.iter().map(Name::as_str).collect();
    let mut is_initial = [false; 256];
    for initial in names.iter().filter_map(|name| name.bytes().next()) {
        is_initial[usize::from(initial)] = true;
    }
    for word in text.split(|c| !project::is_name_character(c)) {
        if word.bytes().next().is_some_and(|initial| is_initial[usize::from(initial)]) {
            absent.remove(word);
        }
    }
    names.iter().filter(|name| !absent.contains(name.as_str())).cloned().collect()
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

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Settings {
    /// The name of a function to call, or an expression to evaluate, once the top level has run.
    /// [`Files`] has an expression as the text of [`cmltopo_source::ENTRY_FILE`].
    pub entry: Option<String>,
    /// The folders behind CM anchors and MLB path variables.
    pub anchors: BTreeMap<String, PathBuf>,
    /// Variables for `#if`.
    pub defines: BTreeMap<String, i64>,
    /// A missing member is unseen code, not an error.
    pub allows_missing: bool,
    pub models: Models,
    /// Infer the types of numeric literals and find the ways to start, which only a run needs.
    pub types_literals: bool,
    /// Keep a [`Manifest`](cmltopo_source::Manifest), which only a copy of the project needs.
    pub keeps_manifest: bool,
}
