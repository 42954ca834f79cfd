//! Noting in the manifest which files a project or a script names.

use std::path::Path;

use cmltopo_source::{FileId, Manifest, Reference, Referent, Span, Step};

use super::Lowerer;
use crate::Format;
use crate::env::Structure;
use crate::project::{Member, Product, Target};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn note_root(&mut self, path: &Path, format: Format, declared: &Structure<'a>) {
        let Some(file) = self.known_file(path) else { return };
        match format {
            Format::Sml => self.add_step(Step::Script(file)),
            Format::Cm => self.add_step(Step::Make(file)),
            Format::Mlb => self.show_flat(declared),
        }
    }

    pub(super) fn add_step(&mut self, step: Step) {
        if let Some(manifest) = &mut self.manifest {
            manifest.steps.push(step);
        }
    }

    /// `None` also if there is no manifest.
    fn known_file(&self, path: &Path) -> Option<FileId> {
        self.manifest.as_ref()?;
        self.units.id_of(&self.job.files.identity(path).unwrap_or_else(|| path.to_owned()))
    }

    fn referent(&self, target: &Target, written: &str) -> Option<Referent> {
        match target {
            Target::File(path) => self.known_file(path).map(Referent::File),
            Target::Standard(_) => Some(Referent::Standard(written.to_owned())),
            Target::Unmapped(anchor) => Some(Referent::Unmapped(anchor.clone())),
        }
    }

    /// A script has loaded `target` by the string at `at`.
    pub(super) fn note_loaded(&mut self, target: &Target, written: &str, at: Span) {
        if let (Some(referent), Some(manifest)) =
            (self.referent(target, written), &mut self.manifest)
        {
            manifest.references.insert(at, Reference { whole: at, is_in_script: true, referent });
        }
    }

    /// The files among `products` have been read.
    pub(super) fn note_member(&mut self, member: &Member, products: &[Product]) {
        if self.manifest.is_none() {
            return;
        }
        let place = self.with_paths(|paths| paths.place(&member.path)).ok();
        let source = |product: &Product| match product {
            Product::Source { path, .. } => self.known_file(path),
            Product::Project(..) | Product::Unmapped(_) | Product::NotGenerated(..) => None,
        };
        let referent = match products {
            [] => None,
            [Product::Project(target, _)] => self.referent(target, &member.path.text),
            [Product::Unmapped(anchor)] => Some(Referent::Unmapped(anchor.clone())),
            [only @ Product::Source { path, .. }] if Some(path) == place.as_ref() => {
                source(only).map(Referent::File)
            }
            _ => match products.iter().map(source).collect::<Option<Vec<FileId>>>() {
                Some(files) => Some(Referent::Derived(files)),
                None => {
                    place.and_then(|input| self.job.files.identity(&input)).map(Referent::ToolInput)
                }
            },
        };
        let (at, whole) = (self.span(member.range), self.span(member.whole));
        if let (Some(referent), Some(manifest)) = (referent, &mut self.manifest) {
            manifest.references.insert(at, Reference { whole, is_in_script: false, referent });
        }
    }

    pub(super) fn finish_manifest(&mut self) -> Option<Manifest> {
        self.finish_calls();
        let manifest = self.manifest.take()?;
        Some(Manifest {
            identities: self.units.identities.clone(),
            steps: self.flat.needed_steps(manifest.steps),
            entry: self.entered.as_ref().map(|entered| entered.point.clone()),
            ..manifest
        })
    }
}
