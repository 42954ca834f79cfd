//! What a channel or a buffer, and the operations on it, are called.

use cmltopo_ir::BufferType;

#[derive(Clone, Copy)]
pub struct Words {
    pub noun: &'static str,
    pub plural: &'static str,
    pub send: Verb,
    pub receive: Verb,
}

#[derive(Clone, Copy)]
pub struct Verb {
    /// Also the noun, as in "a send".
    pub name: &'static str,
    /// As in "nothing can send on `c`".
    pub with_object: &'static str,
    /// As in "a send on it".
    pub on_it: &'static str,
    /// Over a list of sites.
    pub heading: &'static str,
}

const SEND: Verb =
    Verb { name: "send", with_object: "send on", on_it: "send on it", heading: "Sends" };
const RECEIVE: Verb = Verb {
    name: "receive",
    with_object: "receive from",
    on_it: "receive on it",
    heading: "Receives",
};
const WRITE: Verb =
    Verb { name: "write", with_object: "write", on_it: "write of it", heading: "Writes" };
const READ: Verb =
    Verb { name: "read", with_object: "read", on_it: "read of it", heading: "Reads" };

impl Words {
    pub fn of(buffer: Option<BufferType>) -> Words {
        let (noun, plural, send, receive) = match buffer {
            None => ("channel", "channels", SEND, RECEIVE),
            Some(BufferType::Mailbox) => ("mailbox", "mailboxes", SEND, RECEIVE),
            Some(BufferType::Ivar) => ("ivar", "ivars", WRITE, READ),
            Some(BufferType::Mvar) => ("mvar", "mvars", WRITE, READ),
            Some(BufferType::Multicast) => {
                ("multicast channel", "multicast channels", SEND, RECEIVE)
            }
            Some(_) => ("buffer", "buffers", WRITE, READ),
        };
        Words { noun, plural, send, receive }
    }
}
