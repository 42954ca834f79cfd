//! `OS.FileSys`, and the environment.

use std::ffi::OsString;
use std::fs::{self, File, FileTimes, ReadDir};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, SystemTime};

use rustc_hash::FxHashMap;

use super::errors::error;
use super::{DONE, Operand, Refusal, Reply};
use crate::lock::lock;
use platform::{check_access, identity, os_string, symlink};

/// The bit of `access` that asks about executing a file or entering a folder.
const EXECUTE: i64 = 1;

#[derive(Default)]
pub struct Folders {
    /// The run's own, so that `chDir` does not move the process that embeds it. Empty until then.
    current: Mutex<PathBuf>,
    listings: Mutex<FxHashMap<i64, (PathBuf, ReadDir)>>,
    opened: AtomicI64,
}

fn text(name: impl Into<OsString>) -> Reply {
    Reply::Text(name.into().into_encoded_bytes())
}

fn truth(is_true: bool) -> Reply {
    Reply::Number(is_true.into())
}

impl Folders {
    pub fn locate(&self, path: &[u8]) -> PathBuf {
        // The empty path names nothing, and not the current folder.
        if path.is_empty() { PathBuf::new() } else { lock(&self.current).join(os_string(path)) }
    }

    pub fn call_on_path(
        &self,
        name: &str,
        given: &[u8],
        second: Operand<'_>,
    ) -> Result<Reply, Refusal> {
        let path = self.locate(given);
        Ok(match (name, second) {
            ("getEnv", _) => text(variable(given).ok_or_else(|| error(libc::ENOENT))?),
            ("tmpName", _) => text(new_temporary_file()?),
            ("fullPath" | "getDir", _) => text(fs::canonicalize(path)?),
            ("readLink", _) => text(fs::read_link(path)?),
            ("fileId", _) => text(identity(&path)?),
            ("isDir", _) => truth(fs::metadata(path)?.is_dir()),
            ("isLink", _) => truth(fs::symlink_metadata(path)?.is_symlink()),
            ("access", Operand::Number(modes)) => truth(check_access(&path, modes).is_ok()),
            ("fileSize", _) => Reply::Number(fs::metadata(path)?.len() as i64),
            ("modTime", _) => {
                let age = fs::metadata(path)?.modified()?.duration_since(SystemTime::UNIX_EPOCH);
                Reply::Number(age.unwrap_or_default().as_secs() as i64)
            }
            ("openDir", _) => {
                let (entries, number) = (fs::read_dir(&path)?, self.opened.fetch_add(1, Relaxed));
                lock(&self.listings).insert(number, (path, entries));
                Reply::Number(number)
            }
            ("symlink", Operand::Text(new)) => {
                symlink(os_string(given), self.locate(new))?;
                DONE
            }
            _ => return self.change(name, &path, second).map(|()| DONE),
        })
    }

    fn change(&self, name: &str, path: &Path, second: Operand<'_>) -> Result<(), Refusal> {
        match (name, second) {
            ("remove", _) => fs::remove_file(path)?,
            ("rename", Operand::Text(new)) => fs::rename(path, self.locate(new))?,
            ("link", Operand::Text(new)) => fs::hard_link(path, self.locate(new))?,
            ("mkDir", _) => fs::create_dir(path)?,
            ("rmDir", _) => fs::remove_dir(path)?,
            ("chDir", _) => {
                let folder = fs::canonicalize(path)?;
                check_access(&folder.join("."), EXECUTE)?;
                *lock(&self.current) = folder;
            }
            ("setTime", Operand::Number(seconds)) => {
                let time = u64::try_from(seconds).ok().map(Duration::from_secs);
                let time = time.and_then(|time| SystemTime::UNIX_EPOCH.checked_add(time));
                let time = time.ok_or_else(|| error(libc::EINVAL))?;
                File::open(path)?
                    .set_times(FileTimes::new().set_accessed(time).set_modified(time))?;
            }
            _ => return Err(Refusal::Misfit),
        }
        Ok(())
    }

    pub fn call_on_listing(&self, name: &str, number: i64) -> Result<Reply, Refusal> {
        let mut listings = lock(&self.listings);
        match (name, listings.get_mut(&number)) {
            ("closeDir", _) => drop(listings.remove(&number)),
            ("readDir", Some((_, entries))) => {
                let entry = entries.next().transpose()?;
                return Ok(text(entry.map(|entry| entry.file_name()).unwrap_or_default()));
            }
            ("rewindDir", Some((path, entries))) => *entries = fs::read_dir(path)?,
            ("readDir" | "rewindDir", None) => return Err(error(libc::EBADF).into()),
            _ => return Err(Refusal::Misfit),
        }
        Ok(DONE)
    }
}

fn variable(name: &[u8]) -> Option<OsString> {
    let is_name = !(name.is_empty() || name.contains(&b'=') || name.contains(&0));
    is_name.then(|| std::env::var_os(os_string(name))).flatten()
}

fn new_temporary_file() -> io::Result<PathBuf> {
    Ok(tempfile::Builder::new().prefix("cmltopo-").tempfile()?.keep()?.1)
}

#[cfg(unix)]
mod platform {
    use std::ffi::{OsStr, OsString};
    use std::io;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::MetadataExt;
    pub use std::os::unix::fs::symlink;
    use std::path::Path;

    use rustix::fs::Access;

    pub fn os_string(bytes: &[u8]) -> OsString {
        OsStr::from_bytes(bytes).to_owned()
    }

    pub fn check_access(path: &Path, modes: i64) -> io::Result<()> {
        Ok(rustix::fs::access(path, Access::from_bits_truncate(modes as _))?)
    }

    pub fn identity(path: &Path) -> io::Result<String> {
        path.metadata().map(|about| format!("{:016x}{:016x}", about.dev(), about.ino()))
    }
}

#[cfg(not(unix))]
mod platform {
    use std::ffi::OsString;
    use std::io;
    use std::path::{Path, PathBuf};

    const WRITE: i64 = 2;

    pub fn os_string(bytes: &[u8]) -> OsString {
        String::from_utf8_lossy(bytes).into_owned().into()
    }

    pub fn check_access(path: &Path, modes: i64) -> io::Result<()> {
        let is_denied = path.metadata()?.permissions().readonly() && modes & WRITE != 0;
        if is_denied { Err(io::ErrorKind::PermissionDenied.into()) } else { Ok(()) }
    }

    pub fn identity(path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    pub fn symlink(_: OsString, _: PathBuf) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
