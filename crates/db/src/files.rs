//! Files as the SML front end sees them. Asking for one makes the running query depend on it.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_sml::Files;
use cmltopo_sml_syntax::ast::Tree;
use cmltopo_sml_syntax::{Dialect, parse_in};
use cmltopo_source::File;
use indexmap::IndexSet;

use crate::database::{Db, Text};

#[salsa::tracked(returns(clone), no_eq)]
fn tree(db: &dyn Db, text: Text, dialect: Dialect) -> Arc<Tree> {
    text.file(db)
        .as_ref()
        .map_or_else(|_| Arc::default(), |file| Arc::new(parse_in(&file.text, dialect)))
}

pub struct Tracked<'db> {
    db: &'db dyn Db,
    pub asked: RefCell<IndexSet<Text>>,
}

impl<'db> Tracked<'db> {
    pub fn new(db: &'db dyn Db) -> Self {
        Tracked { db, asked: RefCell::default() }
    }

    fn text(&self, path: &Path) -> Text {
        let text = self.db.text(path);
        self.asked.borrow_mut().insert(text);
        text
    }
}

impl Files for Tracked<'_> {
    fn read(&self, path: &Path) -> Result<Arc<File>, String> {
        self.text(path).file(self.db).clone()
    }

    fn tree(&self, path: &Path, dialect: Dialect) -> Arc<Tree> {
        tree(self.db, self.text(path), dialect)
    }

    fn entries(&self, path: &Path) -> Option<Vec<PathBuf>> {
        self.text(path).entries(self.db).clone()
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        self.text(path).identity(self.db).clone()
    }
}
