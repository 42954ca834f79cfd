//! `cmltopo check`, and the meaning of events.

use cmltopo::{Check, CheckOptions};
use serde_json::json;

use crate::support::{anf, cmltopo};

const DEADLOCK: &str = "testdata/findings/deadlock.anf";

fn check(source: &str) -> Check {
    cmltopo::check(&anf(source), &CheckOptions::default()).unwrap()
}

fn created(source: &str) -> Vec<String> {
    let check = check(source);
    assert!(check.exhaustive && check.sound);
    check
        .channels
        .into_iter()
        .filter(|channel| channel.observed.is_some())
        .filter_map(|channel| channel.name)
        .collect()
}

#[test]
fn idle_servers_are_only_counted() {
    let output = cmltopo(&["check", "testdata/anf/server.anf", "--format", "json"], "");
    let result = output.json();
    assert_eq!(
        (output.status, &result["sound"], &result["exhaustive"]),
        (0, &json!(true), &json!(true))
    );
    assert_eq!((&result["deadlocks"], &result["left_waiting"]), (&json!([]), &json!(1)));
    assert_eq!(
        (&result["channels"][0]["kind"], &result["channels"][0]["observed"]),
        (&json!("fan-in"), &json!("fan-in"))
    );
}

#[test]
fn a_deadlock_shows_its_threads_and_messages() {
    let output = cmltopo(&["check", DEADLOCK], "");
    assert_eq!(output.status, 1);
    assert!(
        output.stdout.contains("main is blocked here")
            && output.stdout.contains("thread of line 6 sends on `c` to thread of line 5"),
        "{output:?}"
    );
    let result = cmltopo(&["check", DEADLOCK, "--format", "json"], "").json();
    assert_eq!(
        result["deadlocks"][0]["blocked"],
        json!([{ "file": DEADLOCK, "line": 7, "column": 11 }])
    );
}

#[test]
fn a_schedule_is_saved_as_the_stored_one_and_replays() {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("run.json");
    cmltopo(&["check", DEADLOCK, "--save-schedule", saved.to_str().unwrap()], "");
    let expected = "\
sequenceDiagram
    participant t0 as main
    participant t1 as thread of line 5
    participant t2 as thread of line 6
    t0-->>t1: spawn, line 5
    t0-->>t2: spawn, line 6
    t2->>t1: c, line 6
    Note over t2: ends, line 6
    Note over t0: blocked at line 7
    Note over t0,t2: main waits to receive on c, but thread of line<br/>6, which last sent on it at line 6, has<br/>ended.
";
    for schedule in [saved.to_str().unwrap(), "testdata/findings/deadlock.v1.json"] {
        let output = cmltopo(&["check", DEADLOCK, "--replay", schedule, "--format", "mermaid"], "");
        assert_eq!((output.status, output.stdout.as_str()), (1, expected));
    }
}

#[test]
fn a_schedule_that_does_not_fit_is_refused() {
    let refusal = |saved| cmltopo::replay(&anf("let u = () in u"), saved).unwrap_err().to_string();
    assert!(refusal(r#"{"version":1,"schedule":[[0,0],[0,0,9,9]]}"#).contains("move 2"));
    assert!(refusal(r#"{"version":2,"schedule":[]}"#).contains("version 2"));
    assert!(refusal("[").contains("no saved schedule"));
}

#[test]
fn a_stuck_thread_is_reported_at_its_place() {
    let check = check("let u = () in\nlet t = spawn { let r = u u in r } in t");
    let stuck = &check.stuck[0];
    assert_eq!(
        (stuck.message.as_str(), stuck.location.line, stuck.location.column),
        ("this needs a function", 2, 25)
    );
    assert!(check.has_findings() && check.deadlocks.is_empty());
}

#[test]
fn unseen_code_cannot_be_run() {
    let error =
        cmltopo::check(&anf("let f = %unknown in let r = f f in r"), &CheckOptions::default())
            .unwrap_err();
    assert_eq!(error.diagnostics()[0].code, "cannot-run");
}

#[test]
fn endless_programs_stop_at_the_bound_and_starve_no_thread() {
    let mut options = CheckOptions::default();
    (options.schedules, options.max_steps) = (3, 20_000);
    let wide_choice =
        format!("let e = never in {} let r = sync e in", "let e = choose e e in ".repeat(60));
    for hog in [
        "let r = f x in",
        "let t = spawn { let r = f x in r } in let t = spawn { let r = f x in r } in",
        &wide_choice,
    ] {
        let source = format!(
            "let u = () in let f = fun f x {{ {hog} x }} in let t = spawn {{ let r = f u in r }} in
             let e = always u in let r = sync e in let r = sync e in let late = channel in late"
        );
        let check = cmltopo::check(&anf(&source), &options).unwrap();
        assert!(
            !check.exhaustive && check.cut_runs == 3 && check.channels[0].observed.is_some(),
            "{hog}"
        );
    }
}

#[test]
fn only_the_nacks_of_losing_branches_become_ready() {
    let branch = |name: &str, event: &str| {
        format!(
            "let g = fun g nack {{ let t = spawn {{ let n = sync nack in let {name}_lost = channel in n }} in
               let inner = fun inner x {{ let e = {event} in e }} in let e = guard inner in e }} in
             let {name} = withNack g in"
        )
    };
    let source = format!(
        "let u = () in {} {} let e = choose ready idle in let r = sync e in r",
        branch("ready", "always u"),
        branch("idle", "never")
    );
    assert_eq!(created(&source), ["idle_lost"]);
}

#[test]
fn wrappers_run_from_the_inside_out_and_a_thread_cannot_meet_itself() {
    let wrappers = "let u = () in let e = always u in
        let inner = fun f x { let y = left x in y } in let outer = fun f x { let y = right x in y } in
        let e = wrap e inner in let e = wrap e outer in let x = sync e in
        let r = case x { left l => let wrong = channel in l | right r => let proper = channel in r } in r";
    assert_eq!(created(wrappers), ["proper"]);
    let alone = "let c = channel in let s = sendEvt c c in let r = recvEvt c in let e = choose s r in let x = sync e in let met = channel in x";
    assert_eq!(created(alone), ["c"]);
}

#[test]
fn independent_threads_take_one_run() {
    let pair = "let c = channel in let t = spawn { let e = recvEvt c in let x = sync e in x } in
                let t = spawn { let e = sendEvt c c in let x = sync e in x } in\n";
    let check = check(&format!("{} t", pair.repeat(30)));
    assert_eq!((check.exhaustive, check.runs), (true, 1));
}
