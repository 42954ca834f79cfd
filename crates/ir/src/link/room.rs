//! The numbers that are left unused, so that an edit moves few variables and blocks.
//!
//! A slot has room behind all its contents. Each function in it has a little at its own end too. If an
//! edit fits there, the function keeps its number, and so the code around it stays as it is.

/// Besides half of what it holds, a slot has a share of this many variables to spare, within limits.
const SPARE_VARS: usize = 100_000;
const SPARE_VARS_PER_SLOT: (usize, usize) = (16, 256);
const SPARE_PER_FUNCTION: Numbers = Numbers { vars: 8, blocks: 2 };
/// In a program with more bodies than this, functions have no room of their own.
const MOST_BODIES: usize = 10_000;

/// The first variable and block that are not yet written, or how many there are of each.
#[derive(Clone, Copy, Debug, Default)]
pub struct Numbers {
    pub vars: usize,
    pub blocks: usize,
}

/// The room in the slot that is being written.
#[derive(Default)]
pub struct Room {
    /// Where the slot's functions ended when it was last written, in the order of their ends.
    earlier: Vec<Numbers>,
    /// The same for the functions that are written so far.
    pub ends: Vec<Numbers>,
    spare: Numbers,
    unused_vars: usize,
}

impl Room {
    pub fn new(body_count: usize) -> Room {
        let spare = if body_count > MOST_BODIES { Numbers::default() } else { SPARE_PER_FUNCTION };
        Room { spare, ..Room::default() }
    }

    /// As far as they fit, the functions end where they did. Further ones get no room.
    pub fn like(earlier: &[Numbers]) -> Room {
        Room { earlier: earlier.to_vec(), ..Room::default() }
    }

    /// Where the next function ends, if its contents end at `used`.
    pub fn end_of_function(&mut self, used: Numbers) -> Numbers {
        let earlier = self.earlier.get(self.ends.len()).copied().unwrap_or_default();
        let end = Numbers {
            vars: earlier.vars.max(used.vars + self.spare.vars),
            blocks: earlier.blocks.max(used.blocks + self.spare.blocks),
        };
        self.unused_vars += end.vars - used.vars;
        self.ends.push(end);
        end
    }

    /// Where a new slot ends, if its contents start at this variable and end at `used`.
    pub fn end_of_slot(&self, first_var: usize, used: Numbers, body_count: usize) -> Numbers {
        let (least, most) = SPARE_VARS_PER_SLOT;
        let size = used.vars - first_var - self.unused_vars;
        let spare = size / 2 + (SPARE_VARS / body_count).clamp(least, most);
        Numbers { vars: used.vars + spare, blocks: used.blocks + spare / 3 }
    }
}
