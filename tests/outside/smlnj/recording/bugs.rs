//! Leaks and uncaught exceptions under SML/NJ.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::{JSON, check, check_path, each, load, project};
use crate::smlnj::in_parallel;
use crate::support::{cmltopo, testdata};

const MOST_SEEDS: u32 = 20;

/// The bugs that no seed shows at a marked line, each with the reason.
const NOT_SHOWN: [(&str, &str); 6] = [
    ("collector_counts_one_too_many", "the loops of the source do not show the count"),
    ("generator_never_told_to_stop", "its stop channel looks like a server's requests"),
    ("looping_client_never_answered", "it looks like a worker in the queue of a server"),
    ("server_awaits_missing_ack", "the wait in the middle of a request looks like that for one"),
    ("server_dies_of_bad_request", "it is reported at its handler, as `tl` has no caller's place"),
    ("shared_reply_abandoned", "the server looks like a stage of a pipeline"),
];

/// These never end, so each has a run of its own. With each are the lines at which it leaks.
const ENDLESS: [(&str, &[u64]); 3] = [
    ("worker_stranded_beside_clock", &[5]),
    ("worker_stranded_beside_clock_fixed", &[]),
    ("endless_loops_both_send_first_fixed", &[]),
];

const FINDINGS: [&str; 4] = ["deadlocks", "leaks", "stuck", "uncaught"];

/// The file and the line of each place that a finding names.
fn reported(report: &Value) -> Vec<(String, u64)> {
    let findings = FINDINGS.iter().flat_map(|field| report[field].as_array().unwrap());
    let places = findings.flat_map(|finding| match finding["blocked"].as_array() {
        Some(blocked) => blocked.clone(),
        None => vec![finding["location"].clone()],
    });
    places
        .map(|at| (at["file"].as_str().unwrap().to_owned(), at["line"].as_u64().unwrap()))
        .collect()
}

/// Runs all the programs in one copy, each in a session of its own.
fn report_of_all(programs: &[PathBuf], seed: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let (copy, trace) = (folder.path().join("copy"), folder.path().join("copy/cmltopo.trace"));
    let inputs: Vec<&str> = programs.iter().map(|path| path.to_str().unwrap()).collect();
    let with_inputs =
        |command: &str, flags: &[&str]| cmltopo(&[&[command], &inputs[..], flags].concat(), "");
    let written = with_inputs("instrument", &["--out", copy.to_str().unwrap(), "--seed", seed]);
    assert_eq!(written.status, 0, "{written:?}");
    let ran = load(&copy).output().unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    let sessions = std::fs::read_to_string(&trace).unwrap().matches("\nend ").count();
    assert_eq!(sessions, programs.len());
    let report =
        with_inputs("check", &["--trace", trace.to_str().unwrap(), "--format", "json"]).json();
    assert_eq!(report["contradiction"], Value::Null);
    report
}

fn bugs_and_twins() -> (Vec<PathBuf>, Vec<PathBuf>) {
    let is_bug = |path: &PathBuf| !path.to_str().unwrap().ends_with("_fixed.sml");
    let ends = |path: &PathBuf| ENDLESS.iter().all(|(name, _)| path.file_stem().unwrap() != *name);
    testdata("bugs", "sml").into_iter().filter(ends).partition(is_bug)
}

fn is_reported(bug: &Path, places: &[(String, u64)]) -> bool {
    let text = std::fs::read_to_string(bug).unwrap();
    let has_mark = |text: &str| text.contains("(* blocks *)") || text.contains("(* raises *)");
    let is_marked = |line: u64| has_mark(text.lines().nth(line as usize - 1).unwrap());
    places.iter().any(|(file, line)| {
        Path::new(file).file_name() == bug.file_name() && (!has_mark(&text) || is_marked(*line))
    })
}

#[test]
fn each_bug_is_reported_at_a_marked_line() {
    let (mut missed, _) = bugs_and_twins();
    missed.retain(|bug| NOT_SHOWN.iter().all(|(name, _)| bug.file_stem().unwrap() != *name));
    assert!(missed.len() >= 26);
    // Each further seed runs only the bugs that are left.
    for seed in 0..MOST_SEEDS {
        if !missed.is_empty() {
            let places = reported(&report_of_all(&missed, &seed.to_string()));
            missed.retain(|bug| !is_reported(bug, &places));
        }
    }
    assert!(missed.is_empty(), "{missed:#?}");
}

#[test]
fn nothing_is_reported_on_a_corrected_twin() {
    let (_, twins) = bugs_and_twins();
    assert!(twins.len() >= 26);
    let twins = [twins, testdata("bugs/idle", "sml")].concat();
    for report in in_parallel(&["0", "1"], |seed| report_of_all(&twins, seed)) {
        for field in FINDINGS {
            assert_eq!(report[field], json!([]), "{field}");
        }
    }
}

/// The lines of the program that have this comment.
fn marked(program: &str, mark: &str) -> Vec<u64> {
    (1..).zip(program.lines()).filter(|(_, line)| line.contains(mark)).map(|it| it.0).collect()
}

fn leaked_lines(report: &Value) -> Vec<u64> {
    let leaks = report["leaks"].as_array().unwrap().iter();
    let places = leaks.flat_map(|leak| leak["blocked"].as_array().unwrap());
    let mut lines: Vec<u64> = places.map(|at| at["line"].as_u64().unwrap()).collect();
    lines.sort_unstable();
    lines.dedup();
    lines
}

#[test]
fn neither_an_idle_thread_nor_one_that_was_about_to_go_on_is_leaked() {
    let program = include_str!("leaks.sml");
    let output = check(program, &["--seconds", "2", "--format", "json"]);
    let report = output.json();
    assert_eq!((output.status, &report["cut_runs"]), (0, &json!(1)), "{output:?}");
    assert_eq!(leaked_lines(&report), marked(program, "(* leaks *)"));
}

#[test]
fn a_program_that_never_ends_is_judged_when_it_is_stopped() {
    in_parallel(&ENDLESS, |(name, lines)| {
        let path = PathBuf::from(format!("testdata/bugs/{name}.sml"));
        let report = check_path(&path, &["--seconds", "1", "--format", "json"]).json();
        assert_eq!((&report["cut_runs"], &leaked_lines(&report)[..]), (&json!(1), *lines));
    });
}

#[test]
fn a_leak_names_its_thread_and_what_it_waits_for() {
    let output = check_path(Path::new("testdata/bugs/ignored_future.sml"), &["--deny-warnings"]);
    assert_eq!(output.status, 1, "{output:?}");
    for part in
        ["warning[leak]", "spawned at testdata/bugs/ignored_future.sml:7", "to send on `outcome`"]
    {
        assert!(output.stdout.contains(part), "{part}: {}", output.stdout);
    }
}

#[test]
fn an_uncaught_exception_has_its_place_and_still_reaches_the_handler() {
    let worker = r#"structure Worker = struct
        fun fail n = if n > 0 then raise Fail ("100% no\n" ^ Int.toString n) else ()
        fun twice v = (SyncVar.iPut (v, 1);
                       SyncVar.iPut (v, 2))
      end"#;
    let main = r#"structure Main = struct
        val box : unit Mailbox.mbox = Mailbox.mailbox ()
        val () = RunCML.logMailbox ("box", box)
        val _ = TraceCML.traceRoot
        fun main () =
          (app (fn n => ignore (CML.spawnc Worker.fail n)) [1, 2, 3];
           CML.spawnc Worker.twice (SyncVar.iVar ());
           CML.spawn (fn () => hd []);
           CML.spawn (fn () => Worker.fail 4 handle Fail _ => ());
           Multicast.multicast (Multicast.mChannel (), ()))
        val _ = RunCML.doit (main, NONE)
      end"#;
    let members = "Group is $cml/basis.cm $cml/cml.cm $cml/cml-lib.cm main.sml worker.sml";
    let (_folder, path) = project(&[("a.cm", members), ("main.sml", main), ("worker.sml", worker)]);
    let output = check_path(&path, &JSON);
    assert_eq!(output.status, 0, "{output:?}");
    assert_eq!(output.stderr.matches("uncaught exception").count(), 5, "{}", output.stderr);

    let report = output.json();
    let name = |(file, line): (String, u64)| format!("{}:{line}", file.rsplit('/').next().unwrap());
    let places: Vec<String> = reported(&report).into_iter().map(name).collect();
    assert_eq!(places, ["worker.sml:2", "worker.sml:4", "main.sml:8"]);
    assert_eq!(report["uncaught"][0]["location"]["column"], 36);
    let message = report["uncaught"][0]["message"].as_str().unwrap();
    assert!(message.contains("100% no\\n1") && message.contains("main.sml:6"), "{message}");
    assert_eq!(each(&report["buffers"], "/type"), json!(["mailbox", "ivar", "multicast"]));
}
