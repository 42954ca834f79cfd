//! Reading project files. What they mean is worked out while lowering.

mod cm;
mod conditions;
mod mlb;
mod paths;
mod words;

pub use cm::{Exports, Member, is_cm_library, parse_cm};
pub use mlb::{BasisDec, parse_mlb};
pub use paths::{Target, resolve};
