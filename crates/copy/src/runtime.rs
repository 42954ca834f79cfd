//! The folder of a copy that has the runtime, and CML's libraries with the runtime in them.

use std::path::{Path, PathBuf};

use crate::folder::Contents;

pub const FOLDER: &str = "cmltopo";

/// A library of CML of which a runtime may replace structures.
struct Library {
    /// Of our file that stands for it.
    stem: &'static str,
    real: &'static str,
    /// Its structures that mention channels.
    of_channels: &'static [&'static str],
    of_buffers: &'static [&'static str],
}

const CORE_BUFFERS: &[&str] = &["Mailbox", "SyncVar"];
const UTILITY_BUFFERS: &[&str] = &["Multicast", "SimpleRPC"];
/// CML's version of the SML/NJ library, with its own additions.
pub const UTILITIES: &str = "$cml-lib/smlnj-lib.cm";

const LIBRARIES: [Library; 6] = [
    Library { stem: "basis", real: "$cml/basis.cm", of_channels: &["TextIO"], of_buffers: &[] },
    Library {
        stem: "cml",
        real: "$cml/cml.cm",
        of_channels: &["CML", "RunCML"],
        of_buffers: CORE_BUFFERS,
    },
    Library {
        stem: "core-cml",
        real: "$cml/core-cml.cm",
        of_channels: &["CML"],
        of_buffers: CORE_BUFFERS,
    },
    Library {
        stem: "cml-internal",
        real: "$cml/cml-internal.cm",
        of_channels: &["CML", "RunCML", "TextIO"],
        of_buffers: CORE_BUFFERS,
    },
    Library {
        stem: "cml-lib",
        real: "$cml/cml-lib.cm",
        of_channels: &[],
        of_buffers: UTILITY_BUFFERS,
    },
    Library { stem: "smlnj-lib", real: UTILITIES, of_channels: &[], of_buffers: UTILITY_BUFFERS },
];

/// SML that defines `structure CmlTopo`, with `CML`, `RunCML` and `toReal` in it.
pub struct Runtime<'a> {
    /// Each with its file's name.
    pub sources: &'a [(&'a str, &'a str)],
    /// What it needs besides CML and its Basis.
    pub libraries: &'a [&'a str],
    /// If `CmlTopo` also has `Mailbox` and `SyncVar`: SML that defines `Multicast` and `SimpleRPC`.
    pub utilities: Option<&'a str>,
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

/// The library that the path means, if a runtime may replace a part of it.
fn library_at(written: &str) -> Option<&'static Library> {
    let stem = Path::new(written).file_stem()?.to_str()?;
    // `$cml/smlnj-lib.cm` is the same library without the additions.
    let has_buffers = stem != "smlnj-lib" || written.starts_with("$cml-lib");
    let is_candidate = is_of_cml(written, stem) && has_buffers;
    LIBRARIES.iter().find(|library| is_candidate && library.stem == stem)
}

fn is_of_cml(written: &str, stem: &str) -> bool {
    written.starts_with("$cml") || stem.contains("cml")
}

pub fn mentions_channels(written: &str) -> bool {
    library_at(written).is_some_and(|library| !library.of_channels.is_empty())
}

fn description(exports: &str, members: &[&str]) -> Vec<u8> {
    format!("Library\n  {exports}\nis\n  {}\n", members.join("\n  ")).into_bytes()
}

impl Runtime<'_> {
    fn replaced(&self, library: &Library) -> Vec<&'static str> {
        [library.of_channels, if self.utilities.is_some() { library.of_buffers } else { &[] }]
            .concat()
    }

    /// `None` if the path can stay as it is `written`.
    pub(crate) fn substitute(&self, written: &str) -> Option<Substitute> {
        if let Some(library) = library_at(written)
            && !self.replaced(library).is_empty()
        {
            return Some(Substitute::Ours(own(library.stem)));
        }
        let stem = Path::new(written).file_stem()?.to_str()?;
        let is_of_cml = is_of_cml(written, stem);
        if written.starts_with('$') && (written.starts_with("$cml") || !is_of_cml) {
            return None;
        }
        Some(Substitute::Anchored(format!("${}/{stem}.cm", if is_of_cml { "cml" } else { "" })))
    }

    pub(crate) fn files(&self) -> Contents {
        const REAL: [&str; 2] = ["$cml/basis.cm", "$cml/cml.cm"];
        let mut files = Contents::new();
        let mut members: Vec<&str> = [&REAL, self.libraries].concat();
        for &(name, text) in self.sources {
            files.insert(Path::new(FOLDER).join(name), text.into());
            members.push(name);
        }
        files.insert(library(), description("structure CmlTopo", &members));

        let mut shims = include_str!("../sml/shims.sml").to_owned();
        if let Some(utilities) = self.utilities {
            // They lie apart, so that only a program that uses them needs this library.
            files.insert(Path::new(FOLDER).join("utilities.sml"), utilities.into());
            let members = [REAL[0], REAL[1], "$cml/cml-lib.cm", "runtime.cm", "utilities.sml"];
            files.insert(own("utilities"), description("source(utilities.sml)", &members));
            shims += concat!("\n", include_str!("../sml/buffer-shims.sml"));
        }
        files.insert(Path::new(FOLDER).join("shims.sml"), shims.into());
        let members = ["$cml/basis.cm", "runtime.cm", "shims.sml"];
        files.insert(own("shims"), description("source(shims.sml)", &members));

        // CM refuses two imports of one name, so the real ones are filtered out first.
        for library @ Library { stem, real, .. } in &LIBRARIES {
            let names = self.replaced(library);
            if names.is_empty() {
                continue;
            }
            let replaced = format!("structure {}", names.join(" structure "));
            let rest = format!("{stem}-rest.cm");
            let kept = format!("library({real}) - ({replaced})");
            files.insert(Path::new(FOLDER).join(&rest), description(&kept, &[real]));
            let (ours, exports) =
                (format!("{stem}-ours.cm"), format!("library({rest}) {replaced}"));
            let origin = if library.of_channels.is_empty() { "utilities.cm" } else { "shims.cm" };
            files.insert(Path::new(FOLDER).join(&ours), description(&replaced, &[origin]));
            files.insert(own(stem), description(&exports, &[&rest, &ours]));
        }
        files
    }
}
