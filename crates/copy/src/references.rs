//! Pointing the paths in CM files and scripts at the copy and at the runtime.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use cmltopo_source::{Diagnostic, FileId, Reference, Referent, Span};

use crate::loader::quoted_path;
use crate::places::Places;
use crate::runtime::{self, Runtime, Substitute};
use crate::{ProjectCopy, not_rewritten};

impl ProjectCopy<'_> {
    /// Returns a warning for each reference that stays as it is and may matter.
    pub(crate) fn redirect_references(
        &mut self,
        places: &Places<'_>,
        runtime: &Runtime<'_>,
    ) -> Vec<Diagnostic> {
        self.import_runtime(places);
        let mut diagnostics: Vec<Diagnostic> = Vec::new();
        for (&at, reference) in &self.manifest.references {
            let path = |place: &Path| match reference.is_in_script {
                true => places.in_script(place),
                false => places.in_project(at.file, place),
            };
            match &reference.referent {
                Referent::File(file) => self.redirect(at, path(&places.of_file(*file))),
                Referent::Derived(files) => {
                    let member = |&file: &FileId| quoted_path(&path(&places.of_file(file)));
                    let members: Vec<String> = files.iter().map(member).collect();
                    self.edits.replace(reference.whole, &members.join(" "));
                }
                Referent::ToolInput(input) => {
                    self.redirect(at, path(&places.of(input)));
                    let message = "a tool has yet to generate this member, so its channels stay \
                                   as they are; build the project once, and copy it again";
                    diagnostics.push(not_rewritten(at, message.to_owned()));
                }
                Referent::Standard(written) => match runtime.substitute(written) {
                    Some(Substitute::Ours(place)) => self.redirect(at, path(&place)),
                    Some(Substitute::Anchored(name)) if !reference.is_in_script => {
                        self.edits.replace(at, &name)
                    }
                    Some(Substitute::Anchored(_)) | None => {}
                },
                Referent::Unmapped(anchor) => {
                    let message = format!(
                        "this is not copied, so the copy will not compile if it shares a channel \
                         with it; `--anchor {anchor}=FOLDER` names its sources"
                    );
                    diagnostics.push(not_rewritten(at, message));
                }
            }
        }
        diagnostics
    }

    fn redirect(&mut self, at: Span, path: PathBuf) {
        if Path::new(self.text(at).trim_matches('"')) != path {
            self.edits.replace(at, &quoted_path(&path));
        }
    }

    /// Lets the sources that have been changed name the runtime.
    fn import_runtime(&mut self, places: &Places<'_>) {
        let is_changed = |reference: &Reference| match &reference.referent {
            Referent::File(file) => self.edits.changes(*file),
            Referent::Derived(files) => files.iter().any(|&file| self.edits.changes(file)),
            Referent::ToolInput(_) | Referent::Standard(_) | Referent::Unmapped(_) => false,
        };
        let members = self.manifest.references.iter().filter(|(_, each)| !each.is_in_script);
        let projects: BTreeSet<FileId> =
            members.filter(|(_, each)| is_changed(each)).map(|(at, _)| at.file).collect();
        for file in projects {
            let end = self.lowered.files[file.0 as usize].text.len();
            let library = quoted_path(&places.in_project(file, &runtime::library()));
            self.edits.replace(Span::new(file, end..end), &format!("\n  {library}\n"));
        }
    }
}
