use std::hash::Hash;

use rustc_hash::FxHashSet;

use crate::{BlockId, Bound, Index, MAX_NESTING, Program, Var, with_stack};

/// Why a program is not well formed. Variables are given by name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    #[error("`{0}` is used outside its scope")]
    OutOfScope(String),
    #[error("a variable or block of another program is used")]
    Foreign,
    #[error("`{0}` must have exactly one binder")]
    Binders(String),
    #[error("every block must be used exactly once")]
    BlockUse,
    #[error("`{0}` repeats a label or a tag")]
    Repeated(String),
    #[error("`{0}` gives its primitive the wrong number of operands")]
    Arity(String),
    #[error("blocks nest more than {MAX_NESTING} deep")]
    TooDeep,
}

/// Checks what every later stage assumes of a program.
pub fn verify(program: &Program) -> Result<(), Malformed> {
    let mut verifier = Verifier {
        program,
        scopes: vec![Scope::Ahead; program.var_count()],
        seen_blocks: vec![false; program.block_count()],
    };
    verifier.block(program.main(), 0)?;
    if let Some(unbound) = verifier.scopes.iter().position(|&scope| scope == Scope::Ahead) {
        return Err(Malformed::Binders(verifier.name(Var::at(unbound))));
    }
    if verifier.seen_blocks.contains(&false) { Err(Malformed::BlockUse) } else { Ok(()) }
}

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Ahead,
    Inside,
    Behind,
}

struct Verifier<'a> {
    program: &'a Program,
    scopes: Vec<Scope>,
    seen_blocks: Vec<bool>,
}

impl Verifier<'_> {
    fn name(&self, var: Var) -> String {
        match self.program.name(var) {
            "" => format!("t_{}", var.index()),
            name => name.to_owned(),
        }
    }

    fn scope(&self, var: Var) -> Result<Scope, Malformed> {
        self.scopes.get(var.index()).copied().ok_or(Malformed::Foreign)
    }

    fn read(&self, var: Var) -> Result<(), Malformed> {
        match self.scope(var)? {
            Scope::Inside => Ok(()),
            _ => Err(Malformed::OutOfScope(self.name(var))),
        }
    }

    fn enter(&mut self, var: Var, by_let: bool) -> Result<(), Malformed> {
        if self.scope(var)? != Scope::Ahead || self.program.definition(var).is_some() != by_let {
            return Err(Malformed::Binders(self.name(var)));
        }
        self.scopes[var.index()] = Scope::Inside;
        Ok(())
    }

    fn leave(&mut self, vars: impl IntoIterator<Item = Var>) {
        vars.into_iter().for_each(|var| self.scopes[var.index()] = Scope::Behind);
    }

    fn block(&mut self, id: BlockId, depth: usize) -> Result<(), Malformed> {
        if depth > MAX_NESTING {
            return Err(Malformed::TooDeep);
        }
        let seen = self.seen_blocks.get_mut(id.index()).ok_or(Malformed::Foreign)?;
        if std::mem::replace(seen, true) {
            return Err(Malformed::BlockUse);
        }
        let block = self.program.block(id);
        for &binding in &block.bindings {
            self.binding(binding, depth)?;
            self.enter(binding, true)?;
        }
        self.read(block.result)?;
        self.leave(block.bindings.iter().copied());
        Ok(())
    }

    fn binding(&mut self, binding: Var, depth: usize) -> Result<(), Malformed> {
        let bound = self.program.bound(binding);
        let distinct = match bound {
            Bound::Record(fields) => all_distinct(fields.iter().map(|field| field.0)),
            Bound::Rec(group) => all_distinct(group.iter().map(|member| member.0)),
            Bound::Case(case) => all_distinct(case.arms.iter().map(|arm| arm.tag)),
            Bound::Primitive(primitive, operands) if primitive.arity() != operands.len() => {
                return Err(Malformed::Arity(self.name(binding)));
            }
            _ => true,
        };
        if !distinct {
            return Err(Malformed::Repeated(self.name(binding)));
        }
        let mut verdict = Ok(());
        bound.for_each_operand(|operand| {
            verdict = verdict.clone().and_then(|()| self.read(operand))
        });
        verdict?;
        bound.functions().try_for_each(|function| self.enter(function.name, false))?;
        let mut inner: Vec<(BlockId, Option<Var>)> = Vec::new();
        bound.for_each_block(|block, received| inner.push((block, received)));
        for (block, received) in inner {
            received.into_iter().try_for_each(|var| self.enter(var, false))?;
            with_stack(|| self.block(block, depth + 1))?;
            self.leave(received);
        }
        self.leave(bound.functions().map(|function| function.name));
        Ok(())
    }
}

fn all_distinct<T: Eq + Hash>(mut items: impl Iterator<Item = T>) -> bool {
    let mut seen: FxHashSet<T> = FxHashSet::default();
    items.all(|item| seen.insert(item))
}
