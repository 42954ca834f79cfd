use std::path::Path;
use std::sync::Arc;

use cmltopo_ir::{Implementation, Program, Var};
use cmltopo_machine::{Claims, Verdict};
use cmltopo_report::{Analysis, Atlas, Check, Diagnostic, Environments, GraphFormat, Plan};
use cmltopo_source::{File, Lowered, Span};
use cmltopo_topology::{Detail, Topology};
use salsa::{Setter, Storage};

use crate::database::{Database, Db, Disk};
use crate::queries::{self, Job, Mode, Source};
use crate::{StaticClaims, Work};

/// A result, or else the front end's errors.
type Reported<T> = Result<T, Vec<Diagnostic>>;

/// One input and all that has been computed from it.
pub struct Workspace {
    db: Database,
    job: Job,
}

impl Workspace {
    pub fn new(source: Source, disk: Arc<dyn Disk>) -> Workspace {
        Workspace::with_database(Database::new(disk, Storage::default()), source)
    }

    fn with_database(db: Database, source: Source) -> Workspace {
        Workspace { job: Job::new(&db, source, Detail::Kinds), db }
    }

    /// From now on the file at `path` has this text, whatever the disk says.
    pub fn set_text(&mut self, path: &Path, text: Arc<str>) {
        self.db.set_text(path, text);
    }

    /// Makes the first result a little slower, and those after edits faster.
    pub fn expecting_edits(self) -> Workspace {
        self.db.reuse().expects_edits.set(true);
        self
    }

    /// Makes results with evidence faster, and those without it slower.
    pub fn expecting_explanations(mut self) -> Workspace {
        self.job.set_detail(&mut self.db).to(Detail::Evidence);
        self
    }

    /// Reads again the files that `may_have_changed`. Returns whether one had.
    pub fn refresh(&mut self, may_have_changed: impl Fn(&Path) -> bool) -> bool {
        self.db.refresh(may_have_changed)
    }

    /// The files of the input, also if it has errors.
    pub fn files(&self) -> &[Arc<File>] {
        &queries::lowered(&self.db, self.job, self.likely_mode()).files
    }

    fn likely_mode(&self) -> Mode {
        queries::given_mode(&self.db, self.job).unwrap_or(Mode::Program)
    }

    fn topology(&self, detail: Detail) -> Option<&Topology> {
        queries::topology(&self.db, self.job, self.mode(), detail)
    }

    /// A failed assertion comes with its evidence.
    fn detail(&self) -> Detail {
        let has_assertions =
            cmltopo_report::has_assertions(queries::lowered(&self.db, self.job, self.mode()));
        if has_assertions { Detail::Evidence } else { self.job.detail(&self.db) }
    }

    /// The work since this was last asked.
    pub fn take_work(&self) -> Work {
        self.db.reuse().work.take()
    }

    /// Why the file at `path` cannot be read, if it cannot.
    pub fn fault_of(&self, path: &Path) -> Option<String> {
        self.db.text(path).file(&self.db).as_ref().err().cloned()
    }

    fn report<T>(
        &self,
        mode: Mode,
        make: impl FnOnce(&Arc<Lowered>, &Program) -> Option<T>,
    ) -> Reported<T> {
        let lowered = queries::lowered(&self.db, self.job, mode);
        let report = lowered.program.as_deref().and_then(|program| make(lowered, program));
        report.ok_or_else(|| cmltopo_report::diagnostics(lowered))
    }

    fn mode(&self) -> Mode {
        queries::mode(&self.db, self.job).0
    }

    /// Says so if the input was taken for a library.
    fn mode_note(&self) -> Option<Diagnostic> {
        let (mode, was_guessed) = queries::mode(&self.db, self.job);
        let message = "nothing starts this program, so its top-level names are analyzed as a library; `--entry NAME` names a function to start it with";
        let note = cmltopo_source::Diagnostic::note("library", Span::default(), message);
        was_guessed
            .then(|| cmltopo_report::located(queries::lowered(&self.db, self.job, mode), &note))
    }

    /// Asks the queries one by one, and tells `begin` of each stage after lowering.
    pub fn staged_analysis(&self, begin: &mut dyn FnMut(&'static str)) -> Reported<Analysis> {
        let likely_mode = self.likely_mode();
        queries::program(&self.db, self.job, likely_mode);
        begin("value flow");
        queries::reachable_flow(&self.db, self.job, likely_mode);
        begin("classify");
        self.topology(self.detail());
        begin("locate");
        self.analysis()
    }

    pub fn analysis(&self) -> Reported<Analysis> {
        self.report(self.mode(), |lowered, program| {
            let mut analysis =
                cmltopo_report::analysis(lowered, program, self.topology(self.detail())?);
            analysis.diagnostics.extend(self.mode_note());
            Some(analysis)
        })
    }

    pub fn atlas(&self) -> Reported<Atlas> {
        self.report(self.mode(), |lowered, program| {
            let mut atlas = Atlas::new(lowered, program, self.topology(Detail::Evidence)?);
            atlas.explanations.diagnostics.extend(self.mode_note());
            Some(atlas)
        })
    }

    pub fn graph(&self, format: GraphFormat) -> Reported<String> {
        self.report(self.mode(), |lowered, program| {
            let threads = cmltopo_topology::threads(
                program,
                queries::reachable_flow(&self.db, self.job, self.mode())?,
            );
            Some(cmltopo_report::graph(
                lowered,
                program,
                self.topology(Detail::Evidence)?,
                threads,
                format,
            ))
        })
    }

    pub fn environments(&self) -> Reported<Environments> {
        self.report(self.mode(), |lowered, program| {
            let mut environments = cmltopo_report::environments(
                lowered,
                program,
                queries::flow(&self.db, self.job, self.mode())?,
            );
            environments.diagnostics.extend(self.mode_note());
            Some(environments)
        })
    }

    /// Lets `run` hold the machine against the analyses, and reports its verdict.
    pub fn check<E>(
        &self,
        run: impl FnOnce(&Program, &dyn Claims) -> Result<Verdict, E>,
    ) -> Reported<Result<Check, E>> {
        let mode = self.mode();
        let checked = self.report(mode, |lowered, program| {
            if mode == Mode::Library {
                let message = "a library cannot be run without its clients; `--entry NAME` names a function to start with";
                let error = cmltopo_source::Diagnostic::error("cannot-run", Span::default(), message);
                return Some(Ok(Err(vec![cmltopo_report::located(lowered, &error)])));
            }
            let topology = self.topology(Detail::Kinds)?;
            let verdict = run(program, &StaticClaims::new(queries::flow(&self.db, self.job, mode)?, topology));
            Some(verdict.map(|verdict| cmltopo_report::check(lowered, program, topology, &verdict)))
        })?;
        match checked {
            Ok(check) => check.map(Ok),
            Err(error) => Ok(Err(error)),
        }
    }

    pub fn plan(&self) -> Reported<Plan> {
        self.report(self.mode(), |lowered, program| {
            let mut plan = cmltopo_report::plan(lowered, program, self.topology(self.detail())?);
            plan.diagnostics.extend(self.mode_note());
            Some(plan)
        })
    }

    /// The program as it runs, with no client. A creation that has no implementation gets the best
    /// one; with `is_generic`, all get the general one.
    pub fn runnable(&self, is_generic: bool) -> Reported<(Arc<Lowered>, Program)> {
        self.report(Mode::Program, |lowered, program| {
            let choice = |creation: Var| match is_generic {
                true => Some((creation, Implementation::ManyToMany)),
                false if cmltopo_specialize::is_annotated(program, creation) => None,
                false => {
                    let proved =
                        queries::topology(&self.db, self.job, Mode::Program, Detail::Kinds)?
                            .channel(creation)?;
                    Some((creation, cmltopo_specialize::choose(&[proved]).0))
                }
            };
            Some((
                Arc::clone(lowered),
                cmltopo_specialize::annotated(program, program.channels().filter_map(choice)),
            ))
        })
    }

    /// The program as `.anf`.
    pub fn printed(&self) -> Reported<String> {
        self.report(self.mode(), |_, program| Some(cmltopo_ir::print(program).text))
    }
}

#[cfg(test)]
mod tests {

    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;
    use crate::NoDisk;

    #[test]
    fn moving_text_reads_the_file_again_and_solves_nothing() {
        let runs = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&runs);
        let storage = Storage::new(Some(Box::new(move |event| {
            if let salsa::EventKind::WillExecute { .. } = event.kind {
                counter.fetch_add(1, Ordering::Relaxed);
            }
        })));
        let mut workspace = Workspace::with_database(
            Database::new(Arc::new(NoDisk), storage),
            Source::Anf("a.anf".into()),
        );
        let mut line_and_runs = |text: &str| {
            workspace.set_text(Path::new("a.anf"), text.into());
            (
                workspace.analysis().unwrap().channels[0].location.line,
                runs.swap(0, Ordering::Relaxed),
            )
        };
        line_and_runs("let c = channel in c");
        assert_eq!(line_and_runs("(* moved *)\nlet c = channel in\nc"), (2, 2));
        assert_eq!(line_and_runs("let c = channel in let u = () in u"), (1, 3));
    }
}
