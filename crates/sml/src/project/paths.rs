//! Anchors, path variables, and the libraries that have a model.

use std::path::{Path, PathBuf};

use crate::models::Library;
use crate::{Files, Settings};

pub enum Target {
    File(PathBuf),
    Model(Library),
    /// Behind this anchor or path variable, which has no value.
    Unmapped(String),
}

/// The library that a project file of this name describes in SML/NJ or MLton.
fn library_named(file_name: &str) -> Option<Library> {
    let stem = file_name.strip_suffix(".cm").or_else(|| file_name.strip_suffix(".mlb"))?;
    match stem {
        "basis" | "basis-2002" | "basis-2004" | "basis-1997" | "mlton" | "sml-nj" | "unsafe"
        | "pervasive" => Some(Library::Basis),
        "cml" | "core-cml" | "cml-internal" | "cml-lib" | "trace-cml" => Some(Library::Cml),
        "smlnj-lib" | "controls-lib" | "hash-cons-lib" | "html-lib" | "html4-lib" | "inet-lib"
        | "json-lib" | "pp-lib" | "reactive-lib" | "regexp-lib" | "sexp-lib" | "unix-lib"
        | "uuid-lib" | "xml-lib" => Some(Library::SmlnjLib),
        _ => None,
    }
}

/// Where `member`, as `project` names it, leads.
pub fn resolve(member: &str, project: &Path, settings: &Settings, files: &dyn Files) -> Target {
    let library = library_named(member.rsplit('/').next().unwrap_or(member));
    let path = match expand(member, settings, files) {
        Ok(Expanded::Anchored(path)) => path,
        Ok(Expanded::Plain(path)) => project.parent().unwrap_or(Path::new("")).join(path),
        Err(anchor) => return library.map_or(Target::Unmapped(anchor), Target::Model),
    };
    let is_cml_itself = || {
        files.read(&path).is_ok_and(|file| {
            ["core-cml", "cml-internal.cm", "multicast.s", "sync-var.s", "trace-cml-sig"]
                .iter()
                .any(|mark| file.text.contains(mark))
        })
    };
    match library {
        // Old descriptions name the standard libraries without an anchor.
        Some(library) if files.identity(&path).is_none() => Target::Model(library),
        Some(Library::Cml) if is_cml_itself() => Target::Model(Library::Cml),
        _ => Target::File(path),
    }
}

enum Expanded {
    Anchored(PathBuf),
    Plain(PathBuf),
}

/// Fails with the name of an anchor or a variable that has no value.
fn expand(member: &str, settings: &Settings, files: &dyn Files) -> Result<Expanded, String> {
    let value = |name: &str| settings.anchors.get(name).ok_or_else(|| name.to_owned());
    if let Some(anchored) = member.strip_prefix('$').filter(|rest| !rest.starts_with('(')) {
        let (anchor, rest) = match anchored.split_once('/').unwrap_or((anchored, "")) {
            // `$/a/b` is short for `$a/a/b`.
            ("", rest) => (rest.split('/').next().unwrap_or(rest), rest),
            parts => parts,
        };
        let folder = value(anchor)?;
        let is_the_file = folder.ends_with(rest) && files.identity(&folder.join(rest)).is_none();
        return Ok(Expanded::Anchored(if is_the_file {
            folder.clone()
        } else {
            folder.join(rest)
        }));
    }
    let (mut text, mut rest) = (String::new(), member);
    while let Some((before, (name, after))) =
        rest.split_once("$(").and_then(|(before, inside)| Some((before, inside.split_once(')')?)))
    {
        text = text + before + &value(name)?.to_string_lossy();
        rest = after;
    }
    let path = PathBuf::from(text + rest);
    Ok(if member.starts_with("$(") { Expanded::Anchored(path) } else { Expanded::Plain(path) })
}
