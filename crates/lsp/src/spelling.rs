//! Paths as the editor spells them. It would take another spelling for another file.

use std::path::{Component, Path, PathBuf};

/// A path that the editor uses, and that leads through a symbolic link.
pub struct Alias {
    spelled: PathBuf,
    real: PathBuf,
}

impl Alias {
    /// Those of `path` and of the folders around it.
    pub fn all_along(path: &Path) -> Vec<Alias> {
        let alias = |spelled: &Path| {
            let real = spelled.canonicalize().ok().filter(|real| real != spelled)?;
            Some(Alias { spelled: spelled.to_owned(), real })
        };
        path.ancestors().filter_map(alias).collect()
    }
}

/// Uses the alias that covers most of `path`, and of several such the last.
pub fn respelled<'a>(path: PathBuf, aliases: impl Iterator<Item = &'a Alias>) -> PathBuf {
    let covering = aliases.filter_map(|alias| Some((alias, path.strip_prefix(&alias.real).ok()?)));
    match covering.max_by_key(|(alias, _)| alias.real.as_os_str().len()) {
        Some((alias, rest)) => alias.spelled.components().chain(rest.components()).collect(),
        None => path,
    }
}

/// Takes out `.` and `..` without a look at the disk.
pub fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        if part != Component::ParentDir || !plain.pop() {
            plain.push(part);
        }
    }
    plain
}
