//! `unanswered-request`

use cmltopo_ir::{Bound, Var};
use cmltopo_source::Code;

use super::Draft;
use crate::Subject;

pub fn draft(subject: Subject<'_>, channel: &str, asked: Var, waits: Var) -> Draft {
    let (partner, role) = match subject.program().bound(asked) {
        Bound::Spawn(_) => ("its thread may end", "the thread that should answer starts here"),
        _ => ("the server may go on", "the server gets the request here"),
    };
    Draft {
        code: Code::UnansweredRequest,
        at: waits,
        message: format!("this may wait for ever, since {partner} without an answer on {channel}"),
        remarks: vec![(asked, role.to_owned())],
        help: "answer on every path, with an `option` or the exception where there is no result",
    }
}
