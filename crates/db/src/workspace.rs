use cmltopo_ir::Program;
use cmltopo_machine::{Claims, Verdict};
use cmltopo_report::{Analysis, Check, Diagnostic, Environments};
use cmltopo_source::Lowered;
use salsa::{Setter, Storage};

use crate::StaticClaims;
use crate::queries::{self, Job, Source};

#[salsa::db]
#[derive(Clone, Default)]
struct Database {
    storage: Storage<Self>,
}

#[salsa::db]
impl salsa::Database for Database {}

/// One input and all that has been computed from it. A result fails with the front end's errors.
pub struct Workspace {
    db: Database,
    job: Job,
}

impl Workspace {
    pub fn new(source: Source) -> Workspace {
        Workspace::with_database(Database::default(), source)
    }

    fn with_database(db: Database, source: Source) -> Workspace {
        Workspace { job: Job::new(&db, source), db }
    }

    pub fn edit(&mut self, source: Source) {
        self.job.set_source(&mut self.db).to(source);
    }

    fn report<T>(
        &self,
        make: impl FnOnce(&Lowered, &Program) -> Option<T>,
    ) -> Result<T, Vec<Diagnostic>> {
        let lowered = queries::lowered(&self.db, self.job);
        let report = lowered.program.as_deref().and_then(|program| make(lowered, program));
        report.ok_or_else(|| cmltopo_report::diagnostics(lowered))
    }

    pub fn analysis(&self) -> Result<Analysis, Vec<Diagnostic>> {
        self.report(|lowered, program| {
            Some(cmltopo_report::analysis(lowered, program, queries::topology(&self.db, self.job)?))
        })
    }

    pub fn environments(&self) -> Result<Environments, Vec<Diagnostic>> {
        self.report(|lowered, program| {
            Some(cmltopo_report::environments(lowered, program, queries::flow(&self.db, self.job)?))
        })
    }

    /// Lets `run` hold the machine against the analyses, and reports its verdict.
    pub fn check<E>(
        &self,
        run: impl FnOnce(&Program, &dyn Claims) -> Result<Verdict, E>,
    ) -> Result<Result<Check, E>, Vec<Diagnostic>> {
        let checked = self.report(|lowered, program| {
            let topology = queries::topology(&self.db, self.job)?;
            let verdict =
                run(program, &StaticClaims::new(queries::flow(&self.db, self.job)?, topology));
            Some(verdict.map(|verdict| cmltopo_report::check(lowered, program, topology, &verdict)))
        })?;
        match checked {
            Ok(check) => check.map(Ok),
            Err(error) => Ok(Err(error)),
        }
    }

    /// The program as `.anf`.
    pub fn printed(&self) -> Result<String, Vec<Diagnostic>> {
        self.report(|_, program| Some(cmltopo_ir::print(program).text))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use cmltopo_source::File;

    use super::*;

    fn anf(text: &str) -> Source {
        Source::Anf(Arc::new(File::new("a.anf".into(), text.into())))
    }

    #[test]
    fn moving_text_reads_the_file_again_and_solves_nothing() {
        let runs = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&runs);
        let storage = Storage::new(Some(Box::new(move |event| {
            if let salsa::EventKind::WillExecute { .. } = event.kind {
                counter.fetch_add(1, Ordering::Relaxed);
            }
        })));
        let mut workspace =
            Workspace::with_database(Database { storage }, anf("let c = channel in c"));
        let line_and_runs = |workspace: &Workspace| {
            (
                workspace.analysis().unwrap().channels[0].location.line,
                runs.swap(0, Ordering::Relaxed),
            )
        };
        let (_, cold_runs) = line_and_runs(&workspace);
        assert_eq!(line_and_runs(&workspace), (1, 0));

        workspace.edit(anf("(* moved *)\nlet c = channel in\nc"));
        assert_eq!(line_and_runs(&workspace), (2, 2));

        workspace.edit(anf("let c = channel in let u = () in u"));
        assert_eq!(line_and_runs(&workspace), (1, cold_runs));
    }
}
