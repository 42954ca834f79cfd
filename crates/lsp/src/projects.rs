//! Which project each open file belongs to, and the last result of each.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_db::{Mode, Source, Workspace};
use cmltopo_report::{Atlas, Diagnostic};
use cmltopo_sml::{Format, Settings};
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

pub struct Project {
    workspace: Workspace,
    /// From the last text that had no errors.
    pub atlas: Option<Atlas>,
    /// Those of the present text. With any, `atlas` is out of date.
    pub errors: Vec<Diagnostic>,
    is_analyzed: bool,
}

pub struct Projects {
    pub documents: Arc<Documents>,
    options: Options,
    /// The folders that the editor has open.
    folders: Vec<PathBuf>,
    /// The keys of the files that each project file leads to.
    members: HashMap<PathBuf, HashSet<PathBuf>>,
    /// Under the key of each open file, that of its project's main file.
    roots: HashMap<PathBuf, Option<PathBuf>>,
    pub by_root: BTreeMap<PathBuf, Project>,
    /// Whether `analyze` has anything to do.
    pub is_dirty: bool,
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
            project.is_analyzed &= !project.workspace.refresh(has_changed);
        }
        self.is_dirty |= !keys.is_empty();
    }

    pub fn of(&self, key: &Path) -> Option<(&Path, &Project)> {
        let root = self.roots.get(key)?.as_ref()?;
        Some((root, self.by_root.get(root)?))
    }

    /// Brings every open file's project up to date. It can be interrupted, and then goes on next time.
    pub fn analyze(&mut self) {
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
                let workspace = workspace.expecting_edits().expecting_explanations();
                self.by_root.insert(
                    root,
                    Project { workspace, atlas: None, errors: Vec::new(), is_analyzed: false },
                );
            }
        }
        for (root, project) in self.by_root.iter_mut().filter(|(_, project)| !project.is_analyzed) {
            match project.workspace.fault_of(root).is_none().then(|| project.workspace.atlas()) {
                Some(Ok(atlas)) => (project.atlas, project.errors) = (Some(atlas), Vec::new()),
                Some(Err(errors)) => project.errors = errors,
                None => (project.atlas, project.errors) = (None, Vec::new()),
            }
            project.is_analyzed = true;
        }
        self.is_dirty = false;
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

    /// How many files `project` has, if `key` is one.
    fn size_with(&mut self, project: &Path, key: &Path) -> Option<usize> {
        if !self.members.contains_key(project) {
            let workspace = self
                .workspace(project)
                .filter(|workspace| workspace.fault_of(project).is_none())?;
            let members =
                workspace.files().iter().map(|file| self.documents.key(Path::new(&*file.path)));
            self.members.insert(project.to_owned(), members.collect());
        }
        self.members.get(project).filter(|members| members.contains(key)).map(HashSet::len)
    }

    /// The configured project, or else the largest of the outermost ones that have the file, or else
    /// the file alone.
    fn find_root(&mut self, key: &Path) -> Option<PathBuf> {
        let mut levels = if Format::of(key).is_some() { self.candidates(key) } else { Vec::new() };
        levels.extend(self.options.project.as_ref().map(|project| vec![self.resolved(project)]));
        let project = levels.into_iter().rev().find_map(|projects| {
            projects
                .into_iter()
                .rev()
                .filter_map(|project| Some((self.size_with(&project, key)?, project)))
                .max_by_key(|found| found.0)
        });
        project
            .map(|(_, project)| self.documents.key(&project))
            .or_else(|| self.workspace(key).map(|_| key.to_owned()))
    }
}
