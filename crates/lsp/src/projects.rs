//! The projects of the open files, and the last result of each.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_db::Workspace;
use cmltopo_report::Diagnostic;

use crate::documents::{Changes, Documents};
use crate::membership::{Choice, Finder, is_project_file};
use crate::options::Options;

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
        // Their places are in the text from before.
        self.diagnostics.clear();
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
    pub finder: Finder,
    /// Under the key of each open file.
    pub choices: HashMap<PathBuf, Choice>,
    pub by_root: BTreeMap<PathBuf, Project>,
    /// What is wrong with the settings.
    pub complaints: Vec<String>,
    /// Whether the diagnostics are out of date.
    pub is_dirty: bool,
}

impl Projects {
    pub fn new(options: Options, folders: &[PathBuf]) -> Projects {
        let documents = Arc::new(Documents::new(folders));
        let finder = Finder::new(Arc::clone(&documents), options, folders);
        Projects {
            documents,
            complaints: finder.complaints(),
            finder,
            choices: HashMap::new(),
            by_root: BTreeMap::new(),
            is_dirty: false,
        }
    }

    /// Forgets every result, unless the options are the same as before.
    pub fn configure(&mut self, options: Options) {
        if options != self.finder.options {
            self.finder.options = options;
            self.finder.forget();
            self.choices.clear();
            self.by_root.clear();
            self.complaints = self.finder.complaints();
            self.is_dirty = true;
        }
    }

    /// Takes in changes to files, in buffers or on disk.
    pub fn changed(&mut self, Changes { keys, has_come_or_gone }: &Changes) {
        let changes_members = *has_come_or_gone || keys.iter().any(|key| is_project_file(key));
        if changes_members {
            self.finder.forget();
            self.complaints = self.finder.complaints();
        }
        let moves_files = |key: &PathBuf| key.is_dir() || self.documents.get(key).is_none();
        if changes_members || keys.iter().any(moves_files) {
            self.choices.clear();
        }
        for project in self.by_root.values_mut() {
            let has_changed = |path: &Path| keys.contains(&self.documents.key(path));
            if project.workspace.refresh(has_changed) {
                project.progress = Progress::Edited;
            }
        }
        self.is_dirty |= !keys.is_empty();
    }

    /// The project of an open file, and the path of its main file.
    pub fn of(&self, key: &Path) -> Option<(&Path, &Project)> {
        let root = self.choices.get(key)?.root.as_ref()?;
        Some((root, self.by_root.get(root)?))
    }

    pub fn of_mut(&mut self, key: &Path) -> Option<(&Path, &mut Project)> {
        let root = self.choices.get(key)?.root.as_ref()?;
        Some((root, self.by_root.get_mut(root)?))
    }

    /// Brings every open file's project this far. If it is interrupted, it goes on next time.
    pub fn advance(&mut self, wanted: Progress) {
        for (key, _) in self.documents.all() {
            if !self.choices.contains_key(&key) {
                let choice = self.finder.choose(&key);
                self.choices.insert(key, choice);
            }
        }
        let roots: HashSet<&PathBuf> = self.choices.values().flat_map(|it| &it.root).collect();
        self.by_root.retain(|root, _| roots.contains(root));
        for root in roots {
            if !self.by_root.contains_key(root)
                && let Some(workspace) = self.finder.workspace(root)
            {
                let project = Project {
                    workspace: workspace.expecting_edits(),
                    has_errors: false,
                    is_readable: true,
                    diagnostics: Vec::new(),
                    progress: Progress::Edited,
                };
                self.by_root.insert(root.clone(), project);
            }
        }
        for (root, project) in &mut self.by_root {
            project.advance(root, wanted);
        }
        self.is_dirty = self.by_root.values().any(|project| project.progress < Progress::Analyzed);
    }
}
