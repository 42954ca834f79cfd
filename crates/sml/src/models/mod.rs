//! The libraries that need no compiler to be installed, written in Standard ML.
//! `models/README.md` says how.

/// These files of `models/`, or of a folder there, in order.
macro_rules! texts {
    ($($path:literal),* $(,)?) => {
        texts![in "": $($path),*]
    };
    (in $folder:literal: $($path:literal),* $(,)?) => {
        &[$($crate::models::File {
            path: $path,
            text: include_str!(concat!("../../models/", $folder, $path, ".sml")),
        }),*]
    };
}

mod basis;
mod cml;
mod editions;
mod index;
mod numbers;
mod smlnj_lib;
mod system;

use std::sync::LazyLock;

pub use editions::Models;
pub use index::Declaration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Library {
    Basis,
    Cml,
    SmlnjLib,
}

#[derive(Clone, Copy)]
pub struct File {
    /// From `models/`, or from the folder of its edition.
    path: &'static str,
    text: &'static str,
}

const GROUPS: &[(Library, &[File])] = &[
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

fn files(groups: &[(Library, &[File])]) -> impl Iterator<Item = (Library, File)> {
    groups.iter().flat_map(|&(library, files)| files.iter().map(move |&file| (library, file)))
}

/// Those of [`Models::Current`]. Each sees those before it.
pub fn current_declarations() -> &'static [Declaration] {
    static ALL: LazyLock<Vec<Declaration>> =
        LazyLock::new(|| index::declarations(Models::Current.texts().into_iter()));
    &ALL
}
