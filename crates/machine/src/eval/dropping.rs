use std::cell::{Cell, RefCell};

/// Values nested deeper than this are dropped from a list, so that a long chain needs no stack.
const DEEPEST_DROP: u32 = 100;

thread_local! {
    static DROP_DEPTH: Cell<u32> = const { Cell::new(0) };
    static HAS_POSTPONED: Cell<bool> = const { Cell::new(false) };
    static POSTPONED: RefCell<Vec<Box<dyn Send>>> = const { RefCell::new(Vec::new()) };
}

#[inline(always)]
pub fn drop_flat(values: impl Send + 'static) {
    let depth = DROP_DEPTH.get();
    if depth >= DEEPEST_DROP {
        return postpone(Box::new(values));
    }
    DROP_DEPTH.set(depth + 1);
    drop(values);
    if depth == 0 && HAS_POSTPONED.get() {
        drop_postponed();
    }
    DROP_DEPTH.set(depth);
}

#[cold]
fn postpone(values: Box<dyn Send>) {
    POSTPONED.with_borrow_mut(|postponed| postponed.push(values));
    HAS_POSTPONED.set(true);
}

#[cold]
fn drop_postponed() {
    while let Some(postponed) = POSTPONED.with_borrow_mut(Vec::pop) {
        drop(postponed);
    }
    HAS_POSTPONED.set(false);
}
