//! Ways to choose moves.

mod checkpoints;
mod exhaustive;
mod lanes;
mod races;
mod random;

pub use exhaustive::Search;
pub use lanes::Lanes;
pub use random::RandomScheduler;
