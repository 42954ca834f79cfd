use cmltopo_ir::{BlockId, Builder, Index, Program, Var, with_stack};
use fixedbitset::FixedBitSet;

use super::Expanded;

/// The program with each of `helpers` defined anew wherever it is used.
pub fn copy(program: &Program, helpers: &FixedBitSet) -> Expanded {
    let mut copier = Copier {
        program,
        helpers,
        builder: Builder::with_symbols_of(program),
        copies: program.vars().collect(),
        originals: Vec::new(),
    };
    let result = copier.contents(program.main());
    Expanded { program: copier.builder.finish(result), originals: copier.originals }
}

struct Copier<'a> {
    program: &'a Program,
    helpers: &'a FixedBitSet,
    builder: Builder,
    /// The newest copy of each variable. A function is not in scope in itself under its binder, so
    /// the newest copy is the one in scope.
    copies: Vec<Var>,
    originals: Vec<Var>,
}

impl Copier<'_> {
    fn record(&mut self, original: Var, copy: Var) -> Var {
        self.copies[original.index()] = copy;
        self.originals.push(original);
        copy
    }

    fn parameter(&mut self, var: &mut Var) {
        let copy = self.builder.parameter("");
        *var = self.record(*var, copy);
    }

    fn operand(&mut self, var: Var) -> Var {
        if self.helpers.contains(var.index()) {
            self.binding(var)
        } else {
            self.copies[var.index()]
        }
    }

    fn binding(&mut self, binding: Var) -> Var {
        let mut bound = self.program.bound(binding).clone();
        bound.rename_operands(|operand| self.operand(operand));
        bound.functions_mut().for_each(|function| self.parameter(&mut function.name));
        bound.for_each_block_mut(|block, received| {
            received.into_iter().for_each(|var| self.parameter(var));
            self.builder.open();
            let result = with_stack(|| self.contents(*block));
            *block = self.builder.close(result);
        });
        let copy = self.builder.bind("", bound);
        self.record(binding, copy)
    }

    fn contents(&mut self, block: BlockId) -> Var {
        let block = self.program.block(block);
        for &binding in
            block.bindings.iter().filter(|binding| !self.helpers.contains(binding.index()))
        {
            self.binding(binding);
        }
        self.operand(block.result)
    }
}
