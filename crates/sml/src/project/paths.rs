//! Anchors and path variables, and which paths lead to a standard library.

use std::path::{Component, Path, PathBuf};

use super::cm::Spelling;
use super::libraries::Standard;
use super::words::{Syntax, split};
use crate::{Files, Format, Settings};

/// What MLton defines on a 64-bit Linux. These are pieces of a path, not folders.
const PREDEFINED: [(&str, &str); 12] = [
    ("TARGET", "self"),
    ("TARGET_ARCH", "amd64"),
    ("TARGET_OS", "linux"),
    ("OBJPTR_REP", "rep64"),
    ("SEQUENCE_METADATA_SIZE", "size192"),
    ("NORMAL_METADATA_SIZE", "size64"),
    ("SEQINDEX_INT", "int64"),
    ("DEFAULT_CHAR", "char8"),
    ("DEFAULT_WIDECHAR", "widechar32"),
    ("DEFAULT_INT", "int32"),
    ("DEFAULT_REAL", "real64"),
    ("DEFAULT_WORD", "word32"),
];

/// Whether a value of this path variable is a piece of a path, as `darwin` is, and no folder.
pub fn is_predefined(variable: &str) -> bool {
    PREDEFINED.iter().any(|known| known.0 == variable)
}

/// Besides these, a standard library of SML/NJ is its own anchor, as in `$/basis.cm`.
const STANDARD_ANCHORS: [&str; 5] = ["cml", "cml-lib", "smlnj", "SMLNJ-BASIS", "SMLNJ-LIB"];

/// Libraries of MLton that have no model, and export nothing but modules.
const OF_MODULES_ONLY: [&str; 6] =
    ["mlyacc-lib", "mllpt-lib", "ckit-lib", "mlrisc-lib", "mlnlffi-lib", "smlnj-lib"];

#[derive(Clone, PartialEq)]
pub enum Target {
    File(PathBuf),
    Standard(Standard),
    /// Behind this anchor or path variable, which has no value.
    Unmapped(String),
}

/// The anchors that `bind:` options set, the innermost last. A folder that is behind an unmapped
/// anchor is the name of that.
pub type Bindings = Vec<(String, Result<PathBuf, String>)>;

/// What the paths in one project file mean.
pub struct Paths<'a> {
    pub project: &'a Path,
    pub bindings: &'a Bindings,
    pub settings: &'a Settings,
    pub files: &'a dyn Files,
}

/// The folder of MLton's own libraries that `member` of an MLB file lies in.
fn folder_in_sml_lib(member: &str) -> Option<&str> {
    member.strip_prefix("$(SML_LIB)/")?.trim_start_matches('/').split('/').next()
}

pub fn is_of_modules_only(member: &str) -> bool {
    folder_in_sml_lib(member).is_some_and(|folder| OF_MODULES_ONLY.contains(&folder))
}

fn standard_named(member: &str, is_of_cml: bool) -> Option<Standard> {
    let path = Path::new(member);
    let format = Format::of(path).filter(|&format| format != Format::Sml)?;
    Standard::named(path.file_stem()?.to_str()?, format, is_of_cml)
}

/// `$a/b` has the anchor `a`, and `$/a/b` is short for `$a/a/b`.
fn anchored(path: &Spelling) -> Option<(&str, &str)> {
    let text = path.text.strip_prefix('$').filter(|_| !path.is_native)?;
    Some(match text.split_once('/').unwrap_or((text, "")) {
        ("", rest) => (rest.split('/').next().unwrap_or(rest), rest),
        parts => parts,
    })
}

impl Spelling {
    pub fn is_anchored(&self) -> bool {
        anchored(self).is_some()
    }
}

/// Whether this member of an MLB file lies in a folder that a flag gives.
pub fn starts_with_variable(member: &str) -> bool {
    let name = member.strip_prefix("$(").and_then(|rest| rest.split_once(')'));
    name.is_some_and(|(name, _)| PREDEFINED.iter().all(|known| known.0 != name))
}

/// A name for the same file without `..`. It starts with `..` only if `given` does, which is the
/// path of the user's that it was made from.
pub fn tidy(path: &Path, given: &Path, identity: impl Fn(&Path) -> Option<PathBuf>) -> PathBuf {
    if path.components().all(|part| part != Component::ParentDir) {
        return path.to_owned();
    }
    let mut short = PathBuf::new();
    for part in path.components() {
        match (part, short.components().next_back()) {
            (Component::ParentDir, Some(Component::Normal(_))) => drop(short.pop()),
            (Component::ParentDir, Some(Component::RootDir)) | (Component::CurDir, _) => {}
            _ => short.push(part),
        }
    }
    if short.as_os_str().is_empty() {
        short.push(".");
    }
    // After a symbolic link, `..` leads elsewhere than the spelling suggests.
    let whole = identity(path);
    let is_same = identity(&short) == whole;
    match whole {
        Some(whole) if !is_same || (short.starts_with("..") && !given.starts_with("..")) => whole,
        None if !is_same => path.to_owned(),
        Some(_) | None => short,
    }
}

impl Paths<'_> {
    fn beside(&self, path: &str) -> PathBuf {
        self.tidy(&self.project.with_file_name("").join(path), self.project)
    }

    pub fn tidy(&self, path: &Path, given: &Path) -> PathBuf {
        tidy(path, given, |path| self.files.identity(path))
    }

    fn exists(&self, path: &Path) -> bool {
        self.files.identity(path).is_some()
    }

    /// Where a path of CM leads, or else the anchor that has no value.
    pub fn place(&self, path: &Spelling) -> Result<PathBuf, String> {
        let Some((anchor, rest)) = anchored(path) else { return Ok(self.beside(&path.text)) };
        let folder = match self.bindings.iter().rfind(|(bound, _)| bound == anchor) {
            Some((_, folder)) => folder.clone()?,
            None => self.settings.anchors.get(anchor).ok_or(anchor)?.clone(),
        };
        let is_the_file = folder.ends_with(rest) && !self.exists(&folder.join(rest));
        Ok(self.tidy(&if is_the_file { folder.clone() } else { folder.join(rest) }, &folder))
    }

    pub fn cm_target(&self, path: &Spelling) -> Target {
        let place = self.place(path);
        let Some((anchor, rest)) = anchored(path) else { return self.plain(&path.text, place) };
        let is_standard = STANDARD_ANCHORS.contains(&anchor) || anchor == rest;
        let standard = standard_named(rest, anchor.starts_with("cml")).filter(|_| is_standard);
        match (standard, place) {
            (Some(standard), Ok(file)) if rest.ends_with("basis.cm") || !self.exists(&file) => {
                Target::Standard(standard)
            }
            (Some(standard), Err(_)) => Target::Standard(standard),
            (_, place) => self.plain(&path.text, place),
        }
    }

    pub fn mlb_target(&self, member: &str) -> Target {
        let place = self.expanded(member);
        let is_there = place.as_ref().is_ok_and(|file| self.exists(file));
        match (folder_in_sml_lib(member), standard_named(member, false)) {
            (Some("basis" | "basis-library" | "cml"), Some(standard)) => Target::Standard(standard),
            (Some("smlnj-lib"), Some(standard)) if !is_there => Target::Standard(standard),
            _ => self.plain(member, place),
        }
    }

    /// Replaces the path variables. Fails with the name of one that has no value.
    fn expanded(&self, member: &str) -> Result<PathBuf, String> {
        let (mut text, mut rest, mut starts_with_folder) = (String::new(), member, false);
        while let Some((before, inside)) = rest.split_once("$(")
            && let Some((name, after)) = inside.split_once(')')
        {
            let given = self.settings.anchors.get(name).map(|value| value.to_string_lossy());
            let predefined = PREDEFINED.iter().find(|known| known.0 == name).map(|known| known.1);
            text += before;
            starts_with_folder |= text.is_empty() && predefined.is_none();
            text += given.as_deref().or(predefined).ok_or(name)?;
            rest = after;
        }
        text += rest;
        // A folder that is given by a flag starts from the working folder.
        let given = Path::new(&text);
        Ok(if starts_with_folder { self.tidy(given, given) } else { self.beside(&text) })
    }

    /// A path that no standard anchor leads to.
    fn plain(&self, member: &str, place: Result<PathBuf, String>) -> Target {
        let file = match place {
            Ok(file) => file,
            Err(anchor) => return Target::Unmapped(anchor),
        };
        let Some(standard) = standard_named(member, false) else { return Target::File(file) };
        let is_named_like_cml =
            file.file_stem().is_some_and(|stem| stem.to_string_lossy().contains("cml"));
        let is_standard = match self.exists(&file) {
            true => is_named_like_cml && self.describes_cml_itself(&file),
            // Old descriptions name the standard libraries without an anchor.
            false => is_named_like_cml || (!member.contains('/') && member.ends_with(".cm")),
        };
        if is_standard { Target::Standard(standard) } else { Target::File(file) }
    }

    /// Whether it lies in the source tree of CML, and names parts of that.
    fn describes_cml_itself(&self, file: &Path) -> bool {
        let folder = file.with_file_name("");
        let is_in_tree = ["", "..", "../..", "../src", "../../src"]
            .iter()
            .any(|root| self.exists(&folder.join(root).join("core-cml/scheduler.sml")));
        let Ok(description) = self.files.read(file) else { return false };
        let is_cm = Format::of(file) == Some(Format::Cm);
        let syntax = if is_cm { Syntax::Cm } else { Syntax::Mlb { line_comments: true } };
        let marks = ["core-cml", "cml-internal.cm", "multicast.s", "sync-var.s", "trace-cml"];
        let words = split(&description.text, syntax).unwrap_or_default();
        is_in_tree && words.iter().any(|word| marks.iter().any(|mark| word.text.contains(mark)))
    }
}
