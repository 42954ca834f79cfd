//! Chooses the small helper functions of which each use gets a copy. Any choice is sound.
//!
//! A 0-CFA joins all that is passed to one function. Two channels that go through one helper would
//! look alike from there on, and so would two servers that one helper spawns. Copying changes no
//! run, so what holds of all copies of a creation holds of the creation.

use cmltopo_flow::{Flow, Value};
use cmltopo_ir::{BlockId, Bound, Index, Program, Var, with_stack};
use fixedbitset::FixedBitSet;

/// A helper has at most this many bindings, with the helpers that it uses.
const LARGEST_HELPER: usize = 400;
/// How many bindings all copies of one helper may have. Each next limit is tried if the one before
/// makes the program too large.
const LIMITS: [usize; 4] = [usize::MAX, 1_000, 250, 60];
/// How many bindings copying may add.
const MOST_GROWTH: usize = 30_000;

/// The `fun` bindings to copy, and whether the growth of the program limited them.
pub fn helpers(program: &Program, flow: &Flow) -> (FixedBitSet, bool) {
    let mixed = mixed_parameters(program, flow);
    let mut uses: Vec<u32> = vec![0; program.var_count()];
    program
        .bindings()
        .for_each(|(_, bound)| bound.for_each_operand(|operand| uses[operand.index()] += 1));
    let most = program.bindings().count() + MOST_GROWTH;
    let within_budget = |limit: usize| {
        let mut sizer = Sizer {
            program,
            flow,
            mixed: &mixed,
            uses: &uses,
            limit,
            copy_sizes: vec![0; program.var_count()],
        };
        let (size, _) = sizer.block(program.main());
        let helpers =
            sizer.copy_sizes.iter().enumerate().filter(|(_, size)| **size > 0).map(|(var, _)| var);
        (size <= most).then(|| (helpers.collect(), limit < LIMITS[0]))
    };
    LIMITS.into_iter().find_map(within_budget).unwrap_or((FixedBitSet::new(), true))
}

/// The parameters that may get two different values of which either can lead to a channel.
fn mixed_parameters(program: &Program, flow: &Flow) -> FixedBitSet {
    let mut is_inert = FixedBitSet::with_capacity(program.var_count());
    let carries = |is_inert: &FixedBitSet, value: &Value| {
        value.binder().is_some_and(|binder| !is_inert.contains(binder.index()))
    };
    let data = || {
        program.bindings().filter(|(var, bound)| {
            matches!(bound, Bound::Record(_) | Bound::Construct(..)) && flow.runs(*var)
        })
    };
    is_inert.extend(data().map(|(var, _)| var.index()));
    // Data mostly holds older data, so a few passes find nearly all.
    for (var, bound) in (0..3).flat_map(|_| data()) {
        bound.for_each_operand(|part| {
            if flow.values(part).iter().take(16).any(|value| carries(&is_inert, value)) {
                is_inert.remove(var.index());
            }
        });
    }
    let is_mixed = |&parameter: &Var| {
        flow.values(parameter).len() > 1
            && flow.values(parameter).iter().any(|value| carries(&is_inert, value))
    };
    let parameters = program
        .bindings()
        .flat_map(|(_, bound)| bound.functions())
        .map(|function| function.parameter);
    parameters.filter(is_mixed).map(Index::index).collect()
}

struct Sizer<'a> {
    program: &'a Program,
    flow: &'a Flow,
    mixed: &'a FixedBitSet,
    uses: &'a [u32],
    limit: usize,
    /// For a helper, how many bindings each use of it adds; else 0.
    copy_sizes: Vec<u32>,
}

impl Sizer<'_> {
    /// The size of the block once its helpers are copied, and whether copying the block could help.
    fn block(&mut self, block: BlockId) -> (usize, bool) {
        let block = self.program.block(block);
        let (mut total, mut any_gains) = (0, false);
        for &binding in &block.bindings {
            let bound = self.program.bound(binding);
            // Copies of a function that makes a cell make different cells.
            let mut gains = matches!(bound, Bound::Ref(_) | Bound::Array(_) | Bound::Buffer)
                && self.flow.contents(binding).len() > 1;
            gains |=
                bound.functions().any(|function| self.mixed.contains(function.parameter.index()));
            let mut size = 1;
            bound.for_each_operand(|operand| size += self.copy_sizes[operand.index()] as usize);
            bound.for_each_block(|inner, _| {
                let (inner_size, inner_gains) = with_stack(|| self.block(inner));
                size += inner_size;
                gains |= inner_gains;
            });
            any_gains |= gains;
            if gains
                && size <= LARGEST_HELPER
                && size * self.uses[binding.index()] as usize <= self.limit
                && matches!(bound, Bound::Fun(_))
            {
                self.copy_sizes[binding.index()] = size as u32;
            } else {
                total += size;
            }
        }
        (total + self.copy_sizes[block.result.index()] as usize, any_gains)
    }
}
