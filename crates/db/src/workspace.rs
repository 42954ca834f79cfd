use std::path::Path;
use std::sync::Arc;

use cmltopo_flow::{Coverage, solve};
use cmltopo_ir::{Implementation, Linked, Linking, Parts, Program, Var};
use cmltopo_machine::{Claims, Verdict};
use cmltopo_report::{
    Analysis, Atlas, Check, Diagnostic, Environments, Explanations, GraphFormat, Plan, Subject,
};
use cmltopo_source::{Code, ENTRY_FILE, File, Lowered, Span};
use cmltopo_topology::{Analyzer, Detail, Topology, Waits};
use salsa::{Setter, Storage};

use crate::activity::{Activity, is_start};
use crate::database::{Database, Db, Disk};
use crate::queries::{self, Job, Mode, Source};
use crate::solutions::{Analyzed, WholeFlow};
use crate::{StaticClaims, Work};

/// A result, or else the front end's errors.
type Reported<T> = Result<T, Vec<Diagnostic>>;

/// One input and all that has been computed from it.
pub struct Workspace {
    db: Database,
    job: Job,
    /// For each mode.
    analyzed: [Option<Analyzed>; 2],
    /// The mode of the last text that had no errors, and whether it is a library only because
    /// nothing starts it.
    mode: (Mode, bool),
    /// The input is taken for a library if it is at least this sure to wait for a caller.
    library_from: Waits,
    whole_flow: Option<WholeFlow>,
}

fn parts_of(lowered: &Lowered) -> Reported<&Parts> {
    lowered.parts.as_ref().ok_or_else(|| cmltopo_report::diagnostics(lowered))
}

impl Workspace {
    pub fn new(source: Source, disk: Arc<dyn Disk>) -> Workspace {
        let mut db = Database::new(disk, Storage::default());
        if let Source::Sml { settings, .. } = &source
            && let Some(expression) = settings.entry_expression()
        {
            db.set_text(Path::new(ENTRY_FILE), expression.into());
        }
        let (job, mode) = (Job::new(&db, source, false), (Mode::Program, false));
        let library_from = Waits::Perhaps;
        Workspace { db, job, analyzed: [None, None], mode, library_from, whole_flow: None }
    }

    /// From now on the file at `path` has this text, whatever the disk says.
    pub fn set_text(&mut self, path: &Path, text: Arc<str>) {
        self.db.set_text(path, text);
    }

    /// Makes the first result a little slower, and those after edits faster. Such a workspace
    /// analyzes; it cannot run, check, specialize or print its program.
    pub fn expecting_edits(mut self) -> Workspace {
        self.job.set_expects_edits(&mut self.db).to(true);
        self
    }

    /// Reads again the files that `may_have_changed`. Returns whether one had.
    pub fn refresh(&mut self, may_have_changed: impl Fn(&Path) -> bool) -> bool {
        self.db.refresh(may_have_changed)
    }

    /// Frees it on another thread if it is large, so that the caller need not wait.
    pub fn discard(self) {
        let mut analyzed = self.analyzed.iter().flatten();
        if analyzed.any(|each| cmltopo_ir::is_large(&each.analyzer.linked().program)) {
            // A thread that cannot start drops its job here.
            drop(std::thread::Builder::new().spawn(move || drop(self)));
        }
    }

    /// The files of the input, also if it has errors.
    pub fn files(&self) -> &[Arc<File>] {
        &self.lowering().files
    }

    /// What the front end makes of the input, as a program unless it is given as a library.
    pub fn lowering(&self) -> &Lowered {
        self.lowered(self.likely_mode())
    }

    /// The lowering that the last result is about, which may have been taken for a library.
    pub fn last_lowering(&self) -> &Lowered {
        self.lowered(self.mode.0)
    }

    /// Why the file at `path` cannot be read, if it cannot.
    pub fn fault_of(&self, path: &Path) -> Option<String> {
        self.db.text(path).file(&self.db).as_ref().err().cloned()
    }

    /// The work since this was last asked.
    pub fn take_work(&mut self) -> Work {
        let mut work = Work::default();
        for analyzed in self.analyzed.iter_mut().flatten() {
            let (solved, classified) = analyzed.analyzer.take_work();
            work = Work { solved: work.solved + solved, classified: work.classified + classified };
        }
        work
    }

    fn likely_mode(&self) -> Mode {
        queries::given_mode(&self.db, self.job).unwrap_or(Mode::Program)
    }

    fn lowered(&self, mode: Mode) -> &Arc<Lowered> {
        queries::lowered(&self.db, self.job, mode)
    }

    fn whole_program(&self, mode: Mode) -> Reported<(Arc<Lowered>, Arc<Program>)> {
        let lowered = self.lowered(mode);
        let parts = parts_of(lowered)?;
        assert!(parts.holes.is_empty(), "a workspace that expects edits only analyzes");
        Ok((Arc::clone(lowered), Arc::clone(&parts.top)))
    }

    fn analyzed_as(&mut self, mode: Mode) -> Reported<&mut Analyzed> {
        let lowered = queries::lowered(&self.db, self.job, mode);
        Ok(Analyzed::follow(&mut self.analyzed[mode as usize], lowered, parts_of(lowered)?))
    }

    /// Unless it is given, this takes the flow of the input as a program.
    fn mode(&mut self) -> Reported<Mode> {
        let mode = match queries::given_mode(&self.db, self.job) {
            Some(given) => (given, false),
            None if self.analyzed_as(Mode::Program)?.waits() >= self.library_from => {
                (Mode::Library, true)
            }
            None => (Mode::Program, false),
        };
        parts_of(self.lowered(mode.0))?;
        self.mode = mode;
        Ok(mode.0)
    }

    /// Says so if the input was taken for a library.
    fn mode_note(&self) -> Option<Diagnostic> {
        let (mode, was_guessed) = self.mode;
        let message = "nothing starts this program, so its top-level names are analyzed as a \
                       library; `--entry` takes a function or an expression to start it with";
        let note = cmltopo_source::Diagnostic::note(Code::Library, Span::default(), message);
        was_guessed.then(|| cmltopo_report::located(self.lowered(mode), &note))
    }

    /// Classifies every channel. A failed assertion always comes with its evidence.
    fn classified(&mut self, detail: Detail) -> Reported<(&Analyzed, Topology)> {
        let mode = self.mode()?;
        let analyzed = self.analyzed_as(mode)?;
        let needs_evidence =
            detail == Detail::Evidence || cmltopo_report::has_assertions(&analyzed.lowered);
        let topology =
            analyzed.analyzer.topology(if needs_evidence { Detail::Evidence } else { detail });
        Ok((analyzed, topology))
    }

    /// Does the stages one by one, and tells `begin` of each after lowering.
    pub fn staged_analysis(&mut self, begin: &mut dyn FnMut(&'static str)) -> Reported<Analysis> {
        let mode = self.likely_mode();
        let lowered = Arc::clone(self.lowered(mode));
        let parts = parts_of(&lowered)?.clone();
        begin("link");
        let linked = Linked::new(parts, Linking::Skeleton);
        begin("value flow");
        self.analyzed[mode as usize] = Some(Analyzed::new(lowered, Analyzer::of_linked(linked)));
        begin("classify");
        self.analysis_telling(begin)
    }

    pub fn analysis(&mut self) -> Reported<Analysis> {
        self.analysis_telling(&mut |_| {})
    }

    fn analysis_telling(&mut self, begin: &mut dyn FnMut(&'static str)) -> Reported<Analysis> {
        let (analyzed, topology) = self.classified(Detail::Kinds)?;
        begin("locate");
        let mut analysis = cmltopo_report::analysis(analyzed.subject(), &topology);
        analysis.diagnostics.extend(self.mode_note());
        Ok(analysis)
    }

    pub fn explanations(&mut self) -> Reported<Explanations> {
        let (analyzed, topology) = self.classified(Detail::Evidence)?;
        let mut explanations = cmltopo_report::explanations(analyzed.subject(), &topology);
        explanations.diagnostics.extend(self.mode_note());
        Ok(explanations)
    }

    /// Brings the flow up to date, and proves no channel. Returns whether the program has more than
    /// `size` variables.
    pub fn solve(&mut self, size: usize) -> Reported<bool> {
        let mode = self.mode()?;
        Ok(self.analyzed_as(mode)?.analyzer.linked().places().nth(size).is_some())
    }

    /// Of the last text that was solved.
    pub fn atlas(&mut self) -> Option<Atlas<'_>> {
        let Analyzed { lowered, analyzer, .. } = self.analyzed[self.mode.0 as usize].as_mut()?;
        Some(Atlas::new(lowered, analyzer))
    }

    pub fn graph(&mut self, format: GraphFormat) -> Reported<String> {
        let is_sml = matches!(self.job.source(&self.db), Source::Sml { .. });
        let outliner = is_sml.then_some(cmltopo_sml::enclosures as _);
        let (analyzed, topology) = self.classified(Detail::Evidence)?;
        let subject = analyzed.subject();
        Ok(cmltopo_report::graph(subject, &analyzed.analyzer, &topology, outliner, format))
    }

    pub fn loops(&mut self) -> Reported<cmltopo_report::Loops> {
        let mode = self.mode()?;
        let analyzed = self.analyzed_as(mode)?;
        Ok(cmltopo_report::Loops::new(analyzed.subject(), &analyzed.analyzer))
    }

    pub fn environments(&mut self) -> Reported<Environments> {
        let mode = self.mode()?;
        let lowered = queries::lowered(&self.db, self.job, mode);
        let WholeFlow { linked, flow } =
            WholeFlow::follow(&mut self.whole_flow, parts_of(lowered)?);
        let mut environments = cmltopo_report::environments(Subject { lowered, linked }, flow);
        environments.diagnostics.extend(self.mode_note());
        Ok(environments)
    }

    /// The input as a program with no client, and what that may do. `None` unless it is SML.
    pub fn activity(&self) -> Reported<Option<(Arc<Lowered>, Activity)>> {
        if !matches!(self.job.source(&self.db), Source::Sml { .. }) {
            return Ok(None);
        }
        let (lowered, program) = self.whole_program(Mode::Program)?;
        Ok(Some((lowered, Activity::of(&program))))
    }

    /// How sure the input is to wait for a caller. `None` if it has no channels and no buffers.
    pub fn waits(&mut self) -> Reported<Option<Waits>> {
        let analyzed = self.analyzed_as(Mode::Program)?;
        let has_creations = analyzed.analyzer.creations().next().is_some();
        Ok(has_creations.then(|| analyzed.waits()))
    }

    /// Whether a flag or its CM file says that it is a library.
    pub fn is_given_as_library(&self) -> bool {
        self.likely_mode() == Mode::Library
    }

    /// Whether the last result is about a library that has a way to start CML.
    pub fn is_library_with_start(&self) -> bool {
        let has_start = |program: &Arc<Program>| program.bindings().any(|each| is_start(each.1));
        self.mode.0 == Mode::Library && self.last_lowering().program().is_some_and(has_start)
    }

    /// Lets `run` hold the machine against the analyses, and reports its verdict.
    pub fn check<E>(
        &mut self,
        run: impl FnOnce(&Program, &dyn Claims) -> Result<Verdict, E>,
    ) -> Reported<Result<Check, E>> {
        // A put that cannot run may be the very bug that the runs are to show.
        self.library_from = Waits::Yes;
        let mode = self.mode()?;
        let (lowered, program) = self.whole_program(mode)?;
        if mode == Mode::Library {
            let message = "a library cannot be run without its clients; `--entry` takes a function \
                           or an expression to start it with";
            let error =
                cmltopo_source::Diagnostic::error(Code::CannotRun, Span::default(), message);
            return Err(vec![cmltopo_report::located(&lowered, &error)]);
        }
        let analysis = self.analysis()?;
        let topology = self.analyzed_as(mode)?.analyzer.topology_of_source();
        match run(&program, &StaticClaims::new(&solve(&program, Coverage::Everything), &topology)) {
            Ok(verdict) => cmltopo_report::check(&lowered, &program, analysis, &verdict).map(Ok),
            Err(error) => Ok(Err(error)),
        }
    }

    pub fn plan(&mut self) -> Reported<Plan> {
        let mode = self.mode()?;
        self.whole_program(mode)?;
        let (analyzed, topology) = self.classified(Detail::Kinds)?;
        let mut plan = cmltopo_report::plan(analyzed.subject(), &topology);
        plan.diagnostics.extend(self.mode_note());
        Ok(plan)
    }

    /// The program as it runs, with no client. A creation that has no implementation gets the best
    /// one; with `is_generic`, all get the general one.
    pub fn runnable(&mut self, is_generic: bool) -> Reported<(Arc<Lowered>, Program)> {
        let (lowered, program) = self.whole_program(Mode::Program)?;
        let is_open =
            |&creation: &Var| is_generic || !cmltopo_specialize::is_annotated(&program, creation);
        let open: Vec<Var> = program.channels().filter(is_open).collect();
        let topology =
            (!is_generic && !open.is_empty()).then(|| cmltopo_topology::classify(&program));
        let choice = |creation: Var| {
            let proved = topology.as_ref().and_then(|topology| topology.channel(creation));
            (
                creation,
                proved.map_or(Implementation::ManyToMany, |proved| {
                    cmltopo_specialize::choose(&[proved]).0
                }),
            )
        };
        Ok((lowered, cmltopo_specialize::annotated(&program, open.into_iter().map(choice))))
    }

    /// The program as `.anf`.
    pub fn printed(&mut self) -> Reported<String> {
        let mode = self.mode()?;
        Ok(cmltopo_ir::print(&self.whole_program(mode)?.1).text)
    }
}
