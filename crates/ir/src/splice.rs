//! Replacing a few bindings of a program, as after an edit inside one function.

use std::ops::Range;

use crate::{Block, BlockId, Builder, Index, Program, Var, Variable};

/// All the variables and blocks of some consecutive bindings. A builder numbers them without gaps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extent {
    pub vars: Range<usize>,
    pub blocks: Range<usize>,
}

/// How a spliced program's identities follow from the original's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Splice {
    pub old: Extent,
    pub new: Extent,
}

/// Counts from the end inside the replaced range, since only its last members are used outside it.
fn moved(index: usize, old: &Range<usize>, new: &Range<usize>) -> usize {
    if index < old.start { index } else { (index + new.end).saturating_sub(old.end) }
}

impl Splice {
    pub fn new(old: Extent, fragment: &Builder) -> Splice {
        let vars = old.vars.start..old.vars.start + fragment.variables.len();
        let blocks = old.blocks.start..old.blocks.start + fragment.blocks.len();
        Splice { old, new: Extent { vars, blocks } }
    }

    /// The new identity of a variable outside the replaced bindings, or of one of those bindings.
    pub fn var(&self, old: Var) -> Var {
        Var::at(moved(old.index(), &self.old.vars, &self.new.vars))
    }

    /// The new identity of a variable that `fragment` made or uses.
    pub fn own_var(&self, fragment: &Builder, var: Var, outer: impl Fn(Var) -> Var) -> Var {
        var.index()
            .checked_sub(fragment.first_var)
            .map_or_else(|| outer(var), |rank| Var::at(self.new.vars.start + rank))
    }

    fn block(&self, old: BlockId) -> BlockId {
        BlockId::at(moved(old.index(), &self.old.blocks, &self.new.blocks))
    }

    /// Renumbers other bindings than the replaced ones.
    pub fn extent(&self, old: &Extent) -> Extent {
        if old.vars.start < self.old.vars.start {
            return old.clone();
        }
        let range = |range: &Range<usize>, old: &Range<usize>, new: &Range<usize>| {
            moved(range.start, old, new)..moved(range.end, old, new)
        };
        Extent {
            vars: range(&old.vars, &self.old.vars, &self.new.vars),
            blocks: range(&old.blocks, &self.old.blocks, &self.new.blocks),
        }
    }
}

impl Variable {
    fn renamed(
        &self,
        name: (u32, u32),
        var: impl Fn(Var) -> Var,
        block: impl Fn(BlockId) -> BlockId,
    ) -> Variable {
        let mut bound = self.bound.clone();
        if let Some(bound) = &mut bound {
            bound.rename_operands(&var);
            bound.functions_mut().for_each(|function| function.name = var(function.name));
            bound.for_each_block_mut(|inner, received| {
                *inner = block(*inner);
                received.into_iter().for_each(|received| *received = var(*received));
            });
        }
        Variable { name, bound }
    }
}

impl Block {
    fn renamed(&self, var: impl Fn(Var) -> Var) -> Block {
        Block {
            bindings: self.bindings.iter().map(|&binding| var(binding)).collect(),
            result: var(self.result),
        }
    }
}

impl Program {
    /// This program with the bindings of `fragment` in the place of as many old ones. It is numbered
    /// as if it had been built from the start. `outer` says which of this program's variables the
    /// fragment means by one from outside.
    ///
    /// `None` if the fragment has new labels or tags: edits would pile them up.
    pub fn spliced(
        &self,
        splice: &Splice,
        fragment: &Builder,
        outer: impl Fn(Var) -> Var,
    ) -> Option<Program> {
        if fragment.symbols.len() != self.symbols.len() {
            return None;
        }
        let (first_var, first_block) = (splice.old.vars.start, splice.old.blocks.start);
        let own_var = |var: Var| splice.own_var(fragment, var, &outer);

        let hole = self.names_of(splice.old.vars.clone());
        let names = [&self.names[..hole.start], &fragment.names, &self.names[hole.end..]].concat();
        let growth = (names.len() as u32).wrapping_sub(self.names.len() as u32);
        let moved_name = |Variable { name: (start, end), .. }: &Variable| {
            let shift = if *start as usize >= hole.end { growth } else { 0 };
            (start.wrapping_add(shift), end.wrapping_add(shift))
        };
        let earlier = |variable: &Variable| Variable {
            name: moved_name(variable),
            bound: variable.bound.clone(),
        };
        let later = |variable: &Variable| {
            variable.renamed(
                moved_name(variable),
                |var| splice.var(var),
                |block| splice.block(block),
            )
        };
        let added = |variable: &Variable| {
            let name = (variable.name.0 + hole.start as u32, variable.name.1 + hole.start as u32);
            variable.renamed(name, own_var, |block| BlockId::at(first_block + block.index()))
        };
        let variables = self
            .variables
            .values()
            .take(first_var)
            .map(earlier)
            .chain(fragment.variables.values().map(added))
            .chain(self.variables.values().skip(splice.old.vars.end).map(later));

        let later = |block: &Block| block.renamed(|var| splice.var(var));
        let blocks = self
            .blocks
            .values()
            .take(first_block)
            .cloned()
            .chain(fragment.blocks.values().map(|block| block.renamed(own_var)))
            .chain(self.blocks.values().skip(splice.old.blocks.end).map(later));

        let (variables, blocks) = (variables.collect(), blocks.collect());
        let symbols = self.symbols.clone();
        Some(Program { variables, blocks, main: splice.block(self.main), names, symbols })
    }

    /// The part of the names that was stored while these variables were built.
    fn names_of(&self, vars: Range<usize>) -> Range<usize> {
        let names = vars.map(|var| self.variables[Var::at(var)].name);
        let (start, end) = names.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        start as usize..end as usize
    }
}
