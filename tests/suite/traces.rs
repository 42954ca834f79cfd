//! What `instrument` and `check --trace` do without a compiler.

use std::process::Command;

use serde_json::json;

use crate::support::{Output, cmltopo};

const PROGRAM: &str = "val c : unit CML.chan = CML.channel ()
fun main () = (CML.spawn (fn () => CML.recv c); CML.send (c, ()))
val _ = RunCML.doit (main, NONE)";

fn place(text: &str) -> String {
    let start = PROGRAM.find(text).unwrap();
    format!("0:{start}:{}", start + text.len())
}

/// Checks `program` against a trace in which `HEADER` stands for that of [`PROGRAM`].
fn check(program: &str, trace: &str, format: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    std::fs::write(path("a.sml"), PROGRAM).unwrap();
    assert_eq!(cmltopo(&["instrument", &path("a.sml"), "--out", &path("copy")], "").status, 0);
    let settings = std::fs::read_to_string(path("copy/cmltopo/settings.sml")).unwrap();
    let header = settings.split('"').nth(1).unwrap();
    std::fs::write(path("trace"), trace.replace("HEADER", header)).unwrap();
    std::fs::write(path("a.sml"), program).unwrap();
    cmltopo(&["check", &path("a.sml"), "--trace", &path("trace"), "--format", format], "")
}

fn assert_unusable(output: &Output, message: &str) {
    assert_eq!((output.status, &*output.stdout), (2, ""), "{output:?}");
    assert!(output.stderr.contains(message), "{}", output.stderr);
}

#[test]
fn a_trace_that_breaks_a_proved_fact_is_a_contradiction() {
    let c = place("CML.channel ()");
    let trace = format!("HEADER\nstart\nmade {c} channel\nbroke {c} one_shot\nend idle\n");
    let output = check(PROGRAM, &trace, "json");
    assert_eq!((output.status, &output.json()["sound"]), (1, &json!(false)));
    assert_eq!(output.json()["channels"][0]["observed"], "one-to-one");
    assert!(check(PROGRAM, &trace, "text").stdout.contains("`one_shot` was proved"));
}

#[test]
fn what_a_later_release_may_add_is_passed_over() {
    let (c, send) = (place("CML.channel ()"), place("CML.send (c, ())"));
    let trace = format!(
        "HEADER\nstart now\nmade {c} channel\nmade {send} barrier\noffer {send} put ? alone\n\
         broke {c} new_fact\nnew_record 1 2\nwaiting {send} 3 others more\nend idle\n"
    );
    let output = check(PROGRAM, &trace, "json");
    assert_eq!((output.status, &output.json()["left_waiting"]), (0, &json!(3)), "{output:?}");
    assert_eq!(output.json()["channels"][0]["observed"], "one-shot");
}

#[test]
fn a_bad_trace_is_refused() {
    for (trace, message) in [
        ("", "is empty"),
        ("{\"version\": 1}\n", "is no trace"),
        ("cmltopo-trace 2 0\n", "version 2"),
        ("HEADER\n", "never started CML"),
        ("HEADER\nstart\nmade 0:2", "cut off in the middle of line 3"),
        ("HEADER\nstart\nmade 0:2:9999 channel\n", "damaged in line 3"),
        ("HEADER\nstart\nmade 7:0:1 channel\n", "damaged in line 3"),
        ("HEADER\nstart\nwaiting ? many main\n", "damaged in line 3"),
        ("HEADER\nstart\n\0\0\n", "damaged in line 3"),
    ] {
        assert_unusable(&check(PROGRAM, trace, "json"), message);
    }
    let edited = format!(" {PROGRAM}");
    assert_unusable(&check(&edited, "HEADER\nstart\n", "json"), "another version of this one");
    assert_unusable(&check(PROGRAM, "HEADER\nstart\n", "mermaid"), "use `text` or `json`");
}

#[test]
fn a_call_that_cannot_work_is_refused() {
    let (sml, anf) = ("testdata/sml/server.sml", "testdata/anf/server.anf");
    for (arguments, message) in [
        (&["check", sml, "--trace", "absent"][..], "cannot read absent"),
        (&["check", anf, "--trace", "absent"], "only Standard ML"),
        (&["check", anf, "--compiler", "smlnj"], "only Standard ML"),
        (&["check", sml, "--seconds", "1"], "--compiler"),
        (&["check", sml, "--compiler", "smlnj", "--schedules", "1"], "cannot be used with"),
        (&["check", sml, "--trace", "absent", "--replay", "absent"], "cannot be used with"),
        (&["instrument", sml, "--out", "docs"], "did not make it"),
    ] {
        assert_unusable(&cmltopo(arguments, ""), message);
    }
}

#[test]
fn a_missing_compiler_is_named() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cmltopo"));
    command.arg("check").arg(crate::support::root().join("testdata/sml/server.sml"));
    let output = command.args(["--compiler", "smlnj"]).env("PATH", "/nonexistent");
    let output = output.output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot find `sml`"));
}
