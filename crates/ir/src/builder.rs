use std::sync::Arc;

use la_arena::Arena;

use crate::symbols::Symbols;
use crate::{Block, BlockId, Body, Bound, Index, Label, Literal, Program, Tag, Var, Variable};

/// Builds a program in order. It starts inside the main block.
#[derive(Debug, Default)]
pub struct Builder {
    /// Lower variables belong to the top level, if this builds a body.
    first_var: usize,
    variables: Arena<Variable>,
    blocks: Arena<Block>,
    names: String,
    symbols: Symbols,
    doubted_literals: Vec<Var>,
    /// The bindings of all open blocks, outermost first.
    pending: Vec<Var>,
    /// Where each open block but the main one starts in `pending`.
    open: Vec<usize>,
    outer_depth: usize,
}

impl Builder {
    /// A builder of a body of `top`, whose hole stands `depth` blocks deep.
    pub fn for_body(top: &Program, depth: usize) -> Builder {
        Builder {
            first_var: top.var_count(),
            variables: Arena::new(),
            blocks: Arena::new(),
            names: String::new(),
            symbols: Symbols::within(&top.symbols),
            doubted_literals: Vec::new(),
            pending: Vec::new(),
            open: Vec::new(),
            outer_depth: depth,
        }
    }

    /// Appends `let name = bound` to the innermost open block.
    pub fn bind(&mut self, name: &str, bound: Bound) -> Var {
        let var = self.variable(name, Some(bound));
        self.pending.push(var);
        var
    }

    /// Makes a variable for a function, an arm or a handler to bind.
    pub fn parameter(&mut self, name: &str) -> Var {
        self.variable(name, None)
    }

    fn variable(&mut self, name: &str, bound: Option<Bound>) -> Var {
        let name = self.store_name(name);
        Var::at(self.first_var + self.variables.alloc(Variable { name, bound }).index())
    }

    fn store_name(&mut self, name: &str) -> (u32, u32) {
        let start = self.names.len() as u32;
        self.names.push_str(name);
        (start, self.names.len() as u32)
    }

    /// Names a variable that has no name yet, and returns whether it had none.
    pub fn name(&mut self, var: Var, name: &str) -> bool {
        let Some(var) = self.own(var) else { return false };
        let (start, end) = self.variables[var].name;
        if start == end {
            self.variables[var].name = self.store_name(name);
        }
        start == end
    }

    pub fn definition(&self, var: Var) -> Option<&Bound> {
        self.variables[self.own(var)?].bound.as_ref()
    }

    /// The literal that `var` is bound to, if it is bound to one.
    pub fn literal_mut(&mut self, var: Var) -> Option<&mut Literal> {
        let var = self.own(var)?;
        match &mut self.variables[var].bound {
            Some(Bound::Literal(literal)) => Some(literal),
            _ => None,
        }
    }

    /// Says that the newest literal may be another one under a real compiler, so that no analysis
    /// relies on it.
    pub fn doubt(&mut self, literal: Var) {
        self.doubted_literals.extend(self.own(literal));
    }

    fn own(&self, var: Var) -> Option<Var> {
        var.index().checked_sub(self.first_var).map(Var::at)
    }

    pub fn var_count(&self) -> usize {
        self.first_var + self.variables.len()
    }

    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    pub fn open(&mut self) {
        self.open.push(self.pending.len());
    }

    /// Ends the innermost open block.
    pub fn close(&mut self, result: Var) -> BlockId {
        let start = self.open.pop().unwrap_or(0);
        self.blocks.alloc(Block { bindings: self.pending.drain(start..).collect(), result })
    }

    /// How many blocks are open inside the main one.
    pub fn depth(&self) -> usize {
        self.outer_depth + self.open.len()
    }

    pub fn label(&mut self, name: &str) -> Label {
        self.symbols.label(name)
    }

    pub fn tag(&mut self, name: &str) -> Tag {
        self.symbols.tag(name)
    }

    pub fn label_name(&self, label: Label) -> &str {
        self.symbols.label_name(label)
    }

    /// See [`Program::is_sealed`].
    pub fn seal(&mut self, tag: Tag) {
        self.symbols.seal(tag);
    }

    pub fn finish(mut self, result: Var) -> Program {
        let main = self.close(result);
        let Builder { variables, blocks, names, symbols, doubted_literals, .. } = self;
        Program { variables, blocks, main, names, symbols: Arc::new(symbols), doubted_literals }
    }

    /// `root` is the only binding outside all blocks: a `fun`, a `%rec` or a `spawn`.
    pub fn finish_body(self, root: Var) -> Body {
        debug_assert_eq!(self.pending, [root]);
        Body { first_var: self.first_var, program: self.finish(root) }
    }
}
