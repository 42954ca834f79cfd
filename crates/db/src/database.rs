//! The inputs: files, which are read when a query first asks for them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cmltopo_sml_syntax::{Dialect, Split};
use cmltopo_source::{ENTRY_FILE, File};
use salsa::{Setter, Storage};

use crate::parse_ahead::ParsedAhead;

/// Where files come from.
pub trait Disk: Send + Sync {
    /// The text at `path`, or why it cannot be read.
    fn read(&self, path: &Path) -> Result<Arc<str>, String>;
    /// The same path for all names of one file; `None` if there is no such file.
    fn identity(&self, path: &Path) -> Option<PathBuf>;

    /// The names in the folder at `path`, sorted; `None` if that is no folder.
    fn entries(&self, path: &Path) -> Option<Vec<PathBuf>> {
        let entries = path.read_dir().ok()?.flatten();
        let mut names: Vec<PathBuf> = entries.map(|entry| entry.file_name().into()).collect();
        names.sort();
        Some(names)
    }
}

/// For input whose every file is given by `Workspace::set_text`.
pub struct NoDisk;

impl Disk for NoDisk {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        Err(format!("there is no {}", path.display()))
    }

    fn identity(&self, _: &Path) -> Option<PathBuf> {
        None
    }

    fn entries(&self, _: &Path) -> Option<Vec<PathBuf>> {
        None
    }
}

#[salsa::input]
pub struct Text {
    #[returns(ref)]
    pub file: Result<Arc<File>, String>,
    #[returns(ref)]
    pub identity: Option<PathBuf>,
    /// Of a folder.
    #[returns(ref)]
    pub entries: Option<Vec<PathBuf>>,
}

type Splits = HashMap<(Text, Dialect), Arc<Split>>;

#[salsa::db]
pub trait Db: salsa::Database {
    fn text(&self, path: &Path) -> Text;
    /// How each SML file was split when it last had no syntax errors. That only saves parsing.
    fn last_splits(&self) -> MutexGuard<'_, Splits>;
    /// That too only saves time.
    fn parsed_ahead(&self) -> MutexGuard<'_, ParsedAhead>;
}

#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: Storage<Self>,
    disk: Arc<dyn Disk>,
    texts: Arc<Mutex<HashMap<PathBuf, Text>>>,
    last_splits: Arc<Mutex<Splits>>,
    parsed_ahead: Arc<Mutex<ParsedAhead>>,
}

fn file(path: &Path, text: Arc<str>) -> Arc<File> {
    Arc::new(File::new(path.to_string_lossy().into(), text))
}

impl Database {
    pub fn new(disk: Arc<dyn Disk>, storage: Storage<Self>) -> Database {
        Database {
            storage,
            disk,
            texts: Arc::default(),
            last_splits: Arc::default(),
            parsed_ahead: Arc::default(),
        }
    }

    fn texts(&self) -> MutexGuard<'_, HashMap<PathBuf, Text>> {
        self.texts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// From now on the file at `path` has this text, whatever the disk says.
    pub fn set_text(&mut self, path: &Path, text: Arc<str>) {
        let identity = self.disk.identity(path).unwrap_or_else(|| path.to_owned());
        self.set(path, Ok(file(path, text)), Some(identity));
    }

    /// Reads again each file that has been asked for and `may_have_changed`, given its path.
    /// Returns whether one had.
    pub fn refresh(&mut self, may_have_changed: impl Fn(&Path) -> bool) -> bool {
        let paths: Vec<PathBuf> = self.texts().keys().cloned().collect();
        let mut has_changed = false;
        for path in paths {
            // A change is told of a file, not of its folder.
            let is_folder = self.text(&path).entries(self).is_some();
            if path.as_os_str() != ENTRY_FILE && (is_folder || may_have_changed(&path)) {
                has_changed |= self.set(
                    &path,
                    self.disk.read(&path).map(|text| file(&path, text)),
                    self.disk.identity(&path),
                );
            }
        }
        has_changed
    }

    fn set(
        &mut self,
        path: &Path,
        file: Result<Arc<File>, String>,
        identity: Option<PathBuf>,
    ) -> bool {
        let known = self.texts().get(path).copied();
        let entries = self.disk.entries(path);
        match known {
            Some(known) => {
                let text = |file: &Result<Arc<File>, String>| {
                    file.as_ref().ok().map(|file| Arc::clone(&file.text))
                };
                let has_new_text = text(known.file(self)) != text(&file);
                let has_new_identity = *known.identity(self) != identity;
                if has_new_text {
                    drop(known.set_file(self).to(file));
                }
                if has_new_identity {
                    known.set_identity(self).to(identity);
                }
                let has_new_entries = *known.entries(self) != entries;
                if has_new_entries {
                    known.set_entries(self).to(entries);
                }
                has_new_text || has_new_identity || has_new_entries
            }
            None => {
                let text = Text::new(self, file, identity, entries);
                self.texts().insert(path.to_owned(), text);
                true
            }
        }
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn text(&self, path: &Path) -> Text {
        let mut texts = self.texts();
        let read = || {
            Text::new(
                self,
                self.disk.read(path).map(|text| file(path, text)),
                self.disk.identity(path),
                self.disk.entries(path),
            )
        };
        *texts.entry(path.to_owned()).or_insert_with(read)
    }

    fn last_splits(&self) -> MutexGuard<'_, Splits> {
        self.last_splits.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn parsed_ahead(&self) -> MutexGuard<'_, ParsedAhead> {
        self.parsed_ahead.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
