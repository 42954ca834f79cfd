//! What `run` executes: the program compiled for a register machine.
//!
//! `eval` takes the semantics' own steps, which a check must see. Nobody watches the steps of a run,
//! so here a function takes its curried and tupled arguments at once, a test jumps without making a
//! truth value, and a send makes no event. Values, primitives and events are those of `eval`.

mod common_steps;
mod compile;
mod instruction;
mod other_steps;
mod registers;
mod syncing;
mod thread;

pub use compile::compile;
pub use instruction::Bytecode;
pub use thread::{Stop, Thread};
