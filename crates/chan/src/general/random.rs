//! Random numbers for choices, different in every thread.

use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};

thread_local! {
    static STATE: Cell<u64> = Cell::new(RandomState::new().hash_one(0_u8));
}

pub fn random_below(bound: usize) -> usize {
    // A model must repeat itself.
    if cfg!(test) || bound < 2 {
        return 0;
    }
    // Knuth's multiplier; the high bits are the good ones.
    let state = STATE.get().wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
    STATE.set(state);
    (((state >> 32) * bound as u64) >> 32) as usize
}
