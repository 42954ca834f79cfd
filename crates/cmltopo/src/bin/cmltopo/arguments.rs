use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use cmltopo::{CheckOptions, Language};

/// Proves how each channel of a Concurrent ML program is used.
#[derive(Parser)]
#[command(name = "cmltopo", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print the kind of every channel
    #[command(after_help = "Example:\n  cmltopo analyze server.anf --verbose")]
    Analyze {
        #[command(flatten)]
        input: InputArguments,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
        /// Show each channel's sends and receives in the source
        #[arg(short, long)]
        verbose: bool,
    },
    /// Print what each variable may hold (V) and each channel may carry (C)
    #[command(after_help = "Example:\n  cmltopo flow server.anf --format json")]
    Flow {
        #[command(flatten)]
        input: InputArguments,
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Run schedules and compare what they do with the analysis
    #[command(after_help = "Example:\n  cmltopo check server.anf --save-schedule run.json")]
    Check {
        #[command(flatten)]
        input: InputArguments,
        #[command(flatten)]
        options: CheckArguments,
    },
    /// Print the program as .anf
    #[command(after_help = "Example:\n  cmltopo lower server.anf")]
    Lower {
        #[command(flatten)]
        input: InputArguments,
    },
}

#[derive(Args)]
pub struct InputArguments {
    /// The program, or `-` for standard input
    pub input: PathBuf,
    /// The language of the input, as an extension such as `anf`
    #[arg(long, value_name = "EXTENSION", value_parser = language)]
    pub language: Option<Language>,
}

#[derive(Args)]
pub struct CheckArguments {
    #[arg(long, value_enum, default_value_t)]
    pub format: CheckFormat,
    /// Cut each run off after this many steps
    #[arg(long, value_name = "N", default_value_t = CheckOptions::default().max_steps, value_parser = value_parser!(u64).range(1..=100_000_000))]
    pub max_steps: u64,
    /// Give up trying every schedule after this many runs
    #[arg(long, value_name = "N", default_value_t = CheckOptions::default().max_exhaustive)]
    pub max_exhaustive: u64,
    /// How many random schedules to run when not all can be tried
    #[arg(long, value_name = "N", default_value_t = CheckOptions::default().schedules, value_parser = value_parser!(u64).range(1..))]
    pub schedules: u64,
    /// The seed of the random schedules
    #[arg(long, value_name = "N", default_value_t = CheckOptions::default().seed)]
    pub seed: u64,
    /// Save the schedule of the first finding, or else of the first run
    #[arg(long, value_name = "FILE")]
    pub save_schedule: Option<PathBuf>,
    /// Run just this saved schedule
    #[arg(long, value_name = "FILE", conflicts_with_all = ["max_steps", "max_exhaustive", "schedules", "seed"])]
    pub replay: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum CheckFormat {
    #[default]
    Text,
    Json,
    /// A sequence diagram of the first finding, or else of the first run
    Mermaid,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

fn language(extension: &str) -> Result<Language, &'static str> {
    Language::from_extension(extension.trim_start_matches('.')).ok_or("cmltopo reads `anf`")
}
