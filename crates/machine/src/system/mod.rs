//! The operating system, as a run sees it. `docs/anf.md` lists the calls of the primitive `system`.
//!
//! No call waits for input. One that would fails with `EAGAIN`, and the library models try again
//! after a time-out. So the waiting thread holds no core, can lose a choice, and is not deadlocked.

pub mod errors;
mod folders;
mod input;
mod output;
mod source;

use std::io::{self, Read};
use std::sync::Mutex;

use crate::lock::lock;
use folders::Folders;
use input::Inputs;
use output::Outputs;

/// An operand of a call.
#[derive(Clone, Copy)]
pub enum Operand<'a> {
    Number(i64),
    Text(&'a [u8]),
}

/// The result of a call. A number is never negative.
pub enum Reply {
    Number(i64),
    Text(Vec<u8>),
}

const DONE: Reply = Reply::Number(0);

/// Why a call has no result.
pub enum Refusal {
    Failed(io::Error),
    /// Whoever started the run has kept this from it.
    Withheld,
    /// No call has this name and such operands.
    Misfit,
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Refusal {
        Refusal::Failed(error)
    }
}

/// What one run has of files, of standard input and of the environment.
pub struct System {
    has_files: bool,
    inputs: Mutex<Inputs>,
    outputs: Outputs,
    folders: Folders,
}

impl System {
    /// `has_files` covers the environment too.
    pub fn new(stdin: Option<Box<dyn Read + Send>>, has_files: bool) -> System {
        let (outputs, folders) = Default::default();
        System { has_files, inputs: Mutex::new(Inputs::new(stdin)), outputs, folders }
    }

    /// Writes out what the program left in its buffers, and frees the streams that threads held.
    /// Call this when CML stops, and when the run is over.
    pub fn settle(&self) {
        self.outputs.flush_all();
        lock(&self.inputs).unlock_all();
    }

    /// Whether the program has closed its standard output, 1, or error, 2.
    pub(crate) fn has_closed(&self, stream: i64) -> bool {
        self.outputs.has_closed(stream)
    }

    pub(crate) fn call(&self, name: &str, operands: [Operand<'_>; 3]) -> Result<Reply, Refusal> {
        use Operand::{Number, Text};
        match (name, operands) {
            (_, [Number(stream), Number(position), Number(count)]) if is_on_input(name) => {
                lock(&self.inputs).call(name, stream, position, count)
            }
            (_, [Number(stream), Text(bytes), _]) => self.outputs.call(name, stream, bytes),
            _ if !self.has_files => Err(Refusal::Withheld),
            ("openIn", [Text(path), ..]) => {
                let source = source::Source::open(&self.folders.locate(path))?;
                Ok(Reply::Number(lock(&self.inputs).add(source)))
            }
            ("openOut" | "openAppend", [Text(path), ..]) => {
                let appends = name == "openAppend";
                Ok(Reply::Number(self.outputs.open(&self.folders.locate(path), appends)?))
            }
            (_, [Text(path), second, _]) => self.folders.call_on_path(name, path, second),
            (_, [Number(listing), ..]) => self.folders.call_on_listing(name, listing),
        }
    }
}

/// Whether the call is on an input stream that is open already.
pub fn is_on_input(name: &str) -> bool {
    name.starts_with("input") || matches!(name, "canInput" | "closeIn") || name.ends_with("stream")
}
