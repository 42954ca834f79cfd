//! The classes of CM's members, and the files that their tools make. No tool is ever run.

use std::path::{Path, PathBuf};

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::Dialect;

use super::cm::{Member, Spelling, ToolOption};
use super::paths::{Bindings, Paths, Target};

/// A file that a member stands for.
#[derive(Clone)]
pub enum Product {
    Source {
        path: PathBuf,
        dialect: Dialect,
        /// `source(-)` leaves it out.
        is_local: bool,
        /// It may have `lazy` declarations, which cannot be read.
        is_lazy: bool,
        /// It may have quotations, which cannot be read.
        has_quotations: bool,
    },
    Project(Target, Bindings),
    /// Sources behind this anchor, which has no value.
    Unmapped(String),
    NotGenerated(PathBuf, Generator),
}

#[derive(Clone)]
pub struct Generator {
    pub name: String,
    /// What it reads, if that is known.
    pub input: Option<PathBuf>,
    /// What it writes names no module of the user's that its input does not name.
    pub is_transparent: bool,
}

/// The class and the name of each tool that only adds to its input's name, and what it adds.
const GENERATORS: [(&str, &str, &[&str]); 4] = [
    ("mllex", "ML-Lex", &["sml"]),
    ("mlyacc", "ML-Yacc", &["sig", "sml"]),
    ("ml-ulex", "ml-ulex", &["sml"]),
    ("ml-antlr", "ml-antlr", &["sml"]),
];

fn class_of_suffix(suffix: &str) -> Option<&'static str> {
    Some(match suffix.to_ascii_lowercase().as_str() {
        "sml" | "sig" | "fun" => "sml",
        "lml" => "lazysml",
        "cm" | "mlb" => "cm",
        "lex" | "l" => "mllex",
        "grm" | "y" => "mlyacc",
        "burg" => "mlburg",
        "nw" => "noweb",
        "asdl" => "asdlgen",
        _ => return None,
    })
}

fn suffix(path: &str) -> &str {
    Path::new(path).extension().and_then(|suffix| suffix.to_str()).unwrap_or("")
}

fn plain(options: &[ToolOption]) -> impl Iterator<Item = &Spelling> {
    options.iter().filter_map(|option| match option {
        ToolOption::Plain(word) => Some(word),
        ToolOption::Named(..) => None,
    })
}

fn all_named<'o>(options: &'o [ToolOption], key: &str) -> impl Iterator<Item = &'o [ToolOption]> {
    options.iter().filter_map(move |option| match option {
        ToolOption::Named(name, inner) if name == key => Some(&inner[..]),
        _ => None,
    })
}

fn named<'o>(options: &'o [ToolOption], key: &str) -> &'o [ToolOption] {
    all_named(options, key).next().unwrap_or(&[])
}

fn word<'o>(options: &'o [ToolOption], key: &str) -> Option<&'o Spelling> {
    plain(named(options, key)).next()
}

/// Whether `with:` sets the control of this name.
fn sets_control(options: &[ToolOption], control: &str) -> bool {
    let controls = named(options, "with");
    let is_set = |word: &Spelling| matches!(word.text.strip_prefix(control), Some("" | "=true"));
    plain(controls).chain(all_named(controls, "name").flat_map(plain)).any(is_set)
}

impl Generator {
    /// The tool whose input lies beside `output`, as in a project that builds with a makefile.
    pub fn beside(output: &Path, exists: impl Fn(&Path) -> bool) -> Option<Generator> {
        let (input, burg) = (output.with_extension(""), output.with_extension("burg"));
        let class = class_of_suffix(suffix(&input.to_string_lossy()));
        let (name, input) = match GENERATORS.iter().find(|known| Some(known.0) == class) {
            Some(&(_, name, _)) => (name, input),
            None => ("ML-Burg", burg),
        };
        exists(&input).then(|| Generator {
            name: name.to_owned(),
            input: Some(input),
            is_transparent: true,
        })
    }
}

/// The tools of one description file.
#[derive(Default)]
pub struct Tools {
    /// The suffixes that it has given a class so far.
    suffixes: Vec<(String, String)>,
}

impl Tools {
    pub fn products(&mut self, member: &Member, paths: &Paths<'_>) -> Vec<Product> {
        let (class, options) = (self.class(member, paths), &member.options[..]);
        match (class.as_str(), paths.place(&member.path)) {
            // A plug-in runs inside the compiler, and is no part of the program.
            ("tool", _) => Vec::new(),
            ("suffix", _) => {
                let class = word(options, "class").or_else(|| plain(options).next());
                self.suffixes
                    .extend(class.map(|class| (member.path.text.clone(), class.text.clone())));
                Vec::new()
            }
            ("cm" | "cmfile" | "mlb", _) => vec![project(member, paths)],
            (_, Err(anchor)) => vec![Product::Unmapped(anchor)],
            ("sml" | "sig" | "fun" | "succ-ml" | "lazysml" | "lazy", Ok(path)) => {
                let exists = |path: &Path| paths.files.identity(path).is_some();
                match (!exists(&path)).then(|| Generator::beside(&path, exists)).flatten() {
                    Some(generator) => vec![Product::NotGenerated(path, generator)],
                    None => vec![source(path, &class, options)],
                }
            }
            ("dir", Ok(folder)) => self.folder(member, &folder, paths),
            (_, Ok(input)) => {
                let (generator, outputs) = outputs(member, &class, input, paths);
                let mut products = Vec::new();
                for output in outputs {
                    match paths.place(&output.path) {
                        Ok(path) if paths.files.identity(&path).is_none() => {
                            products.push(Product::NotGenerated(path, generator.clone()))
                        }
                        _ => products.extend(self.derived(&output, &class, paths)),
                    }
                }
                products
            }
        }
    }

    /// The products of what a tool of class `maker` has made.
    fn derived(&mut self, output: &Member, maker: &str, paths: &Paths<'_>) -> Vec<Product> {
        // Without a class of its own, a file could be given to the same tool for ever.
        if output.class.is_none() && self.class(output, paths) == maker {
            return self.products(&Member { class: Some("sml".into()), ..output.clone() }, paths);
        }
        with_stack(|| self.products(output, paths))
    }

    /// In lower case, and empty if nothing tells.
    fn class(&self, member: &Member, paths: &Paths<'_>) -> String {
        let suffix = suffix(&member.path.text);
        let declared = self.suffixes.iter().rfind(|(declared, _)| declared == suffix);
        let is_folder =
            || paths.place(&member.path).is_ok_and(|path| paths.files.entries(&path).is_some());
        let given = member.class.as_deref().or(declared.map(|(_, class)| class.as_str()));
        let class = given.or(class_of_suffix(suffix)).or_else(|| is_folder().then_some("dir"));
        class.unwrap_or("").to_lowercase()
    }

    /// The files that the options name, or else all SML files of the folder.
    fn folder(&mut self, member: &Member, folder: &Path, paths: &Paths<'_>) -> Vec<Product> {
        let inside = |name: &str, options: &[ToolOption]| {
            let text = format!("{}/{name}", member.path.text);
            derived_member(member, Spelling { text, ..member.path }, options)
        };
        let mut members: Vec<Member> =
            plain(&member.options).map(|name| inside(&name.text, &[])).collect();
        for options in all_named(&member.options, "member") {
            members.extend(plain(options).next().map(|name| inside(&name.text, options)));
        }
        if member.options.is_empty() {
            // Reading it as a source reports that it is missing.
            let Some(names) = paths.files.entries(folder) else {
                return vec![source(folder.to_owned(), "sml", &[])];
            };
            members.extend(names.iter().map(|name| inside(&name.to_string_lossy(), &[])));
            members.retain(|inner| self.class(inner, paths) == "sml");
        }
        members.iter().flat_map(|inner| self.derived(inner, "dir", paths)).collect()
    }
}

/// A file that a tool names, with the `class:` and the `options:` among `options`.
fn derived_member(member: &Member, path: Spelling, options: &[ToolOption]) -> Member {
    Member {
        path,
        range: member.range,
        whole: member.whole,
        class: word(options, "class").map(|class| class.text.clone()),
        options: named(options, "options").to_vec(),
    }
}

fn source(path: PathBuf, class: &str, options: &[ToolOption]) -> Product {
    let says = |wanted: &str| class == wanted || plain(options).any(|word| word.text == wanted);
    let is_successor = says("succ-ml") || sets_control(options, "parser.succ-ml");
    Product::Source {
        path,
        dialect: if is_successor { Dialect::SUCCESSOR_ML } else { Dialect::default() },
        is_local: says("local"),
        is_lazy: says("lazysml") || says("lazy") || sets_control(options, "parser.lazy-keyword"),
        has_quotations: sets_control(options, "parser.quotations"),
    }
}

fn project(member: &Member, paths: &Paths<'_>) -> Product {
    let binding = |bind: &[ToolOption]| {
        Some((word(bind, "anchor")?.text.clone(), paths.place(word(bind, "value")?)))
    };
    let bindings = all_named(&member.options, "bind").filter_map(binding).collect();
    Product::Project(paths.cm_target(&member.path), bindings)
}

/// The tool of this class, and the files that it makes. `member` lies at `place`.
fn outputs(
    member: &Member,
    class: &str,
    place: PathBuf,
    paths: &Paths<'_>,
) -> (Generator, Vec<Member>) {
    let (text, options) = (member.path.text.as_str(), &member.options[..]);
    let sml = |text: String, options: &[ToolOption]| Member {
        path: Spelling { text, ..member.path },
        range: member.range,
        whole: member.whole,
        class: Some("sml".to_owned()),
        options: options.to_vec(),
    };
    let is_made =
        |ending: &str| paths.files.identity(&place.with_added_extension(ending)).is_some();
    let tool = |name: &str, is_transparent: bool| Generator {
        name: name.to_owned(),
        input: Some(place.clone()),
        is_transparent,
    };
    let itself = || vec![derived_member(member, member.path.clone(), options)];
    match class {
        "make" => (Generator { input: None, ..tool("`make`", false) }, itself()),
        "shell" => match word(options, "target") {
            Some(target) => (
                tool("its shell command", false),
                vec![derived_member(member, target.clone(), options)],
            ),
            None => (Generator { input: None, ..tool("its shell command", false) }, itself()),
        },
        "noweb" => (tool("noweb", false), noweb_targets(member)),
        "mlburg" => {
            let output = format!("{}.sml", text.trim_end_matches(".burg"));
            (tool("ML-Burg", true), vec![sml(output, options)])
        }
        "asdlgen" => {
            let endings = [".sml", "-pickle.sig", "-memory-pickle.sml", "-file-pickle.sml"];
            let output = |ending| sml(format!("{}{ending}", text.trim_end_matches(".asdl")), &[]);
            (tool("asdlgen", false), endings.map(output).into())
        }
        _ => {
            let (generator, endings) = match GENERATORS.iter().find(|known| known.0 == class) {
                Some(&(_, name, endings)) => (tool(name, true), endings),
                None if class.is_empty() => (tool("an unknown tool", false), &["sig", "sml"][..]),
                None => (tool(&format!("the tool `{class}`"), false), &["sig", "sml"][..]),
            };
            // Not every tool for a grammar writes a signature.
            let wanted = endings.iter().filter(|&&ending| ending == "sml" || is_made(ending));
            let output = |ending: &&str| match class {
                "mlyacc" => {
                    sml(format!("{text}.{ending}"), named(options, &format!("{ending}options")))
                }
                _ => sml(format!("{text}.{ending}"), options),
            };
            (generator, wanted.map(output).collect())
        }
    }
}

fn noweb_targets(member: &Member) -> Vec<Member> {
    let folder = word(&member.options, "subdir").map_or("NW", |folder| &folder.text);
    let target = |name: &str, options: &[ToolOption]| {
        let text = Path::new(folder).join(name).to_string_lossy().into_owned();
        derived_member(member, Spelling { text, is_native: false }, options)
    };
    if member.options.is_empty() {
        let stem = member.path.text.trim_end_matches(".nw");
        return ["sig", "sml"].map(|ending| target(&format!("{stem}.{ending}"), &[])).into();
    }
    let mut targets: Vec<Member> =
        plain(&member.options).map(|name| target(&name.text, &[])).collect();
    for options in all_named(&member.options, "target") {
        let name = word(options, "name").or_else(|| plain(options).next());
        targets.extend(name.map(|name| target(&name.text, options)));
    }
    targets
}
