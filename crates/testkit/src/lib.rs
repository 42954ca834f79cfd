//! Generated programs for tests and benchmarks. Not part of the product.

mod generator;
mod property;

pub use generator::{Forms, Generated, generate};
pub use property::for_programs;
