//! The models as they were. A saved schedule counts the steps inside them, so it fits only the
//! edition that it was saved with. `models/README.md` says how to start a new one.

use std::sync::OnceLock;

use cmltopo_sml_syntax::ast::Tree;
use cmltopo_sml_syntax::parse;

use super::{File, Library, files};

/// Each edition from the second on but the current one, with the files that the next one changed.
const OVERLAYS: [&[File]; 1] = [texts![
    in "editions/2/":
    "numbers/narrow",
    "system/calls",
    "system/input",
    "system/os",
    "system/output",
    "system/posix",
    "system/text-io",
]];

const FIRST_OVERLAID: u32 = 2;
const CURRENT: u32 = FIRST_OVERLAID + OVERLAYS.len() as u32;

/// The first edition is laid out otherwise, so it is kept whole.
const FIRST: &[(Library, &[File])] = &[
    (Library::Basis, texts![in "0.1.0/": "general", "lists", "sequences", "text"]),
    (Library::Basis, texts![in "0.1.0/": "numbers", "system"]),
    (Library::Cml, texts![in "0.1.0/": "cml", "cml-lib"]),
    (Library::SmlnjLib, texts![in "0.1.0/": "maps", "containers"]),
];

/// Which edition of the models to lower with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Models {
    #[default]
    Current,
    /// The first edition, whose literals have no types.
    Release0_1,
    /// The edition with this number, between those two.
    Earlier(u32),
}

impl Models {
    /// `None` for one that only a later cmltopo has.
    pub fn of_edition(number: u32) -> Option<Models> {
        match number {
            1 => Some(Models::Release0_1),
            FIRST_OVERLAID..CURRENT => Some(Models::Earlier(number)),
            CURRENT => Some(Models::Current),
            _ => None,
        }
    }

    pub fn edition(self) -> u32 {
        match self {
            Models::Current => CURRENT,
            Models::Release0_1 => 1,
            Models::Earlier(number) => number,
        }
    }

    /// Each text sees those before it.
    pub(super) fn texts(self) -> Vec<(Library, &'static str)> {
        let (groups, overlays) = match self.edition().checked_sub(FIRST_OVERLAID) {
            Some(rank) => (super::GROUPS, &OVERLAYS[rank as usize..]),
            None => (FIRST, &[][..]),
        };
        let as_it_was = |file: File| {
            let mut kept = overlays.iter().copied().flatten();
            kept.find(|kept| kept.path == file.path).unwrap_or(&file).text
        };
        files(groups).map(|(library, file)| (library, as_it_was(file))).collect()
    }

    pub(crate) fn files(self) -> &'static [(Library, Tree)] {
        static ALL: [OnceLock<Vec<(Library, Tree)>>; CURRENT as usize] =
            [const { OnceLock::new() }; CURRENT as usize];
        let parse_all = |texts: &[(Library, &str)]| -> Vec<(Library, Tree)> {
            texts.iter().map(|&(library, text)| (library, parse(text))).collect()
        };
        ALL[self.edition() as usize - 1].get_or_init(|| {
            // This is half of what a short run takes, so two cores share it.
            let texts = self.texts();
            let (first, second) = texts.split_at(texts.len() / 2);
            std::thread::scope(|scope| {
                let helper = std::thread::Builder::new().spawn_scoped(scope, || parse_all(second));
                let mut files = parse_all(first);
                let by_helper = helper.ok().and_then(|helper| helper.join().ok());
                files.extend(by_helper.unwrap_or_else(|| parse_all(second)));
                files
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of each edition, from the first to the current one.
    const FINGERPRINTS: [u64; CURRENT as usize] =
        [0x81eb6181f6f6f957, 0x29fad225b64c6a2d, 0x2a4bb3fd83601686];

    /// FNV-1a, which no later Rust or library can change. Comments and white space do not count.
    fn fingerprint(models: Models) -> u64 {
        let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
        for (_, text) in models.texts() {
            let (bytes, mut at) = (text.as_bytes(), 0);
            while let Some(&byte) = bytes.get(at) {
                let (counts, end) = match byte {
                    b'(' if bytes[at..].starts_with(b"(*") => {
                        (false, cmltopo_sml_syntax::comment_end(bytes, at, false).unwrap())
                    }
                    b'"' => (true, cmltopo_sml_syntax::string_at(text, at).unwrap().1),
                    _ => (!byte.is_ascii_whitespace(), at + 1),
                };
                for &byte in bytes[at..end].iter().filter(|_| counts) {
                    hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
                }
                at = end;
            }
        }
        hash
    }

    #[test]
    fn no_model_changes_without_a_new_edition() {
        let found = (1..=CURRENT).map(|number| fingerprint(Models::of_edition(number).unwrap()));
        assert_eq!(
            format!("{:x?}", Vec::from_iter(found)),
            format!("{FINGERPRINTS:x?}"),
            "saved schedules need the models as they were: see \"Changing a model\" in \
             crates/sml/models/README.md"
        );
    }
}
