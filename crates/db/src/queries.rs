use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_calculi::Calculus;
use cmltopo_sml::{Format, Settings};
use cmltopo_source::Lowered;

use crate::database::Db;
use crate::files::Tracked;
use crate::sml_bodies::lowered_by_bodies;
use crate::syntax::Syntax;

/// What to analyze. Its paths can be read.
#[derive(Clone, Debug)]
pub enum Source {
    Anf(PathBuf),
    Calculus(PathBuf, Calculus),
    Sml {
        roots: Vec<(PathBuf, Format)>,
        settings: Settings,
        mode: Option<Mode>,
    },
    /// A program that needs no front end.
    Built(Arc<Lowered>),
}

impl Source {
    /// One file in the language that has this extension.
    pub fn of_file(
        path: &Path,
        extension: &str,
        settings: &Settings,
        mode: Option<Mode>,
    ) -> Option<Source> {
        let path = path.to_owned();
        Some(match Syntax::from_extension(extension)? {
            Syntax::Anf => Source::Anf(path),
            Syntax::Calculus(calculus) => Source::Calculus(path, calculus),
            Syntax::Sml(format) => {
                Source::Sml { roots: vec![(path, format)], settings: settings.clone(), mode }
            }
        })
    }
}

/// Who uses the top-level names of some Standard ML.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// Only the program itself.
    Program,
    /// Also unseen clients.
    Library,
}

#[salsa::input]
pub struct Job {
    #[returns(ref)]
    pub source: Source,
    /// Whether functions are lowered apart, as bodies. That pays from the first edit on.
    #[returns(copy)]
    pub expects_edits: bool,
}

/// The mode, unless it depends on what the program does.
pub fn given_mode(db: &dyn Db, job: Job) -> Option<Mode> {
    let Source::Sml { roots, settings, mode } = job.source(db) else { return Some(Mode::Program) };
    let is_cm_library = |(path, format): &(PathBuf, Format)| {
        *format == Format::Cm
            && db
                .text(path)
                .file(db)
                .as_ref()
                .is_ok_and(|file| cmltopo_sml::is_cm_library(&file.text))
    };
    mode.or(settings.entry.as_ref().map(|_| Mode::Program))
        .or_else(|| roots.iter().any(is_cm_library).then_some(Mode::Library))
}

#[salsa::tracked(returns(ref), no_eq)]
pub fn lowered(db: &dyn Db, job: Job, mode: Mode) -> Arc<Lowered> {
    let is_library = mode == Mode::Library;
    let file = |path: &Path| db.text(path).file(db).clone();
    Arc::new(match job.source(db) {
        Source::Anf(path)
            if job.expects_edits(db)
                && let Some(lowered) = crate::anf::by_bodies(db, db.text(path)) =>
        {
            lowered
        }
        Source::Anf(path) => file(path).map(cmltopo_anf::read).unwrap_or_default(),
        Source::Calculus(path, calculus) => {
            file(path).map(|file| cmltopo_calculi::read(*calculus, file)).unwrap_or_default()
        }
        Source::Sml { roots, settings, .. } => {
            let in_parts =
                job.expects_edits(db).then(|| lowered_by_bodies(db, roots, settings, is_library));
            in_parts.flatten().unwrap_or_else(|| {
                Tracked(db).parse_ahead(roots, settings);
                cmltopo_sml::lower(&Tracked(db), roots, settings, is_library)
            })
        }
        Source::Built(lowered) => return Arc::clone(lowered),
    })
}
