//! `lock-order`

use cmltopo_ir::Var;
use cmltopo_source::Code;

use super::Draft;

pub fn draft(first: &str, second: &str, ours: [Var; 2], theirs: [Var; 2]) -> Draft {
    Draft {
        code: Code::LockOrder,
        at: ours[1],
        message: format!(
            "two threads may wait for each other, since they take {first} and {second} in opposite orders"
        ),
        remarks: vec![
            (ours[0], format!("one takes {first}")),
            (theirs[0], format!("the other takes {second}")),
            (theirs[1], format!("and waits for {first}")),
        ],
        help: "take the mvars in one order everywhere",
    }
}
