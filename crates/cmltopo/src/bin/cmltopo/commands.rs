use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use cmltopo::{GraphFormat, Input, RunOptions, Severity};
use cmltopo_report::termcolor::WriteColor;
use cmltopo_report::{json, sarif, text};

use crate::allow::Allowed;
use crate::arguments::{AnalyzeFormat, Command, Emit, Format, InputArguments, PictureFormat};
use crate::progress::Stages;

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
    let allowed = allowed_by(&command);
    match command {
        Command::Analyze { input, format, deny_warnings, verbose, timings } => {
            let mut stages = Stages::new();
            let mut analysis =
                cmltopo::analyze_with_progress(&open(input)?, |stage| stages.begin(stage))?;
            stages.begin_writing();
            allowed.silence(&mut analysis.diagnostics);
            text::write_diagnostics(err, &analysis.diagnostics)?;
            match format {
                AnalyzeFormat::Text => text::write_analysis(out, &analysis, verbose)?,
                AnalyzeFormat::Json => json::write(out, &analysis)?,
                AnalyzeFormat::Sarif => sarif::write(out, &analysis)?,
            }
            out.flush()?;
            if timings {
                stages.write_timings(err)?;
            }
            let fails = |severity: Severity| {
                severity == Severity::Error || (deny_warnings && severity == Severity::Warning)
            };
            if analysis.diagnostics.iter().any(|diagnostic| fails(diagnostic.severity)) {
                return Ok(ExitCode::from(crate::FINDING));
            }
        }
        Command::Explain { input, channel, format } => {
            crate::explain::run(&open(input)?, &channel, format, &allowed, out)?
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
            allowed.silence(&mut environments.diagnostics);
            text::write_diagnostics(err, &environments.diagnostics)?;
            match format {
                Format::Text => text::write_environments(out, &environments)?,
                Format::Json => json::write(out, &environments)?,
            }
        }
        Command::Check { input, options } => {
            return crate::check::run(&open(input)?, &options, &allowed, out, err);
        }
        Command::Instrument { input, out: folder, seed } => {
            crate::check::instrument(&open(input)?, &folder, seed, &allowed, out, err)?
        }
        Command::Specialize { input, format, emit: Some(Emit::Sml), out: Some(folder) } => {
            let mut copy = cmltopo::emit_sml(&open(input)?, folder)?;
            allowed.silence(&mut copy.diagnostics);
            text::write_diagnostics(err, &copy.diagnostics)?;
            match format {
                Format::Text => cmltopo_report::write_specialized_copy(out, &copy)?,
                Format::Json => json::write(out, &copy)?,
            }
        }
        Command::Specialize { input, format, .. } => {
            let mut plan = cmltopo::specialize(&open(input)?)?;
            allowed.silence(&mut plan.diagnostics);
            text::write_diagnostics(err, &plan.diagnostics)?;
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
            allowed.silence(&mut ending.diagnostics);
            text::write_diagnostics(err, &ending.diagnostics)?;
            return Ok(ExitCode::from(ending.status as u8));
        }
        Command::Completions { shell } => out.write_all(&crate::help::completions(shell))?,
        Command::Man => crate::help::write_manual_page(out)?,
        Command::Lower { input } => out.write_all(cmltopo::lower(&open(input)?)?.as_bytes())?,
    }
    Ok(ExitCode::SUCCESS)
}

fn allowed_by(command: &Command) -> Allowed {
    match command {
        Command::Analyze { input, .. }
        | Command::Explain { input, .. }
        | Command::Graph { input, .. }
        | Command::Flow { input, .. }
        | Command::Check { input, .. }
        | Command::Instrument { input, .. }
        | Command::Specialize { input, .. }
        | Command::Run { input, .. }
        | Command::Lower { input } => Allowed(input.allow.clone()),
        Command::Lsp { .. } | Command::Completions { .. } | Command::Man => Allowed(Vec::new()),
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
