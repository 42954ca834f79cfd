use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_calculi::Calculus;
use cmltopo_db::{Disk, Mode, Source, Syntax, Workspace};
use cmltopo_sml::{Format, Models, Settings, tidy};
use cmltopo_source::{Lowered, read_text};

use crate::disk::FileSystem;
use crate::{Error, ir};

/// A language that cmltopo reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// Logan's A-normal form, `.anf`.
    Anf,
    /// Standard ML: `.sml`, `.sig` or `.fun`.
    Sml,
    /// A project of SML/NJ's Compilation Manager, `.cm`.
    Cm,
    /// An ML Basis project, `.mlb`.
    Mlb,
    /// The Mini-CML of Reppy and Appel, `.mcml`.
    MiniCml,
    /// Concurrent Algol, `.ca`.
    ConcurrentAlgol,
    /// Goguen's fibers, `.fib`.
    Fibers,
}

impl Language {
    /// The language of files with this extension, given without its dot and in either case.
    pub fn from_extension(extension: &str) -> Option<Language> {
        Some(match Syntax::from_extension(extension)? {
            Syntax::Anf => Language::Anf,
            Syntax::Sml(Format::Sml) => Language::Sml,
            Syntax::Sml(Format::Cm) => Language::Cm,
            Syntax::Sml(Format::Mlb) => Language::Mlb,
            Syntax::Calculus(Calculus::MiniCml) => Language::MiniCml,
            Syntax::Calculus(Calculus::Algol) => Language::ConcurrentAlgol,
            Syntax::Calculus(Calculus::Fibers) => Language::Fibers,
        })
    }

    fn of(path: &Path) -> Option<Language> {
        Language::from_extension(path.extension()?.to_str()?)
    }

    fn sml_format(self) -> Option<Format> {
        match self {
            Language::Sml => Some(Format::Sml),
            Language::Cm => Some(Format::Cm),
            Language::Mlb => Some(Format::Mlb),
            _ => None,
        }
    }
}

/// A program to analyze. The methods that take `self` matter only for Standard ML.
#[derive(Clone, Debug)]
pub struct Input {
    given: Given,
    language: Option<Language>,
    settings: Settings,
    /// `None` leaves it to the project file and to what the program does.
    mode: Option<Mode>,
}

#[derive(Clone, Debug)]
enum Given {
    Text(PathBuf, Arc<str>),
    Paths(Vec<PathBuf>),
    Built(Arc<Lowered>),
}

impl Input {
    fn new(given: Given, language: Option<Language>) -> Input {
        Input { given, language, settings: Settings::default(), mode: None }
    }

    /// Source text. Locations give `name` as their file, and files that it names are looked for
    /// beside `name`.
    pub fn text(name: &str, language: Language, text: &str) -> Input {
        Input::new(
            Given::Text(name.into(), text.strip_prefix('\u{FEFF}').unwrap_or(text).into()),
            Some(language),
        )
    }

    /// All the bytes of `reader`, decoded as a file would be.
    pub fn reader(name: &str, language: Language, reader: impl Read) -> Result<Input, Error> {
        Ok(Input::new(
            Given::Text(name.into(), read_text(name, reader).map_err(Error::new)?),
            Some(language),
        ))
    }

    /// A file, or a folder with one project file. It is read when it is analyzed, and its
    /// extension gives its language.
    pub fn path(path: impl AsRef<Path>) -> Input {
        Input::paths([path])
    }

    /// Standard ML files or projects, of which each sees those before it.
    pub fn paths(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Input {
        Input::new(
            Given::Paths(paths.into_iter().map(|path| path.as_ref().to_owned()).collect()),
            None,
        )
    }

    /// A program built in code.
    pub fn program(program: &ir::Program) -> Input {
        Input::new(Given::Built(Arc::clone(&program.lowered)), None)
    }

    /// Reads the files as `language`, whatever their extensions.
    pub fn language(self, language: Language) -> Input {
        Input { language: Some(language), ..self }
    }

    /// What starts the program once the top level has run: the name of a function to call, such as
    /// `Main.main`, or an expression to evaluate, such as `Ticker.demo 3`.
    pub fn entry(mut self, entry: &str) -> Input {
        self.settings.entry = Some(entry.to_owned());
        self
    }

    /// Lets unseen clients use the exports, from any thread.
    pub fn library(self) -> Input {
        Input { mode: Some(Mode::Library), ..self }
    }

    /// Gives a CM anchor or an MLB path variable its folder. `$/a.cm` has the anchor `a.cm`.
    pub fn anchor(mut self, name: &str, folder: impl AsRef<Path>) -> Input {
        let name = name.trim_start_matches(['$', '/', '(']).trim_end_matches(')');
        self.settings.anchors.insert(name.to_owned(), folder.as_ref().to_owned());
        self
    }

    /// Defines a variable for CM's `#if`.
    pub fn define(mut self, name: &str, value: i64) -> Input {
        self.settings.defines.insert(name.to_owned(), value);
        self
    }

    /// Takes a member that cannot be read for unseen code, and not for an error.
    pub fn allow_missing(mut self) -> Input {
        self.settings.allows_missing = true;
        self
    }

    pub(crate) fn with_models(mut self, models: Models) -> Input {
        self.settings.models = models;
        self
    }

    /// Even if its CM file calls it a library.
    pub(crate) fn program_only(self) -> Input {
        Input { mode: Some(Mode::Program), ..self }
    }

    pub(crate) fn is_flagged_as_library(&self) -> bool {
        self.mode == Some(Mode::Library)
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The words that give this input to the command, but for its entry point.
    pub(crate) fn words(&self) -> Vec<String> {
        let (mut words, language): (Vec<String>, _) = match &self.given {
            Given::Paths(paths) => {
                (paths.iter().map(|path| path.display().to_string()).collect(), self.language)
            }
            Given::Text(name, _) if Language::of(name).is_some() => {
                (vec![name.display().to_string()], None)
            }
            Given::Text(..) | Given::Built(_) => (vec!["-".to_owned()], self.language),
        };
        if let Some(format) = language.and_then(Language::sml_format) {
            words.extend(["--language".to_owned(), format!("{format:?}").to_lowercase()]);
        }
        for (name, folder) in &self.settings.anchors {
            words.extend(["--anchor".to_owned(), format!("{name}={}", folder.display())]);
        }
        for (name, value) in &self.settings.defines {
            words.extend(["-D".to_owned(), format!("{name}={value}")]);
        }
        words.extend(self.settings.allows_missing.then(|| "--allow-missing".to_owned()));
        words
    }

    /// For the commands that execute the program, or print one that can be executed.
    pub(crate) fn typed_workspace(&self) -> Result<Workspace, Error> {
        let mut typed = self.clone();
        typed.settings.types_literals = true;
        typed.workspace()
    }

    /// For the commands that write a copy of the project.
    #[doc(hidden)]
    pub fn copyable_workspace(&self) -> Result<Workspace, Error> {
        let mut copyable = self.clone();
        copyable.settings.keeps_manifest = true;
        copyable.workspace()
    }

    pub(crate) fn workspace(&self) -> Result<Workspace, Error> {
        let paths: Vec<PathBuf> = match &self.given {
            Given::Built(lowered) => {
                return Ok(Workspace::new(
                    Source::Built(Arc::clone(lowered)),
                    Arc::new(FileSystem),
                ));
            }
            Given::Text(name, _) => vec![name.clone()],
            Given::Paths(paths) => paths
                .iter()
                .map(|path| if path.is_dir() { project_in(path) } else { Ok(path.clone()) })
                .map(|path| path.map(|path| tidy(&path, &path, |path| FileSystem.identity(path))))
                .collect::<Result<_, _>>()?,
        };
        let mut workspace = Workspace::new(self.source(&paths)?, Arc::new(FileSystem));
        if let Given::Text(name, text) = &self.given {
            workspace.set_text(name, Arc::clone(text));
        }
        match paths.iter().find_map(|path| workspace.fault_of(path)) {
            Some(fault) => Err(Error::new(fault)),
            None => Ok(workspace),
        }
    }

    fn source(&self, paths: &[PathBuf]) -> Result<Source, Error> {
        let language = |path: &PathBuf| {
            let fault = if path.exists() { "has an unknown extension" } else { "does not exist" };
            let unknown = || {
                Error::new(format!(
                    "{} {fault}; cmltopo reads .anf, .sml, .cm, .mlb, .mcml, .ca and .fib files",
                    path.display()
                ))
            };
            self.language.or_else(|| Language::of(path)).ok_or_else(unknown)
        };
        match (paths, &paths.iter().map(language).collect::<Result<Vec<Language>, Error>>()?[..]) {
            ([], _) => Err(Error::new("no file is given")),
            ([path], [Language::Anf]) => Ok(Source::Anf(path.clone())),
            ([path], [Language::MiniCml]) => Ok(Source::Calculus(path.clone(), Calculus::MiniCml)),
            ([path], [Language::ConcurrentAlgol]) => {
                Ok(Source::Calculus(path.clone(), Calculus::Algol))
            }
            ([path], [Language::Fibers]) => Ok(Source::Calculus(path.clone(), Calculus::Fibers)),
            (_, languages) => {
                let roots = paths
                    .iter()
                    .zip(languages)
                    .map(|(path, language)| Some((path.clone(), language.sml_format()?)));
                let roots = roots
                    .collect::<Option<_>>()
                    .ok_or_else(|| Error::new("only Standard ML can be given as several files"))?;
                Ok(Source::Sml { roots, settings: self.settings.clone(), mode: self.mode })
            }
        }
    }
}

fn project_in(folder: &Path) -> Result<PathBuf, Error> {
    let entries = folder
        .read_dir()
        .map_err(|error| Error::new(format!("cannot read {}: {error}", folder.display())))?;
    let is_project = |path: &PathBuf| {
        matches!(Language::of(path), Some(Language::Cm | Language::Mlb)) && path.is_file()
    };
    let mut projects: Vec<PathBuf> =
        entries.filter_map(|entry| Some(entry.ok()?.path())).filter(is_project).collect();
    projects.sort();
    let names: Vec<String> = projects.iter().map(|path| path.display().to_string()).collect();
    match projects.len() {
        1 => Ok(projects.remove(0)),
        0 => Err(Error::new(format!(
            "{} has no .cm or .mlb file; name the files to analyze",
            folder.display()
        ))),
        _ => Err(Error::new(format!(
            "{} has several projects; name one of {}",
            folder.display(),
            names.join(", ")
        ))),
    }
}
