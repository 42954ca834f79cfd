//! The top-level declarations of the models, found by their layout so that none need be parsed.

use std::sync::OnceLock;

use cmltopo_sml_syntax::ast::{ConBind, DecKind, ExnBind, Name, Tree};
use cmltopo_sml_syntax::parse;
use memchr::memmem::{self, Finder};

use super::Library;
use crate::env::{Key, Space};

pub struct Declaration {
    pub library: Library,
    /// What it binds. This is empty for one of types, constructors or fixities.
    pub names: Vec<Key>,
    /// At least the constructors that declaring it makes.
    pub constructors: Vec<ConBind>,
    /// Each `val` of a `Prim.global` in it.
    pub globals: Vec<Tree>,
    text: &'static str,
    tree: OnceLock<Tree>,
}

impl Declaration {
    pub fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| parse(self.text))
    }
}

pub fn declarations(files: impl Iterator<Item = (Library, &'static str)>) -> Vec<Declaration> {
    let mut all: Vec<Declaration> = Vec::new();
    let mut scanner = Scanner {
        keywords: ["datatype ", "exception "].map(Finder::new),
        global: Finder::new("Prim.global"),
        functors: Vec::new(),
    };
    for (library, file) in files {
        let line_starts = memchr::memchr_iter(b'\n', file.as_bytes()).map(|end| end + 1);
        let starts = [0].into_iter().chain(line_starts).filter(|&at| starts_dec(&file[at..]));
        let bounds: Vec<usize> = starts.chain([file.len()]).collect();
        all.extend(bounds.windows(2).map(|pair| scanner.scan(library, &file[pair[0]..pair[1]])));
    }
    all
}

fn starts_dec(line: &str) -> bool {
    const KEYWORDS: [&str; 9] = [
        "structure ",
        "signature ",
        "functor ",
        "local",
        "val ",
        "type ",
        "datatype ",
        "exception ",
        "infix",
    ];
    !line.starts_with(' ') && KEYWORDS.iter().any(|keyword| line.starts_with(keyword))
}

struct Scanner {
    keywords: [Finder<'static>; 2],
    global: Finder<'static>,
    /// The functors so far that make constructors each time they are applied, with their texts.
    functors: Vec<(Name, &'static str)>,
}

impl Scanner {
    fn scan(&mut self, library: Library, text: &'static str) -> Declaration {
        let names = bound_names(text);
        let (mut constructors, mut globals) = (Vec::new(), Vec::new());
        match &names[..] {
            [] | [(Space::Signature | Space::Value, _)] => {}
            [(Space::Functor, name)] => {
                let makes_some = !self.constructors(text).is_empty();
                self.functors.extend(makes_some.then(|| (name.clone(), text)));
            }
            _ => {
                constructors = self.constructors(text);
                let places = self.global.find_iter(text.as_bytes());
                let starts = places.filter_map(|at| text[..at].rfind("val "));
                globals = starts.map(|start| parse(phrase(text, start))).collect();
            }
        }
        Declaration { library, names, constructors, globals, text, tree: OnceLock::new() }
    }

    fn constructors(&self, text: &str) -> Vec<ConBind> {
        let places = self.keywords.iter().flat_map(|keyword| keyword.find_iter(text.as_bytes()));
        let mut places: Vec<usize> = places.collect();
        places.retain(|&at| {
            let before = text[line_start(text, at)..at].trim_end();
            before.is_empty() || before.contains("= struct")
        });
        places.sort_unstable();
        let mut made: Vec<ConBind> = Vec::new();
        for dec in
            places.into_iter().filter_map(|at| parse(phrase(text, at)).decs.into_iter().next())
        {
            if let DecKind::Datatype(datatypes) = dec.kind {
                made.extend(datatypes.binds.into_iter().flat_map(|bind| bind.constructors));
            } else if let DecKind::Exception(binds) = dec.kind {
                made.extend(binds.into_iter().filter_map(|bind| match bind {
                    ExnBind::New(bind) => Some(bind),
                    ExnBind::Alias(..) => None,
                }));
            }
        }
        for &(ref functor, body) in self.functors.iter().take_while(|(_, body)| *body != text) {
            for _ in memmem::find_iter(text.as_bytes(), functor.as_bytes()) {
                made.extend(self.constructors(body));
            }
        }
        made
    }
}

fn bound_names(text: &str) -> Vec<Key> {
    if !text.starts_with("local") {
        return Vec::from_iter(bound_name(text));
    }
    let shown = text.lines().skip_while(|&line| line != "in");
    shown.filter_map(|line| bound_name(line.strip_prefix("  ")?)).collect()
}

fn bound_name(text: &str) -> Option<Key> {
    let mut words = text.split([' ', '\r', '\n']);
    let keyword = words.next()?;
    let space = Space::of_module(keyword).or((keyword == "val").then_some(Space::Value))?;
    Some((space, words.find(|&word| word != "op")?.into()))
}

fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind('\n').map_or(0, |end| end + 1)
}

/// The rest of the line, and the lines below that are indented further or start with `|` or `and`.
fn phrase(text: &str, start: usize) -> &str {
    let indentation = |line: &str| line.len() - line.trim_start_matches(' ').len();
    let margin = indentation(&text[line_start(text, start)..]);
    let lines = text[start..].split_inclusive('\n').enumerate();
    let goes_on = |line: &str| {
        indentation(line) > margin
            || ["| ", "and "].iter().any(|word| line.trim_start().starts_with(word))
    };
    let own = lines.take_while(|&(rank, line)| rank == 0 || goes_on(line));
    &text[start..start + own.map(|(_, line)| line.len()).sum::<usize>()]
}
