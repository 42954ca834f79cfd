//! A project's last result, seen from the text that the editor has now.

use std::path::Path;
use std::sync::Arc;

use cmltopo_report::{Atlas, Diagnostic, Location, source_of};
use cmltopo_source::{Edit, File, FileId, Span};
use lsp_types::{Position, Range, Url};

use crate::documents::{Document, Documents};
use crate::positions::{offset, range};
use crate::projects::{Project, Projects};

pub struct View<'a> {
    pub atlas: Atlas<'a>,
    /// The text has errors now, so nothing in the atlas is proved of it.
    pub is_stale: bool,
    /// Of the whole project, once it has been analyzed or has errors.
    pub diagnostics: &'a [Diagnostic],
    /// The project's main file, unless that is the document.
    pub project: Option<&'a Path>,
    pub file: FileId,
    pub document: Document,
    pub documents: Arc<Documents>,
}

/// Where `span` of `old` is in `new`, unless its ends were edited away.
fn carried(span: Span, old: &File, new: &File) -> Option<Span> {
    if Arc::ptr_eq(&old.text, &new.text) {
        return Some(span);
    }
    let edit = Edit::between(span.file, &old.text, &new.text);
    let is_kept = |offset: u32| offset <= edit.old.start || offset >= edit.old.end;
    (is_kept(span.start) && is_kept(span.end)).then(|| edit.moved(span))
}

impl<'a> View<'a> {
    pub fn new(projects: &'a mut Projects, uri: &Url) -> Option<View<'a>> {
        let documents = Arc::clone(&projects.documents);
        let (key, document) = documents.find(uri)?;
        let (root, Project { workspace, has_errors, is_readable, diagnostics, .. }) =
            projects.of_mut(&key)?;
        let atlas = workspace.atlas().filter(|_| *is_readable)?;
        let rank = atlas
            .lowered
            .files
            .iter()
            .position(|file| documents.key(Path::new(&*file.path)) == key)?;
        let project = Some(root).filter(|root| documents.key(root) != key);
        Some(View {
            atlas,
            is_stale: *has_errors,
            diagnostics,
            project,
            file: FileId(rank as u32),
            document,
            documents,
        })
    }

    pub fn analyzed(&self) -> &File {
        &self.atlas.lowered.files[self.file.0 as usize]
    }

    /// The offset in the analyzed text.
    pub fn offset(&self, position: Position) -> Option<u32> {
        let offset = offset(&self.document.file, position);
        carried(Span::new(self.file, offset..offset), &self.document.file, self.analyzed())
            .map(|span| span.start)
    }

    /// `None` if `span` is in another file, or has been edited.
    pub fn range(&self, span: Span) -> Option<Range> {
        let span = carried(
            Some(span).filter(|span| span.file == self.file)?,
            self.analyzed(),
            &self.document.file,
        )?;
        Some(range(&self.document.file, span))
    }

    pub fn location(&self, location: &Location) -> Option<lsp_types::Location> {
        place(&self.documents, location)
    }
}

pub fn place(documents: &Documents, location: &Location) -> Option<lsp_types::Location> {
    let ((file, span), path) = (source_of(location), Path::new(&*location.file));
    let range = match documents.get(&documents.key(path)) {
        Some(document) => range(&document.file, carried(span, file, &document.file)?),
        None => range(file, span),
    };
    Some(lsp_types::Location::new(documents.uri(path)?, range))
}
