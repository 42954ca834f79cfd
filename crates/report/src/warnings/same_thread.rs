//! `same-thread`: a rendezvous takes two threads, and the channel has one.

use cmltopo_source::Code;
use cmltopo_topology::Meeting;

use super::Judged;
use crate::Diagnostic;

const HELP: &str =
    "spawn a thread for one side, or use a mailbox, whose send does not wait for a receiver";

pub fn warning(judged: Judged<'_>) -> Option<Diagnostic> {
    let Judged { channel, .. } = judged;
    if judged.meeting() != Meeting::SameThread {
        return None;
    }
    let message = format!(
        "one thread does all the sending and receiving on {}, so no message can pass",
        channel.full_title()
    );
    let sends = channel.sends.iter().map(|site| judged.remark(site.location.span, "send"));
    let receives = channel.receives.iter().map(|site| judged.remark(site.location.span, "receive"));
    let stranded = judged.stranded().map(|stranded| {
        let partner = if channel.sends.is_empty() { "send" } else { "receive" };
        judged.remark(
            judged.subject.span(stranded.partner),
            &format!("this {partner} is never reached"),
        )
    });
    let related = sends.chain(receives).chain(stranded).collect();
    Some(judged.warning(Code::SameThread, channel.location.span, message, related, HELP))
}
