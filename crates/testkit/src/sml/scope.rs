//! What a program may name at some place.
//!
//! Declarations take their names from two small pools, so that they often hide each other and are
//! hidden by `open`. Modules and the variables of templates have names of their own.

use super::rules::Rule;
use super::types::Ty;

pub const VALUE_NAMES: [&str; 14] = [
    "map", "app", "find", "filter", "length", "exists", "empty", "first", "next", "send", "recv",
    "wrap", "compare", "item",
];
pub const EXCEPTION_NAMES: [&str; 5] = ["Empty", "Dequeue", "UnequalLengths", "Put", "Stop"];

/// Library structures, each with the names of the pools that it has in some compiler.
pub const OPENED: [(&str, &str); 14] = [
    ("List", "map app find filter length exists Empty"),
    ("ListPair", "map app find exists UnequalLengths"),
    ("Option", "map app filter"),
    ("Vector", "map app find length exists"),
    ("Array", "app find length exists"),
    ("Array2", "app"),
    ("Substring", "app first compare"),
    ("StringCvt", ""),
    ("Atom", "compare"),
    ("Fifo", "map app length empty next Dequeue"),
    ("IntRedBlackMap", "map app find filter exists empty first"),
    ("CML", "send recv wrap"),
    ("Mailbox", "send recv"),
    ("SyncVar", "Put"),
];

#[derive(Clone)]
pub enum Binding {
    Value(Ty),
    Exception(Option<Ty>),
    /// A value of this opened library structure.
    Library(&'static str),
}

/// What a declaration binds, in order. A path has dots.
pub type Bindings = Vec<(String, Binding)>;

#[derive(Clone)]
pub struct Functor {
    pub name: String,
    /// The structure that its body calls the argument.
    pub parameter: String,
    pub result: Bindings,
}

#[derive(Clone, Default)]
pub struct Scope {
    bindings: Bindings,
    pub structures: Vec<(String, Bindings)>,
    pub functors: Vec<Functor>,
    /// For the declared types. The first rule for a type needs no other of them.
    pub makers: Vec<Rule>,
    pub uses: Vec<Rule>,
}

impl Scope {
    pub fn initial() -> Scope {
        Scope { bindings: vec![("Empty".to_owned(), Binding::Exception(None))], ..Scope::default() }
    }

    pub fn hide(&mut self, path: &str) {
        self.bindings.retain(|(other, _)| other != path);
    }

    pub fn extend(&mut self, bindings: &[(String, Binding)]) {
        for (path, binding) in bindings {
            self.hide(path);
            self.bindings.push((path.clone(), binding.clone()));
        }
    }

    pub fn with_value(mut self, name: &str, ty: Ty) -> Scope {
        self.extend(&[(name.to_owned(), Binding::Value(ty))]);
        self
    }

    pub fn bind_structure(&mut self, name: &str, members: Bindings) {
        for (member, binding) in &members {
            self.bindings.push((format!("{name}.{member}"), binding.clone()));
        }
        self.structures.push((name.to_owned(), members));
    }

    pub fn values(&self) -> Vec<(&str, &Ty)> {
        let values = self.bindings.iter().filter_map(|(path, binding)| match binding {
            Binding::Value(ty) => Some((&**path, ty)),
            Binding::Exception(_) | Binding::Library(_) => None,
        });
        values.collect()
    }

    pub fn exceptions(&self) -> Vec<(&str, Option<&Ty>)> {
        let exceptions = self.bindings.iter().filter_map(|(path, binding)| match binding {
            Binding::Exception(payload) => Some((&**path, payload.as_ref())),
            Binding::Value(_) | Binding::Library(_) => None,
        });
        exceptions.collect()
    }

    pub fn declared_types(&self) -> Vec<Ty> {
        let mut types: Vec<Ty> = self.uses.iter().map(|rule| rule.ty.clone()).collect();
        types.dedup();
        types
    }

    /// The template, with the short names that `open` has given to library values.
    pub fn shortened(&self, template: &str) -> String {
        let mut text = template.to_owned();
        for (name, binding) in &self.bindings {
            if let Binding::Library(structure) = binding {
                text = text.replace(&format!(" {structure}.{name} "), &format!(" {name} "));
                if text.starts_with(&format!("{structure}.{name} ")) {
                    text.drain(..=structure.len());
                }
            }
        }
        text
    }
}
