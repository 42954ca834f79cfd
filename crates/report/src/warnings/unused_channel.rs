//! `unused-channel`: the creation can run, and no operation on it can.

use cmltopo_ir::BufferType;
use cmltopo_source::Code;

use super::Judged;
use crate::Diagnostic;

const HELP: &str = "remove it, or see why the code that uses it is never reached";

pub fn warning(judged: Judged<'_>) -> Option<Diagnostic> {
    let Judged { channel, .. } = judged;
    if channel.escapes || !channel.sends.is_empty() || !channel.receives.is_empty() {
        return None;
    }
    // `iGetEvt (iVar ())` is a way to write an event that never happens.
    if channel.buffer_type == Some(BufferType::Ivar) && channel.name.is_none() {
        return None;
    }
    let uses = match channel.buffer_type {
        Some(BufferType::Ivar | BufferType::Mvar) => "writes or reads",
        _ => "sends or receives on",
    };
    let message = format!("nothing that can run {uses} {}", channel.full_title());
    Some(judged.warning(Code::UnusedChannel, channel.location.span, message, Vec::new(), HELP))
}
