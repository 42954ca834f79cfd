//! What the editor is told about each file.

use std::collections::BTreeMap;

use cmltopo_report::{Remark, Severity};
use cmltopo_source::{FileId, Span};
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString,
    PublishDiagnosticsParams, Url,
};

use crate::documents::{Document, Documents};
use crate::positions::range;
use crate::problems::{Problem, problems};
use crate::projects::Projects;
use crate::view::place;

pub const SOURCE: &str = "cmltopo";

/// What the editor has been told.
#[derive(Default)]
pub struct Published(BTreeMap<Url, PublishDiagnosticsParams>);

pub fn convert(
    documents: &Documents,
    found: &cmltopo_report::Diagnostic,
) -> Option<(Url, Diagnostic)> {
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
        source: Some(SOURCE.to_owned()),
        message: match found.help {
            Some(help) => format!("{}\nhelp: {help}", found.message),
            None => found.message.clone(),
        },
        related_information: Some(found.related.iter().filter_map(related).collect()),
        ..Diagnostic::default()
    };
    Some((location.uri, diagnostic))
}

/// A problem that has no place in the document stands on its first line.
fn at_top(documents: &Documents, document: &Document, problem: Problem<'_>) -> Diagnostic {
    let first_line = document.file.text.lines().next().unwrap_or_default();
    let related = problem.error.and_then(|error| {
        let location = place(documents, &error.location)?;
        Some(vec![DiagnosticRelatedInformation { location, message: error.message.clone() }])
    });
    Diagnostic {
        range: range(&document.file, Span::new(FileId::default(), 0..first_line.len())),
        severity: Some(DiagnosticSeverity::WARNING),
        code: Some(NumberOrString::String(problem.code.to_owned())),
        source: Some(SOURCE.to_owned()),
        message: problem.message,
        related_information: related,
        ..Diagnostic::default()
    }
}

impl Published {
    /// The notifications that bring the editor up to date.
    pub fn update(&mut self, projects: &Projects) -> Vec<PublishDiagnosticsParams> {
        let documents = &*projects.documents;
        let mut by_uri: BTreeMap<Url, Vec<Diagnostic>> = BTreeMap::new();
        for found in projects.by_root.values().flat_map(|project| &project.diagnostics) {
            if let Some((uri, diagnostic)) = convert(documents, found) {
                by_uri.entry(uri).or_default().push(diagnostic);
            }
        }
        let mut now: BTreeMap<Url, PublishDiagnosticsParams> = BTreeMap::new();
        for (key, open) in documents.all().into_iter().filter(|(key, _)| projects.of(key).is_some())
        {
            // Under a second name, the file may have another text than the one that was analyzed.
            let analyzed = documents.get(&key).filter(|it| it.file.text == open.file.text);
            let mut own = analyzed.and_then(|it| by_uri.get(&it.uri).cloned()).unwrap_or_default();
            let unseen = problems(projects, &key).into_iter().filter(|problem| !problem.is_visible);
            own.extend(unseen.map(|problem| at_top(documents, &open, problem)));
            let params = PublishDiagnosticsParams::new(open.uri.clone(), own, Some(open.version));
            now.insert(open.uri, params);
        }
        for (uri, found) in by_uri {
            now.entry(uri.clone())
                .or_insert_with(|| PublishDiagnosticsParams::new(uri, found, None));
        }
        let before = std::mem::replace(&mut self.0, now);
        let gone = before.keys().filter(|uri| !self.0.contains_key(uri));
        let cleared = gone.map(|uri| PublishDiagnosticsParams::new(uri.clone(), Vec::new(), None));
        cleared
            .chain(self.0.values().filter(|now| before.get(&now.uri) != Some(now)).cloned())
            .collect()
    }
}
