//! `blocks-under-mvar`

use cmltopo_ir::Var;
use cmltopo_source::Code;

use super::Draft;

pub fn draft(mvar: &str, takes: Var, blocks: Var, partner_takes: Var) -> Draft {
    Draft {
        code: Code::BlocksUnderMvar,
        at: blocks,
        message: format!(
            "this may wait for ever, since it holds {mvar} and its partner may need that first"
        ),
        remarks: vec![
            (takes, format!("{mvar} is taken here")),
            (partner_takes, "the partner waits for it here".to_owned()),
        ],
        help: "put the mvar back before waiting, or send through a mailbox, which never waits",
    }
}
