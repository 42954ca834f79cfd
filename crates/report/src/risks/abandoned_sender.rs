//! `abandoned-sender`

use cmltopo_ir::Var;
use cmltopo_source::Code;

use super::Draft;

pub fn draft(channel: &str, sends: Var, receives: Var) -> Draft {
    Draft {
        code: Code::AbandonedSender,
        at: sends,
        message: format!(
            "this send may wait for ever, since the receiver may go on without the message on {channel}"
        ),
        remarks: vec![(receives, "the receiver's last offer".to_owned())],
        help: "send to an ivar or a mailbox, or let the sender choose between the send and a nack or a stop signal",
    }
}
