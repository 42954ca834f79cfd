use cmltopo_ir::{Program, Var};
use rustc_hash::FxHashMap;

/// The bindings of the main block under each name, ascending.
#[derive(Debug, PartialEq, Eq)]
pub struct TopNames(FxHashMap<Box<str>, Vec<Var>>);

impl TopNames {
    pub fn new(top: &Program) -> TopNames {
        let mut names: FxHashMap<Box<str>, Vec<Var>> = FxHashMap::default();
        for &binding in &top.block(top.main()).bindings {
            names.entry(top.name(binding).into()).or_default().push(binding);
        }
        TopNames(names)
    }

    fn last_before(&self, name: &str, hole: Var) -> Option<Var> {
        let bindings = self.0.get(name)?;
        bindings[..bindings.partition_point(|&binding| binding < hole)].last().copied()
    }
}

/// The names in scope, with what each binder shadowed.
#[derive(Default)]
pub struct Scope<'a> {
    visible: FxHashMap<&'a str, Var>,
    shadowed: Vec<(&'a str, Option<Var>)>,
    /// For a body, the names around it and its hole.
    outer: Option<(&'a TopNames, Var)>,
}

impl<'a> Scope<'a> {
    pub fn at_hole(names: &'a TopNames, hole: Var) -> Self {
        Scope { outer: Some((names, hole)), ..Scope::default() }
    }

    pub fn bind(&mut self, name: &'a str, var: Var) {
        self.shadowed.push((name, self.visible.insert(name, var)));
    }

    pub fn find(&self, name: &str) -> Option<Var> {
        let outer = || self.outer.and_then(|(names, hole)| names.last_before(name, hole));
        self.visible.get(name).copied().or_else(outer)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.visible.keys().copied()
    }

    pub fn mark(&self) -> usize {
        self.shadowed.len()
    }

    /// Forgets the binders since `mark`.
    pub fn restore(&mut self, mark: usize) {
        for (name, earlier) in self.shadowed.drain(mark..).rev() {
            match earlier {
                Some(var) => self.visible.insert(name, var),
                None => self.visible.remove(name),
            };
        }
    }
}
