//! The threads that died of an exception, and where it was raised.

use std::path::{Component, Path};

use cmltopo_copy::RUNTIME_FOLDER;
use cmltopo_source::{FileId, Lowered, Span};

/// How the paths of SML/NJ's own sources begin. A file of the user's may have the name of one.
const LIBRARY_FOLDERS: [&str; 5] = ["Basis", "smlnj/init", "smlnj-lib", "cml/src", "cml/cml-lib"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Death {
    pub spawn: Option<Span>,
    /// `None` if a library raised it.
    pub raised: Option<Span>,
    /// The first handler of the program that it passed.
    pub passed: Option<Span>,
    /// As `exnMessage` gives it.
    pub message: String,
}

/// The text of a word that `quoted` in `sml/endings.sml` wrote.
pub(crate) fn unquoted(word: &str) -> Option<String> {
    let mut pieces = word.strip_prefix('\'')?.split('%');
    let mut bytes: Vec<u8> = pieces.next()?.into();
    for piece in pieces {
        let (code, rest) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(code, 16).ok()?);
        bytes.extend(rest.as_bytes());
    }
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

impl Death {
    /// `history` has the places that raised the exception, oldest first, as SML/NJ names them.
    /// `put` is the call that failed, if the exception is `Put`.
    pub(crate) fn new(
        lowered: &Lowered,
        spawn: Option<Span>,
        put: Option<Span>,
        history: &str,
        message: String,
    ) -> Death {
        let mut places = history.lines().map(|entry| place_of(lowered, entry));
        let raised = places.next().flatten().or(put);
        Death { spawn, raised, passed: places.flatten().next(), message }
    }

    /// The nearest to the raise that is known.
    pub fn place(&self) -> Option<Span> {
        self.raised.or(self.passed).or(self.spawn)
    }
}

/// `entry` is like `sub/a.sml:2.37-2.47`, and names a place in the copy.
fn place_of(lowered: &Lowered, entry: &str) -> Option<Span> {
    let (path, region) = entry.rsplit_once(':')?;
    let (line, _) = region.split_once('.')?;
    let file = file_named(lowered, Path::new(path))?;
    let text = &lowered.files[file.0 as usize].text;
    let mut lines = text.split_inclusive('\n');
    let start: usize =
        lines.by_ref().take(line.parse::<usize>().ok()?.checked_sub(1)?).map(str::len).sum();
    let line = lines.next()?.trim_end();

    // The copy keeps the lines but not the columns, so only a lone `raise` can be picked out.
    let indent = line.len() - line.trim_start().len();
    let column = if let [only] = raises_in(line)[..] { only } else { indent };
    Some(Span::new(file, start + column..start + line.len()))
}

fn raises_in(line: &str) -> Vec<usize> {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
    let is_keyword = |&(at, word): &(usize, &str)| {
        !line[..at].ends_with(is_in_name) && !line[at + word.len()..].starts_with(is_in_name)
    };
    line.match_indices("raise").filter(is_keyword).map(|(at, _)| at).collect()
}

/// The one file whose path ends most like `path`, which starts from some folder of the copy.
fn file_named(lowered: &Lowered, path: &Path) -> Option<FileId> {
    let is_ours = path.parent().is_some_and(|folder| folder.ends_with(RUNTIME_FOLDER))
        && crate::instrument::is_source(path.file_name()?.to_str()?);
    if is_ours || LIBRARY_FOLDERS.iter().any(|folder| path.starts_with(folder)) {
        return None;
    }
    let names = |path: &Path| -> Vec<_> {
        let is_name = |part: &Component<'_>| matches!(part, Component::Normal(_));
        path.components()
            .rev()
            .take_while(is_name)
            .map(|part| part.as_os_str().to_owned())
            .collect()
    };
    let wanted = names(path);
    let likeness = |identity: &Path| {
        names(identity).iter().zip(&wanted).take_while(|(one, other)| one == other).count()
    };
    let likenesses: Vec<usize> =
        lowered.manifest.as_ref()?.identities.iter().map(|identity| likeness(identity)).collect();
    let best = likenesses.iter().copied().max().filter(|&best| best > 0)?;
    let mut files = (0..).map(FileId).zip(likenesses).filter(|&(_, likeness)| likeness == best);
    files.next().filter(|_| files.next().is_none()).map(|(file, _)| file)
}
