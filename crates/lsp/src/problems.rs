//! Why an open file gets no results, or others than its user expects.

use std::path::Path;

use cmltopo_report::{Diagnostic, Severity, file_name};
use serde_json::{Value, json};

use crate::documents::Documents;
use crate::membership::is_project_file;
use crate::projects::Projects;

pub struct Problem<'a> {
    pub code: &'static str,
    pub message: String,
    /// The error behind it.
    pub error: Option<&'a Diagnostic>,
    /// The file shows that error itself.
    pub is_visible: bool,
}

pub fn first_error(diagnostics: &[Diagnostic]) -> Option<&Diagnostic> {
    diagnostics.iter().find(|diagnostic| diagnostic.severity == Severity::Error)
}

pub fn is_in(documents: &Documents, diagnostic: &Diagnostic, key: &Path) -> bool {
    documents.key(Path::new(&*diagnostic.location.file)) == key
}

pub fn with_place(Diagnostic { location, message, .. }: &Diagnostic) -> String {
    format!("{}:{}:{}: {message}", file_name(location), location.line, location.column)
}

pub fn short_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn problems<'a>(projects: &'a Projects, key: &Path) -> Vec<Problem<'a>> {
    let Some((root, project)) = projects.of(key) else { return Vec::new() };
    let mut problems = Vec::new();
    for message in projects.complaints.iter().cloned() {
        problems.push(Problem { code: "settings", message, error: None, is_visible: false });
    }
    if let Some(error) = &projects.choices[key].passed_over {
        let how = if root == key { "alone".into() } else { format!("with {}", short_name(root)) };
        let message = format!(
            "this file is analyzed {how}, since another project has an error: {}\n\
             help: correct it, or choose a project with the setting `project`",
            with_place(error)
        );
        problems.push(Problem { code: "project", message, error: Some(error), is_visible: false });
    }
    if let Some(error) = first_error(&project.diagnostics).filter(|_| project.has_errors) {
        let message = format!("this file cannot be analyzed: {}", with_place(error));
        let is_visible = is_in(&projects.documents, error, key);
        problems.push(Problem { code: "project", message, error: Some(error), is_visible });
    }
    problems
}

/// The parameters of `cmltopo/status`: the project and the problems of each open file.
pub fn status(projects: &Projects) -> Value {
    let documents = &projects.documents;
    let mut files = Vec::new();
    for (key, document) in documents.all() {
        let Some((root, _)) = projects.of(&key) else { continue };
        let is_alone = root == key && !is_project_file(root);
        let project = documents.uri(root).filter(|_| !is_alone);
        let problems = problems(projects, &key).into_iter().map(|problem| problem.message);
        let problems: Vec<String> = problems.collect();
        files.push(json!({ "uri": document.uri, "project": project, "problems": problems }));
    }
    json!({ "files": files })
}
