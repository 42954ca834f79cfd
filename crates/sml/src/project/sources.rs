//! A guess at the sources that a project will ask for, so that they can be parsed ahead of need.

use std::path::{Path, PathBuf};

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::Dialect;
use rustc_hash::FxHashSet;

use super::{BasisDec, Bindings, Entry, Paths, Product, Target, Tools, parse_cm, parse_mlb};
use crate::{Files, Format, Settings};

struct Search<'f> {
    files: &'f dyn Files,
    settings: &'f Settings,
    projects: FxHashSet<PathBuf>,
    sources: Vec<(PathBuf, Dialect)>,
}

/// In the order in which they are asked for. It leaves out what stands under an `#if`.
pub fn likely_sources(
    files: &dyn Files,
    roots: &[(PathBuf, Format)],
    settings: &Settings,
) -> Vec<(PathBuf, Dialect)> {
    let mut search = Search { files, settings, projects: Default::default(), sources: Vec::new() };
    for (path, format) in roots {
        search.file(path, *format, Dialect::default(), &Bindings::new());
    }
    search.sources
}

impl Search<'_> {
    fn file(&mut self, path: &Path, format: Format, dialect: Dialect, bindings: &Bindings) {
        if format == Format::Sml {
            return self.sources.push((path.to_owned(), dialect));
        }
        let is_new = self.files.identity(path).is_some_and(|file| self.projects.insert(file));
        let Some(Ok(file)) = is_new.then(|| self.files.read(path)) else { return };
        cmltopo_ir::checkpoint();
        let paths = Paths { project: path, bindings, settings: self.settings, files: self.files };
        with_stack(|| match format {
            Format::Mlb => {
                self.basis(&parse_mlb(&file.text).unwrap_or_default(), Dialect::default(), &paths)
            }
            Format::Cm | Format::Sml => self.group(&file.text, &paths),
        });
    }

    fn group(&mut self, text: &str, paths: &Paths<'_>) {
        let mut tools = Tools::default();
        for entry in parse_cm(text).map(|group| group.members).unwrap_or_default() {
            let Entry::Plain(member) = entry else { continue };
            for product in tools.products(&member, paths) {
                if let Product::Source { path, dialect, .. } = product {
                    self.sources.push((path, dialect));
                } else if let Product::Project(Target::File(path), own) = product {
                    let format = Format::of(&path).filter(|&format| format == Format::Mlb);
                    let bindings = [&paths.bindings[..], &own].concat();
                    self.file(&path, format.unwrap_or(Format::Cm), Dialect::default(), &bindings);
                }
            }
        }
    }

    fn basis(&mut self, decs: &[BasisDec], dialect: Dialect, paths: &Paths<'_>) {
        for dec in decs {
            with_stack(|| match dec {
                BasisDec::Path(name, _) => {
                    if let Target::File(path) = paths.mlb_target(name) {
                        let format = Format::of(&path).unwrap_or(Format::Sml);
                        self.file(&path, format, dialect, paths.bindings);
                    }
                }
                BasisDec::Annotated(inner, decs) => self.basis(decs, inner.within(dialect), paths),
                BasisDec::Local(hidden, shown) => {
                    self.basis(hidden, dialect, paths);
                    self.basis(shown, dialect, paths);
                }
                BasisDec::Basis(binds) => {
                    for (_, decs) in binds {
                        self.basis(decs, dialect, paths);
                    }
                }
                BasisDec::Open(_) | BasisDec::Primitives | BasisDec::Rename(..) => {}
            });
        }
    }
}
