//! The names of files, relative to the root of their repository.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::Location;

pub const BASE: &str = "%SRCROOT%";
const ENCODED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub struct Uris {
    root: Option<PathBuf>,
    /// Each file with all links resolved, since GitHub finds none through a link. Text that comes
    /// from no file has `None`.
    files: FxHashMap<Arc<str>, Option<PathBuf>>,
}

fn repository_of(path: &Path) -> Option<&Path> {
    path.ancestors().find(|folder| folder.join(".git").exists())
}

fn encoded(path: &Path) -> String {
    percent_encode(path.as_os_str().as_encoded_bytes(), ENCODED).to_string()
}

impl Uris {
    /// The root is the repository of the working folder if that has one of the user's `places`, so
    /// that a submodule is a part of it. Otherwise it is their repository, or the working folder.
    pub fn new<'a>(places: impl Iterator<Item = &'a Location>) -> Uris {
        let mut uris = Uris { root: None, files: FxHashMap::default() };
        let own = places.filter(|place| place.library.is_none());
        let mut files: Vec<PathBuf> = own.filter_map(|place| uris.file(place)).collect();
        files.dedup();
        let folder = Path::new(".").canonicalize().ok();
        let around = folder.as_deref().and_then(repository_of);
        let root = around
            .filter(|root| files.is_empty() || files.iter().any(|file| file.starts_with(root)))
            .or_else(|| files.iter().find_map(|file| repository_of(file)))
            .or(folder.as_deref());
        Uris { root: root.map(Path::to_owned), ..uris }
    }

    fn file(&mut self, location: &Location) -> Option<PathBuf> {
        let resolve = || Path::new(&*location.file).canonicalize().ok();
        self.files.entry(Arc::clone(&location.file)).or_insert_with(resolve).clone()
    }

    pub fn artifact(&mut self, location: &Location) -> Value {
        let Some(file) = self.file(location) else {
            return json!({ "uri": encoded(Path::new(&*location.file)) });
        };
        match self.root.as_ref().and_then(|root| file.strip_prefix(root).ok()) {
            Some(inside) => json!({ "uri": encoded(inside), "uriBaseId": BASE }),
            None => json!({ "uri": format!("file://{}", encoded(&file)) }),
        }
    }
}
