use std::cell::RefCell;

use proptest::prelude::{any, prop};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

use crate::{Forms, Generated, generate};

/// Tests `property` on `count` seeded programs. Panics with the smallest failure that it can find.
pub fn for_programs(
    forms: Forms,
    seed: u64,
    count: u32,
    property: impl FnMut(&Generated) -> Result<(), String>,
) {
    let config = Config {
        cases: count,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 20_000,
        ..Config::default()
    };
    let property = RefCell::new(property);
    let holds = |choices: &[u8]| property.borrow_mut()(&generate(choices, forms));
    let choices = prop::collection::vec(any::<u8>(), 0..400);
    match TestRunner::new(config)
        .run(&choices, |choices| holds(&choices).map_err(TestCaseError::fail))
    {
        Ok(()) => {}
        Err(TestError::Fail(reason, choices)) => {
            panic!("{reason}\n{}", generate(&choices, forms).source)
        }
        Err(aborted) => panic!("{aborted}"),
    }
}
