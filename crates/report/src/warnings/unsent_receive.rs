//! `unsent-receive`: a receive or a read for which nothing can send or write.

use cmltopo_ir::BufferType;
use cmltopo_source::Code;
use cmltopo_topology::Meeting;

use super::Judged;
use super::no_partner::Lack;
use crate::Diagnostic;

pub fn warnings(judged: Judged<'_>) -> Vec<Diagnostic> {
    let Judged { channel, .. } = judged;
    let stays_empty = match channel.buffer_type {
        None => channel.sends.is_empty(),
        // An `mSwap` counts as a send, but cannot fill an empty mvar.
        Some(_) => judged.meeting() == Meeting::Lacking,
    };
    if channel.escapes || !stays_empty {
        return Vec::new();
    }
    let help = match channel.buffer_type {
        Some(BufferType::Ivar) => "call `iPut` on it, before this read or in another thread",
        Some(BufferType::Mvar) => "make it with `mVarInit`, or fill it with `mPut` first",
        Some(BufferType::Multicast) => "call `multicast` on the channel once the port is made",
        _ => "start the thread that is meant to send, and check that it sends where this receives",
    };
    let words = channel.words();
    Lack { code: Code::UnsentReceive, own: words.receive, partner: words.send, help }
        .warnings(judged)
}
