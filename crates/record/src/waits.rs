//! The threads that a run left waiting for ever, and what each waits for.

use cmltopo_ir::BufferType;
use cmltopo_source::Span;

/// Threads that were started at one place, and wait at one place for the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stance {
    pub site: Option<Span>,
    pub threads: usize,
    pub is_main: bool,
    pub spawn: Option<Span>,
    /// The branches of the `sync`. Those that are a library's own events are missing.
    pub wants: Vec<Want>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Want {
    Offer {
        is_send: bool,
        /// `None` for a channel.
        buffer: Option<BufferType>,
        creation: Option<Span>,
    },
    Join,
    Nack,
    Barrier,
    /// A server of `SimpleRPC` waits for a client.
    Calls,
    /// Its client waits for the result.
    Reply,
    /// A later release has written it.
    Unknown,
}

/// The inner `None` is a channel.
pub(crate) fn sort_named(name: &str) -> Option<Option<BufferType>> {
    match name {
        "channel" => Some(None),
        "mailbox" => Some(Some(BufferType::Mailbox)),
        "ivar" => Some(Some(BufferType::Ivar)),
        "mvar" => Some(Some(BufferType::Mvar)),
        "multicast" => Some(Some(BufferType::Multicast)),
        _ => None,
    }
}

/// `None` if `place` finds a place damaged.
pub(crate) fn wants_named(
    word: &str,
    place: impl Fn(&str) -> Option<Option<Span>>,
) -> Option<Vec<Want>> {
    let mut wants: Vec<Want> = Vec::new();
    for want in word.split('+').filter(|&want| want != "none") {
        wants.push(match want.split(',').collect::<Vec<&str>>()[..] {
            [direction @ ("send" | "receive"), sort, creation, ..] => {
                let (creation, is_send) = (place(creation)?, direction == "send");
                let offer = |buffer| Want::Offer { is_send, buffer, creation };
                sort_named(sort).map_or(Want::Unknown, offer)
            }
            ["join"] => Want::Join,
            ["nack"] => Want::Nack,
            ["barrier"] => Want::Barrier,
            ["calls"] => Want::Calls,
            ["reply"] => Want::Reply,
            _ => Want::Unknown,
        });
    }
    Some(wants)
}
