//! Lowering an edited input from the last one that had no errors.

use std::path::PathBuf;
use std::sync::Arc;

use cmltopo_sml::{Format, Resumable, Settings};
use cmltopo_source::{File, FileId, Lowered};

use crate::database::{Db, Text};
use crate::files::Tracked;

/// Each result is what a cold run would give, and comes with how many variables were lowered.
#[derive(Default)]
pub struct Lowering {
    anf: Option<Arc<Lowered>>,
    sml: Option<(Resumable, Vec<Seen>)>,
}

/// An input as it was when it was lowered.
struct Seen {
    text: Text,
    file: Option<Arc<File>>,
    identity: Option<PathBuf>,
    entries: Option<Vec<PathBuf>>,
}

impl Seen {
    fn now(db: &dyn Db, text: Text) -> Seen {
        Seen {
            text,
            file: text.file(db).clone().ok(),
            identity: text.identity(db).clone(),
            entries: text.entries(db).clone(),
        }
    }

    fn has_same_file(&self, other: &Seen) -> bool {
        self.file.as_ref().map(Arc::as_ptr) == other.file.as_ref().map(Arc::as_ptr)
    }
}

pub fn size(lowered: &Lowered) -> usize {
    match (&lowered.spliced_from, &lowered.program) {
        (Some((_, splice)), _) => splice.new.vars.len(),
        (None, program) => program.as_ref().map_or(0, |program| program.var_count()),
    }
}

impl Lowering {
    pub fn anf(&mut self, file: Arc<File>) -> (Arc<Lowered>, usize) {
        let reread = self.anf.as_ref().and_then(|before| cmltopo_anf::reread(before, &file));
        let lowered = Arc::new(reread.unwrap_or_else(|| cmltopo_anf::read(file)));
        if lowered.program.is_some() {
            self.anf = Some(Arc::clone(&lowered));
        }
        (Arc::clone(&lowered), size(&lowered))
    }

    pub fn sml(
        &mut self,
        db: &dyn Db,
        roots: &[(PathBuf, Format)],
        settings: &Settings,
        is_library: bool,
    ) -> (Arc<Lowered>, usize) {
        self.follow_sml(db).unwrap_or_else(|| {
            let files = Tracked::new(db);
            let project = Resumable::new(&files, roots, settings, is_library);
            let lowered = Arc::clone(project.lowered());
            if lowered.program.is_some() {
                let inputs = files.asked.take().into_iter().map(|text| Seen::now(db, text));
                self.sml = Some((project, inputs.collect()));
            }
            (Arc::clone(&lowered), size(&lowered))
        })
    }

    fn follow_sml(&mut self, db: &dyn Db) -> Option<(Arc<Lowered>, usize)> {
        let (project, inputs) = self.sml.as_mut()?;
        let mut count = 0;
        for before in inputs {
            let now = Seen::now(db, before.text);
            if now.identity != before.identity || now.entries != before.entries {
                return None;
            } else if !now.has_same_file(before) {
                let old = before.file.as_ref()?;
                let rank = project.lowered().files.iter().position(|file| file.path == old.path)?;
                count +=
                    project.follow(&Tracked::new(db), FileId(rank as u32), now.file.as_ref()?)?;
                *before = now;
            }
        }
        Some((Arc::clone(project.lowered()), count))
    }
}
