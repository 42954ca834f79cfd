use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use cmltopo::Language;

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

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

fn language(extension: &str) -> Result<Language, &'static str> {
    Language::from_extension(extension.trim_start_matches('.')).ok_or("cmltopo reads `anf`")
}
