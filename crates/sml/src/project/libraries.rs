//! The libraries that come with SML/NJ and MLton, and the names that each exports.

use std::sync::LazyLock;

use crate::Format;
use crate::env::{Key, Space};

/// A library whose modules are those of the models, as far as they are modelled.
#[derive(Clone, Copy, PartialEq)]
pub enum Standard {
    /// The modules of these parts of `exports.txt`.
    Listed(&'static [&'static str]),
    /// A further part of the SML/NJ library, whose names are not listed.
    Unlisted,
    /// MLton's `basis.mlb`.
    WholeBasis,
    /// Of the Basis, only the top-level names in these spaces.
    TopLevel(&'static [Space]),
    /// This structure of the Basis, and the signatures whose names start like this.
    Extension(&'static str, &'static str),
}

static LISTED: LazyLock<Vec<(&str, Key)>> = LazyLock::new(|| {
    let mut listed = Vec::new();
    for line in include_str!("exports.txt").lines() {
        let mut words = line.split_whitespace();
        if let Some((part, space)) = words.next().zip(words.next().and_then(Space::of_module)) {
            listed.extend(words.map(|name| (part, (space, name.into()))));
        }
    }
    listed
});

fn listed(parts: &'static [&str]) -> impl Iterator<Item = &'static Key> {
    LISTED.iter().filter(|(part, _)| parts.contains(part)).map(|(_, key)| key)
}

impl Standard {
    /// The library that a project file with this stem describes. CML has its own `basis.cm` and
    /// `smlnj-lib.cm`.
    pub fn named(stem: &str, format: Format, is_of_cml: bool) -> Option<Standard> {
        use Space::{Fixity, Type, Value};
        let is_cm = format == Format::Cm;
        Some(match stem {
            "basis" | "basis-2002" | "basis-2004" | "basis-1997" => match (is_cm, is_of_cml) {
                (true, true) => Standard::Listed(&["basis", "smlnj"]),
                (true, false) => Standard::Listed(&["basis", "smlnj", "without-cml"]),
                (false, _) => Standard::WholeBasis,
            },
            "cml" | "core-cml" | "cml-internal" if is_cm => Standard::Listed(&["cml", "smlnj-cml"]),
            "cml" => Standard::Listed(&["cml", "mlton-cml", "cml-lib"]),
            "core-cml" => Standard::Listed(&["cml", "mlton-cml"]),
            "cml-lib" if !is_cm => Standard::Listed(&["cml-lib"]),
            "trace-cml" => Standard::Listed(&["trace-cml"]),
            "cml-lib" | "smlnj-lib" if is_of_cml || stem == "cml-lib" => {
                Standard::Listed(&["cml-lib", "trace-cml", "smlnj-lib", "unix-lib", "inet-lib"])
            }
            "smlnj-lib" => Standard::Listed(&["smlnj-lib"]),
            "unix-lib" => Standard::Listed(&["unix-lib"]),
            "inet-lib" => Standard::Listed(&["inet-lib"]),
            "controls-lib" | "hash-cons-lib" | "html-lib" | "html4-lib" | "json-lib" | "pp-lib"
            | "reactive-lib" | "regexp-lib" | "sexp-lib" | "uuid-lib" | "xml-lib" => {
                Standard::Unlisted
            }
            _ if is_cm => return None,
            "mlton" => Standard::Extension("MLton", "MLTON"),
            "sml-nj" => Standard::Extension("SMLofNJ", "SML_OF_NJ"),
            "unsafe" => Standard::Extension("Unsafe", "UNSAFE"),
            "default" => Standard::WholeBasis,
            "pervasive" => Standard::TopLevel(&[Type, Value, Fixity]),
            "pervasive-vals" => Standard::TopLevel(&[Value]),
            "pervasive-types" => Standard::TopLevel(&[Type]),
            "infixes" => Standard::TopLevel(&[Fixity]),
            "basis-none" | "pervasive-exns" | "equal" | "overloads" | "c-types" => {
                Standard::TopLevel(&[])
            }
            _ => return None,
        })
    }

    /// All that it exports, if there is a list of that.
    pub fn names(self) -> Option<impl Iterator<Item = &'static Key>> {
        if let Standard::Listed(parts) = self { Some(listed(parts)) } else { None }
    }

    /// Whether it has this name of the Basis models, besides those that it lists.
    pub fn takes_from_basis(self, key @ (space, name): &Key) -> bool {
        match self {
            Standard::Listed(_) | Standard::Unlisted => false,
            Standard::WholeBasis => {
                !["MLton", "CM", "Control", "PRINTCONTROL"].contains(&name.as_str())
                    && !name.starts_with("MLTON")
                    && listed(&["smlnj", "without-cml"]).all(|other| other != key)
            }
            Standard::TopLevel(spaces) => spaces.contains(space),
            Standard::Extension(structure, signatures) => match space {
                Space::Structure => name == structure,
                Space::Signature => name.starts_with(signatures),
                _ => false,
            },
        }
    }
}
