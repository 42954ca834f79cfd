/// Every language here has comments `(* ... *)` that nest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Comments {
    #[default]
    Ml,
    /// `(*)` is not part of one: the fibers paper applies a function to unit that way.
    SparingUnit,
    /// `(*)` starts one that ends with its line, as in Successor ML.
    WithLines,
}

impl Comments {
    pub fn start(self, bytes: &[u8]) -> bool {
        bytes.starts_with(b"(*") && (self != Comments::SparingUnit || !bytes.starts_with(b"(*)"))
    }

    /// The end of the comment that opens at `start`, unless it is never closed.
    pub fn end(self, bytes: &[u8], start: usize) -> Option<usize> {
        let (mut depth, mut at) = (0usize, start);
        loop {
            (depth, at) = match (&bytes[at..], self) {
                (rest @ [b'(', b'*', b')', ..], Comments::WithLines) => {
                    (depth, at + rest.iter().take_while(|byte| !b"\n\r".contains(byte)).count())
                }
                ([b'(', b'*', b')', ..], Comments::SparingUnit) => (depth, at + 3),
                ([b'(', b'*', ..], _) => (depth + 1, at + 2),
                ([b'*', b')', ..], _) => (depth - 1, at + 2),
                ([_, ..], _) => (depth, at + 1),
                ([], _) => return None,
            };
            if depth == 0 {
                return Some(at);
            }
        }
    }
}
