//! Which project an open file belongs to.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use cmltopo_db::{Disk, Mode, Source, Workspace};
use cmltopo_report::{Diagnostic, located};
use cmltopo_sml::{Format, Settings};
use cmltopo_source::{Code, Comments, Severity};

use crate::documents::Documents;
use crate::options::Options;

/// How many project files around an open file are tried, the nearest first.
const MOST_CANDIDATES: usize = 32;

pub struct Choice {
    /// The main file of the project, or the file itself. `None` if it is in no language of ours.
    pub root: Option<PathBuf>,
    /// The error in a project that might have been chosen without it.
    pub passed_over: Option<Diagnostic>,
}

/// What a project file leads to.
struct Members {
    keys: HashSet<PathBuf>,
    /// The files that the descriptions which cannot be parsed seem to name.
    guessed: HashSet<PathBuf>,
    /// The first in its descriptions. An obsolete one may list all files after an `#error`.
    error: Option<Diagnostic>,
}

pub struct Finder {
    documents: Arc<Documents>,
    pub options: Options,
    /// The keys of the folders that the editor has open.
    folders: Vec<PathBuf>,
    members: HashMap<PathBuf, Option<Rc<Members>>>,
}

pub fn is_project_file(path: &Path) -> bool {
    matches!(Format::of(path), Some(Format::Cm | Format::Mlb))
}

/// Whatever may be a path in a description. A comment that is never closed hides nothing.
fn words(text: &str) -> Vec<&str> {
    let (mut pieces, mut rest) = (Vec::new(), text);
    while let Some(start) = rest.find("(*")
        && let Some(end) = Comments::Ml.end(rest.as_bytes(), start)
    {
        pieces.push(&rest[..start]);
        rest = &rest[end..];
    }
    pieces.push(rest);
    let is_gap = |c: char| c.is_whitespace() || c.is_control() || "\"“”():;,".contains(c);
    let quoted = pieces.iter().flat_map(|piece| piece.split('"').skip(1).step_by(2));
    pieces.iter().flat_map(|piece| piece.split(is_gap)).chain(quoted).collect()
}

impl Finder {
    pub fn new(documents: Arc<Documents>, options: Options, folders: &[PathBuf]) -> Finder {
        let folders = folders.iter().map(|folder| documents.key(folder)).collect();
        Finder { documents, options, folders, members: HashMap::new() }
    }

    /// Any project may have other members from now on.
    pub fn forget(&mut self) {
        self.members.clear();
    }

    fn resolved(&self, path: &Path) -> PathBuf {
        self.folders.first().map_or(path.to_owned(), |folder| folder.join(path))
    }

    fn configured(&self) -> Option<PathBuf> {
        self.options.project.as_ref().map(|project| self.resolved(project))
    }

    /// What is wrong with the settings.
    pub fn complaints(&self) -> Vec<String> {
        let of_project = self.configured().and_then(|project| {
            let fault = if self.documents.identity(&project).is_none() {
                "does not exist".to_owned()
            } else if project.is_dir() || Format::of(&project).is_none() {
                "is no `.cm`, `.mlb` or `.sml` file".to_owned()
            } else {
                format!("cannot be used: {}", self.documents.read(&project).err()?)
            };
            let spelled = self.documents.uri(&project).and_then(|uri| uri.to_file_path().ok());
            let path = spelled.unwrap_or(project);
            Some(format!("the setting `project` names {}, which {fault}", path.display()))
        });
        self.options.complaints.iter().cloned().chain(of_project).collect()
    }

    /// `None` for a file in no language of ours.
    pub fn workspace(&self, root: &Path) -> Option<Workspace> {
        let Options { entry, library, anchors, defines, allow_missing, .. } = &self.options;
        let anchor = |(name, value): (&String, &PathBuf)| {
            let is_folder = !cmltopo_sml::is_predefined(name);
            (name.clone(), if is_folder { self.resolved(value) } else { value.clone() })
        };
        let settings = Settings {
            entry: entry.clone(),
            anchors: anchors.iter().map(anchor).collect(),
            defines: defines.clone(),
            allows_missing: *allow_missing,
            ..Settings::default()
        };
        let source = |extension: &str| {
            Source::of_file(root, extension, &settings, library.then_some(Mode::Library))
        };
        let by_extension = root.extension().and_then(|extension| source(extension.to_str()?));
        let source = by_extension.or_else(|| source(&self.documents.get(root)?.language))?;
        Some(Workspace::new(source, self.documents.clone()))
    }

    /// The project files in each folder around `path`, the outermost folder first. The search ends
    /// at a folder that the editor has open, or at the top of a repository.
    fn candidates(&self, path: &Path) -> Vec<Vec<PathBuf>> {
        let (mut found, mut count) = (Vec::new(), 0);
        for folder in path.ancestors().skip(1).filter(|folder| folder.is_absolute()) {
            let folder = self.documents.key(folder);
            let entries =
                folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
            let mut files: Vec<PathBuf> =
                entries.filter(|path| is_project_file(path) && path.is_file()).collect();
            files.sort();
            files.truncate(MOST_CANDIDATES - count);
            count += files.len();
            found.push(files);
            if self.folders.contains(&folder) || folder.join(".git").exists() {
                break;
            }
        }
        found.reverse();
        found
    }

    /// The keys of the sources and projects that the words of these descriptions lead to.
    fn guess_members(&self, mut descriptions: Vec<PathBuf>) -> HashSet<PathBuf> {
        let mut guessed = HashSet::new();
        while let Some(description) = descriptions.pop() {
            let Ok(text) = self.documents.read(&description) else { continue };
            for word in words(&text) {
                let path = description.with_file_name("").join(word);
                if Format::of(&path).is_some()
                    && guessed.insert(self.documents.key(&path))
                    && is_project_file(&path)
                {
                    descriptions.push(path);
                }
            }
        }
        guessed
    }

    fn read_members(&self, project: &Path) -> Option<Members> {
        let workspace = self.workspace(project).filter(|it| it.fault_of(project).is_none())?;
        let lowered = workspace.lowering();
        let (mut error, mut unparsed) = (None, Vec::new());
        for found in lowered.diagnostics.iter().filter(|found| found.severity == Severity::Error) {
            let path = Path::new(&*lowered.files[found.span.file.0 as usize].path);
            // The configured project may be a script that loads the others.
            if is_project_file(path) || path == project {
                error.get_or_insert_with(|| located(lowered, found));
                if matches!(found.code, Code::Syntax | Code::Limit) {
                    unparsed.push(path.to_owned());
                }
            }
        }
        let keys = lowered.files.iter().map(|file| self.documents.key(Path::new(&*file.path)));
        Some(Members { keys: keys.collect(), guessed: self.guess_members(unparsed), error })
    }

    fn members(&mut self, project: &Path) -> Option<Rc<Members>> {
        if !self.members.contains_key(project) {
            let members = self.read_members(project).map(Rc::new);
            self.members.insert(project.to_owned(), members);
        }
        self.members[project].clone()
    }

    /// The project files to try for an open file, in groups that rank alike, the best group first.
    fn ranked_candidates(&self, key: &Path) -> Vec<Vec<PathBuf>> {
        if Format::of(key).is_none() {
            return Vec::new();
        }
        // A project may name a link to a file that lies elsewhere.
        let spelled = self.documents.get(key).and_then(|open| open.uri.to_file_path().ok());
        let around_link = spelled.filter(|path| path != key).map(|path| self.candidates(&path));
        [self.candidates(key), around_link.unwrap_or_default()].concat()
    }

    /// The configured project, or else the largest valid one of the outermost that have the file,
    /// or else a broken one that seems to have it, or else the file alone.
    pub fn choose(&mut self, key: &Path) -> Choice {
        let (mut passed_over, mut broken) = (None, None);
        if let Some(project) = self.configured()
            && let Some(members) = self.members(&project)
        {
            if members.keys.contains(key) || members.guessed.contains(key) {
                return Choice { root: Some(self.in_real_folder(&project)), passed_over };
            }
            passed_over = members.error.clone().filter(|_| Format::of(key).is_some());
        }
        for projects in self.ranked_candidates(key) {
            let mut best: Option<((bool, usize), PathBuf)> = None;
            for project in projects {
                let Some(members) = self.members(&project) else { continue };
                let merit = (members.error.is_none(), members.keys.len());
                if members.keys.contains(key) {
                    if best.as_ref().is_none_or(|best| merit > best.0) {
                        best = Some((merit, project));
                    }
                } else if members.guessed.contains(key) {
                    broken.get_or_insert((project, members.error.clone()));
                }
            }
            if let Some((_, root)) = best {
                let passed_over = passed_over.or(broken.and_then(|(_, error)| error));
                return Choice { root: Some(root), passed_over };
            }
        }
        let alone = || self.workspace(key).map(|_| key.to_owned());
        Choice { root: broken.map(|(root, _)| root).or_else(alone), passed_over }
    }

    /// As a candidate is spelled. The members of a linked description lie beside the link.
    fn in_real_folder(&self, path: &Path) -> PathBuf {
        let folder = self.documents.key(&path.with_file_name("").join("."));
        folder.join(path.file_name().unwrap_or_default())
    }
}
