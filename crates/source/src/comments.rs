/// Every language here has comments `(* ... *)` that nest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Comments {
    #[default]
    Ml,
    /// `(*)` is not part of one: the fibers paper applies a function to unit that way.
    SparingUnit,
}

impl Comments {
    pub fn start(self, bytes: &[u8]) -> bool {
        bytes.starts_with(b"(*") && (self == Comments::Ml || !bytes.starts_with(b"(*)"))
    }

    /// The end of the comment that opens at `start`, unless it is never closed.
    pub fn end(self, bytes: &[u8], start: usize) -> Option<usize> {
        let (mut depth, mut at) = (1usize, start + 2);
        while depth > 0 {
            (depth, at) = match *bytes.get(at..at + 2)? {
                [b'(', b'*'] if self.start(&bytes[at..]) => (depth + 1, at + 2),
                [b'(', b'*'] => (depth, at + 3),
                [b'*', b')'] => (depth - 1, at + 2),
                _ => (depth, at + 1),
            };
        }
        Some(at)
    }
}
