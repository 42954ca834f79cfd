//! The sequential part of the semantics: one thread, up to the next thing that others can see.

pub mod arithmetic;
mod code;
mod copying;
mod dropping;
mod fault;
mod foresight;
mod frames;
mod host;
mod integers;
mod numbers;
mod operands;
pub mod primitives;
mod reach;
mod reals;
mod shortcuts;
mod stand_ins;
pub mod state;
mod step;
mod strings;
mod sync;
mod system_calls;
mod thread;
mod value;

pub use code::{Code, has_atomic_sections};
pub use dropping::drop_flat;
pub use fault::{Failure, Fault, Stuck, stuck, uncaught};
pub use foresight::{Outlook, Question, foresee};
pub use host::Host;
pub use operands::Operands;
pub use reach::Reach;
pub use sync::{Pending, Progress};
pub use thread::{ALL_RESOURCES, Stop, Thread};
pub use value::{
    Context, Gathering, Layout, Live, Object, Offer, Offered, Offers, Origin, Resource, Value,
    take_oldest,
};
