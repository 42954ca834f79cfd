//! Types under unification.

use cmltopo_source::Span;
use petgraph::algo::toposort;
use petgraph::graph::DiGraph;
use petgraph::unionfind::UnionFind;

use crate::Calculus;
use crate::tree::{Arrow, Shape};

/// A message shows a type down to this depth.
const DEEPEST_SHOWN: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

pub struct Types {
    calculus: Calculus,
    classes: UnionFind<u32>,
    /// For each class its shape if that is known, and the place that last told something of it.
    facts: Vec<(Option<Shape<Type>>, Span)>,
}

impl Types {
    pub fn new(calculus: Calculus) -> Types {
        Types { calculus, classes: UnionFind::new_empty(), facts: Vec::new() }
    }

    pub fn make(&mut self, shape: Option<Shape<Type>>) -> Type {
        self.facts.push((shape, Span::default()));
        Type(self.classes.new_set())
    }

    /// The same for all that have been unified.
    pub fn class(&self, of: Type) -> Type {
        Type(self.classes.find(of.0))
    }

    pub fn shape(&self, of: Type) -> Option<Shape<Type>> {
        self.facts[self.class(of).0 as usize].0
    }

    /// Cycles are let in, and `find_cycle` finds them.
    pub fn unify(&mut self, a: Type, b: Type, at: Span) -> bool {
        self.fit(a, b) && self.merge(a, b, at)
    }

    /// Looks for a clash near the top, so that a message can show both types unharmed.
    fn fit(&self, a: Type, b: Type) -> bool {
        let mut level: Vec<(Type, Type)> = vec![(a, b)];
        for _ in 0..DEEPEST_SHOWN {
            let mut next: Vec<(Type, Type)> = Vec::new();
            for (a, b) in level.into_iter().filter_map(|(a, b)| self.shape(a).zip(self.shape(b))) {
                if common(a, b).is_none() {
                    return false;
                }
                next.extend(a.parts().into_iter().zip(b.parts()));
            }
            level = next;
        }
        true
    }

    fn merge(&mut self, a: Type, b: Type, at: Span) -> bool {
        let mut pending: Vec<(Type, Type)> = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let shape = match (self.shape(a), self.shape(b)) {
                _ if self.class(a) == self.class(b) => continue,
                (Some(a), Some(b)) => {
                    let Some(both) = common(a, b) else { return false };
                    pending.extend(a.parts().into_iter().zip(b.parts()));
                    Some(both)
                }
                (a, b) => a.or(b),
            };
            self.classes.union(a.0, b.0);
            self.facts[self.classes.find_mut(a.0) as usize] = (shape, at);
        }
        true
    }

    pub fn classes(&self) -> impl Iterator<Item = Type> {
        (0..self.facts.len() as u32).map(Type).filter(|&each| self.class(each) == each)
    }

    /// A place where a type contains itself.
    pub fn find_cycle(&self) -> Option<Span> {
        let parts = |class: Type| {
            self.shape(class)
                .into_iter()
                .flat_map(Shape::parts)
                .map(move |part| (class.0, self.class(part).0))
        };
        let graph: DiGraph<(), ()> = DiGraph::from_edges(self.classes().flat_map(parts));
        toposort(&graph, None).err().map(|cycle| self.facts[cycle.node_id().index()].1)
    }

    pub fn describe(&self, of: Type) -> String {
        self.text(of, DEEPEST_SHOWN, false)
    }

    fn text(&self, of: Type, depth: usize, is_operand: bool) -> String {
        let is_algol = self.calculus == Calculus::Algol;
        let part = |part: Type, is_operand: bool| self.text(part, depth - 1, is_operand);
        let infix = |a: Type, operator: &str, b: Type| {
            let text = format!("{} {operator} {}", part(a, true), part(b, true));
            if is_operand { format!("({text})") } else { text }
        };
        let applied = |name: &str, a: Type| {
            if is_algol {
                format!("{name}({})", part(a, false))
            } else {
                format!("{} {name}", part(a, true))
            }
        };
        match self.shape(of).filter(|_| depth > 0) {
            None => "_".to_owned(),
            Some(Shape::Unit) => "unit".to_owned(),
            Some(Shape::Number) => if is_algol { "nat" } else { "int" }.to_owned(),
            Some(Shape::Bool) => "bool".to_owned(),
            Some(Shape::Pair(a, b)) => infix(a, "*", b),
            Some(Shape::Function(a, b, arrow)) => {
                infix(a, if arrow == Arrow::Unrestricted { "=>" } else { "->" }, b)
            }
            Some(Shape::Event(a)) => applied("event", a),
            Some(Shape::Channel(a)) => applied(if is_algol { "chan" } else { "channel" }, a),
            Some(Shape::Command(a)) => applied("cmd", a),
        }
    }
}

/// The outermost layer that both can have.
fn common(a: Shape<Type>, b: Shape<Type>) -> Option<Shape<Type>> {
    match (a, b) {
        (Shape::Function(.., Arrow::Open), Shape::Function(..)) => Some(b),
        (Shape::Function(.., first), Shape::Function(.., second)) => {
            (second == first || second == Arrow::Open).then_some(a)
        }
        _ => (std::mem::discriminant(&a) == std::mem::discriminant(&b)).then_some(a),
    }
}
