//! A program in parts, so that an edit in one function changes no identity elsewhere.

use std::sync::Arc;

use crate::{Block, BlockId, Bound, Index, Literal, Program, Var};

/// One `fun`, `%rec` or `spawn` that was built apart from the top level around it.
///
/// A variable below `first_var` is the top level's. The others are numbered from there on.
#[derive(Debug, PartialEq, Eq)]
pub struct Body {
    pub(crate) first_var: usize,
    /// Its main block has just the one binding.
    pub(crate) program: Program,
}

/// The rank of a body among those of its program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BodyId(pub u32);

/// A variable, as a body and a place in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// `None` for the top level.
    pub body: Option<BodyId>,
    pub var: Var,
}

/// A top level, and the bodies that it has holes for. A whole program is a top level without holes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parts {
    pub top: Arc<Program>,
    /// The binding that each body gives its form to, ascending. Until then it is `%unknown`.
    pub holes: Arc<[Var]>,
    pub bodies: Vec<Arc<Body>>,
}

impl Parts {
    pub fn whole(program: Arc<Program>) -> Parts {
        Parts { top: program, holes: Arc::new([]), bodies: Vec::new() }
    }

    /// The name that the source gave the variable; empty for a temporary.
    pub fn name(&self, Place { body, var }: Place) -> &str {
        let code = self.code(body);
        code.program.name(Var::at(code.rank(var)))
    }

    /// Whether this is a primitive whose last operand is a literal.
    pub fn has_literal_last(&self, Place { body, var }: Place) -> bool {
        let code = self.code(body);
        let Bound::Primitive(_, operands) = code.bound(var) else { return false };
        operands.last().is_some_and(|&last| {
            let owner = if code.owns(last) { code } else { self.code(None) };
            matches!(owner.definition(last), Some(Bound::Literal(_)))
        })
    }

    pub(crate) fn body_at(&self, hole: Var) -> Option<BodyId> {
        self.holes.binary_search(&hole).ok().map(|rank| BodyId(rank as u32))
    }

    pub(crate) fn code(&self, body: Option<BodyId>) -> Code<'_> {
        match body {
            None => Code { program: &self.top, first_var: 0 },
            Some(BodyId(rank)) => self.bodies[rank as usize].code(),
        }
    }
}

impl Body {
    /// Its own variables.
    pub fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        (self.first_var..self.first_var + self.program.var_count()).map(Var::at)
    }

    /// Where the variable lies, if this is the body `id`.
    pub fn place(&self, id: BodyId, var: Var) -> Place {
        Place { body: self.code().owns(var).then_some(id), var }
    }

    pub(crate) fn code(&self) -> Code<'_> {
        Code { program: &self.program, first_var: self.first_var }
    }
}

/// The top level or a body, to read.
#[derive(Clone, Copy)]
pub(crate) struct Code<'a> {
    pub program: &'a Program,
    first_var: usize,
}

impl<'a> Code<'a> {
    pub fn owns(self, var: Var) -> bool {
        var.index() >= self.first_var
    }

    /// The rank of one of its own variables.
    pub fn rank(self, var: Var) -> usize {
        var.index() - self.first_var
    }

    pub fn bound(self, binding: Var) -> &'a Bound {
        self.program.bound(Var::at(self.rank(binding)))
    }

    pub fn definition(self, var: Var) -> Option<&'a Bound> {
        self.program.definition(Var::at(self.rank(var)))
    }

    /// The literal of one of its own variables, if that is the same in every run and can be compared.
    pub fn exact_literal(self, var: Var) -> Option<&'a Literal> {
        let own = Var::at(self.rank(var));
        let Some(Bound::Literal(literal)) = self.program.definition(own) else { return None };
        let is_doubted = self.program.doubted_literals.binary_search(&own).is_ok();
        (!is_doubted && literal.is_comparable()).then_some(literal)
    }

    pub fn block(self, block: BlockId) -> &'a Block {
        self.program.block(block)
    }

    /// The one binding of a body.
    pub fn root(self) -> Var {
        self.block(self.program.main()).result
    }

    /// Visits each use of a variable, in no particular order.
    pub fn for_each_use(self, mut visit: impl FnMut(Var)) {
        for (_, bound) in self.program.bindings() {
            bound.for_each_operand(&mut visit);
        }
        for block in self.program.blocks.values() {
            visit(block.result);
        }
    }
}
