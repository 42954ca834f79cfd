//! The modules of a program, and names that tell its threads and channels apart.

use std::collections::BTreeMap;
use std::sync::Arc;

use cmltopo_source::{Enclosure, FileId};
use rustc_hash::FxHashMap;

use super::Outliner;
use crate::{Location, Subject, file_name};

/// A structure or a functor, or what a file has outside them.
pub struct Module {
    pub name: String,
    /// Unique among the modules. Links use it.
    pub id: String,
    pub file: Arc<str>,
    pub is_structure: bool,
    /// The library that has it, if the project names that through an anchor.
    pub library: Option<Arc<str>>,
}

#[derive(Clone, Default)]
pub struct Name {
    /// `None` for the first thread and for unseen code.
    pub module: Option<usize>,
    /// The outermost function around it.
    pub within: Option<String>,
    /// What it is called inside its module.
    pub text: String,
    /// `text` is a piece of the source, for want of a name.
    pub is_quote: bool,
    /// Another one in the module has the same `text`, so `within` is shown before it.
    pub needs_function: bool,
    /// Unique among the threads, or among the channels. Links use it.
    pub id: String,
}

/// A file's enclosures, each with the rank of the one around it.
type Outline = Vec<(Enclosure, Option<usize>)>;

pub struct Namer<'a> {
    subject: Subject<'a>,
    outliner: Option<Outliner>,
    outlines: FxHashMap<FileId, Outline>,
    ranks: FxHashMap<(FileId, String), usize>,
    modules: Vec<Module>,
}

fn nested(enclosures: Vec<Enclosure>) -> Outline {
    let mut outline = Outline::new();
    for enclosure in enclosures {
        let outer = innermost(&outline, enclosure.bytes.start);
        outline.push((enclosure, outer));
    }
    outline
}

fn innermost(outline: &Outline, offset: u32) -> Option<usize> {
    let last = outline.partition_point(|each| each.0.bytes.start <= offset).checked_sub(1);
    std::iter::successors(last, |&rank| outline[rank].1)
        .find(|&rank| outline[rank].0.bytes.contains(&offset))
}

impl<'a> Namer<'a> {
    pub fn new(subject: Subject<'a>, outliner: Option<Outliner>) -> Self {
        let (outlines, ranks, modules) = Default::default();
        Namer { subject, outliner, outlines, ranks, modules }
    }

    /// The name of what is written at `location` and is called `text` there.
    pub fn name(&mut self, location: &Location, text: String) -> Name {
        let file = location.span.file;
        let outline = self.outlines.entry(file).or_insert_with(|| {
            nested(self.outliner.map(|find| find(&location.source.text)).unwrap_or_default())
        });
        let around = innermost(outline, location.span.start).map(|rank| &outline[rank].0);
        let structure = around.map(|it| it.structure.clone()).unwrap_or_default();
        // A function does not stand within itself.
        let outer = around.filter(|it| it.bytes.start < location.span.start);
        let within = outer.and_then(|it| it.function.clone());
        let module = *self.ranks.entry((file, structure.clone())).or_insert_with(|| {
            let is_structure = !structure.is_empty();
            let name = if is_structure { structure } else { file_name(location).to_owned() };
            let (id, path) = (name.clone(), Arc::clone(&location.file));
            let library = self.subject.lowered.library_of(file).cloned();
            self.modules.push(Module { name, id, file: path, is_structure, library });
            self.modules.len() - 1
        });
        Name { module: Some(module), within, text, ..Name::default() }
    }

    pub fn into_modules(mut self) -> Vec<Module> {
        number_repeats(self.modules.iter_mut().map(|module| &mut module.id));
        self.modules
    }
}

impl Name {
    /// The structure, the function if that is needed, and the name itself.
    pub fn parts<'a>(&'a self, modules: &'a [Module]) -> [Option<&'a str>; 3] {
        let module = self.module.map(|rank| &modules[rank]);
        let structure = module.filter(|module| module.is_structure && !self.is_quote);
        let function = self.within.as_deref().filter(|_| self.needs_function);
        [structure.map(|module| module.name.as_str()), function, Some(&self.text)]
    }
}

/// Gives each name its function where that tells it from another, and then its `id`.
pub fn tell_apart(mut names: Vec<&mut Name>, modules: &[Module]) {
    let mut alike: BTreeMap<(Option<usize>, String), Vec<usize>> = BTreeMap::new();
    for (rank, name) in names.iter().enumerate().filter(|(_, name)| !name.is_quote) {
        alike.entry((name.module, name.text.clone())).or_default().push(rank);
    }
    for ranks in alike.into_values() {
        let differ = ranks.iter().any(|&rank| names[rank].within != names[ranks[0]].within);
        for rank in ranks {
            names[rank].needs_function = differ;
        }
    }
    for name in &mut names {
        let module = name.module.map(|rank| modules[rank].name.as_str());
        let parts = match name.is_quote {
            true => [module, name.within.as_deref(), Some("fn")],
            false => name.parts(modules),
        };
        name.id = parts.into_iter().flatten().collect::<Vec<&str>>().join(".");
    }
    number_repeats(names.into_iter().map(|name| &mut name.id));
}

/// The second `x` becomes `x~2`. Unlike a line number, that survives most edits.
fn number_repeats<'a>(ids: impl Iterator<Item = &'a mut String>) {
    let mut counts: FxHashMap<String, usize> = FxHashMap::default();
    for id in ids {
        // A file may be called `x~2` itself.
        loop {
            let count = counts.entry(id.clone()).or_default();
            *count += 1;
            if *count == 1 {
                break;
            }
            *id += &format!("~{count}");
        }
    }
}
