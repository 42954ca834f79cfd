//! The editor's buffers, laid over the disk.

use std::collections::{BTreeMap, HashMap};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use cmltopo_db::Disk;
use cmltopo_source::File;
use lsp_types::{TextDocumentContentChangeEvent, Url};

use crate::positions::offset;

#[derive(Clone)]
pub struct Document {
    /// As the editor spells it.
    pub uri: Url,
    pub version: i32,
    pub language: String,
    pub file: Arc<File>,
}

impl Document {
    pub fn change(&mut self, change: &TextDocumentContentChangeEvent) {
        let old = &self.file.text;
        let (start, end) = change.range.map_or((0, old.len()), |range| {
            (offset(&self.file, range.start), offset(&self.file, range.end))
        });
        let text = [&old[..start.min(end)], &change.text, &old[end.max(start)..]].concat();
        self.file = Arc::new(File::new(Arc::clone(&self.file.path), text.into()));
    }
}

/// When a file was changed, and its size. `None` if it is not there.
type Stamp = Option<(Option<SystemTime>, u64)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|metadata| (metadata.modified().ok(), metadata.len()))
}

#[derive(Default)]
struct State {
    /// Under their keys.
    open: BTreeMap<PathBuf, Document>,
    /// Each path that has been looked at, with its key.
    seen: HashMap<PathBuf, (Stamp, PathBuf)>,
}

#[derive(Default)]
pub struct Documents(Mutex<State>);

/// The same for all names of one file, also if only a buffer has it yet.
fn key_of(path: &Path) -> PathBuf {
    let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(unsaved).unwrap_or_else(|| {
        path.components().fold(PathBuf::new(), |mut key, part| {
            if part != Component::ParentDir || !key.pop() {
                key.push(part);
            }
            key
        })
    })
}

impl Documents {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// From now on, changes at `path` are noticed.
    pub fn key(&self, path: &Path) -> PathBuf {
        self.state()
            .seen
            .entry(path.to_owned())
            .or_insert_with(|| (stamp(path), key_of(path)))
            .1
            .clone()
    }

    pub fn key_of_uri(&self, uri: &Url) -> PathBuf {
        let open = self
            .state()
            .open
            .iter()
            .find(|(_, document)| document.uri == *uri)
            .map(|(key, _)| key.clone());
        open.unwrap_or_else(|| {
            uri.to_file_path().map_or_else(|()| uri.as_str().into(), |path| self.key(&path))
        })
    }

    pub fn get(&self, key: &Path) -> Option<Document> {
        self.state().open.get(key).cloned()
    }

    pub fn all(&self) -> BTreeMap<PathBuf, Document> {
        self.state().open.clone()
    }

    /// `None` closes it.
    pub fn set(&self, key: &Path, document: Option<Document>) {
        match document {
            Some(document) => self.state().open.insert(key.to_owned(), document),
            None => self.state().open.remove(key),
        };
    }

    pub fn uri(&self, path: &Path) -> Option<Url> {
        let key = self.key(path);
        self.get(&key).map(|document| document.uri).or_else(|| Url::from_file_path(key).ok())
    }

    /// The keys of the files that have changed on disk since this was last asked.
    pub fn take_changed(&self) -> Vec<PathBuf> {
        let mut changed: Vec<PathBuf> = Vec::new();
        for (path, seen) in self.state().seen.iter_mut() {
            let now = stamp(path);
            if now != seen.0 {
                *seen = (now, key_of(path));
                changed.push(seen.1.clone());
            }
        }
        changed
    }
}

impl Disk for Documents {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        self.get(&self.key(path)).map_or_else(
            || cmltopo_source::read_file(path),
            |document| Ok(Arc::clone(&document.file.text)),
        )
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        Some(self.key(path)).filter(|key| self.get(key).is_some() || key.exists())
    }
}
