//! Which functions may be called where their caller goes on without waiting.

use cmltopo_ir::with_stack;
use rustc_hash::FxHashSet;

use crate::tree::{Constant, Term, TermId, Tree};
use crate::typing::{Type, Typed, closure};

/// Whether evaluating the term does nothing that another fiber could notice.
pub fn is_inert(tree: &Tree, term: TermId) -> bool {
    match tree.terms[term].0 {
        Term::Var(_)
        | Term::Constant(_)
        | Term::Unit
        | Term::Bool(_)
        | Term::Int(_)
        | Term::Lambda(_) => true,
        Term::Sync(event) => matches!(tree.terms[event].0, Term::Var(_)),
        Term::Pair(first, second) => with_stack(|| is_inert(tree, first) && is_inert(tree, second)),
        _ => false,
    }
}

/// Adds the types of the calls whose selects are part of that of `term`.
fn last_calls(
    tree: &Tree,
    typed: &Typed,
    term: TermId,
    seen: &mut FxHashSet<TermId>,
    calls: &mut Vec<Type>,
) {
    let mut pending: Vec<TermId> = vec![term];
    while let Some(term) = pending.pop() {
        match tree.terms[term].0 {
            _ if !seen.insert(term) => {}
            Term::App(function, _) if !matches!(tree.terms[function].0, Term::Constant(_)) => {
                calls.push(typed.types.class(typed.terms[function]))
            }
            Term::Pair(first, second) | Term::If(_, first, second) => {
                pending.extend([first, second])
            }
            Term::Let(_, last) | Term::Typed(last, _) => pending.push(last),
            _ => {}
        }
    }
}

pub fn lazy_functions(tree: &Tree, typed: &Typed) -> FxHashSet<Type> {
    let is_send =
        |function: TermId| matches!(tree.terms[function].0, Term::Constant(Constant::Send));
    let sent = |(form, _): &(Term, _)| {
        if let Term::App(function, operands) = *form {
            is_send(function).then_some(operands)
        } else {
            None
        }
    };
    let sends: FxHashSet<TermId> = tree.terms.values().filter_map(sent).collect();
    let (mut lazy, mut passes_on, mut seen): (Vec<Type>, Vec<(Type, Type)>, FxHashSet<TermId>) =
        Default::default();
    for (term, (form, _)) in tree.terms.iter() {
        match *form {
            Term::Pair(first, second) | Term::App(first, second)
                if !sends.contains(&term) && !is_inert(tree, second) =>
            {
                last_calls(tree, typed, first, &mut seen, &mut lazy);
            }
            Term::Lambda(ref lambda) => {
                let mut calls: Vec<Type> = Vec::new();
                last_calls(tree, typed, lambda.body, &mut FxHashSet::default(), &mut calls);
                passes_on.extend(
                    calls.into_iter().map(|callee| (typed.types.class(typed.terms[term]), callee)),
                );
            }
            _ => {}
        }
    }
    closure(lazy, passes_on.into_iter())
}
