use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_db::{Source, Workspace};
use cmltopo_source::File;

use crate::{Error, ir};

/// No file may be larger, in bytes.
const MAX_FILE_SIZE: u64 = 256 << 20;

/// A language that cmltopo reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// Logan's A-normal form, `.anf`.
    Anf,
}

impl Language {
    /// The language of files with this extension, given without its dot and in either case.
    pub fn from_extension(extension: &str) -> Option<Language> {
        extension.eq_ignore_ascii_case("anf").then_some(Language::Anf)
    }
}

/// A program to analyze.
#[derive(Clone, Debug)]
pub struct Input(Given);

#[derive(Clone, Debug)]
enum Given {
    Ready(Source),
    Path(PathBuf),
}

impl Input {
    /// Source text. Locations give `name` as their file.
    pub fn text(name: &str, language: Language, text: &str) -> Input {
        let file =
            Arc::new(File::new(name.into(), text.strip_prefix('\u{FEFF}').unwrap_or(text).into()));
        Input(Given::Ready(match language {
            Language::Anf => Source::Anf(file),
        }))
    }

    /// All the bytes of `reader`, decoded as a file would be.
    pub fn reader(name: &str, language: Language, reader: impl Read) -> Result<Input, Error> {
        let mut bytes: Vec<u8> = Vec::new();
        let read = reader.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes);
        if read.map_err(|error| Error::new(format!("cannot read {name}: {error}")))? as u64
            > MAX_FILE_SIZE
        {
            return Err(Error::new(format!(
                "{name} is larger than the limit of {} MiB",
                MAX_FILE_SIZE >> 20
            )));
        }
        Ok(Input::text(name, language, &cmltopo_source::decode(bytes)))
    }

    /// A file, which is read when it is analyzed. Its extension gives its language.
    pub fn path(path: impl AsRef<Path>) -> Input {
        Input(Given::Path(path.as_ref().to_owned()))
    }

    /// A program built in code.
    pub fn program(program: &ir::Program) -> Input {
        Input(Given::Ready(Source::Built(Arc::clone(&program.lowered))))
    }

    pub(crate) fn workspace(&self) -> Result<Workspace, Error> {
        match &self.0 {
            Given::Ready(source) => Ok(Workspace::new(source.clone())),
            Given::Path(path) => {
                let name = path.to_string_lossy();
                let file = std::fs::File::open(path)
                    .map_err(|error| Error::new(format!("cannot read {name}: {error}")))?;
                let language = path
                    .extension()
                    .and_then(|extension| Language::from_extension(extension.to_str()?));
                let unknown = || {
                    Error::new(format!("{name} has an unknown extension; cmltopo reads .anf files"))
                };
                Input::reader(&name, language.ok_or_else(unknown)?, file)?.workspace()
            }
        }
    }
}
