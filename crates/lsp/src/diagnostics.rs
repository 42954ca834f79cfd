//! What the editor is told about each file.

use std::collections::BTreeMap;

use cmltopo_report::{Remark, Severity};
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString,
    PublishDiagnosticsParams, Url,
};

use crate::documents::Documents;
use crate::projects::Projects;
use crate::view::place;

/// What the editor has been told.
#[derive(Default)]
pub struct Published(BTreeMap<Url, PublishDiagnosticsParams>);

fn convert(documents: &Documents, found: &cmltopo_report::Diagnostic) -> Option<(Url, Diagnostic)> {
    let location = place(documents, &found.location)?;
    let related = |remark: &Remark| {
        Some(DiagnosticRelatedInformation {
            location: place(documents, &remark.location)?,
            message: remark.message.clone(),
        })
    };
    let severity = match found.severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        _ => DiagnosticSeverity::INFORMATION,
    };
    let diagnostic = Diagnostic {
        range: location.range,
        severity: Some(severity),
        code: Some(NumberOrString::String(found.code.to_owned())),
        source: Some("cmltopo".to_owned()),
        message: match found.help {
            Some(help) => format!("{}\nhelp: {help}", found.message),
            None => found.message.clone(),
        },
        related_information: Some(found.related.iter().filter_map(related).collect()),
        ..Diagnostic::default()
    };
    Some((location.uri, diagnostic))
}

impl Published {
    /// The notifications that bring the editor up to date.
    pub fn update(&mut self, projects: &Projects) -> Vec<PublishDiagnosticsParams> {
        let empty = |uri: &Url, version: Option<i32>| {
            PublishDiagnosticsParams::new(uri.clone(), Vec::new(), version)
        };
        let open = projects.documents.all().into_iter().filter(|(key, _)| projects.has(key));
        let mut now: BTreeMap<Url, PublishDiagnosticsParams> = open
            .map(|(_, open)| (open.uri.clone(), empty(&open.uri, Some(open.version))))
            .collect();
        for project in projects.by_root.values() {
            for (uri, diagnostic) in
                project.diagnostics.iter().filter_map(|found| convert(&projects.documents, found))
            {
                now.entry(uri)
                    .or_insert_with_key(|uri| empty(uri, None))
                    .diagnostics
                    .push(diagnostic);
            }
        }
        let before = std::mem::replace(&mut self.0, now);
        let cleared =
            before.keys().filter(|uri| !self.0.contains_key(uri)).map(|uri| empty(uri, None));
        cleared
            .chain(self.0.values().filter(|now| before.get(&now.uri) != Some(now)).cloned())
            .collect()
    }
}
