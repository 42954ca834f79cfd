//! Which project each open file belongs to, and the last result of each.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_db::{Mode, Source, Workspace};
use cmltopo_report::Diagnostic;
use cmltopo_sml::{Format, Settings};
use cmltopo_source::{FileId, Severity};
use serde::Deserialize;

use crate::documents::Documents;

/// How many project files around an open file are tried, the nearest first.
const MOST_CANDIDATES: usize = 32;

/// The editor's `initializationOptions`. They mean what the flags of `analyze` do.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Options {
    project: Option<PathBuf>,
    entry: Option<String>,
    library: bool,
    anchors: BTreeMap<String, PathBuf>,
    defines: BTreeMap<String, i64>,
    allow_missing: bool,
}

/// Up to this many variables, a project is analyzed whole before any answer. That takes no
/// noticeable time, and the editor shows all results at once.
const SMALL_PROJECT: usize = 5_000;

/// How far the results have followed the text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Progress {
    Edited,
    /// Questions about single channels can be answered.
    Solved,
    /// The diagnostics are known too.
    Analyzed,
}

pub struct Project {
    pub workspace: Workspace,
    /// With errors, the workspace's atlas is from the last text that had none.
    pub has_errors: bool,
    pub is_readable: bool,
    pub diagnostics: Vec<Diagnostic>,
    progress: Progress,
}

impl Project {
    fn advance(&mut self, root: &Path, wanted: Progress) {
        if self.progress >= wanted {
            return;
        }
        self.is_readable = self.workspace.fault_of(root).is_none();
        let solved =
            if self.is_readable { self.workspace.solve(SMALL_PROJECT) } else { Err(Vec::new()) };
        (self.has_errors, self.progress) = (solved.is_err(), Progress::Solved);
        self.diagnostics = match solved {
            Ok(true) if wanted == Progress::Solved => return,
            Ok(_) => {
                self.workspace.analysis().map_or_else(|errors| errors, |found| found.diagnostics)
            }
            Err(errors) => errors,
        };
        self.progress = Progress::Analyzed;
    }
}

pub struct Projects {
    pub documents: Arc<Documents>,
    options: Options,
    /// The folders that the editor has open.
    folders: Vec<PathBuf>,
    /// What each project file leads to.
    members: HashMap<PathBuf, Members>,
    /// Under the key of each open file, that of its project's main file.
    roots: HashMap<PathBuf, Option<PathBuf>>,
    pub by_root: BTreeMap<PathBuf, Project>,
    /// Whether the diagnostics are out of date.
    pub is_dirty: bool,
}

struct Members {
    keys: HashSet<PathBuf>,
    /// Its descriptions have no errors. An obsolete one may list all files after an `#error`.
    is_valid: bool,
}

fn is_project_file(path: &Path) -> bool {
    matches!(Format::of(path), Some(Format::Cm | Format::Mlb))
}

impl Projects {
    pub fn new(options: Options, folders: &[PathBuf]) -> Projects {
        let documents = Arc::new(Documents::default());
        let folders = folders.iter().map(|folder| documents.key(folder)).collect();
        Projects {
            documents,
            options,
            folders,
            members: HashMap::new(),
            roots: HashMap::new(),
            by_root: BTreeMap::new(),
            is_dirty: false,
        }
    }

    /// Takes in changes to the files with these keys, in buffers or on disk.
    pub fn changed(&mut self, keys: &[PathBuf]) {
        if keys.iter().any(|key| is_project_file(key)) {
            self.members.clear();
        }
        let moves_files = |key: &PathBuf| {
            is_project_file(key) || key.is_dir() || self.documents.get(key).is_none()
        };
        if keys.iter().any(moves_files) {
            self.roots.clear();
        }
        for project in self.by_root.values_mut() {
            let has_changed = |path: &Path| keys.contains(&self.documents.key(path));
            if project.workspace.refresh(has_changed) {
                project.progress = Progress::Edited;
            }
        }
        self.is_dirty |= !keys.is_empty();
    }

    pub fn has(&self, key: &Path) -> bool {
        self.roots
            .get(key)
            .is_some_and(|root| root.as_ref().is_some_and(|root| self.by_root.contains_key(root)))
    }

    pub fn of(&mut self, key: &Path) -> Option<(&Path, &mut Project)> {
        let root = self.roots.get(key)?.as_ref()?;
        Some((root, self.by_root.get_mut(root)?))
    }

    /// Brings every open file's project this far. It can be interrupted, and then goes on next time.
    pub fn advance(&mut self, wanted: Progress) {
        for key in self.documents.all().into_keys() {
            if !self.roots.contains_key(&key) {
                let root = self.find_root(&key);
                self.roots.insert(key, root);
            }
        }
        let roots: HashSet<PathBuf> = self.roots.values().flatten().cloned().collect();
        self.by_root.retain(|root, _| roots.contains(root));
        for root in roots {
            if !self.by_root.contains_key(&root)
                && let Some(workspace) = self.workspace(&root)
            {
                let project = Project {
                    workspace: workspace.expecting_edits(),
                    has_errors: false,
                    is_readable: true,
                    diagnostics: Vec::new(),
                    progress: Progress::Edited,
                };
                self.by_root.insert(root, project);
            }
        }
        for (root, project) in &mut self.by_root {
            project.advance(root, wanted);
        }
        self.is_dirty = self.by_root.values().any(|project| project.progress < Progress::Analyzed);
    }

    fn resolved(&self, path: &Path) -> PathBuf {
        self.folders.first().map_or(path.to_owned(), |folder| folder.join(path))
    }

    /// `None` for a file in no language of ours.
    fn workspace(&self, root: &Path) -> Option<Workspace> {
        let Options { entry, library, anchors, defines, allow_missing, .. } = &self.options;
        let anchors =
            anchors.iter().map(|(name, folder)| (name.clone(), self.resolved(folder))).collect();
        let settings = Settings {
            models: Default::default(),
            entry: entry.clone(),
            anchors,
            defines: defines.clone(),
            allows_missing: *allow_missing,
            types_literals: false,
            keeps_manifest: false,
        };
        let source = |extension: &str| {
            Source::of_file(root, extension, &settings, library.then_some(Mode::Library))
        };
        let by_extension = root.extension().and_then(|extension| source(extension.to_str()?));
        let source = by_extension.or_else(|| source(&self.documents.get(root)?.language))?;
        Some(Workspace::new(source, self.documents.clone()))
    }

    /// The project files in the folders around `key`, the nearest first. The search ends at a folder
    /// that the editor has open, or at the top of a repository.
    fn candidates(&self, key: &Path) -> Vec<Vec<PathBuf>> {
        let (mut found, mut count) = (Vec::new(), 0);
        for folder in key.ancestors().skip(1).filter(|folder| folder.is_absolute()) {
            self.documents.key(folder);
            let entries =
                folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
            let mut files: Vec<PathBuf> =
                entries.filter(|path| is_project_file(path) && path.is_file()).collect();
            files.sort();
            files.truncate(MOST_CANDIDATES - count);
            count += files.len();
            found.push(files);
            if self.folders.iter().any(|top| top == folder) || folder.join(".git").exists() {
                break;
            }
        }
        found
    }

    /// If `key` is a file of `project`, whether that is valid and how many files it has.
    fn merit_with(&mut self, project: &Path, key: &Path) -> Option<(bool, usize)> {
        if !self.members.contains_key(project) {
            let workspace = self
                .workspace(project)
                .filter(|workspace| workspace.fault_of(project).is_none())?;
            let lowered = workspace.lowering();
            let path = |file: FileId| Path::new(&*lowered.files[file.0 as usize].path);
            let is_valid = !lowered.diagnostics.iter().any(|diagnostic| {
                diagnostic.severity == Severity::Error
                    && is_project_file(path(diagnostic.span.file))
            });
            let keys = lowered.files.iter().map(|file| self.documents.key(Path::new(&*file.path)));
            self.members.insert(project.to_owned(), Members { keys: keys.collect(), is_valid });
        }
        let members = self.members.get(project).filter(|members| members.keys.contains(key))?;
        Some((members.is_valid, members.keys.len()))
    }

    /// The configured project, or else the largest valid one of the outermost that have the file, or
    /// else the file alone.
    fn find_root(&mut self, key: &Path) -> Option<PathBuf> {
        let mut levels = if Format::of(key).is_some() { self.candidates(key) } else { Vec::new() };
        levels.extend(self.options.project.as_ref().map(|project| vec![self.resolved(project)]));
        let project = levels.into_iter().rev().find_map(|projects| {
            projects
                .into_iter()
                .rev()
                .filter_map(|project| Some((self.merit_with(&project, key)?, project)))
                .max_by_key(|found| found.0)
        });
        project
            .map(|(_, project)| self.documents.key(&project))
            .or_else(|| self.workspace(key).map(|_| key.to_owned()))
    }
}
