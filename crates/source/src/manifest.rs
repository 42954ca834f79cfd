//! What a copy of a Standard ML project must know beyond the text of its files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use crate::{FileId, Span};

#[derive(Debug, Default)]
pub struct Manifest {
    /// Indexed by [`FileId`]: where the file is, with all links resolved.
    pub identities: Vec<PathBuf>,
    /// The inputs in order, and then each MLB file's members in its place.
    pub steps: Vec<Step>,
    /// What runs after the top level.
    pub entry: Option<EntryPoint>,
    /// The entry point leads to `RunCML.doit` or `RunCML.exportFn` itself.
    pub entry_starts_cml: bool,
    /// The members of CM files, and what scripts load, each under the place of its path.
    pub references: BTreeMap<Span, Reference>,
    /// The calls and mentions of library functions in the user's text, each under its site.
    pub calls: BTreeMap<Span, Call>,
    /// The functions of CML that have passed a signature which may hide their types.
    pub veiled: BTreeSet<&'static str>,
    /// The sources of an MLB project that use a name which, loaded in a row, means something else.
    pub misbound: Vec<(FileId, String)>,
}

#[derive(Clone, Debug)]
pub enum EntryPoint {
    /// The name of a function to call.
    Function(String),
    /// The last phrase of the [entry's file](crate::ENTRY_FILE).
    Expression(Span),
}

/// One step of loading everything at the top level of SML/NJ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Script(FileId),
    /// A source of an MLB file.
    Source(FileId),
    Make(FileId),
    /// `keyword new = old`, which stands in for the scopes of an MLB file.
    Alias {
        keyword: &'static str,
        new: String,
        old: String,
    },
}

#[derive(Debug)]
pub struct Reference {
    /// The path with its class and its options.
    pub whole: Span,
    /// It stands in a script, and not in a CM file.
    pub is_in_script: bool,
    pub referent: Referent,
}

#[derive(Debug)]
pub enum Referent {
    File(FileId),
    /// The files of a folder, or those that a tool has made.
    Derived(Vec<FileId>),
    /// The input of a tool that has not run.
    ToolInput(PathBuf),
    /// A library that comes with the compiler, as its path is written.
    Standard(String),
    /// It lies behind this anchor, which has no value.
    Unmapped(String),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub form: CallForm,
    /// For a function of CML, its name, such as `send` or `Mailbox.send`. In a functor it must be
    /// the same in all applications.
    pub name: Option<&'static str>,
    /// The functions of CML among the arguments. What they do may count for this site.
    pub passed: Vec<Span>,
}

#[derive(Clone, Copy, Debug)]
pub enum CallForm {
    /// The site is the function itself.
    Mention,
    /// The site starts with this function.
    Prefix(Span),
    /// This operator stands between the operands.
    Infix(Span),
}
