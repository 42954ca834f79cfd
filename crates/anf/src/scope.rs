use cmltopo_ir::Var;
use rustc_hash::FxHashMap;

/// The names in scope, with what each binder shadowed.
#[derive(Default)]
pub struct Scope<'a> {
    visible: FxHashMap<&'a str, Var>,
    shadowed: Vec<(&'a str, Option<Var>)>,
}

impl<'a> Scope<'a> {
    pub fn bind(&mut self, name: &'a str, var: Var) {
        self.shadowed.push((name, self.visible.insert(name, var)));
    }

    pub fn find(&self, name: &str) -> Option<Var> {
        self.visible.get(name).copied()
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
