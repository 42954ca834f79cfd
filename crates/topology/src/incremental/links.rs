//! Which bindings of the main block can share values.

use std::ops::Range;

use cmltopo_ir::{Bound, Index, Program, Splice, Var, with_stack};
use fixedbitset::FixedBitSet;
use petgraph::unionfind::UnionFind;

use super::matching::Matching;

const NO_RANK: u32 = u32::MAX;

pub struct Links {
    /// For each binding at any depth, the rank of the main binding that it is in.
    ranks: Vec<u32>,
    /// Over those ranks, and one more for unseen code, which links its users.
    groups: UnionFind<u32>,
    /// A continuation can make everything after its capture run again, which links all.
    pub captures: bool,
}

enum Visit {
    Binding(Var),
    Use(Var),
}

/// Visits every binding within `binding`, itself included, and every variable that they use.
fn traverse(program: &Program, binding: Var, visit: &mut impl FnMut(Visit)) {
    let bound = program.bound(binding);
    visit(Visit::Binding(binding));
    bound.for_each_operand(|operand| visit(Visit::Use(operand)));
    bound.for_each_block(|block, _| {
        let block = program.block(block);
        with_stack(|| block.bindings.iter().for_each(|&inner| traverse(program, inner, visit)));
        visit(Visit::Use(block.result));
    });
}

/// A constant links nothing: no value can get from one of its users to another through it.
fn is_constant(program: &Program, var: Var) -> bool {
    matches!(program.definition(var), Some(Bound::Unit | Bound::Literal(_)))
}

impl Links {
    pub fn new(program: &Program) -> Links {
        let count = program.block(program.main()).bindings.len();
        let mut links = Links {
            ranks: vec![NO_RANK; program.var_count()],
            groups: UnionFind::new(count + 1),
            captures: false,
        };
        links.add(program, 0..count);
        links
    }

    /// The ranks of the main bindings that hold what `splice` replaces.
    pub fn ranks_of(&self, splice: &Splice) -> Range<usize> {
        let ranks = || splice.old.vars.clone().filter_map(|var| self.rank(Var::at(var)));
        ranks().min().unwrap_or(0)..ranks().max().map_or(0, |last| last + 1)
    }

    /// Links that the splice has removed are kept, which only makes groups larger.
    pub fn follow(&mut self, new: &Program, splice: &Splice) {
        let ranks = self.ranks_of(splice);
        self.ranks.splice(splice.old.vars.clone(), splice.new.vars.clone().map(|_| NO_RANK));
        self.add(new, ranks);
    }

    fn rank(&self, var: Var) -> Option<usize> {
        Some(self.ranks[var.index()]).filter(|&rank| rank != NO_RANK).map(|rank| rank as usize)
    }

    fn unseen(&self) -> usize {
        self.groups.len() - 1
    }

    fn add(&mut self, program: &Program, ranks: Range<usize>) {
        for rank in ranks {
            traverse(program, program.block(program.main()).bindings[rank], &mut |visit| {
                let linked = match visit {
                    Visit::Binding(binding) => {
                        self.ranks[binding.index()] = rank as u32;
                        self.captures |= matches!(program.bound(binding), Bound::Callcc(_));
                        matches!(program.bound(binding), Bound::Unknown).then(|| self.unseen())
                    }
                    Visit::Use(var) => {
                        self.rank(var).filter(|&other| other != rank && !is_constant(program, var))
                    }
                };
                if let Some(other) = linked {
                    self.groups.union(rank as u32, other as u32);
                }
            });
        }
    }

    /// The ranks of the main bindings that are linked to a change, or to `stall`, which keeps the
    /// later ones from running. `None` if code that captured a continuation was removed.
    pub fn affected(
        &mut self,
        old: &Program,
        matching: &Matching<'_>,
        stall: Option<Var>,
    ) -> Option<FixedBitSet> {
        let (mut changed, mut captured) = (matching.added.clone(), false);
        changed.extend(stall.and_then(|stall| self.rank(stall)));
        // What removed code used has lost its flows.
        for &binding in &matching.removed {
            traverse(old, binding, &mut |visit| match visit {
                Visit::Binding(binding) => {
                    captured |= matches!(old.bound(binding), Bound::Callcc(_));
                    changed.extend(
                        matches!(old.bound(binding), Bound::Unknown).then(|| self.unseen()),
                    );
                }
                Visit::Use(var) if is_constant(old, var) => {}
                Visit::Use(var) => {
                    changed.extend(matching.new_var(var).and_then(|var| self.rank(var)))
                }
            });
        }
        let roots: FixedBitSet =
            changed.into_iter().map(|rank| self.groups.find_mut(rank as u32) as usize).collect();
        let is_affected = |&rank: &usize| roots.contains(self.groups.find(rank as u32) as usize);
        (!captured).then(|| (0..self.unseen()).filter(is_affected).collect())
    }

    pub fn is_in(&self, ranks: &FixedBitSet, binding: Var) -> bool {
        self.rank(binding).is_some_and(|rank| ranks.contains(rank))
    }

    /// The `affected` main bindings with the constants that they use, and all the
    /// channel creations in the affected ones. Both are in order.
    pub fn slice(&self, program: &Program, affected: &FixedBitSet) -> (Vec<Var>, Vec<Var>) {
        let bindings = &program.block(program.main()).bindings;

        let (mut needed, mut channels) = (FixedBitSet::with_capacity(bindings.len()), Vec::new());
        for rank in affected.ones() {
            traverse(program, bindings[rank], &mut |visit| {
                let (Visit::Binding(var) | Visit::Use(var)) = visit;
                needed.extend(self.rank(var));
                if matches!(
                    (visit, program.definition(var)),
                    (Visit::Binding(_), Some(Bound::Channel(_)))
                ) {
                    channels.push(var);
                }
            });
        }
        channels.sort_unstable();
        (needed.ones().map(|rank| bindings[rank]).collect(), channels)
    }
}
