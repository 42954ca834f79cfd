//! What every front end hands on beside the IR: files, spans, a source map and diagnostics.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API.

mod comments;
mod decode;
mod diagnostic;
mod edit;
mod file;
mod map;

pub use comments::Comments;
pub use decode::{decode, read_file, read_text};
pub use diagnostic::{Diagnostic, Severity, describe_character, nearest_name};
pub use edit::Edit;
pub use file::{File, FileId, Span};
pub use map::{Origin, SourceMap};

use std::sync::{Arc, Weak};

use cmltopo_ir::{Builder, Extent, Program, Splice, Var};

/// The result of a front end. There is a program exactly when no diagnostic is an error.
#[derive(Debug, Default)]
pub struct Lowered {
    pub program: Option<Arc<Program>>,
    /// Indexed by [`FileId`].
    pub files: Vec<Arc<File>>,
    pub comments: Comments,
    pub map: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    /// The program that this one was made from by lowering just a part again.
    pub spliced_from: Option<(Weak<Program>, Splice)>,
}

/// New bindings for the place of old ones.
pub struct Fragment {
    pub replaces: Extent,
    pub old_text: Span,
    pub builder: Builder,
    pub map: SourceMap,
}

impl Lowered {
    /// The result for the `edited` file, whose edit lies within what `fragment` replaces. `outer` is
    /// as for [`Program::spliced`].
    pub fn spliced(
        &self,
        edited: Option<(&Edit, &Arc<File>)>,
        fragment: Fragment,
        outer: impl Fn(Var) -> Var + Sync,
    ) -> Option<Lowered> {
        let old = self.program.as_ref()?;
        let splice = Splice::new(fragment.replaces.clone(), &fragment.builder);
        let map = || self.map.spliced(edited.map(|(edit, _)| edit), &splice, &fragment, &outer);
        let (map, program) =
            cmltopo_ir::both(old, map, || old.spliced(&splice, &fragment.builder, &outer));
        let program = program?;
        let (mut files, mut diagnostics) = (self.files.clone(), self.diagnostics.clone());
        if let Some((edit, file)) = edited {
            files[edit.old.file.0 as usize] = Arc::clone(file);
            diagnostics
                .iter_mut()
                .for_each(|diagnostic| diagnostic.span = edit.moved(diagnostic.span));
        }
        Some(Lowered {
            program: Some(if program == **old { Arc::clone(old) } else { Arc::new(program) }),
            files,
            map,
            diagnostics,
            comments: self.comments,
            spliced_from: Some((Arc::downgrade(old), splice)),
        })
    }
}
