//! Putting a copy on the disk. Only files that an earlier copy wrote are ever replaced.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use crate::CopyError;

/// The bytes at each place, from the top of the copy.
pub type Contents = BTreeMap<PathBuf, Vec<u8>>;

/// It has [`HEADING`], and then the copy's files, one on each line.
pub const MARKER: &str = ".cmltopo-copy";
const HEADING: &str = "cmltopo wrote these files, and may write over them:";
/// Where CM keeps what it has compiled from the sources beside it.
const CACHE: &str = ".cm";

fn failed(path: &Path) -> impl FnOnce(io::Error) -> CopyError {
    move |error| CopyError::Write { path: path.to_owned(), error }
}

fn refused<T>(path: &Path, reason: &'static str) -> Result<T, CopyError> {
    Err(CopyError::Refused { path: path.to_owned(), reason })
}

/// `None` if the folder is no copy.
fn earlier_files(folder: &Path) -> Option<BTreeSet<PathBuf>> {
    let listing = fs::read_to_string(folder.join(MARKER)).ok()?;
    let lines = listing.strip_prefix(HEADING)?.lines().skip(1).map(PathBuf::from);
    let is_inside =
        |path: &PathBuf| path.components().all(|part| matches!(part, Component::Normal(_)));
    Some(lines.filter(is_inside).chain([MARKER.into()]).collect())
}

/// The whole path of `folder`, if a copy of these originals may go there.
pub fn checked(folder: &Path, originals: &[PathBuf]) -> Result<PathBuf, CopyError> {
    if folder.symlink_metadata().is_err() {
        return std::path::absolute(folder).map_err(failed(folder));
    }
    let Ok(mut entries) = folder.read_dir() else {
        return refused(folder, "exists, and is no folder that can be read");
    };
    if entries.next().is_some() && earlier_files(folder).is_none() {
        return refused(folder, "is not empty, and cmltopo did not make it");
    }
    let whole = folder.canonicalize().map_err(failed(folder))?;
    if originals.iter().any(|original| original.starts_with(&whole)) {
        return refused(folder, "holds files of the input");
    }
    Ok(whole)
}

/// Everything is written to a draft first, so a full disk leaves the folder as it was.
pub fn write(folder: &Path, contents: &Contents) -> Result<(), CopyError> {
    let earlier = earlier_files(folder).unwrap_or_default();
    for place in contents.keys() {
        let mut way = place.ancestors().filter(|part| !part.as_os_str().is_empty());
        if way.any(|part| folder.join(part).is_symlink()) {
            return refused(&folder.join(place), "lies behind a link that cmltopo did not make");
        }
        if folder.join(place).exists() && !earlier.contains(place) {
            return refused(&folder.join(place), "exists, and cmltopo did not write it");
        }
    }
    let is_new = !folder.exists();
    fs::create_dir_all(folder).map_err(failed(folder))?;
    let written = replace(folder, contents, &earlier);
    if written.is_err() && is_new {
        drop(fs::remove_dir_all(folder));
    }
    written.map_err(failed(folder))
}

fn replace(folder: &Path, contents: &Contents, earlier: &BTreeSet<PathBuf>) -> io::Result<()> {
    let names: Vec<_> = contents.keys().map(|place| place.to_string_lossy()).collect();
    let listing = format!("{HEADING}\n{}\n", names.join("\n")).into_bytes();
    let marker = PathBuf::from(MARKER);
    let mut changed: Vec<(&PathBuf, &Vec<u8>)> =
        [(&marker, &listing)].into_iter().chain(contents).collect();
    // What is as it was need not be compiled again.
    changed.retain(|&(place, bytes)| fs::read(folder.join(place)).ok().as_ref() != Some(bytes));

    let draft = tempfile::tempdir_in(folder)?;
    for (rank, (_, bytes)) in changed.iter().enumerate() {
        fs::write(draft.path().join(rank.to_string()), bytes)?;
    }
    for (rank, (place, _)) in changed.iter().enumerate() {
        let target = folder.join(place);
        fs::create_dir_all(target.with_file_name(""))?;
        fs::rename(draft.path().join(rank.to_string()), &target)?;
        // CM tells versions apart by their times, in whole seconds.
        if earlier.contains(*place) && **place != marker {
            drop(fs::remove_dir_all(target.with_file_name(CACHE)));
        }
    }
    for gone in earlier.iter().filter(|&place| !contents.contains_key(place) && *place != marker) {
        let is_linked = gone.ancestors().skip(1).any(|part| folder.join(part).is_symlink());
        if !is_linked {
            drop(fs::remove_file(folder.join(gone)));
        }
    }
    Ok(())
}
