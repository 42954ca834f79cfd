use crate::eval::Offered;

/// What an offer waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Awaited {
    /// A thread that offers to receive on this channel.
    Receiver(u64),
    Sender(u64),
    /// A change of this cell, buffer or nack.
    Resource(u64),
    End(i64),
    Time(i64),
    Idle,
}

impl Awaited {
    pub fn by(event: &Offered) -> Option<Awaited> {
        match event {
            Offered::Send(channel, _) => Some(Awaited::Receiver(channel.id)),
            Offered::Receive(channel) => Some(Awaited::Sender(channel.id)),
            Offered::Take(resource, _) | Offered::Peek(resource) | Offered::Nack(resource) => {
                Some(Awaited::Resource(resource.id))
            }
            Offered::Join(thread) => Some(Awaited::End(*thread)),
            Offered::Timer(time) => Some(Awaited::Time(*time)),
            Offered::Idle => Some(Awaited::Idle),
            Offered::Always(_) | Offered::Otherwise(_) => None,
        }
    }

    /// What the partner in a rendezvous waits for.
    pub fn counterpart(self) -> Option<Awaited> {
        match self {
            Awaited::Receiver(channel) => Some(Awaited::Sender(channel)),
            Awaited::Sender(channel) => Some(Awaited::Receiver(channel)),
            _ => None,
        }
    }
}
