//! `--allow CODE`, which silences a warning everywhere.

use cmltopo::{Check, Diagnostic, Severity};
use cmltopo_source::{Code, nearest_name};

pub struct Allowed(pub Vec<Code>);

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

impl Allowed {
    pub fn silence(&self, diagnostics: &mut Vec<Diagnostic>) {
        diagnostics.retain(|diagnostic| {
            diagnostic.severity != Severity::Warning
                || self.0.iter().all(|code| code.as_str() != diagnostic.code)
        });
    }

    pub fn silence_check(&self, check: &mut Check) {
        self.silence(&mut check.diagnostics);
        if self.0.contains(&Code::Leak) {
            check.leaks.clear();
        }
        if self.0.contains(&Code::Uncaught) {
            check.uncaught.clear();
        }
    }
}
