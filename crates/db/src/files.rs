//! Files as the SML front end sees them. Asking for one makes the running query depend on it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_sml::{Files, Format, Settings};
use cmltopo_sml_syntax::ast::Tree;
use cmltopo_sml_syntax::{Dialect, parse_in};
use cmltopo_source::File;

use crate::database::{Db, Text};

#[salsa::tracked(returns(clone), no_eq)]
fn tree(db: &dyn Db, text: Text, dialect: Dialect) -> Arc<Tree> {
    let Ok(file) = text.file(db) else { return Arc::default() };
    let promised = db.parsed_ahead().promised(text, dialect, &file.text);
    promised.map_or_else(|| Arc::new(parse_in(&file.text, dialect)), |promised| promised.tree())
}

pub struct Tracked<'db>(pub &'db dyn Db);

impl Tracked<'_> {
    /// Starts to parse the sources that lowering `roots` is likely to ask for.
    pub fn parse_ahead(&self, roots: &[(PathBuf, Format)], settings: &Settings) {
        let source = |(path, dialect): (PathBuf, Dialect)| {
            let text = self.0.text(&path);
            Some((text, dialect, Arc::clone(&text.file(self.0).as_ref().ok()?.text)))
        };
        let sources = cmltopo_sml::likely_sources(self, roots, settings);
        let sources = sources.into_iter().filter_map(source).collect();
        self.0.parsed_ahead().start(sources);
    }
}

impl Files for Tracked<'_> {
    fn read(&self, path: &Path) -> Result<Arc<File>, String> {
        self.0.text(path).file(self.0).clone()
    }

    fn tree(&self, path: &Path, dialect: Dialect) -> Arc<Tree> {
        tree(self.0, self.0.text(path), dialect)
    }

    fn entries(&self, path: &Path) -> Option<Vec<PathBuf>> {
        self.0.text(path).entries(self.0).clone()
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        self.0.text(path).identity(self.0).clone()
    }
}
