use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_db::Disk;

pub struct FileSystem;

impl Disk for FileSystem {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        cmltopo_source::read_file(path)
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }
}
