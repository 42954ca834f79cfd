//! The editor's buffers, laid over the disk.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use cmltopo_db::Disk;
use cmltopo_source::File;
use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Url};

use crate::positions::offset;
use crate::spelling::{Alias, respelled, without_dots};

#[derive(Clone)]
pub struct Document {
    /// As the editor spells it.
    pub uri: Url,
    pub version: i32,
    pub language: String,
    pub file: Arc<File>,
    /// The links on the way to it.
    aliases: Arc<[Alias]>,
}

impl Document {
    pub fn new(TextDocumentItem { uri, language_id, version, text }: TextDocumentItem) -> Document {
        let file = Arc::new(File::new(uri.as_str().into(), text.into()));
        let aliases = uri.to_file_path().map_or(Vec::new(), |path| Alias::all_along(&path));
        Document { uri, version, language: language_id, file, aliases: aliases.into() }
    }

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
    /// Under their keys. Of a file that is open under several names, the last one changed counts,
    /// and it comes last.
    open: BTreeMap<PathBuf, Vec<Document>>,
    /// The links on the way to the editor's folders.
    aliases: Vec<Alias>,
    /// Each path that has been looked at, with its key.
    seen: HashMap<PathBuf, (Stamp, PathBuf)>,
}

#[derive(Default)]
pub struct Documents(Mutex<State>);

/// The same for all names of one file, also if only a buffer has it yet.
fn key_of(path: &Path) -> PathBuf {
    let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(unsaved).unwrap_or_else(|| without_dots(path))
}

#[derive(Default)]
pub struct Changes {
    pub keys: Vec<PathBuf>,
    /// One of the files has come into being, or has gone.
    pub has_come_or_gone: bool,
}

impl Documents {
    pub fn new(folders: &[PathBuf]) -> Documents {
        let aliases = folders.iter().flat_map(|folder| Alias::all_along(folder)).collect();
        Documents(Mutex::new(State { aliases, ..State::default() }))
    }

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

    /// The open document with this URI, and its key.
    pub fn find(&self, uri: &Url) -> Option<(PathBuf, Document)> {
        let spelled_so = self.all().into_iter().find(|(_, document)| document.uri == *uri);
        spelled_so.or_else(|| {
            let key = self.key(&uri.to_file_path().ok()?);
            self.get(&key).map(|document| (key, document))
        })
    }

    pub fn get(&self, key: &Path) -> Option<Document> {
        self.state().open.get(key)?.last().cloned()
    }

    /// With their keys.
    pub fn all(&self) -> Vec<(PathBuf, Document)> {
        let mut all = Vec::new();
        for (key, documents) in &self.state().open {
            all.extend(documents.iter().map(|document| (key.clone(), document.clone())));
        }
        all
    }

    pub fn open(&self, document: Document) -> Changes {
        let uri = &document.uri;
        let key = uri.to_file_path().map_or_else(|()| uri.as_str().into(), |path| self.key(&path));
        self.replace(&key, document);
        Changes { has_come_or_gone: key.is_absolute() && !key.exists(), keys: vec![key] }
    }

    pub fn replace(&self, key: &Path, document: Document) {
        let mut state = self.state();
        let documents = state.open.entry(key.to_owned()).or_default();
        documents.retain(|other| other.uri != document.uri);
        documents.push(document);
    }

    pub fn close(&self, key: PathBuf, uri: &Url) -> Changes {
        let mut state = self.state();
        state.open.retain(|_, documents| {
            documents.retain(|document| document.uri != *uri);
            !documents.is_empty()
        });
        Changes { has_come_or_gone: key.is_absolute() && !key.exists(), keys: vec![key] }
    }

    /// The name that the editor has for the file, or would have once it is opened.
    pub fn uri(&self, path: &Path) -> Option<Url> {
        let (key, plain) = (self.key(path), without_dots(path));
        if let Some(document) = self.get(&key) {
            return Some(document.uri);
        }
        // Behind a link, `..` does not undo the step before it.
        let path = if plain.is_absolute() && self.key(&plain) == key { plain } else { key };
        let state = self.state();
        let of_documents = state.open.values().flatten().flat_map(|document| &*document.aliases);
        Url::from_file_path(respelled(path, of_documents.chain(&state.aliases))).ok()
    }

    /// What has changed on disk since this was last asked.
    pub fn take_changes(&self) -> Changes {
        let mut changes = Changes::default();
        for (path, seen) in self.state().seen.iter_mut() {
            let now = stamp(path);
            if now != seen.0 {
                changes.has_come_or_gone |= now.is_some() != seen.0.is_some();
                *seen = (now, key_of(path));
                changes.keys.push(seen.1.clone());
            }
        }
        changes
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
