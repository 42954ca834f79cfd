use std::cell::{Cell, RefCell};

/// Values nested deeper than this are dropped from a list, so that a long chain needs no stack.
const DEEPEST_DROP: u32 = 100;

thread_local! {
    static DROP_DEPTH: Cell<u32> = const { Cell::new(0) };
    static POSTPONED: RefCell<Vec<Box<dyn Send>>> = const { RefCell::new(Vec::new()) };
}

pub fn drop_flat(values: impl Send + 'static) {
    let depth = DROP_DEPTH.get();
    if depth >= DEEPEST_DROP {
        return POSTPONED.with_borrow_mut(|postponed| postponed.push(Box::new(values)));
    }
    DROP_DEPTH.set(depth + 1);
    drop(values);
    while depth == 0
        && let Some(postponed) = POSTPONED.with_borrow_mut(Vec::pop)
    {
        drop(postponed);
    }
    DROP_DEPTH.set(depth);
}
