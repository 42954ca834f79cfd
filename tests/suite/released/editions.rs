//! A saved schedule says which edition of the library models it counts the steps of.

use cmltopo::{Check, CheckOptions, Input};
use serde_json::{Value, json};

use crate::support::root;

fn streams() -> (Input, Value) {
    let path = root().join("testdata/released/81ad536/schedules/streams.sml");
    let stored = std::fs::read_to_string(path.with_extension("schedule")).unwrap();
    (Input::path(path), serde_json::from_str(&stored).unwrap())
}

fn saved(check: &Check) -> Value {
    serde_json::from_str(&check.schedule().to_json()).unwrap()
}

#[test]
fn a_new_schedule_names_its_edition_and_replays_with_or_without_that() {
    let (input, _) = streams();
    let mut options = CheckOptions::default();
    (options.max_exhaustive, options.schedules) = (0, 1);
    let new = saved(&cmltopo::check(&input, &options).unwrap());
    assert!(new["version"] == 1 && new["models"].as_u64().unwrap() > 2, "{new}");
    for text in [new.clone(), json!({"version": 1, "schedule": new["schedule"]})] {
        let replayed = cmltopo::replay(&input, &text.to_string()).unwrap();
        assert_eq!((replayed.cut_runs, &saved(&replayed)["schedule"]), (0, &new["schedule"]));
    }
}

#[test]
fn an_old_schedule_that_is_saved_again_names_the_edition_that_it_fits() {
    let (input, mut old) = streams();
    let again = saved(&cmltopo::replay(&input, &old.to_string()).unwrap());
    old["models"] = 2.into();
    assert_eq!(again, old);
    assert_eq!(saved(&cmltopo::replay(&input, &again.to_string()).unwrap()), old);

    old["models"] = 1000.into();
    let refusal = cmltopo::replay(&input, &old.to_string()).unwrap_err().to_string();
    assert!(refusal.contains("edition 1000"), "{refusal}");
}
