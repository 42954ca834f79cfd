//! A call that tells whether it has used the channel, as in `if tryServe r then rest else r :: rest`.

use cmltopo_flow::Value;
use cmltopo_ir::{BlockId, Bound, Case, Tag, Var};

use super::shape::{Holders, Mark, Shape, shape_in};
use crate::index::FlowIndex;

/// In the order of [`Summary::by_truth`](super::Summary).
pub const TRUTHS: [Mark; 2] = [Mark::NotTrue, Mark::NotFalse];

/// More values than this are taken to be no truth values.
const MOST_VALUES: usize = 4;

impl Shape {
    /// Its mark, if that is about a truth value.
    pub fn truth(self) -> Option<Mark> {
        self.mark().filter(|mark| TRUTHS.contains(mark))
    }
}

/// Whether a value with this mark may take the arm of this tag.
pub fn may_take(mark: Option<Mark>, tag: Tag) -> bool {
    !matches!((mark, tag), (Some(Mark::NotTrue), Tag::TRUE) | (Some(Mark::NotFalse), Tag::FALSE))
}

/// The mark that fits all that these blocks return, if they return one truth value.
pub fn truth_returned(
    index: &FlowIndex<'_>,
    blocks: impl Iterator<Item = BlockId>,
) -> Option<Mark> {
    let mut values = blocks.flat_map(|block| index.flow.returned(block)).copied();
    let tag = index.tag_of(values.next()?)?;
    let is_same =
        |(rank, value): (usize, Value)| rank < MOST_VALUES && index.tag_of(value) == Some(tag);
    let mark = match tag {
        Tag::FALSE => Mark::NotTrue,
        Tag::TRUE => Mark::NotFalse,
        _ => return None,
    };
    values.enumerate().all(is_same).then_some(mark)
}

/// The mark of a `case` on a marked truth value, or of a call to a function that is just that, as
/// `not` is.
pub fn truth_passed_on(index: &FlowIndex<'_>, binding: Var, used: &Holders) -> Option<Mark> {
    let truth_of = |var: Var| shape_in(used, var).truth();
    let (mark, case) = match index.program.bound(binding) {
        Bound::Case(case) => (truth_of(case.scrutinee)?, &**case),
        &Bound::App(callee, argument) => (truth_of(argument)?, only_case_of(index, callee)?),
        _ => return None,
    };
    let arms = case.arms.iter().filter(|arm| may_take(Some(mark), arm.tag));
    truth_returned(index, arms.map(|arm| arm.body).chain(case.default))
}

/// The `case` on its parameter whose value the one possible callee returns.
fn only_case_of<'a>(index: &FlowIndex<'a>, callee: Var) -> Option<&'a Case> {
    let &[callee] = index.flow.values(callee) else { return None };
    let (_, function) = index.flow.function(index.program, callee)?;
    match index.program.definition(index.program.block(function.body).result)? {
        Bound::Case(case) if case.scrutinee == function.parameter => Some(case),
        _ => None,
    }
}
