/// Steps for a whole program: a base, and more for each variable.
const BASE_STEPS: usize = 4_000_000;
const STEPS_PER_VARIABLE: usize = 50;
/// What a channel may spend when the others have used everything up.
const LEAST_SHARE: usize = 1_000;
/// After this many channels have run out, the rest get a tenth of that.
const MOST_FAILURES: usize = 2_000;

/// Bounds the work of one analysis over all channels, so that no input makes it hang.
#[derive(Debug)]
pub struct Budget {
    reserve: usize,
    share: usize,
    failures: usize,
}

impl Budget {
    pub fn new(var_count: usize) -> Budget {
        Budget { reserve: BASE_STEPS + STEPS_PER_VARIABLE * var_count, share: 0, failures: 0 }
    }

    /// Gives the next channel half of what is left.
    pub fn next_channel(&mut self) {
        let left = self.left();
        self.failures += usize::from(self.is_spent());
        self.share = (left / 2).max(if self.failures > MOST_FAILURES {
            LEAST_SHARE / 10
        } else {
            LEAST_SHARE
        });
        self.reserve = left.saturating_sub(self.share);
    }

    /// The channel's result is settled. It goes on a little, since others can share what it finishes.
    pub fn hurry(&mut self) {
        let kept = self.share.min(LEAST_SHARE);
        self.reserve += self.share - kept;
        self.share = kept;
    }

    pub fn left(&self) -> usize {
        self.reserve + self.share
    }

    pub fn give_up(&mut self) {
        self.reserve += std::mem::take(&mut self.share);
    }

    pub fn spend(&mut self, steps: usize) {
        self.share = self.share.saturating_sub(steps);
    }

    pub fn is_spent(&self) -> bool {
        self.share == 0
    }
}
