use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::sync::Arc;

use cmltopo_machine::{Console, System};

use crate::start::Started;
use crate::starters::{Command, Verb};
use crate::{Ending, Error, Input};

/// How [`run`] starts a program. Start from the default and change fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunOptions {
    /// The program's command-line arguments.
    pub arguments: Vec<OsString>,
    /// Use the general channel everywhere, whatever is proved or annotated.
    pub generic: bool,
    /// What the program reads as `TextIO.stdIn`.
    pub stdin: StandardInput,
    /// Let the program use files, folders and environment variables, with all the rights of this
    /// process. Otherwise such a call ends the run with the error `cannot-run`. The program has a
    /// current folder of its own, which starts as that of the process.
    pub files: bool,
}

/// The standard input of a program that [`run`] executes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StandardInput {
    /// There is none: a read ends the run with the error `cannot-run`.
    #[default]
    Withheld,
    /// That of this process. The run may take more of it than the program reads, and a read that
    /// is waiting when the run ends still takes what comes next.
    Inherited,
    /// These bytes, and then the end.
    Bytes(Vec<u8>),
}

impl StandardInput {
    fn reader(&self) -> Option<Box<dyn Read + Send>> {
        match self {
            StandardInput::Withheld => None,
            StandardInput::Inherited => Some(Box::new(io::stdin())),
            StandardInput::Bytes(bytes) => Some(Box::new(io::Cursor::new(bytes.clone()))),
        }
    }
}

/// Executes the program on all cores. It writes to `out` and `err`; the inner error is a failure to
/// write, or to start threads. Standard ML is started as by [`check`](crate::check).
pub fn run(
    input: &Input,
    options: &RunOptions,
    out: &mut (dyn Write + Send),
    err: &mut (dyn Write + Send),
) -> Result<io::Result<Ending>, Error> {
    let mut started =
        Started::new(Command { verb: Verb::Run, input, arguments: &options.arguments })?;
    let (lowered, program) =
        started.workspace.runnable(options.generic).map_err(Error::in_source)?;
    let arguments = options.arguments.iter().map(|argument| argument.as_encoded_bytes().to_vec());
    let arguments =
        [lowered.files[0].path.as_bytes().to_vec()].into_iter().chain(arguments).collect();
    let system = Arc::new(System::new(options.stdin.reader(), options.files));
    let console = Console { arguments, system: Arc::clone(&system), out, err };
    let ending = cmltopo_machine::run(program, console);
    system.settle();
    match ending {
        Ok(ending) => {
            let ending = cmltopo_report::ending(&lowered, &ending)
                .map_err(|errors| started.failed(errors))?;
            started.ended(ending).map(Ok)
        }
        Err(error) => Ok(Err(error)),
    }
}
