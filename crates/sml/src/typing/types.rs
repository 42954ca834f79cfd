//! Types, and their unification.

use std::rc::Rc;

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::ast::Name;
use la_arena::{Arena, Idx};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Numeric;

/// Types can grow exponentially with the program, so inference stops after this many steps.
const BUDGET: usize = 60_000_000;
/// What a node counts for, so that the budget also bounds memory.
const NODE_COST: usize = 20;
/// The level of a variable that each use of a value replaces.
const GENERIC: u32 = u32::MAX;

pub type Type = Idx<Node>;

#[derive(Clone)]
pub enum Node {
    Variable(Variable),
    Same(Type),
    Built(Shape, Rc<[Type]>),
    /// Two types that cannot be one were unified.
    Conflict,
}

#[derive(Clone, PartialEq)]
pub enum Shape {
    Number(Numeric),
    Function,
    /// The labels, in order.
    Record(Rc<[Name]>),
    /// Any other type constructor. Its name is only for showing, since several may mean one type.
    Data(Name),
}

impl Shape {
    fn fits(&self, other: &Shape) -> bool {
        matches!((self, other), (Shape::Data(_), Shape::Data(_))) || self == other
    }
}

#[derive(Clone, Default)]
pub struct Variable {
    /// How many value declarations enclose the outermost place where it is seen.
    level: u32,
    /// It is one of the types that a literal or an operator can have, so it is never generic.
    pub is_overloaded: bool,
    /// Something that is not known may decide it, so it takes no default.
    pub is_doubtful: bool,
    /// It is a record with at least these fields.
    pub fields: Vec<(Name, Type)>,
}

#[derive(Default)]
pub struct Types {
    nodes: Arena<Node>,
    pub level: u32,
    steps: usize,
}

impl Types {
    /// Whether the budget has room for so many more steps.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.steps += steps;
        self.steps <= BUDGET
    }

    fn add(&mut self, node: Node) -> Type {
        self.steps += NODE_COST;
        self.nodes.alloc(node)
    }

    fn variable(&mut self, variable: Variable) -> Type {
        self.add(Node::Variable(Variable { level: self.level, ..variable }))
    }

    pub fn any(&mut self) -> Type {
        self.variable(Variable::default())
    }

    pub fn overloaded(&mut self) -> Type {
        self.variable(Variable { is_overloaded: true, ..Variable::default() })
    }

    pub fn unknown(&mut self) -> Type {
        self.variable(Variable { is_doubtful: true, ..Variable::default() })
    }

    pub fn flexible_record(&mut self, fields: Vec<(Name, Type)>) -> Type {
        self.variable(Variable { fields, ..Variable::default() })
    }

    pub fn number(&mut self, numeric: Numeric) -> Type {
        self.add(Node::Built(Shape::Number(numeric), Rc::new([])))
    }

    pub fn data(&mut self, name: &str, arguments: &[Type]) -> Type {
        self.add(Node::Built(Shape::Data(name.into()), arguments.into()))
    }

    pub fn function(&mut self, from: Type, to: Type) -> Type {
        self.add(Node::Built(Shape::Function, Rc::new([from, to])))
    }

    pub fn record(&mut self, mut fields: Vec<(Name, Type)>) -> Type {
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        let (labels, parts): (Vec<Name>, Vec<Type>) = fields.into_iter().unzip();
        self.add(Node::Built(Shape::Record(labels.into()), parts.into()))
    }

    pub fn tuple(&mut self, components: Vec<Type>) -> Type {
        let labels = (1..).map(|position: usize| Name::from(position.to_string()));
        self.record(labels.zip(components).collect())
    }

    fn root(&mut self, start: Type) -> Type {
        let mut root = start;
        while let Node::Same(next) = self.nodes[root] {
            root = next;
        }
        let mut on_way = start;
        while let Node::Same(next) = &mut self.nodes[on_way] {
            on_way = std::mem::replace(next, root);
        }
        root
    }

    /// What is known of `ty` so far. It is never `Same`.
    pub fn node(&mut self, ty: Type) -> Node {
        let root = self.root(ty);
        self.nodes[root].clone()
    }

    /// The numeric type that `ty` is, now that nothing more will be learned.
    pub fn numeric(&mut self, ty: Type, default: Numeric) -> Option<Numeric> {
        let root = self.root(ty);
        match &self.nodes[root] {
            Node::Built(Shape::Number(numeric), _) => Some(*numeric),
            Node::Variable(variable) if !variable.is_doubtful && self.steps <= BUDGET => {
                Some(default)
            }
            Node::Variable(_) | Node::Built(..) | Node::Same(_) | Node::Conflict => None,
        }
    }

    fn for_each_variable(&mut self, ty: Type, mut visit: impl FnMut(Type, &mut Variable)) {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(next) = pending.pop().filter(|_| self.spend(2)) {
            let root = self.root(next);
            match &mut self.nodes[root] {
                Node::Built(_, parts) if !parts.is_empty() && seen.insert(root) => {
                    pending.extend(parts.iter());
                }
                Node::Variable(variable) if seen.insert(root) => {
                    visit(root, variable);
                    pending.extend(variable.fields.iter().map(|field| field.1));
                }
                Node::Built(..) | Node::Variable(_) | Node::Same(_) | Node::Conflict => {}
            }
        }
    }

    pub fn unify(&mut self, a: Type, b: Type) {
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop().filter(|_| self.spend(1)) {
            let (a, b) = (self.root(a), self.root(b));
            match (&self.nodes[a], &self.nodes[b]) {
                _ if a == b => {}
                (Node::Variable(variable), _) => self.bind(a, variable.clone(), b, &mut pending),
                (_, Node::Variable(variable)) => self.bind(b, variable.clone(), a, &mut pending),
                (Node::Built(shape, parts), Node::Built(other, others))
                    if shape.fits(other) && parts.len() == others.len() =>
                {
                    pending.extend(parts.iter().copied().zip(others.iter().copied()));
                    // Then a conflict of either reaches the literals of both.
                    if matches!(shape, Shape::Number(_)) {
                        self.nodes[a] = Node::Same(b);
                    }
                }
                _ => {
                    self.distrust(a);
                    self.distrust(b);
                }
            }
        }
    }

    /// Makes the variable at `own` stand for `ty`, and adds what else must be equal to `pending`.
    fn bind(&mut self, own: Type, variable: Variable, ty: Type, pending: &mut Vec<(Type, Type)>) {
        let mut is_circular = false;
        self.for_each_variable(ty, |place, inner| {
            is_circular |= place == own;
            inner.level = inner.level.min(variable.level);
            inner.is_doubtful |= variable.is_doubtful;
        });
        if is_circular {
            return self.distrust(ty);
        }
        self.nodes[own] = Node::Same(ty);
        if let Node::Variable(other) = &mut self.nodes[ty] {
            other.is_overloaded |= variable.is_overloaded;
        }
        for (label, part) in variable.fields {
            pending.push((part, self.field(ty, label)));
        }
    }

    /// The type of a field that `record` is to have.
    fn field(&mut self, record: Type, label: Name) -> Type {
        match &self.nodes[record] {
            Node::Built(Shape::Record(labels), parts)
                if let Ok(rank) = labels.binary_search(&label) =>
            {
                parts[rank]
            }
            Node::Variable(variable) => {
                self.steps += variable.fields.len();
                if let Some((_, part)) = variable.fields.iter().find(|field| field.0 == label) {
                    return *part;
                }
                let (level, is_doubtful) = (variable.level, variable.is_doubtful);
                let part = self.add(Node::Variable(Variable {
                    level,
                    is_doubtful,
                    ..Variable::default()
                }));
                if let Node::Variable(variable) = &mut self.nodes[record] {
                    variable.fields.push((label, part));
                }
                part
            }
            Node::Built(..) | Node::Same(_) | Node::Conflict => self.unknown(),
        }
    }

    fn distrust(&mut self, root: Type) {
        if let Node::Built(Shape::Number(_), _) = self.nodes[root] {
            self.nodes[root] = Node::Conflict;
        }
        self.for_each_variable(root, |_, variable| variable.is_doubtful = true);
    }

    /// Generalizes the variables that a declaration made, where it may. Says whether it did any.
    pub fn close(&mut self, ty: Type, may_generalize: bool) -> bool {
        let (level, mut is_generic) = (self.level, false);
        self.for_each_variable(ty, |_, variable| {
            if variable.level > level {
                let generalizes = may_generalize && !variable.is_overloaded;
                variable.level = if generalizes { GENERIC } else { level };
                is_generic |= generalizes;
            }
        });
        is_generic
    }

    pub fn instance(&mut self, generic: Type) -> Type {
        self.copy(generic, &mut FxHashMap::default())
    }

    fn copy(&mut self, ty: Type, copies: &mut FxHashMap<Type, Type>) -> Type {
        let root = self.root(ty);
        if let Some(&copy) = copies.get(&root) {
            return copy;
        } else if !self.spend(1) {
            return root;
        }
        let copy = match self.nodes[root].clone() {
            Node::Variable(mut variable) if variable.level == GENERIC => {
                // A type error can make a record a part of itself.
                copies.insert(root, root);
                for (_, part) in &mut variable.fields {
                    *part = with_stack(|| self.copy(*part, copies));
                }
                self.variable(variable)
            }
            Node::Built(shape, parts) if !parts.is_empty() => {
                let parts = parts.iter().map(|&part| with_stack(|| self.copy(part, copies)));
                let parts = parts.collect();
                self.add(Node::Built(shape, parts))
            }
            Node::Variable(_) | Node::Built(..) | Node::Same(_) | Node::Conflict => root,
        };
        copies.insert(root, copy);
        copy
    }
}
