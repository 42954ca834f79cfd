//! The `cmltopo` command.

mod analyze;
mod arguments;
mod check;
mod commands;
mod explain;
mod filter;
mod help;
mod order;
mod progress;
mod streams;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;
use cmltopo_report::text;

use arguments::Arguments;
use commands::Failure;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const FINDING: u8 = 1;
const UNUSABLE: u8 = 2;

fn main() -> ExitCode {
    let arguments = Arguments::parse_from(order::command_first(std::env::args_os().collect()));
    let (mut out, mut err) = (streams::stdout(), streams::stderr());
    let done = commands::run(arguments.command, &mut out, &mut err).and_then(|status| {
        out.flush()?;
        Ok(status)
    });
    let complaint = match done {
        Ok(status) => return status,
        Err(Failure::Output(error)) if error.kind() == ErrorKind::BrokenPipe => {
            return ExitCode::SUCCESS;
        }
        Err(Failure::Input(error)) if !error.diagnostics().is_empty() => {
            text::write_diagnostics(&mut err, error.diagnostics())
        }
        Err(Failure::Input(error)) => {
            let (headline, details) = error.headline_and_details();
            text::write_error(&mut err, headline)
                .and_then(|()| text::write_details(&mut err, details))
        }
        Err(failure) => text::write_error(&mut err, &failure.to_string()),
    };
    // With standard error gone, the status is all that is left to say.
    drop(complaint);
    ExitCode::from(UNUSABLE)
}
