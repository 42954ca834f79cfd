use std::io;
use std::process::ExitCode;

use cmltopo::Input;
use cmltopo_report::termcolor::WriteColor;
use cmltopo_report::{json, text};

use crate::arguments::{Command, Format, InputArguments};

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Input(#[from] cmltopo::Error),
    #[error("{0}")]
    Call(String),
    #[error("cannot write the result: {0}")]
    Output(#[from] io::Error),
}

pub fn run(
    command: Command,
    out: &mut dyn WriteColor,
    err: &mut dyn WriteColor,
) -> Result<ExitCode, Failure> {
    match command {
        Command::Analyze { input, format, verbose } => {
            let analysis = cmltopo::analyze(&open(input)?)?;
            text::write_diagnostics(err, &analysis.diagnostics)?;
            match format {
                Format::Text => text::write_analysis(out, &analysis, verbose)?,
                Format::Json => json::write(out, &analysis)?,
            }
        }
        Command::Flow { input, format } => {
            let environments = cmltopo::flow(&open(input)?)?;
            text::write_diagnostics(err, &environments.diagnostics)?;
            match format {
                Format::Text => text::write_environments(out, &environments)?,
                Format::Json => json::write(out, &environments)?,
            }
        }
        Command::Check { input, options } => {
            return crate::check::run(&open(input)?, &options, out, err);
        }
        Command::Lower { input } => out.write_all(cmltopo::lower(&open(input)?)?.as_bytes())?,
    }
    Ok(ExitCode::SUCCESS)
}

fn open(InputArguments { input: path, language }: InputArguments) -> Result<Input, Failure> {
    match (path.as_os_str() == "-", language) {
        (true, Some(language)) => Ok(Input::reader("<stdin>", language, io::stdin().lock())?),
        (true, None) => Err(Failure::Call(
            "standard input needs its language, as in `--language anf`".to_owned(),
        )),
        (false, Some(language)) => {
            let name = path.to_string_lossy();
            let file = std::fs::File::open(&path)
                .map_err(|error| Failure::Call(format!("cannot read {name}: {error}")))?;
            Ok(Input::reader(&name, language, file)?)
        }
        (false, None) => Ok(Input::path(path)),
    }
}
