//! `check` on the bugs that CML programmers make, and what it tells of them.

use std::path::{Path, PathBuf};

use cmltopo::{Check, CheckOptions, Input};
use expect_test::{Expect, expect};
use serde_json::json;

use crate::support::{cmltopo, root, sml, testdata};

fn input(path: &Path) -> Input {
    sml(&std::fs::read_to_string(path).unwrap())
}

fn check(path: &Path) -> Check {
    let mut options = CheckOptions::default();
    (options.max_steps, options.max_exhaustive, options.schedules) = (5_000, 300, 30);
    cmltopo::check(&input(path), &options).unwrap()
}

fn bugs_and_twins() -> (Vec<PathBuf>, Vec<PathBuf>) {
    testdata("bugs", "sml")
        .into_iter()
        .partition(|path| !path.to_str().unwrap().ends_with("_fixed.sml"))
}

fn marked(path: &Path, mark: &str) -> Vec<u32> {
    let source = std::fs::read_to_string(path).unwrap();
    source.lines().zip(1..).filter(|(line, _)| line.contains(mark)).map(|line| line.1).collect()
}

#[test]
fn every_bug_is_found_at_its_marks_with_a_schedule_that_replays() {
    for path in bugs_and_twins().0 {
        let found = check(&path);
        assert!(found.sound && (found.has_findings() || found.has_warnings()), "{path:?}");
        let blocks = marked(&path, "(* blocks *)");
        if !blocks.is_empty() {
            let is_marked = |at: &cmltopo::Location| blocks.contains(&at.line);
            assert!(!(found.deadlocks.is_empty() && found.leaks.is_empty()), "{path:?}");
            assert!(
                found.deadlocks.iter().all(|each| each.blocked.iter().any(is_marked)),
                "{path:?}"
            );
            assert!(found.leaks.iter().all(|each| each.blocked.iter().all(is_marked)), "{path:?}");
        }
        for line in marked(&path, "(* raises *)") {
            assert!(found.uncaught.iter().any(|each| each.location.line == line), "{path:?}");
        }
        let replayed = |schedule: &cmltopo::Schedule| {
            cmltopo::replay(&input(&path), &schedule.to_json()).unwrap()
        };
        for bug in found.deadlocks.iter().chain(&found.leaks) {
            let again = replayed(&bug.schedule);
            let mut same = again.deadlocks.iter().chain(&again.leaks);
            assert!(same.any(|each| each.blocked == bug.blocked), "{path:?}");
        }
        for bug in &found.uncaught {
            assert_eq!(replayed(&bug.schedule).uncaught[0].location, bug.location, "{path:?}");
        }
    }
}

#[test]
fn nothing_is_found_in_a_twin_or_among_idle_threads() {
    for path in bugs_and_twins().1.into_iter().chain(testdata("bugs/idle", "sml")) {
        let found = check(&path);
        assert!(!found.has_findings() && !found.has_warnings(), "{path:?} {found:?}");
    }
}

#[test]
fn warnings_change_the_status_only_when_they_are_denied() {
    for (name, field) in [("ignored_future", "leaks"), ("double_iput", "uncaught")] {
        let path = format!("testdata/bugs/{name}.sml");
        let output = cmltopo(&["check", &path, "--format", "json"], "");
        assert_eq!((output.status, output.json()[field].as_array().unwrap().len()), (0, 1));
        assert_eq!(cmltopo(&["check", &path, "--deny-warnings"], "").status, 1);
        let twin = format!("testdata/bugs/{name}_fixed.sml");
        assert_eq!(cmltopo(&["check", &twin, "--deny-warnings"], "").status, 0);
    }
}

#[test]
fn a_schedule_is_shortened_to_what_the_bug_needs() {
    for name in ["halt_abandons_round", "stop_branch_skips_drain", "worker_stranded_beside_clock"] {
        let found = check(&root().join(format!("testdata/bugs/{name}.sml")));
        let moves = serde_json::to_value(&found.leaks[0].schedule).unwrap();
        assert!(!found.exhaustive && moves.as_array().unwrap().len() <= 20, "{name} {moves}");
    }
}

#[test]
fn the_program_gets_its_arguments_also_in_a_replay() {
    let source = r#"val c : unit CML.chan = CML.channel ()
        val () = if CommandLine.arguments () = ["wait", "here"] then CML.recv c else ()"#;
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("run.json");
    let status = |more: &[&str]| {
        cmltopo(&[&["check", "-", "--language", "sml"], more].concat(), source).status
    };
    assert_eq!(status(&["--", "wait"]), 0);
    assert_eq!(status(&["--save-schedule", saved.to_str().unwrap(), "--", "wait", "here"]), 1);
    assert_eq!(status(&["--replay", saved.to_str().unwrap(), "--", "wait", "here"]), 1);
}

#[test]
fn buffers_have_a_static_and_an_observed_kind() {
    let source =
        "val box = Mailbox.mailbox () and done = SyncVar.iVar () and lock = SyncVar.mVarInit 0
        val _ = CML.spawn (fn () => (Mailbox.send (box, 1); SyncVar.mSwap (lock, 1); ()))
        val _ = CML.spawn (fn () => (Mailbox.send (box, 2); SyncVar.iPut (done, ())))
        val news = Multicast.mChannel ()
        fun listen port = CML.spawn (fn () => Multicast.recv port)
        val _ = (listen (Multicast.port news), listen (Multicast.port news))
        val _ = (Multicast.multicast (news, ()), Multicast.multicast (news, ()))
        val _ = (Mailbox.recv box, SyncVar.iGet done, SyncVar.mSwap (lock, 2))";
    let result = cmltopo(&["check", "-", "--language", "sml", "--format", "json"], source).json();
    let row =
        |buffer: &serde_json::Value| json!([buffer["type"], buffer["kind"], buffer["observed"]]);
    let rows: Vec<_> = result["buffers"].as_array().unwrap().iter().map(row).collect();
    let expected = [
        ("mailbox", "fan-in"),
        ("ivar", "one-shot"),
        ("mvar", "many-to-many"),
        ("multicast", "fan-out"),
    ];
    assert_eq!(rows, expected.map(|(sort, kind)| json!([sort, kind, kind])));
}

/// The findings, without the tables that follow them.
fn assert_told(name: &str, format: &str, snapshot: Expect) {
    let source = std::fs::read_to_string(root().join(format!("testdata/bugs/{name}.sml"))).unwrap();
    let output = cmltopo(&["check", "-", "--language", "sml", "--format", format], &source);
    let is_table = |line: &str| line.starts_with("channel ") || line.starts_with("buffer ");
    let findings: Vec<&str> = output.stdout.lines().take_while(|line| !is_table(line)).collect();
    snapshot.assert_eq(&findings.join("\n"));
}

#[test]
fn a_trace_tells_who_holds_the_mvar() {
    assert_told(
        "ack_under_lock",
        "text",
        expect![[r#"
        error[deadlock]: the main thread waits for ever, with 2 threads blocked in all
           ┌─ <stdin>:14:15
           │
        10 │       CML.send (counted, ()); (* blocks *)
           │       ---------------------- turnstile is blocked here
           ·
        14 │     val sum = SyncVar.mTake takings (* blocks *)
           │               ^^^^^^^^^^^^^^^^^^^^^ main is blocked here

        The run that led there:
          <stdin>:17:5  main spawns turnstile
          <stdin>:18:5  main sends on `coins` to turnstile
          <stdin>:8:15  turnstile takes `takings`
        main waits to take `takings`, but turnstile took it at line 8 and holds it while it waits to send on `counted`, and main would receive on it only after its own wait.
    "#]],
    );
    assert_told(
        "exception_skips_unlock",
        "text",
        expect![[r#"
        warning[leak]: 1 thread left waiting for ever
          ┌─ <stdin>:5:13
          │
        5 │   val sum = SyncVar.mTake ledger (* blocks *)
          │             ^^^^^^^^^^^^^^^^^^^^ clerk#2 is blocked here

        The run that led there:
          <stdin>:11:5   main spawns clerk#1
          <stdin>:12:13  main spawns clerk#2
          <stdin>:5:13   clerk#1 takes `ledger`
          <stdin>:3:31   clerk#1 raises `Negative`, which is handled
          <stdin>:9:53   clerk#1 ends
        clerk#2 waits to take `ledger`, but clerk#1 took it at line 5 and has ended without putting it back.
    "#]],
    );
}

#[test]
fn a_trace_tells_the_time_out_and_the_branch() {
    assert_told(
        "timeout_no_nack",
        "text",
        expect![[r#"
        error[deadlock]: the main thread waits for ever, with 2 threads blocked in all
           ┌─ <stdin>:13:8
           │
         9 │     CML.send (reply, n * 2);
           │     ----------------------- server is blocked here
           ·
        13 │     in CML.send (requests, (n, reply)); CML.recvEvt reply end)
           │        ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ main is blocked here

        The run that led there:
          <stdin>:15:3  main spawns server
          <stdin>:13:8  main sends on `requests` to server
          <stdin>:16:3  main times out, and no longer waits to receive on `reply`
          <stdin>:8:5   server sleeps, and wakes
        main waits to send on `requests`, but server, which would receive on it, first waits to send on `reply`, and main, which was to receive on it, timed out at line 16 and is itself waiting.
    "#]],
    );
    assert_told(
        "forgotten_reply",
        "text",
        expect![[r#"
        error[deadlock]: the main thread waits for ever, with 2 threads blocked in all
           ┌─ <stdin>:14:58
           │
         6 │     val (key, reply) = CML.recv requests
           │                        ----------------- server is idle here
           ·
        14 │                    in CML.send (requests, (key, reply)); CML.recv reply end
           │                                                          ^^^^^^^^^^^^^^ main is blocked here

        The run that led there:
          <stdin>:16:3   main spawns server
          <stdin>:14:23  main sends on `requests` to server
          <stdin>:9:22   server sends on `reply#1` to main
          <stdin>:14:23  main sends on `requests` to server
          <stdin>:10:15  server takes the branch for `NONE`
        main waits to receive on `reply#2`, but server, which got it at line 6, went on without sending on it and now waits to receive on `requests`.
    "#]],
    );
    assert_told(
        "halt_abandons_round",
        "text",
        expect![[r#"
        warning[leak]: 1 thread left waiting for ever
          ┌─ <stdin>:5:19
          │
        5 │     fun fire () = CML.send (verdict, n mod 3 <> 0) (* blocks *)
          │                   ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ fire is blocked here

        The run that led there:
          <stdin>:16:5   main spawns kiln
          <stdin>:17:5   main spawns thread of line 17
          <stdin>:7:7    kiln spawns fire
          <stdin>:17:25  thread of line 17 sends on `halt` to kiln
          <stdin>:8:7    kiln no longer waits to receive on `verdict`
          <stdin>:9:46   kiln ends
        fire waits to send on `verdict`, but kiln, which was to receive on it, chose another branch at line 8 and has ended.
    "#]],
    );
}

#[test]
fn a_trace_tells_the_thread_that_ended_or_raised() {
    assert_told(
        "no_recursion",
        "text",
        expect![[r#"
        error[deadlock]: the main thread waits for ever, with 1 thread blocked in all
           ┌─ <stdin>:11:19
           │
        11 │                in CML.send (requests, Get reply); CML.recv reply end
           │                   ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ main is blocked here

        The run that led there:
          <stdin>:13:3  main spawns server
          <stdin>:14:3  main sends `Add` on `requests` to server
          <stdin>:15:3  main sends `Reset` on `requests` to server
          <stdin>:8:16  server takes the branch for `Reset`
          <stdin>:8:16  server ends
        main waits to send on `requests`, but server, which last received on it at line 6, has ended.
    "#]],
    );
    assert_told(
        "double_iput",
        "text",
        expect![[r#"
        warning[uncaught]: nothing handles the exception `Put` raised here
          ┌─ <stdin>:5:5
          │
        5 │     SyncVar.iPut (winner, name);
          │     ^^^^^^^^^^^^^^^^^^^^^^^^^^^

        The run that led there:
          <stdin>:7:21  main spawns racer#1
          <stdin>:7:21  main spawns racer#2
          <stdin>:5:5   racer#1 fills `winner`
          <stdin>:5:5   racer#2 puts into `winner`, which is full
          <stdin>:5:5   racer#2 raises `Put`, and dies of it
        No handler in racer#2 catches `Put`, so the rest of its work is never done.
    "#]],
    );
}

#[test]
fn a_diagram_tells_the_same() {
    assert_told(
        "dies_before_reply",
        "mermaid",
        expect![[r#"
        sequenceDiagram
            participant t1 as main
            participant t2 as worker
            t1-->>t2: spawn, line 7
            Note over t2: raises Div, and dies of it, line 2
            Note over t1: blocked at line 8
            Note over t1,t2: main waits to receive on result, but worker died of<br/>Div at line 2 without sending on it."#]],
    );
}
