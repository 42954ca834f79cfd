use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use cmltopo::{CheckOptions, Language, SmlnjOptions};

const SML: &str = "Standard ML";
const COMPILER: &str = "The real compiler";
/// The flags of `check` that only the interpreter obeys.
const INTERPRETER: [&str; 5] =
    ["max_steps", "max_exhaustive", "schedules", "save_schedule", "replay"];

/// Proves how each channel of a Concurrent ML program is used.
#[derive(Parser)]
#[command(name = "cmltopo", version, after_help = "Example:\n  cmltopo analyze sources.cm")]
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
        #[command(flatten)]
        options: AnalyzeArguments,
    },
    /// Show why a channel has its kind
    // With the channel as an argument of its own, no flag could stand before it.
    #[command(
        override_usage = "cmltopo explain [OPTIONS] <INPUT>... <CHANNEL>",
        mut_arg("input", |input| input.help("The input as for `analyze`, and then the \
            channel's name or FILE:LINE of its creation")),
        after_help = "Example:\n  cmltopo explain server.anf requests\n  cmltopo explain sources.cm server.sml:12"
    )]
    Explain {
        #[command(flatten)]
        input: InputArguments,
        /// How to print the result
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Draw which threads send and receive on which channels
    #[command(after_help = "Example:\n  cmltopo graph sources.cm --format html > topology.html")]
    Graph {
        #[command(flatten)]
        input: InputArguments,
        /// How to print the result
        #[arg(long, value_enum, default_value_t)]
        format: PictureFormat,
    },
    /// Serve an editor on standard input and output
    #[command(
        after_help = "Example, in Neovim:\n  vim.lsp.start({ name = 'cmltopo', cmd = { 'cmltopo', 'lsp' } })"
    )]
    Lsp {
        /// Accepted because some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print what each variable may hold (V) and each channel may carry (C)
    #[command(after_help = "Example:\n  cmltopo flow server.anf --format json")]
    Flow {
        #[command(flatten)]
        input: InputArguments,
        /// How to print the result
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Run schedules and compare what they do with the analysis
    #[command(
        after_help = "Example:\n  cmltopo check server.anf --save-schedule run.json\n  cmltopo check sources.cm --compiler smlnj --entry Main.main"
    )]
    Check {
        #[command(flatten)]
        input: InputArguments,
        #[command(flatten)]
        options: CheckArguments,
    },
    /// Write a copy of a Standard ML project that records its runs for `check --trace`
    #[command(after_help = "Example:\n  cmltopo instrument sources.cm --out recording")]
    Instrument {
        #[command(flatten)]
        input: InputArguments,
        /// Where to write the copy: a new or empty folder, or an earlier copy
        #[arg(long, value_name = "FOLDER")]
        out: PathBuf,
        /// Make threads yield at random; 0 leaves the schedule to CML
        #[arg(long, value_name = "N", default_value_t = SmlnjOptions::default().seed)]
        seed: u64,
    },
    /// Give each channel its cheapest implementation, as .anf or in a copy for SML/NJ
    #[command(
        after_help = "Example:\n  cmltopo specialize server.anf > fast.anf\n  cmltopo specialize sources.cm --emit sml --out fast"
    )]
    Specialize {
        #[command(flatten)]
        input: InputArguments,
        /// Write a copy of the program in this language, and not print it as .anf
        #[arg(long, value_enum, value_name = "LANGUAGE", requires = "out")]
        emit: Option<Emit>,
        /// Where the copy goes: a new or empty folder, or an earlier copy
        #[arg(long, value_name = "FOLDER", requires = "emit")]
        out: Option<PathBuf>,
        /// How to print the result
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Execute the program on all cores
    #[command(
        after_help = "Example:\n  cmltopo run sources.cm --entry Main.main -- 100\n  cmltopo run ticker.sml --entry 'Ticker.demo 3'"
    )]
    Run {
        #[command(flatten)]
        input: InputArguments,
        /// Use the general channel everywhere
        #[arg(long)]
        generic: bool,
        /// The program's own arguments
        #[arg(last = true)]
        arguments: Vec<OsString>,
    },
    /// Print the program as .anf
    #[command(after_help = "Example:\n  cmltopo lower server.anf")]
    Lower {
        #[command(flatten)]
        input: InputArguments,
    },
    /// Print a script that completes commands in a shell
    #[command(
        after_help = "Example:\n  cmltopo completions bash > ~/.local/share/bash-completion/completions/cmltopo"
    )]
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    #[command(after_help = "Example:\n  cmltopo man > ~/.local/share/man/man1/cmltopo.1")]
    Man,
}

#[derive(Args)]
pub struct InputArguments {
    /// An .anf, .sml, .cm, .mlb, .mcml, .ca or .fib file, several SML files, a folder with one project, or `-`
    #[arg(required = true)]
    pub input: Vec<PathBuf>,
    /// The language of the input, as an extension such as `sml`
    #[arg(long, value_name = "EXTENSION", value_parser = language)]
    pub language: Option<Language>,
    /// Silence the warning with this code everywhere
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = crate::filter::warning_code)]
    pub allow: Vec<cmltopo_source::Code>,
    /// Also list, and warn about, the libraries that the project names through an anchor
    #[arg(long, help_heading = SML)]
    pub all: bool,
    /// Start the program with this function (Main.main) or expression ('Main.demo 3')
    #[arg(long, value_name = "EXPRESSION", help_heading = SML)]
    pub entry: Option<String>,
    /// Let unseen clients use the exports, from any thread
    #[arg(long, help_heading = SML)]
    pub library: bool,
    /// Give a CM anchor or an MLB path variable its folder
    #[arg(long, value_name = "NAME=FOLDER", value_parser = anchor, help_heading = SML)]
    pub anchor: Vec<(String, PathBuf)>,
    /// Define a variable for CM's #if
    #[arg(short = 'D', long, value_name = "NAME[=NUMBER]", value_parser = definition, help_heading = SML)]
    pub define: Vec<(String, i64)>,
    /// Take a missing member for unseen code, and not for an error
    #[arg(long, help_heading = SML)]
    pub allow_missing: bool,
}

#[derive(Args)]
pub struct AnalyzeArguments {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    pub format: AnalyzeFormat,
    /// Exit with status 1 if there is a warning
    #[arg(long)]
    pub deny_warnings: bool,
    /// Show each channel's sends and receives in the source
    #[arg(short, long)]
    pub verbose: bool,
    /// Print how long each stage took
    #[arg(long)]
    pub timings: bool,
}

#[derive(Args)]
pub struct CheckArguments {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    pub format: CheckFormat,
    /// Exit with status 1 if a thread leaks or dies of an exception
    #[arg(long)]
    pub deny_warnings: bool,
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
    /// Run the program once under this compiler, and not in the interpreter
    #[arg(long, value_enum, conflicts_with_all = INTERPRETER, help_heading = COMPILER)]
    pub compiler: Option<Compiler>,
    /// Stop the program this long after it has started CML
    #[arg(long, value_name = "N", default_value_t = SmlnjOptions::default().time.as_secs(), value_parser = value_parser!(u64).range(1..), requires = "compiler", help_heading = COMPILER)]
    pub seconds: u64,
    /// Judge what a copy from `instrument` has recorded
    #[arg(long, value_name = "FILE", conflicts_with_all = INTERPRETER, conflicts_with_all = ["compiler", "seed", "seconds", "arguments"], help_heading = COMPILER)]
    pub trace: Option<PathBuf>,
    /// The program's own arguments
    #[arg(last = true)]
    pub arguments: Vec<OsString>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Compiler {
    /// Standard ML of New Jersey, as the `sml` on the PATH
    Smlnj,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum CheckFormat {
    #[default]
    Text,
    Json,
    /// A sequence diagram of the first finding, or else of the first run
    Mermaid,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Emit {
    /// Standard ML, for SML/NJ
    Sml,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum AnalyzeFormat {
    #[default]
    Text,
    Json,
    Sarif,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum PictureFormat {
    #[default]
    Dot,
    Mermaid,
    Svg,
    Html,
}

fn language(extension: &str) -> Result<Language, &'static str> {
    Language::from_extension(extension.trim_start_matches('.'))
        .ok_or("cmltopo reads `anf`, `sml`, `cm`, `mlb`, `mcml`, `ca` and `fib`")
}

fn anchor(text: &str) -> Result<(String, PathBuf), &'static str> {
    text.split_once('=')
        .map(|(name, folder)| (name.to_owned(), folder.into()))
        .ok_or("write NAME=FOLDER")
}

fn definition(text: &str) -> Result<(String, i64), &'static str> {
    let (name, value) = text.split_once('=').unwrap_or((text, "1"));
    Ok((name.to_owned(), value.parse().map_err(|_| "the value must be a whole number")?))
}
