//! What a report leaves out: the warnings of `--allow CODE`, and without `--all` the libraries.

use std::io;

use cmltopo::{Analysis, Check, Diagnostic, Environments, Severity};
use cmltopo_report::termcolor::WriteColor;
use cmltopo_report::{Folded, fold_limits, text};
use cmltopo_source::{Code, nearest_name};

pub struct Filter {
    allowed: Vec<Code>,
    /// What has been left out so far. `None` under `--all`.
    folded: Option<Folded>,
}

/// Reads the value of the flag.
pub fn warning_code(text: &str) -> Result<Code, String> {
    let listed = cmltopo_report::WARNINGS.iter().map(|warning| warning.0);
    let codes = listed.chain([Code::Leak, Code::Uncaught, Code::NotRewritten]);
    codes.clone().find(|code| code.as_str() == text).ok_or_else(|| {
        match nearest_name(text, codes.map(|code| code.as_str())) {
            Some(near) => format!("no warning has this code; did you mean `{near}`?"),
            None => "no warning has this code".to_owned(),
        }
    })
}

impl Filter {
    pub fn new(allowed: &[Code], shows_all: bool) -> Filter {
        Filter { allowed: allowed.to_vec(), folded: (!shows_all).then(Folded::default) }
    }

    pub fn diagnostics(&mut self, diagnostics: &mut Vec<Diagnostic>) {
        diagnostics.retain(|diagnostic| {
            diagnostic.severity != Severity::Warning
                || self.allowed.iter().all(|code| code.as_str() != diagnostic.code)
        });
        if let Some(folded) = &mut self.folded {
            folded.diagnostics(diagnostics);
        }
    }

    /// Filters them, and writes those that stay. The notes on our limits are one note there.
    pub fn write_diagnostics(
        &mut self,
        err: &mut dyn WriteColor,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> io::Result<()> {
        self.diagnostics(diagnostics);
        let mut shown = diagnostics.clone();
        if self.folded.is_some() {
            fold_limits(&mut shown);
        }
        text::write_diagnostics(err, &shown)
    }

    pub fn findings(&self, check: &mut Check) {
        if self.allowed.contains(&Code::Leak) {
            check.leaks.clear();
        }
        if self.allowed.contains(&Code::Uncaught) {
            check.uncaught.clear();
        }
    }

    pub fn kinds(&mut self, analysis: &mut Analysis) {
        if let Some(folded) = &mut self.folded {
            folded.kinds(analysis);
        }
    }

    pub fn observations(&mut self, check: &mut Check) {
        if let Some(folded) = &mut self.folded {
            folded.observations(check);
        }
    }

    pub fn environments(&mut self, environments: &mut Environments) {
        if let Some(folded) = &mut self.folded {
            folded.environments(environments);
        }
    }

    /// Says in one line what has been left out since this was last called, if anything.
    pub fn write_folded(&mut self, out: &mut dyn WriteColor) -> io::Result<()> {
        match self.folded.as_mut().map(std::mem::take) {
            Some(folded) if !folded.is_empty() => writeln!(out, "{folded}"),
            Some(_) | None => Ok(()),
        }
    }
}
