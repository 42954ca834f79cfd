//! Each folder of `testdata/released` holds files that one release wrote. They are never written
//! again.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{cmltopo, testdata};

const RELEASES: [&str; 3] = ["0.1.0", "81ad536", "eefead6"];

fn stored(folder: &str, extension: &str) -> Vec<PathBuf> {
    RELEASES.map(|release| testdata(&format!("released/{release}/{folder}"), extension)).concat()
}

fn beside(path: &Path, extension: &str) -> String {
    std::fs::read_to_string(path.with_extension(extension)).unwrap()
}

#[test]
fn lowered_and_specialized_programs_print_what_they_printed() {
    for path in [stored("lowered", "anf"), stored("specialized", "anf")].concat() {
        let output = cmltopo(&["run", path.to_str().unwrap()], "");
        assert_eq!((output.status, output.stdout), (0, beside(&path, "out")), "{path:?}");
    }
}

#[test]
fn lowered_programs_keep_the_facts_that_were_proved() {
    for path in stored("lowered", "anf") {
        let now = cmltopo(&["analyze", path.to_str().unwrap(), "--format", "json"], "").json();
        let kinds: Vec<_> =
            now["channels"].as_array().unwrap().iter().map(|c| &c["kind"]).collect();
        let then: Vec<Value> = beside(&path, "kinds").lines().map(Value::from).collect();
        assert_eq!(kinds, then.iter().collect::<Vec<_>>(), "{path:?}");
    }
}

fn each(items: &Value, part: impl Fn(&Value) -> Value) -> Value {
    items.as_array().unwrap().iter().map(part).collect()
}

fn blocked_lines(finding: &Value) -> Value {
    each(&finding["blocked"], |place| place["line"].clone())
}

fn line(finding: &Value) -> Value {
    finding["location"]["line"].clone()
}

/// What a replay showed of the run, without what the analysis says of it.
fn run_in(check: &Value) -> Value {
    serde_json::json!({
        "sound": check["sound"],
        "cut_runs": check["cut_runs"],
        "left_waiting": check["left_waiting"],
        "deadlocks": each(&check["deadlocks"], blocked_lines),
        "stuck": each(&check["stuck"], line),
        "observed": each(&check["channels"], |channel| channel["observed"].clone()),
    })
}

/// What releases after the first show besides.
fn warnings_in(check: &Value) -> Value {
    serde_json::json!({
        "leaks": each(&check["leaks"], blocked_lines),
        "uncaught": each(&check["uncaught"], line),
        "waiting": each(&check["waiting"], line),
        "observed": each(&check["buffers"], |buffer| buffer["observed"].clone()),
    })
}

#[test]
fn saved_schedules_replay_the_same_run() {
    for path in [stored("schedules", "sml"), stored("schedules", "anf")].concat() {
        let schedule = path.with_extension("schedule");
        let (program, schedule) = (path.to_str().unwrap(), schedule.to_str().unwrap());
        let flags = std::fs::read_to_string(path.with_extension("flags")).unwrap_or_default();
        let mut arguments = vec!["check", program, "--replay", schedule, "--format", "json"];
        arguments.extend(flags.split_whitespace());
        let now = cmltopo(&arguments, "").json();
        let then: Value = serde_json::from_str(&beside(&path, "json")).unwrap();
        assert_eq!(run_in(&now), run_in(&then), "{path:?}");
        if then.get("leaks").is_some() {
            assert_eq!(warnings_in(&now), warnings_in(&then), "{path:?}");
        }
        assert_has_fields(&now, &then);
    }
}

fn assert_has_fields(now: &Value, then: &Value) {
    match then {
        Value::Object(fields) => {
            for (name, old) in fields {
                assert_has_fields(now.get(name).unwrap_or_else(|| panic!("{name} is gone")), old);
            }
        }
        Value::Array(items) => {
            for (new, old) in now.as_array().unwrap().iter().zip(items) {
                assert_has_fields(new, old);
            }
        }
        _ => assert_eq!(std::mem::discriminant(now), std::mem::discriminant(then)),
    }
}
