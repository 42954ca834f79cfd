//! From the tree to the IR. The main thread prints the program's result.

mod emitter;
mod fibers;
mod strict;

pub use fibers::fibers;
pub use strict::strict;
