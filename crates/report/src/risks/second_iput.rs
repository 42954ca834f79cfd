//! `second-iput`

use cmltopo_ir::Var;
use cmltopo_source::Code;

use super::Draft;
use crate::Subject;

pub fn draft(subject: Subject<'_>, ivar: &str, first: Var, second: Var) -> Draft {
    let is_one_place = subject.span(first) == subject.span(second);
    let earlier = if is_one_place { "it runs more than once" } else { "the other `iPut`" };
    Draft {
        code: Code::SecondIput,
        at: second,
        message: format!("{ivar} may be full already, and then this ends its thread with `Put`"),
        remarks: vec![(first, earlier.to_owned())],
        help: "add `handle SyncVar.Put => ()` if the first value should win",
    }
}
