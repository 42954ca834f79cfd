//! The tests that need an outside program. They fail if it is not installed.

mod editors;
mod manual;
mod pictures;
mod smlnj;
#[path = "../suite/support.rs"]
#[allow(dead_code)]
mod support;
#[path = "../suite/tutorial.rs"]
mod tutorial;
