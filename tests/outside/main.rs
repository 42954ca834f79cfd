//! The tests that need an outside program. They fail if it is not installed.

mod editors;
mod pictures;
mod smlnj;
#[path = "../suite/support.rs"]
#[allow(dead_code)]
mod support;
