//! Threads that start through one large wrapper are told apart, and only where they differ.

use cmltopo::{CheckOptions, Input};

use crate::support::{expectations, kinds, testdata};

#[test]
fn each_channel_gets_the_kind_that_runs_show() {
    let mut options = CheckOptions::default();
    (options.schedules, options.max_exhaustive) = (20, 100);
    for path in testdata("wrappers", "sml") {
        let expected = expectations(&std::fs::read_to_string(&path).unwrap());
        assert!(!expected.is_empty(), "{path:?}");
        assert_eq!(kinds(&cmltopo::analyze(&Input::path(&path)).unwrap()), expected, "{path:?}");
        let check = cmltopo::check(&Input::path(&path), &options).unwrap();
        let is_exact = check.channels.iter().all(|channel| channel.exact);
        assert!(check.sound && is_exact, "{path:?}: {:?}", check.channels);
    }
}
