/// What a buffer is to the programmer. All types run alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BufferType {
    /// A send never waits.
    Mailbox,
    /// It is written once, and read any number of times.
    Ivar,
    /// It is full or empty.
    Mvar,
    /// Each port gets every message.
    Multicast,
}

impl BufferType {
    #[doc(hidden)]
    pub const ALL: [BufferType; 4] =
        [BufferType::Mailbox, BufferType::Ivar, BufferType::Mvar, BufferType::Multicast];

    /// The form that makes one in `.anf`.
    #[doc(hidden)]
    pub fn form(self) -> &'static str {
        match self {
            BufferType::Mailbox => "%mailbox",
            BufferType::Ivar => "%ivar",
            BufferType::Mvar => "%mvar",
            BufferType::Multicast => "%multicast",
        }
    }
}

impl std::fmt::Display for BufferType {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(&self.form()[1..])
    }
}
