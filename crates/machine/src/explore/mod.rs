//! Ways to choose moves.

mod exhaustive;
mod races;
mod random;

pub use exhaustive::Search;
pub use random::RandomScheduler;
