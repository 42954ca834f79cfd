//! The libraries that need no compiler to be installed, written in Standard ML.
//! `models/README.md` says how.

/// The texts of these files of `models/`, in order.
macro_rules! texts {
    ($($path:literal),* $(,)?) => {
        &[$(include_str!(concat!("../../models/", $path, ".sml"))),*]
    };
}

mod basis;
mod cml;
mod index;
mod numbers;
mod smlnj_lib;
mod system;

use std::sync::LazyLock;

use cmltopo_sml_syntax::ast::Tree;

pub use index::Declaration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Library {
    Basis,
    Cml,
    SmlnjLib,
}

/// Which release's models to lower with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Models {
    #[default]
    Current,
    /// A saved schedule counts the steps inside the models, so it fits only those that it was saved
    /// with. These are kept for that alone.
    Release0_1,
}

type Parsed = LazyLock<Vec<(Library, Tree)>>;

const GROUPS: &[(Library, &[&str])] = &[
    (Library::Basis, numbers::TYPES),
    (Library::Basis, basis::FILES),
    (Library::Basis, numbers::FILES),
    (Library::Basis, system::BEFORE_CML),
    (Library::Cml, cml::CORE),
    (Library::Basis, system::AFTER_CML),
    (Library::Basis, basis::AFTER_SYSTEM),
    (Library::Cml, cml::LIBRARY),
    (Library::SmlnjLib, smlnj_lib::FILES),
];

static CURRENT: Parsed = LazyLock::new(|| parse(GROUPS));

static RELEASE_0_1: Parsed = LazyLock::new(|| {
    parse(&[
        (Library::Basis, texts!["0.1.0/general", "0.1.0/lists", "0.1.0/sequences", "0.1.0/text"]),
        (Library::Basis, texts!["0.1.0/numbers", "0.1.0/system"]),
        (Library::Cml, texts!["0.1.0/cml", "0.1.0/cml-lib"]),
        (Library::SmlnjLib, texts!["0.1.0/maps", "0.1.0/containers"]),
    ])
});

fn files<'t>(groups: &[(Library, &[&'t str])]) -> impl Iterator<Item = (Library, &'t str)> {
    groups.iter().flat_map(|&(library, texts)| texts.iter().map(move |&text| (library, text)))
}

fn parse(groups: &[(Library, &[&str])]) -> Vec<(Library, Tree)> {
    files(groups).map(|(library, text)| (library, cmltopo_sml_syntax::parse(text))).collect()
}

/// Those of [`Models::Current`]. Each sees those before it.
pub fn current_declarations() -> &'static [Declaration] {
    static ALL: LazyLock<Vec<Declaration>> = LazyLock::new(|| index::declarations(files(GROUPS)));
    &ALL
}

impl Models {
    /// Each file sees those before it.
    pub(crate) fn files(self) -> &'static [(Library, Tree)] {
        match self {
            Models::Current => &CURRENT,
            Models::Release0_1 => &RELEASE_0_1,
        }
    }
}
