//! Copying a program, and taking results back to the original.

use cmltopo_ir::{BlockId, Bound, Builder, Index, Program, Var, with_stack};
use fixedbitset::FixedBitSet;

use crate::ChannelUse;

pub struct Copied {
    pub program: Program,
    /// For each variable, the one that it is a copy of.
    originals: Vec<Var>,
}

impl Copied {
    pub fn original(&self, var: Var) -> Var {
        self.originals[var.index()]
    }

    /// From what holds of the copies to what holds of the creations `originals`, given in order.
    pub fn merge(
        &self,
        originals: impl Iterator<Item = Var>,
        copies: Vec<ChannelUse>,
    ) -> Vec<ChannelUse> {
        let mut channels: Vec<ChannelUse> = originals.map(ChannelUse::unreached).collect();
        for copy in copies
            .iter()
            .filter(|copy| copy.reached)
            .filter_map(|copy| copy.renamed(|var| Some(self.original(var))))
        {
            let rank = channels.partition_point(|channel| channel.creation < copy.creation);
            channels[rank].absorb(copy);
        }
        channels.iter_mut().for_each(ChannelUse::tidy);
        channels
    }
}

/// A program of just these `bindings` of the main block, which must include all that they use, with
/// each of `helpers` defined anew wherever it is used.
pub fn copy(program: &Program, bindings: &[Var], helpers: &FixedBitSet) -> Copied {
    let mut copier = Copier {
        program,
        helpers,
        builder: Builder::with_symbols_of(program),
        copies: program.vars().collect(),
        originals: Vec::new(),
    };
    copier.bindings(bindings);
    // No analysis looks at the main block's result.
    let result = copier.builder.bind("", Bound::Unit);
    copier.originals.push(program.block(program.main()).result);
    Copied { program: copier.builder.finish(result), originals: copier.originals }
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

    fn bindings(&mut self, bindings: &[Var]) {
        for &binding in bindings.iter().filter(|binding| !self.helpers.contains(binding.index())) {
            self.binding(binding);
        }
    }

    fn contents(&mut self, block: BlockId) -> Var {
        let block = self.program.block(block);
        self.bindings(&block.bindings);
        self.operand(block.result)
    }
}
