//! What a new user tries. Each program in `testdata/usage` says what must hold.

use expect_test::expect;
use serde_json::json;

use crate::support::{Output, cmltopo_in, root};

/// No word of `line` has a space, but for those between `'`.
fn command(line: &str) -> Output {
    cmltopo_in(&root().join("testdata/usage"), &words(line), "")
}

pub fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for (rank, part) in line.split('\'').enumerate() {
        if rank % 2 == 0 { words.extend(part.split_whitespace()) } else { words.push(part) }
    }
    words
}

fn succeeds(line: &str) -> Output {
    let output = command(line);
    assert_eq!(output.status, 0, "{line}: {output:?}");
    output
}

fn analysis(arguments: &str) -> serde_json::Value {
    succeeds(&format!("analyze {arguments} --format json")).json()
}

#[test]
fn a_program_that_is_started_from_the_prompt_gets_the_command_to_type() {
    expect![[r#"
        note[library]: nothing starts this program, so its top-level names are analyzed as a library; `Ticker.demo` starts CML, so try `cmltopo analyze started_from_prompt.sml --entry Ticker.demo`; `check` and `run` need `--entry 'Ticker.demo 1'`, with your own `int`. Started by `Ticker.demo`, `ticks` is one-to-one
           ┌─ started_from_prompt.sml:12:7
           │
        12 │   fun demo count = RunCML.doit (fn () => show (source (), count), NONE)
           │       ^^^^

    "#]].assert_eq(&succeeds("analyze started_from_prompt.sml").stderr);
    // Another client could use `source` and `show` from any thread.
    assert_eq!(analysis("started_from_prompt.sml")["channels"][0]["kind"], "many-to-many");
    for entry in ["Ticker.demo", "'Ticker.demo 3'"] {
        let analysis = analysis(&format!("started_from_prompt.sml --entry {entry}"));
        assert_eq!(analysis["channels"][0]["kind"], "one-to-one");
        assert_eq!(analysis["diagnostics"], json!([]));
    }
    assert_eq!(succeeds("run started_from_prompt.sml --entry 'Ticker.demo 3'").stdout, "0\n1\n2\n");
    let check = succeeds("check started_from_prompt.sml --entry 'Ticker.demo 3' --format json");
    assert_eq!(check.json()["channels"][0]["observed"], "one-to-one");
    for verb in ["run", "check"] {
        for flags in ["", "--entry Ticker.demo"] {
            let refusal = command(&format!("{verb} started_from_prompt.sml {flags}"));
            let advice =
                format!("`cmltopo {verb} started_from_prompt.sml --entry 'Ticker.demo 1'`");
            assert!(refusal.status == 2 && refusal.stderr.contains(&advice), "{refusal:?}");
        }
    }
}

#[test]
fn a_program_for_ml_build_is_refused_until_its_main_is_named() {
    for verb in ["run", "check"] {
        let refusal = command(&format!("{verb} never_started.sml"));
        assert_eq!((refusal.status, &*refusal.stdout), (2, ""));
        assert!(refusal.stderr.contains("never_started.sml --entry Main.main`"), "{refusal:?}");
        assert_eq!(command(&format!("{verb} never_started.sml --entry Main.main")).status, 1);
    }
}

#[test]
fn check_takes_the_programs_arguments() {
    assert_eq!(succeeds("run check_arguments.sml -- 2").stdout, "2\n1\n");
    for (rounds, kind) in [(1, "one-shot"), (2, "one-to-one")] {
        let check = succeeds(&format!("check check_arguments.sml --format json -- {rounds}"));
        assert_eq!(check.json()["channels"][0]["observed"], kind);
    }
}

#[test]
fn flags_stand_anywhere() {
    let expected = succeeds("explain explain_flag_order.sml pipe --entry start").stdout;
    assert!(expected.contains("`pipe` is one-shot"));
    for line in [
        "explain explain_flag_order.sml --entry start pipe",
        "explain --entry start explain_flag_order.sml pipe",
        "--entry start explain explain_flag_order.sml pipe",
        "--all --entry=start -D X explain open_doubling.sml --format text \
         explain_flag_order.sml pipe",
    ] {
        assert_eq!(succeeds(line).stdout, expected, "{line}");
    }
    for verb in ["analyze", "graph", "flow", "check", "specialize", "run", "lower"] {
        let last =
            succeeds(&format!("{verb} open_doubling.sml explain_flag_order.sml --entry start"));
        let middle = format!("-D X {verb} open_doubling.sml --entry start explain_flag_order.sml");
        assert_eq!(succeeds(&middle).stdout, last.stdout);
    }
    // The value of a flag is no command.
    assert!(command("--entry run analyze shared_send.sml").stderr.contains("entry point `run`"));
    assert!(command("explain shared_send.sml").stderr.contains("and then a channel"));
}

#[test]
fn an_idle_server_of_a_library_is_no_warning_unless_all_is_asked_for() {
    let line = "analyze idle_library_server --anchor toolkit=idle_library_server/toolkit";
    let own = succeeds(&format!("{line} --deny-warnings"));
    assert_eq!(own.stderr, "");
    expect![[r#"
        0 channels
        Not shown: 1 channel, 1 warning in the library $toolkit/toolkit.cm; pass `--all` to see them.
    "#]].assert_eq(&own.stdout);
    let all = command(&format!("{line} --deny-warnings --all"));
    assert!(all.status == 1 && all.stderr.contains("unsent-receive"), "{all:?}");
    assert!(all.stdout.contains("beeps") && !all.stdout.contains("Not shown"), "{all:?}");
}

#[test]
fn a_send_that_serves_two_channels_is_judged_for_each() {
    let warnings = &analysis("shared_send.sml")["diagnostics"];
    assert_eq!(
        (warnings.as_array().unwrap().len(), &warnings[0]["code"]),
        (1, &json!("unreceived-send"))
    );
    assert!(warnings[0]["message"].as_str().unwrap().contains("`lost`"));
}

#[test]
fn harmless_library_calls_stop_nothing() {
    let analysis = analysis("random_blocks_check.sml");
    assert_eq!(analysis["diagnostics"], json!([]));
    assert_eq!(analysis["channels"][0]["kind"], "one-shot");
    assert!(succeeds("run random_blocks_check.sml").stdout.starts_with("rolled "));
    assert!(succeeds("check random_blocks_check.sml").stdout.contains("1 of 1 kind exact"));
}

#[test]
fn a_channel_does_not_escape_through_fn() {
    assert_eq!(analysis("fn_structure_escapes.sml")["channels"][0]["kind"], "one-to-one");
}

#[test]
fn opening_a_structure_twice_doubles_nothing() {
    assert_eq!(succeeds("analyze open_doubling.sml").stdout, "0 channels\n");
}

#[test]
fn workers_that_block_each_other_are_shown() {
    let report = succeeds("check worker_deadlock_missed.sml").stdout;
    for part in ["clerk#1 is blocked here", "clerk#2 is blocked here", "The run that led there"] {
        assert!(report.contains(part), "{report}");
    }
    assert_eq!(command("check worker_deadlock_missed.sml --deny-warnings").status, 1);
}

#[test]
fn mailboxes_are_listed_and_warned_of() {
    let analysis = analysis("mailbox_invisible.sml");
    let inbox = &analysis["buffers"][0];
    assert_eq!([&inbox["name"], &inbox["kind"]], ["inbox", "fan-in"]);
    assert_eq!(analysis["diagnostics"][0]["code"], "unsent-receive");
}
