//! A multicast channel is modelled by plain buffers, and a run never touches the typed one. The
//! model says which buffer stands in for it, by an operand `if asHere () then plain else typed`.

use cmltopo_ir::{Bound, BufferType, Case, Primitive, Program, Var};
use rustc_hash::FxHashMap;

use super::code::Code;
use super::host::Host;
use super::thread::Thread;
use super::value::Value;
use crate::terms::Direction;

/// Each `%case` that only picks the operand of a put or a take from two variables.
pub fn pickers(program: &Program) -> FxHashMap<Var, Direction> {
    if !program.bindings().any(|(_, bound)| bound.buffer_type() == Some(BufferType::Multicast)) {
        return FxHashMap::default();
    }
    let only_picks = |operand: Var| match program.definition(operand) {
        Some(Bound::Case(case)) => {
            is_as_here(program, case.scrutinee)
                && case.arms.len() == 2
                && case.arms.iter().all(|arm| {
                    let block = program.block(arm.body);
                    block.bindings.is_empty() && block.result != arm.payload
                })
        }
        _ => false,
    };
    let operands = program.bindings().filter_map(|(_, bound)| match *bound {
        Bound::Put(buffer, _) => Some((buffer, Direction::Send)),
        Bound::TakeEvt(buffer) => Some((buffer, Direction::Receive)),
        _ => None,
    });
    operands.filter(|&(operand, _)| only_picks(operand)).collect()
}

/// The models' test that every run passes, and whose outcome the analysis does not know.
fn is_as_here(program: &Program, test: Var) -> bool {
    let bound = program.definition(test);
    matches!(bound, Some(Bound::Primitive(Primitive::Equal, sides)) if sides[0] == sides[1])
}

impl Thread {
    pub(super) fn note_stand_in(&self, code: &Code<'_>, host: &mut impl Host, x: Var, case: &Case) {
        let picked = |rank: usize| self.read(code.result(case.arms[rank].body));
        if let Some(&direction) = code.pickers.get(&x)
            && let (Value::Shared(plain), Value::Shared(typed)) = (&picked(0), &picked(1))
            && *code.program.bound(plain.binder) == Bound::Buffer(None)
            && code.program.bound(typed.binder).buffer_type() == Some(BufferType::Multicast)
        {
            host.stands_in(plain, typed, direction);
        }
    }
}
