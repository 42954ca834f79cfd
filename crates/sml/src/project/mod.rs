//! Reading project files. What they mean is worked out while lowering.

mod cm;
mod conditions;
mod libraries;
mod mlb;
mod paths;
mod sources;
mod tools;
mod words;

pub use cm::{Choice, Entry, Exports, Member, Spelling, cm_export_count, is_cm_library, parse_cm};
pub use conditions::Facts;
pub use libraries::Standard;
pub use mlb::{BasisDec, parse_mlb};
pub use paths::{
    Bindings, Paths, Target, is_of_modules_only, is_predefined, starts_with_variable, tidy,
};
pub use sources::likely_sources;
pub use tools::{Generator, Product, Tools};
pub use words::is_name_character;
