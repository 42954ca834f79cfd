//! The bindings of the main block that an edit can affect.

use cmltopo_ir::{Bound, Index, Program, Var, with_stack};
use petgraph::unionfind::UnionFind;

use super::matching::Matching;

/// Visits every binding within `binding`, itself included, and every variable that they use.
fn traverse(program: &Program, binding: Var, visit: &mut impl FnMut(Var, bool)) {
    let bound = program.bound(binding);
    visit(binding, true);
    bound.for_each_operand(|operand| visit(operand, false));
    bound.for_each_block(|block, _| {
        let block = program.block(block);
        with_stack(|| block.bindings.iter().for_each(|&inner| traverse(program, inner, visit)));
        visit(block.result, false);
    });
}

/// A constant links nothing: no value can get from one of its users to another through it.
fn is_constant(program: &Program, var: Var) -> bool {
    matches!(program.definition(var), Some(Bound::Unit | Bound::Literal(_)))
}

/// The main bindings to solve again, in order and up to `stall`, and a test for the bindings at any
/// depth whose results still hold.
pub fn affected(
    old: &Program,
    new: &Program,
    matching: &Matching<'_>,
    stall: Option<Var>,
) -> (Vec<Var>, impl Fn(Var) -> bool + use<>) {
    let bindings = &new.block(new.main()).bindings;
    // Two more members: one for what has changed, and one for unseen code, which links its users.
    let (changed, unseen) = (bindings.len(), bindings.len() + 1);
    let mut groups: UnionFind<usize> = UnionFind::new(bindings.len() + 2);
    // For each binding, the rank of the main binding that it is in.
    let mut ranks: Vec<Option<u32>> = vec![None; new.var_count()];
    for (rank, &binding) in bindings.iter().enumerate() {
        traverse(new, binding, &mut |var, is_binding| {
            let linked = if is_binding {
                ranks[var.index()] = Some(rank as u32);
                matches!(new.bound(var), Bound::Unknown).then_some(unseen)
            } else {
                ranks[var.index()]
                    .map(|other| other as usize)
                    .filter(|&other| other != rank && !is_constant(new, var))
            };
            if let Some(other) = linked {
                groups.union(rank, other);
            }
        });
    }
    let mut is_paired: Vec<bool> = vec![false; bindings.len()];
    let rank_of =
        |old_var: Var| ranks[matching.new_var(old_var)?.index()].map(|rank| rank as usize);
    for &binding in &old.block(old.main()).bindings {
        match rank_of(binding) {
            Some(rank) => is_paired[rank] = true,
            // What removed code used has lost its flows.
            None => traverse(old, binding, &mut |var, is_binding| {
                let linked = if is_binding {
                    matches!(old.bound(var), Bound::Unknown).then_some(unseen)
                } else {
                    rank_of(var)
                };
                if let Some(other) = linked.filter(|_| !is_constant(old, var)) {
                    groups.union(changed, other);
                }
            }),
        }
    }
    for rank in (0..bindings.len()).filter(|&rank| !is_paired[rank]) {
        groups.union(changed, rank);
    }
    let is_affected: Vec<bool> =
        (0..bindings.len()).map(|rank| groups.find_mut(rank) == groups.find_mut(changed)).collect();
    let running = stall
        .and_then(|stall| ranks[stall.index()])
        .map_or(bindings.len(), |rank| rank as usize + 1);
    let mut is_needed = is_affected[..running].to_vec();
    for rank in (0..running).filter(|&rank| is_affected[rank]) {
        traverse(new, bindings[rank], &mut |var, _| {
            ranks[var.index()].into_iter().for_each(|used| is_needed[used as usize] = true)
        });
    }
    let needed = bindings
        .iter()
        .zip(is_needed)
        .filter(|(_, is_needed)| *is_needed)
        .map(|(&binding, _)| binding)
        .collect();
    (needed, move |binding: Var| {
        ranks[binding.index()].is_some_and(|rank| !is_affected[rank as usize])
    })
}
