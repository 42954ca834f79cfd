//! Runs that are stopped, killed, repeated or long.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::json;

use super::{JSON, assert_unusable, check, each, load, project};
use crate::support::{Output, cmltopo};

/// It talks for ever, and writes its process's number to the file `READY` once all has happened.
const ENDLESS: &str = r#"fun main () = let
      val (busy, idle) = (CML.channel (),
                          CML.channel ())
      fun talk () = (CML.send (busy, ()); talk ())
      fun listen () = (CML.recv busy; OS.Process.sleep (Time.fromMilliseconds 1); listen ())
      val number = SysWord.fmt StringCvt.DEC (Posix.Process.pidToWord (Posix.ProcEnv.getpid ()))
      val ready = TextIO.openOut "READY"
    in
      app (ignore o CML.spawn) [talk, talk, listen, fn () => CML.recv idle];
      TextIO.output (ready, number ^ "\n"); TextIO.closeOut ready;
      CML.recv idle
    end
    val _ = RunCML.doit (main, NONE)"#;

fn endless() -> (tempfile::TempDir, PathBuf) {
    let (folder, path) = project(&[("a.sml", "")]);
    let ready = folder.path().join("ready");
    std::fs::write(&path, ENDLESS.replace("READY", ready.to_str().unwrap())).unwrap();
    (folder, path)
}

fn eventually<T>(attempt: impl Fn() -> Option<T>) -> T {
    let pause = |_: &u32| std::thread::sleep(Duration::from_millis(20));
    (0..5_000).inspect(pause).find_map(|_| attempt()).expect("it never happened")
}

fn process_of(folder: &Path) -> String {
    let read = || std::fs::read_to_string(folder.join("ready")).ok();
    let number = eventually(|| Some(read()?.strip_suffix('\n')?.to_owned()));
    std::fs::remove_file(folder.join("ready")).unwrap();
    number
}

fn is_alive(process: &str) -> bool {
    let state = Command::new("ps").args(["-o", "stat=", "-p", process]).output().unwrap().stdout;
    state.first().is_some_and(|&state| state != b'Z')
}

fn instrument(path: &Path) -> PathBuf {
    let copy = path.with_file_name("copy");
    let output =
        cmltopo(&["instrument", path.to_str().unwrap(), "--out", copy.to_str().unwrap()], "");
    assert_eq!(output.status, 0, "{output:?}");
    copy
}

fn check_trace(path: &Path, copy: &Path) -> Output {
    let trace = copy.join("cmltopo.trace");
    let arguments = ["check", path.to_str().unwrap(), "--trace", trace.to_str().unwrap()];
    cmltopo(&[&arguments[..], &JSON].concat(), "")
}

#[test]
fn a_run_that_is_stopped_says_where_its_threads_wait() {
    let (folder, path) = endless();
    let output = super::check_path(&path, &["--seconds", "1", "--format", "json"]);
    let report = output.json();
    assert_eq!((output.status, &report["cut_runs"]), (0, &json!(1)), "{output:?}");
    assert_eq!(each(&report["channels"], "/observed"), json!(["fan-in", "one-shot"]));
    let lines = each(&report["waiting"], "/location/line");
    assert!(lines.as_array().unwrap().ends_with(&[json!(9), json!(11)]), "{lines}");
    assert!(!is_alive(&process_of(folder.path())));
}

#[test]
fn a_program_that_will_not_stop_is_killed() {
    let program = "fun spin () = spin ()
        fun main () = (Signals.maskSignals Signals.MASKALL; CML.channel (); spin ())
        val _ = RunCML.doit (main, NONE)";
    let report = check(program, &["--seconds", "1", "--format", "json"]).json();
    assert_eq!((&report["cut_runs"], &report["channels"][0]["exact"]), (&json!(1), &json!(true)));
}

#[test]
fn sml_does_not_outlive_a_check_that_is_killed() {
    let (folder, path) = endless();
    let mut command = Command::new(env!("CARGO_BIN_EXE_cmltopo"));
    command.arg("check").arg(path).args(["--compiler", "smlnj", "--seconds", "100"]);
    let mut check = command.env("TMPDIR", folder.path()).stdout(Stdio::null()).spawn().unwrap();
    let sml = process_of(folder.path());
    assert!(is_alive(&sml));
    check.kill().unwrap();
    check.wait().unwrap();
    eventually(|| (!is_alive(&sml)).then_some(()));
}

#[test]
fn a_killed_run_loses_nothing_and_an_interrupted_one_is_no_deadlock() {
    let (folder, path) = endless();
    let copy = instrument(&path);
    for (signal, runs) in [("KILL", 1), ("INT", 2)] {
        let mut sml = load(&copy).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let kill = ["-c", "kill -s $0 $1", signal, &process_of(folder.path())];
        assert!(Command::new("sh").args(kill).status().unwrap().success());
        sml.wait().unwrap();

        let output = check_trace(&path, &copy);
        let report = output.json();
        assert_eq!(output.status, 0, "{output:?}");
        assert_eq!((&report["runs"], &report["cut_runs"]), (&json!(runs), &json!(runs)));
        assert_eq!(each(&report["channels"], "/observed"), json!(["fan-in", "one-shot"]));
    }
}

#[test]
fn a_heap_image_adds_its_run_to_the_trace() {
    let program = "val c : unit CML.chan = CML.channel ()
        fun main _ = (CML.spawn (fn () => CML.send (c, ())); CML.send (c, ()); OS.Process.success)
        val _ = RunCML.exportFn (\"image\", main, NONE)";
    let (_folder, path) = project(&[("a.sml", program)]);
    let copy = instrument(&path);
    load(&copy).output().unwrap();
    assert_unusable(&check_trace(&path, &copy), "never started CML");

    std::fs::remove_file(copy.join("cmltopo.trace")).unwrap();
    let mut image = Command::new("timeout");
    image.args(["60", "sml", "@SMLload=image"]).current_dir(&copy).stdin(Stdio::null());
    image.output().unwrap();
    let report = check_trace(&path, &copy).json();
    assert_eq!(each(&report["channels"], "/observed"), json!(["fan-in"]));
    assert_eq!(each(&report["deadlocks"][0]["blocked"], "/line"), json!([2, 2]));
}

#[test]
fn memory_and_the_trace_do_not_grow_with_the_messages() {
    // The server loops through its wrapper. Each request brings a channel, an ivar and a thread.
    let program = r#"fun main () = let
          val requests = CML.channel ()
          fun answer (reply, done) =
            ignore (CML.spawn (fn () => (CML.send (reply, ()); SyncVar.iPut (done, ()))))
          fun serve () =
            CML.select [CML.wrap (CML.recvEvt requests, fn it => (answer it; serve ())), CML.never]
          fun ask 0 = ()
            | ask n =
                let val both as (reply, done) = (CML.channel (), SyncVar.iVar ())
                in CML.send (requests, both); CML.recv reply; SyncVar.iGet done; ask (n - 1) end
          fun measure count =
            (ask count; SMLofNJ.Internals.GC.doGC 10;
             print (TextIO.input (TextIO.openIn "/proc/self/status"));
             print ("Trace: " ^ Position.toString (OS.FileSys.fileSize "cmltopo.trace") ^ "\n"))
        in CML.spawn serve; app measure [20000, 400000] end
        val _ = RunCML.doit (main, NONE)"#;
    let (_folder, path) = project(&[("a.sml", program)]);
    let printed = String::from_utf8(load(&instrument(&path)).output().unwrap().stdout).unwrap();
    let figures = |label: &str| -> Vec<u64> {
        let lines = printed.lines().filter_map(|line| line.strip_prefix(label));
        lines.map(|rest| rest.split_whitespace().next().unwrap().parse().unwrap()).collect()
    };
    let (kilobytes, bytes) = (figures("VmRSS:"), figures("Trace:"));
    // Eight bytes for each request would be more.
    assert!(kilobytes[1] < kilobytes[0] + 3_000, "{kilobytes:?}");
    assert_eq!(bytes[0], bytes[1]);
}
