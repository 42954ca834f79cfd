use std::ffi::OsString;
use std::io::{self, Write};

use cmltopo_machine::Console;

use crate::{Ending, Error, Input};

/// How [`run`] starts a program. Start from the default and change fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunOptions {
    /// The program's command-line arguments.
    pub arguments: Vec<OsString>,
    /// Use the general channel everywhere, whatever is proved or annotated.
    pub generic: bool,
}

/// Executes the program on all cores. It writes to `out` and `err`; the inner error is a failure to
/// write, or to start threads.
pub fn run(
    input: &Input,
    options: &RunOptions,
    out: &mut (dyn Write + Send),
    err: &mut (dyn Write + Send),
) -> Result<io::Result<Ending>, Error> {
    let (lowered, program) =
        input.typed_workspace()?.runnable(options.generic).map_err(Error::in_source)?;
    let arguments = options.arguments.iter().map(|argument| argument.as_encoded_bytes().to_vec());
    let arguments =
        [lowered.files[0].path.as_bytes().to_vec()].into_iter().chain(arguments).collect();
    match cmltopo_machine::run(program, Console { arguments, out, err }) {
        Ok(ending) => cmltopo_report::ending(&lowered, &ending).map(Ok).map_err(Error::in_source),
        Err(error) => Ok(Err(error)),
    }
}
