//! `unreceived-send`: a send that nothing can receive. Only a channel makes its sender wait.

use cmltopo_source::Code;

use super::Judged;
use super::no_partner::Lack;
use crate::Diagnostic;

pub fn warnings(judged: Judged<'_>) -> Vec<Diagnostic> {
    let Judged { channel, .. } = judged;
    if channel.escapes || channel.buffer_type.is_some() || !channel.receives.is_empty() {
        return Vec::new();
    }
    let lack = Lack {
        code: Code::UnreceivedSend,
        own: channel.words().send,
        partner: channel.words().receive,
        help: "receive the message in another thread, or use a mailbox if nobody has to",
    };
    lack.warnings(judged)
}
