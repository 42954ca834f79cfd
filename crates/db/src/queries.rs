use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_calculi::Calculus;
use cmltopo_flow::{Coverage, Flow};
use cmltopo_ir::Program;
use cmltopo_sml::{Format, Settings};
use cmltopo_source::Lowered;
use cmltopo_topology::{Detail, Topology};

use crate::database::Db;
use crate::files::Tracked;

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
        let sml = |format: Format| Source::Sml {
            roots: vec![(path.to_owned(), format)],
            settings: settings.clone(),
            mode,
        };
        let anf = || extension.eq_ignore_ascii_case("anf").then(|| Source::Anf(path.to_owned()));
        Format::from_extension(extension).map(sml).or_else(anf).or_else(|| {
            Some(Source::Calculus(path.to_owned(), Calculus::from_extension(extension)?))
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
    /// What is mostly asked for.
    #[returns(copy)]
    pub detail: Detail,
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

/// The mode, and whether it is a library only because nothing starts it.
#[salsa::tracked(returns(copy))]
pub fn mode(db: &dyn Db, job: Job) -> (Mode, bool) {
    if let Some(given) = given_mode(db, job) {
        return (given, false);
    }
    // With no channel at all, the question does not arise.
    let may_wait =
        |topology: &&Topology| topology.starter.is_none() && !topology.channels.is_empty();
    let waits = topology(db, job, Mode::Program, job.detail(db)).filter(may_wait).is_some()
        && program(db, job, Mode::Program)
            .zip(reachable_flow(db, job, Mode::Program))
            .is_some_and(|(program, flow)| !cmltopo_topology::runs_by_itself(program, flow));
    if waits { (Mode::Library, true) } else { (Mode::Program, false) }
}

#[salsa::tracked(returns(ref), no_eq)]
pub fn lowered(db: &dyn Db, job: Job, mode: Mode) -> Arc<Lowered> {
    let is_library = mode == Mode::Library;
    match job.source(db) {
        Source::Anf(path) => match db.text(path).file(db) {
            Ok(file) => db.reuse().lower(mode, |lowering| lowering.anf(Arc::clone(file))),
            Err(_) => Arc::default(),
        },
        Source::Calculus(path, calculus) => Arc::new(
            db.text(path)
                .file(db)
                .clone()
                .map(|file| cmltopo_calculi::read(*calculus, file))
                .unwrap_or_default(),
        ),
        Source::Sml { roots, settings, .. } if db.reuse().expects_edits.get() => {
            db.reuse().lower(mode, |lowering| lowering.sml(db, roots, settings, is_library))
        }
        Source::Sml { roots, settings, .. } => {
            Arc::new(cmltopo_sml::lower(&Tracked::new(db), roots, settings, is_library))
        }
        Source::Built(lowered) => Arc::clone(lowered),
    }
}

/// The program without its spans. An edit that leaves it equal runs none of the queries below.
#[salsa::tracked(returns(ref))]
fn shared_program(db: &dyn Db, job: Job, mode: Mode) -> Option<Arc<Program>> {
    lowered(db, job, mode).program.clone()
}

pub fn program(db: &dyn Db, job: Job, mode: Mode) -> Option<&Program> {
    shared_program(db, job, mode).as_deref()
}

#[salsa::tracked(returns(as_ref), no_eq)]
pub fn flow(db: &dyn Db, job: Job, mode: Mode) -> Option<Flow> {
    Some(cmltopo_flow::solve(program(db, job, mode)?, Coverage::Everything))
}

#[salsa::tracked(returns(as_ref), no_eq)]
pub fn reachable_flow(db: &dyn Db, job: Job, mode: Mode) -> Option<Flow> {
    Some(cmltopo_flow::solve(program(db, job, mode)?, Coverage::Reachable))
}

#[salsa::tracked(returns(as_deref))]
pub fn topology(db: &dyn Db, job: Job, mode: Mode, detail: Detail) -> Option<Arc<Topology>> {
    let program = shared_program(db, job, mode).as_ref()?;
    db.reuse().classify(mode, detail, program, || {
        Some(cmltopo_topology::classify(program, reachable_flow(db, job, mode)?, detail))
    })
}
