//! A copy of a Standard ML project that uses a *runtime* of ours in place of CML.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate knows no analysis. The
//! copy has the user's text on the same lines, with only the paths and the calls that must change.

mod calls;
mod edits;
mod folder;
mod loader;
mod places;
mod references;
mod runtime;

use std::io;
use std::path::{Path, PathBuf};

use cmltopo_source::{Code, Diagnostic, EntryPoint, FileId, Lowered, Manifest, Span, encode_like};

pub use calls::Callee;
use edits::Edits;
use folder::Contents;
pub use loader::quoted;
use places::Places;
pub use runtime::{FOLDER as RUNTIME_FOLDER, Runtime};

/// The script that builds a copy and runs its top level.
pub const LOADER: &str = "load.sml";

#[derive(Debug, thiserror::Error)]
pub enum CopyError {
    #[error("only Standard ML can be copied for SML/NJ")]
    NotSml,
    #[error("{} {reason}; name a new folder", .path.display())]
    Refused { path: PathBuf, reason: &'static str },
    #[error("cannot write {}: {error}", .path.display())]
    Write { path: PathBuf, error: io::Error },
}

pub struct ProjectCopy<'a> {
    lowered: &'a Lowered,
    manifest: &'a Manifest,
    edits: Edits,
    runs_anywhere: bool,
}

/// A copy on the disk.
pub struct Written {
    /// The whole path of its [`LOADER`].
    pub loader: PathBuf,
    /// What could not be rewritten, and why.
    pub diagnostics: Vec<Diagnostic>,
    /// Each file of the user's, and the whole path of its copy.
    pub files: Vec<(FileId, PathBuf)>,
}

impl<'a> ProjectCopy<'a> {
    /// `lowered` has no errors.
    pub fn new(lowered: &'a Lowered) -> Result<ProjectCopy<'a>, CopyError> {
        let manifest = lowered.manifest.as_ref().ok_or(CopyError::NotSml)?;
        Ok(ProjectCopy { lowered, manifest, edits: Edits::default(), runs_anywhere: false })
    }

    /// The copy names its files by their whole paths. It cannot be moved then, but `sml` can load
    /// it from any working folder.
    pub fn running_anywhere(self) -> ProjectCopy<'a> {
        ProjectCopy { runs_anywhere: true, ..self }
    }

    fn text(&self, span: Span) -> &'a str {
        &self.lowered.files[span.file.0 as usize].text[span.range()]
    }

    /// `folder` is new, empty, or an earlier copy.
    pub fn write(mut self, folder: &Path, runtime: &Runtime<'_>) -> Result<Written, CopyError> {
        let folder = folder::checked(folder, &self.manifest.identities)?;
        let places = Places::new(self.manifest, self.runs_anywhere.then_some(&folder));
        let mut diagnostics = self.redirect_references(&places, runtime);
        for (file, name) in &self.manifest.misbound {
            let message = format!(
                "SML/NJ loads the sources of an MLB project in a row, so `{name}` means its last \
                 declaration in this file of the copy, and not the one that the project shows it"
            );
            diagnostics.push(not_rewritten(Span { file: *file, start: 0, end: 0 }, message));
        }

        if let Some(EntryPoint::Expression(span)) = self.manifest.entry
            && !self.manifest.entry_starts_cml
        {
            self.edits.surround(span, "CmlTopo.RunCML.doit (fn () => ignore (", "), NONE)");
        }

        let mut contents: Contents = runtime.files();
        contents
            .insert(LOADER.into(), loader::script(self.manifest, &places, runtime).into_bytes());
        let mut files: Vec<(FileId, PathBuf)> = Vec::new();
        for (file, (source, identity)) in
            (0..).map(FileId).zip(self.lowered.files.iter().zip(&self.manifest.identities))
        {
            // Its members are in the loader, and MLton could not build them.
            if identity.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mlb")) {
                continue;
            }
            let saved = std::fs::read(identity).unwrap_or_default();
            let text = self.edits.applied(file, &source.text);
            contents.insert(places.of(identity), encode_like(&saved, &text));
            files.push((file, folder.join(places.of(identity))));
        }
        for input in places::tool_inputs(self.manifest) {
            contents.extend(std::fs::read(input).map(|bytes| (places.of(input), bytes)));
        }
        folder::write(&folder, &contents)?;
        Ok(Written { loader: folder.join(LOADER), diagnostics, files })
    }
}

fn not_rewritten(at: Span, message: String) -> Diagnostic {
    Diagnostic::warning(Code::NotRewritten, at, message)
}
