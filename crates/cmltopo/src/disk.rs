use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_db::Disk;

/// No file may be larger, in bytes.
const MAX_FILE_SIZE: u64 = 256 << 20;

pub struct FileSystem;

/// All the bytes of `reader`, as text.
pub fn read_text(name: &str, reader: impl Read) -> Result<Arc<str>, String> {
    let mut bytes: Vec<u8> = Vec::new();
    let size = reader
        .take(MAX_FILE_SIZE + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| format!("cannot read {name}: {error}"))?;
    if size as u64 > MAX_FILE_SIZE {
        return Err(format!("{name} is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20));
    }
    Ok(cmltopo_source::decode(bytes).into())
}

impl Disk for FileSystem {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        let name = path.to_string_lossy();
        read_text(
            &name,
            std::fs::File::open(path).map_err(|error| format!("cannot read {name}: {error}"))?,
        )
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }
}
