//! The sequential part of the semantics: one thread, up to the next thing that others can see.

mod code;
mod dropping;
mod fault;
mod foresight;
mod frames;
mod host;
mod integers;
mod numbers;
mod operands;
mod primitives;
mod reach;
mod reals;
mod stand_ins;
mod step;
mod strings;
mod sync;
mod system_calls;
mod thread;
mod value;

pub use code::Code;
pub use fault::{Fault, Stuck};
pub use foresight::{Outlook, Question, foresee};
pub use host::Host;
pub use reach::Reach;
pub use thread::{ALL_RESOURCES, Stop, Thread};
pub use value::{Context, Offer, Offered, Offers, Origin, Resource, Value, take_oldest};
