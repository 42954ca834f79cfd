//! Generated programs and a second solver, for tests and benchmarks. Not part of the product.

pub mod datalog;
mod generator;
mod grammar;
mod idioms;
mod property;
mod racing;
mod sequential;
mod sml;

pub use generator::{Forms, Generated, generate};
pub use idioms::for_idioms;
pub use property::{for_all, for_programs};
pub use racing::for_racing_programs;
pub use sequential::generate_sequential;
pub use sml::{SmlProgram, generate_sml};
