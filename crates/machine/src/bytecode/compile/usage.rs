//! How each variable is used.

use cmltopo_ir::{BlockId, Bound, Function, Index, Program, Var, with_stack};

#[derive(Clone, Copy, Default)]
struct Counts {
    all: u32,
    selections: u32,
    calls: u32,
}

pub struct Usage<'a> {
    program: &'a Program,
    counts: Vec<Counts>,
}

impl<'a> Usage<'a> {
    pub fn of(program: &'a Program) -> Usage<'a> {
        let mut usage = Usage { program, counts: vec![Counts::default(); program.var_count()] };
        usage.count(program.main());
        usage
    }

    fn count(&mut self, id: BlockId) {
        let block = self.program.block(id);
        for &binding in &block.bindings {
            let bound = self.program.bound(binding);
            bound.for_each_operand(|operand| self.counts[operand.index()].all += 1);
            match bound {
                Bound::Select(_, record) => self.counts[record.index()].selections += 1,
                Bound::App(callee, _) => self.counts[callee.index()].calls += 1,
                _ => bound.for_each_block(|inner, _| with_stack(|| self.count(inner))),
            }
        }
        self.counts[block.result.index()].all += 1;
    }

    pub fn uses(&self, var: Var) -> u32 {
        self.counts[var.index()].all
    }

    pub fn is_only_selected(&self, var: Var) -> bool {
        self.uses(var) == self.counts[var.index()].selections
    }

    /// The function that `outer` yields, if making it is all that `outer` does.
    pub fn curried(&self, outer: Function) -> Option<Function> {
        let block = self.program.block(outer.body);
        match self.program.definition(block.result) {
            Some(&Bound::Fun(inner)) if *block.bindings == [block.result] => {
                (self.uses(inner.name) == 0).then_some(inner)
            }
            _ => None,
        }
    }

    /// The function that `var` is, if one call is its only use. Its body is compiled at that call.
    pub fn inlined(&self, var: Var) -> Option<Function> {
        let &Bound::Fun(function) = self.program.definition(var)? else { return None };
        let is_called_once = self.uses(var) == 1 && self.counts[var.index()].calls == 1;
        let is_plain = self.uses(function.name) == 0 && self.curried(function).is_none();
        (is_called_once && is_plain).then_some(function)
    }

    /// For a call of such a function, that function and the argument.
    pub fn inlined_call(&self, bound: &Bound) -> Option<(Function, Var)> {
        let Bound::App(callee, argument) = *bound else { return None };
        Some((self.inlined(callee)?, argument))
    }
}
