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
}

/// Executes the program, which writes to `out` and `err`. The inner error is a failure to write.
pub fn run(
    input: &Input,
    options: &RunOptions,
    out: &mut (dyn Write + Send),
    err: &mut (dyn Write + Send),
) -> Result<io::Result<Ending>, Error> {
    let ran = input.workspace()?.with_program(|lowered, program| {
        let arguments =
            options.arguments.iter().map(|argument| argument.as_encoded_bytes().to_vec());
        let arguments =
            [lowered.files[0].path.as_bytes().to_vec()].into_iter().chain(arguments).collect();
        cmltopo_machine::run(program, Console { arguments, out, err })
            .map(|ending| cmltopo_report::ending(lowered, &ending))
    });
    match ran.map_err(Error::in_source)? {
        Ok(ending) => ending.map(Ok).map_err(Error::in_source),
        Err(error) => Ok(Err(error)),
    }
}
