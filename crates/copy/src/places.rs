//! Where each file lies in the copy. The copy mirrors the folders of the originals.

use std::path::{Path, PathBuf};

use cmltopo_source::{ENTRY_FILE, FileId, Manifest, Referent};

use crate::{LOADER, folder, runtime};

pub struct Places<'a> {
    manifest: &'a Manifest,
    /// The innermost folder that has all the originals.
    common: PathBuf,
    /// Where that folder is in the copy: at its top, unless a name is needed there.
    mirror: PathBuf,
    /// What the loader and the scripts put before a path in the copy.
    base: PathBuf,
}

pub fn tool_inputs(manifest: &Manifest) -> impl Iterator<Item = &PathBuf> {
    manifest.references.values().filter_map(|reference| match &reference.referent {
        Referent::ToolInput(input) => Some(input),
        _ => None,
    })
}

/// Text that was not read from a file has only a name.
fn whole(path: &Path) -> PathBuf {
    let name = || Path::new(path.file_name().unwrap_or(path.as_os_str()));
    if path.is_absolute() {
        path.to_owned()
    } else {
        std::env::current_dir().unwrap_or_default().join(name())
    }
}

impl<'a> Places<'a> {
    pub fn new(manifest: &'a Manifest, base: Option<&PathBuf>) -> Places<'a> {
        let all: Vec<PathBuf> = manifest
            .identities
            .iter()
            .filter(|path| path.as_os_str() != ENTRY_FILE)
            .chain(tool_inputs(manifest))
            .map(|path| whole(path))
            .collect();
        let mut folders = all.first().into_iter().flat_map(|first| first.ancestors().skip(1));
        let common = folders.find(|folder| all.iter().all(|path| path.starts_with(folder)));
        let common = common.unwrap_or(Path::new("")).to_owned();
        let is_needed = |name: &str| all.iter().any(|path| path.starts_with(common.join(name)));
        let has_clash = [LOADER, runtime::FOLDER, folder::MARKER].into_iter().any(is_needed);
        let mirror = PathBuf::from(if has_clash { "project" } else { "" });
        Places { manifest, common, mirror, base: base.cloned().unwrap_or_default() }
    }

    /// From the top of the copy.
    pub fn of(&self, original: &Path) -> PathBuf {
        if original.as_os_str() == ENTRY_FILE {
            return Path::new(runtime::FOLDER).join("entry.sml");
        }
        let original = whole(original);
        self.mirror.join(original.strip_prefix(&self.common).unwrap_or(&original))
    }

    pub fn of_file(&self, file: FileId) -> PathBuf {
        self.of(&self.manifest.identities[file.0 as usize])
    }

    /// How a script names a place in the copy.
    pub fn in_script(&self, place: &Path) -> PathBuf {
        self.base.join(place)
    }

    /// How the CM file `project` names a place in the copy.
    pub fn in_project(&self, project: FileId, place: &Path) -> PathBuf {
        let folder = self.of_file(project).with_file_name("");
        pathdiff::diff_paths(place, folder).unwrap_or_else(|| place.to_owned())
    }
}
