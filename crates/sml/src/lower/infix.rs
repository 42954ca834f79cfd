//! Resolving fixity in a row of atoms.

use cmltopo_sml_syntax::ast::{Fixity, Name, Path};

use crate::env::{Item, Scope, Space};

/// Has a fixity in each scope where unseen code may have declared that of any name.
pub static ANY_NAME: Name = Name::new_static("any name");

/// A step of a stack machine that builds the phrase from left to right.
#[derive(Clone, Copy)]
pub enum Step {
    /// Push the atom with this rank.
    Atom(usize),
    Apply,
    /// Combine the top two with the operator that has this rank.
    Infix(usize),
}

pub fn fixity(scope: &Scope<'_>, path: &Path) -> Fixity {
    match scope.get(Space::Fixity, &path.name) {
        Some(Item::Fixity(fixity)) if path.is_bare => *fixity,
        _ => Fixity::Nonfix,
    }
}

/// Fails with the rank of an operator that lacks an operand.
pub fn postfix(fixities: impl Iterator<Item = Fixity>) -> Result<Vec<Step>, usize> {
    let mut steps: Vec<Step> = Vec::new();
    let mut operators: Vec<(u8, usize)> = Vec::new();
    let mut has_operand = false;
    for (rank, fixity) in fixities.enumerate() {
        let (precedence, binds_left) = match fixity {
            Fixity::Nonfix => {
                steps.push(Step::Atom(rank));
                steps.extend(has_operand.then_some(Step::Apply));
                has_operand = true;
                continue;
            }
            _ if !has_operand => return Err(rank),
            Fixity::Left(precedence) => (precedence, true),
            Fixity::Right(precedence) => (precedence, false),
        };
        while let Some((_, earlier)) = operators
            .pop_if(|&mut (held, _)| held > precedence || (held == precedence && binds_left))
        {
            steps.push(Step::Infix(earlier));
        }
        operators.push((precedence, rank));
        has_operand = false;
    }
    if let Some(&(_, dangling)) = operators.last().filter(|_| !has_operand) {
        return Err(dangling);
    }
    steps.extend(operators.into_iter().rev().map(|(_, rank)| Step::Infix(rank)));
    Ok(steps)
}

pub const LACKS_OPERAND: &str =
    "this infix operator lacks an operand; write `op` before it to use it alone";
