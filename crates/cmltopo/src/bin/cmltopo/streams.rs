//! Standard output and error, in colour only on a terminal.

use std::io::{self, IsTerminal};

use cmltopo_report::termcolor::{BufferedStandardStream, ColorChoice, StandardStream};

fn color_choice(stream: impl IsTerminal) -> ColorChoice {
    // An empty NO_COLOR counts as unset.
    let is_declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    if stream.is_terminal() && !is_declined && !is_dumb {
        ColorChoice::Always
    } else {
        ColorChoice::Never
    }
}

pub fn stdout() -> BufferedStandardStream {
    BufferedStandardStream::stdout(color_choice(io::stdout()))
}

pub fn stderr() -> StandardStream {
    StandardStream::stderr(color_choice(io::stderr()))
}
