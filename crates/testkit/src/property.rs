use std::cell::RefCell;

use proptest::prelude::{Strategy, any, prop};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

use crate::{Forms, Generated, generate};

/// Tests `property` on `count` seeded programs. Panics with the smallest failure that it can find.
pub fn for_programs(
    forms: Forms,
    seed: u64,
    count: u32,
    mut property: impl FnMut(&Generated) -> Result<(), String>,
) {
    let choices = prop::collection::vec(any::<u8>(), 0..400);
    for_all(
        choices,
        seed,
        count,
        |choices| generate(choices, forms).source,
        |choices| property(&generate(choices, forms)),
    );
}

pub fn for_all<S: Strategy>(
    strategy: S,
    seed: u64,
    count: u32,
    show: impl Fn(&S::Value) -> String,
    property: impl FnMut(&S::Value) -> Result<(), String>,
) {
    let config = Config {
        cases: count,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 20_000,
        ..Config::default()
    };
    let property = RefCell::new(property);
    match TestRunner::new(config)
        .run(&strategy, |case| property.borrow_mut()(&case).map_err(TestCaseError::fail))
    {
        Ok(()) => {}
        Err(TestError::Fail(reason, case)) => panic!("{reason}\n{}", show(&case)),
        Err(aborted) => panic!("{aborted}"),
    }
}
