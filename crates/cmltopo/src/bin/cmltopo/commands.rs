use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use cmltopo::{GraphFormat, Input, RunOptions};
use cmltopo_report::termcolor::WriteColor;
use cmltopo_report::{json, text};

use crate::arguments::{Command, Emit, Format, InputArguments, PictureFormat};
use crate::filter::Filter;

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
    let mut filter = filter_of(&command);
    let status = dispatch(command, &mut filter, out, err)?;
    out.flush()?;
    // A text report has said this itself.
    filter.write_folded(err)?;
    Ok(status)
}

fn dispatch(
    command: Command,
    filter: &mut Filter,
    out: &mut dyn WriteColor,
    err: &mut dyn WriteColor,
) -> Result<ExitCode, Failure> {
    match command {
        Command::Analyze { input, options } => {
            return crate::analyze::run(&open(input)?, &options, filter, out, err);
        }
        Command::Explain { mut input, format } => {
            let Some(channel) = input.input.pop().filter(|_| !input.input.is_empty()) else {
                let message = "name the input and then a channel, as in \
                               `cmltopo explain server.sml requests`";
                return Err(Failure::Call(message.to_owned()));
            };
            crate::explain::run(&open(input)?, &channel.to_string_lossy(), format, filter, out)?
        }
        Command::Graph { input, format } => {
            let format = match format {
                PictureFormat::Dot => GraphFormat::Dot,
                PictureFormat::Mermaid => GraphFormat::Mermaid,
                PictureFormat::Svg => GraphFormat::Svg,
                PictureFormat::Html => GraphFormat::Html,
            };
            out.write_all(cmltopo::graph(&open(input)?, format)?.as_bytes())?;
        }
        Command::Lsp { stdio: _ } => {
            let was_shut_down = cmltopo_lsp::serve_stdio()?;
            return Ok(ExitCode::from(u8::from(!was_shut_down)));
        }
        Command::Flow { input, format } => {
            let mut environments = cmltopo::flow(&open(input)?)?;
            filter.write_diagnostics(err, &mut environments.diagnostics)?;
            filter.environments(&mut environments);
            match format {
                Format::Text => text::write_environments(out, &environments)?,
                Format::Json => json::write(out, &environments)?,
            }
        }
        Command::Check { input, options } => {
            return crate::check::run(&open(input)?, &options, filter, out, err);
        }
        Command::Instrument { input, out: folder, seed } => {
            crate::check::instrument(&open(input)?, &folder, seed, filter, out, err)?
        }
        Command::Specialize { input, format, emit: Some(Emit::Sml), out: Some(folder) } => {
            let mut copy = cmltopo::emit_sml(&open(input)?, folder)?;
            filter.write_diagnostics(err, &mut copy.diagnostics)?;
            match format {
                Format::Text => cmltopo_report::write_specialized_copy(out, &copy)?,
                Format::Json => json::write(out, &copy)?,
            }
        }
        Command::Specialize { input, format, .. } => {
            let mut plan = cmltopo::specialize(&open(input)?)?;
            filter.write_diagnostics(err, &mut plan.diagnostics)?;
            match format {
                Format::Text => write!(out, "{}{}", plan.program, cmltopo_report::summary(&plan)?)?,
                Format::Json => json::write(out, &plan)?,
            }
        }
        Command::Run { input, generic, arguments } => {
            let mut options = RunOptions::default();
            (options.arguments, options.generic) = (arguments, generic);
            (options.stdin, options.files) = (cmltopo::StandardInput::Inherited, true);
            let mut ending =
                cmltopo::run(&open(input)?, &options, &mut io::stdout(), &mut io::stderr())??;
            io::stdout().flush()?;
            filter.write_diagnostics(err, &mut ending.diagnostics)?;
            return Ok(ExitCode::from(ending.status as u8));
        }
        Command::Completions { shell } => out.write_all(&crate::help::completions(shell))?,
        Command::Man => crate::help::write_manual_page(out)?,
        Command::Lower { input } => out.write_all(cmltopo::lower(&open(input)?)?.as_bytes())?,
    }
    Ok(ExitCode::SUCCESS)
}

fn filter_of(command: &Command) -> Filter {
    match command {
        Command::Analyze { input, .. }
        | Command::Explain { input, .. }
        | Command::Graph { input, .. }
        | Command::Flow { input, .. }
        | Command::Check { input, .. }
        | Command::Instrument { input, .. }
        | Command::Specialize { input, .. }
        | Command::Run { input, .. }
        | Command::Lower { input } => Filter::new(&input.allow, input.all),
        Command::Lsp { .. } | Command::Completions { .. } | Command::Man => Filter::new(&[], true),
    }
}

fn open(arguments: InputArguments) -> Result<Input, Failure> {
    let mut input = match (arguments.input == [Path::new("-")], arguments.language) {
        (true, Some(language)) => Input::reader("<stdin>", language, io::stdin().lock())?,
        (true, None) => {
            return Err(Failure::Call(
                "standard input needs its language, as in `--language sml`".to_owned(),
            ));
        }
        (false, Some(language)) => Input::paths(arguments.input).language(language),
        (false, None) => Input::paths(arguments.input),
    };
    input = arguments.anchor.iter().fold(input, |input, (name, folder)| input.anchor(name, folder));
    input = arguments.define.iter().fold(input, |input, (name, value)| input.define(name, *value));
    input = arguments.entry.iter().fold(input, |input, name| input.entry(name));
    input = if arguments.library { input.library() } else { input };
    Ok(if arguments.allow_missing { input.allow_missing() } else { input })
}
