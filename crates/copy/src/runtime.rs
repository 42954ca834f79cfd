//! The folder of a copy that has the runtime, and CML's libraries with the runtime in them.

use std::path::{Path, PathBuf};

use crate::folder::Contents;

pub const FOLDER: &str = "cmltopo";

/// Each library of CML that mentions channels, and those of its structures that do.
const LIBRARIES: [(&str, &str); 4] = [
    ("basis", "structure TextIO"),
    ("cml", "structure CML structure RunCML"),
    ("core-cml", "structure CML"),
    ("cml-internal", "structure CML structure RunCML structure TextIO"),
];

/// SML that defines `structure CmlTopo`, with `CML`, `RunCML` and `toReal` in it.
pub struct Runtime<'a> {
    /// Each with its file's name.
    pub sources: &'a [(&'a str, &'a str)],
    /// What it needs besides CML and its Basis.
    pub libraries: &'a [&'a str],
}

/// What a copy names in place of a standard library.
pub enum Substitute {
    /// A place in the copy.
    Ours(PathBuf),
    /// The same library, as today's CM names it.
    Anchored(String),
}

/// The library that exports `CmlTopo`.
pub fn library() -> PathBuf {
    own("runtime")
}

pub fn own(stem: &str) -> PathBuf {
    Path::new(FOLDER).join(stem).with_extension("cm")
}

/// `None` if the path can stay as it is `written`.
pub fn substitute(written: &str) -> Option<Substitute> {
    let stem = Path::new(written).file_stem()?.to_str()?;
    let is_of_cml = written.starts_with("$cml") || stem.contains("cml");
    if is_of_cml && LIBRARIES.iter().any(|library| library.0 == stem) {
        Some(Substitute::Ours(own(stem)))
    } else if written.starts_with('$') && (written.starts_with("$cml") || !is_of_cml) {
        None
    } else {
        Some(Substitute::Anchored(format!("${}/{stem}.cm", if is_of_cml { "cml" } else { "" })))
    }
}

fn description(exports: &str, members: &[&str]) -> Vec<u8> {
    format!("Library\n  {exports}\nis\n  {}\n", members.join("\n  ")).into_bytes()
}

impl Runtime<'_> {
    pub(crate) fn files(&self) -> Contents {
        const REAL: [&str; 2] = ["$cml/basis.cm", "$cml/cml.cm"];
        let mut files = Contents::new();
        let mut members: Vec<&str> = [&REAL, self.libraries].concat();
        for &(name, text) in self.sources {
            files.insert(Path::new(FOLDER).join(name), text.into());
            members.push(name);
        }
        files.insert(library(), description("structure CmlTopo", &members));

        files.insert(Path::new(FOLDER).join("shims.sml"), include_str!("../sml/shims.sml").into());
        let members = ["$cml/basis.cm", "runtime.cm", "shims.sml"];
        files.insert(own("shims"), description("source(shims.sml)", &members));

        // CM refuses two imports of one name, so the real ones are filtered out first.
        for (stem, replaced) in LIBRARIES {
            let (real, rest) = (format!("$cml/{stem}.cm"), format!("{stem}-rest.cm"));
            let kept = format!("library({real}) - ({replaced})");
            files.insert(Path::new(FOLDER).join(&rest), description(&kept, &[&real]));
            let (ours, exports) =
                (format!("{stem}-ours.cm"), format!("library({rest}) {replaced}"));
            files.insert(Path::new(FOLDER).join(&ours), description(replaced, &["shims.cm"]));
            files.insert(own(stem), description(&exports, &[&rest, &ours]));
        }
        files
    }
}
