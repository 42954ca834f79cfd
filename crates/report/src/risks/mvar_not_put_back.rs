//! `mvar-not-put-back`

use cmltopo_ir::Var;
use cmltopo_source::Code;

use super::Draft;

pub fn draft(mvar: &str, takes: Var) -> Draft {
    Draft {
        code: Code::MvarNotPutBack,
        at: takes,
        message: format!(
            "{mvar} is taken here and may not be put back, so the next take would wait for ever"
        ),
        remarks: Vec::new(),
        help: "call `mPut` on every path, and in a handler that raises again",
    }
}
