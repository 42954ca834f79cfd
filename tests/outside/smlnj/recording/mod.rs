//! `check --compiler smlnj`, `instrument` and `check --trace`.

mod bugs;
mod facts;
mod processes;
mod starting;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

use super::{assert_none, in_parallel};
use crate::support::{Output, cmltopo, expectations, testdata};

/// Starts a copy as its user would.
pub fn load(copy: &Path) -> Command {
    let mut command = Command::new("timeout");
    command.args(["300", "sml", "load.sml"]).current_dir(copy).stdin(Stdio::null());
    command
}

/// A folder with these files, and the path of the first.
fn project(files: &[(&str, &str)]) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let first = folder.path().join(files[0].0);
    (folder, first)
}

fn check_path(path: &Path, flags: &[&str]) -> Output {
    let arguments = ["check", path.to_str().unwrap(), "--compiler", "smlnj"];
    cmltopo(&[&arguments, flags].concat(), "the program must not read this\n")
}

fn check(program: &str, flags: &[&str]) -> Output {
    check_path(&project(&[("a.sml", program)]).1, flags)
}

const JSON: [&str; 2] = ["--format", "json"];

/// This field of each item, such as `/location/line`.
fn each(items: &Value, pointer: &str) -> Value {
    items.as_array().unwrap().iter().map(|item| item.pointer(pointer).unwrap().clone()).collect()
}

fn assert_unusable(output: &Output, message: &str) {
    assert_eq!((output.status, &*output.stdout), (2, ""), "{output:?}");
    assert!(output.stderr.contains(message), "{}", output.stderr);
}

/// These are libraries, need MLton or unknown code, or give a stream the channel.
const NOT_OBSERVED: [&str; 6] = [
    "lib_",
    "exn_messager_gets_channel",
    "top_level_handler_gets_channel",
    "unknown_signature_hides",
    "standard_stream_to_channel",
    "two_streams_on_one_channel",
];

#[test]
fn each_case_shows_its_expected_kinds() {
    let mut cases = [testdata("sml", "sml"), testdata("sound", "sml")].concat();
    cases.retain(|path| {
        let name = path.file_name().unwrap().to_str().unwrap();
        !NOT_OBSERVED.iter().any(|start| name.starts_with(start))
    });
    let faults = in_parallel(&cases, |path| {
        let output = check_path(path, &JSON);
        let channels = output.json()["channels"].as_array().unwrap().clone();
        let is_shown = |(line, kind): &(u32, String)| {
            let channel = channels.iter().find(|channel| channel["location"]["line"] == *line);
            channel.unwrap()["observed"].as_str().unwrap_or("unreached") == kind
        };
        let printed = std::fs::read_to_string(path.with_extension("out")).unwrap_or_default();
        let is_right = expectations(&std::fs::read_to_string(path).unwrap()).iter().all(is_shown);
        (output.status != 0 || !is_right || !output.stderr.starts_with(&printed))
            .then(|| format!("{path:?}: {}{}", output.stdout, output.stderr))
    });
    assert_none(&Vec::from_iter(faults.into_iter().flatten()));
}

#[test]
fn the_report_has_the_fields_and_the_waiting_threads_of_the_interpreter() {
    let real = check_path(Path::new("testdata/sml/server.sml"), &JSON).json();
    let ours = cmltopo(&["check", "testdata/sml/server.sml", "--format", "json"], "").json();
    let fields = |report: &Value| Vec::from_iter(report.as_object().unwrap().keys().cloned());
    assert_eq!(fields(&real), fields(&ours));
    for field in ["channels", "left_waiting", "waiting", "sound"] {
        assert_eq!(real[field], ours[field], "{field}");
    }
    assert_eq!(each(&real["waiting"], "/threads"), json!([2]));
}

#[test]
fn the_text_says_what_went_unchecked() {
    let program = "fun main () = let val text = CML.channel ()
          in CML.spawn (fn () => ignore (CML.recv text));
             TextIO.output (TextIO.openChanOut text, \"a\");
             if null (CommandLine.arguments ()) then () else CML.recv (CML.channel ()) end
        val _ = RunCML.doit (main, NONE)";
    let output = check(program, &[]);
    assert_eq!(output.status, 0, "{output:?}");
    assert!(output.stdout.contains("not created") && output.stdout.contains("1 of 2 creations"));
    assert!(output.stderr.contains("uses this channel unrecorded"), "{}", output.stderr);
}

#[test]
fn a_deadlock_and_a_dead_main_thread_are_findings_and_an_exit_is_none() {
    let program = "val c : int CML.chan = CML.channel ()
        fun session main = ignore (RunCML.doit (main, NONE))
        fun ending stop = session (fn () =>
          (CML.spawn (fn () => (CML.yield (); stop OS.Process.failure)); CML.send (c, 1)))
        val () = (ending RunCML.shutdown; ending OS.Process.exit)
        val () = session (fn () => raise Domain)
        val () = session (fn () =>
          (CML.spawn (fn () => app (CML.sync o CML.joinEvt) [CML.getTid ()]);
           SyncVar.iGet (SyncVar.iVar ())))";
    let output = check(program, &JSON);
    let report = output.json();
    assert_eq!((output.status, &report["sound"]), (1, &json!(true)), "{output:?}");
    assert_eq!(report["deadlocks"].as_array().unwrap().len(), 1);
    assert_eq!(each(&report["deadlocks"][0]["blocked"], "/line"), json!([9, 8]));
    assert_eq!(each(&report["stuck"], "/location/line"), json!([2]));
    assert!(report["stuck"][0]["message"].as_str().unwrap().contains("`Domain`"));
}

#[test]
fn a_project_gets_its_entry_its_arguments_and_our_folder_but_no_input() {
    let main = r#"structure Main = struct
        fun work arguments () = let val c = CML.channel () in
          CML.spawn (fn () => CML.send (c, String.concatWith "|" arguments));
          TextIO.print (CML.recv c ^ Bool.toString (OS.FileSys.access ("Cargo.lock", [])));
          TextIO.print ("<" ^ TextIO.inputAll TextIO.stdIn ^ ">")
        end
        fun main (_ : string, arguments) = RunCML.doit (work arguments, NONE)
      end"#;
    let files = [("a.cm", "Group is $cml/basis.cm $cml/cml.cm main.sml"), ("main.sml", main)];
    let (folder, path) = project(&files);
    let flags = ["--entry", "Main.main", "--format", "json", "--", "a b", "", "-h", "*\"\\"];
    let output = check_path(&path, &flags);
    assert_eq!((output.status, &*output.stderr), (0, "a b||-h|*\"\\true<>"));
    assert_eq!(each(&output.json()["channels"], "/observed"), json!(["one-shot"]));
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);

    assert_unusable(&check_path(&path, &[]), "--entry");
}

#[test]
fn a_program_that_would_be_exported_is_run() {
    let program = "fun main _ = let val c = CML.channel ()
          in CML.spawn (fn () => CML.send (c, OS.Process.success)); CML.recv c end
        val _ = RunCML.exportFn (\"/nonexistent/image\", main, NONE)";
    let output = check(program, &JSON);
    assert_eq!(output.status, 0, "{output:?}");
    assert_eq!(each(&output.json()["channels"], "/observed"), json!(["one-shot"]));
}

#[test]
fn what_does_not_compile_or_start_is_unusable() {
    let start = "val _ = RunCML.doit (fn () => (), NONE);\n";
    let (_folder, path) = project(&[("a.sml", &format!("{start}val _ = 1 + \"one\""))]);
    let output = check_path(&path, &JSON);
    assert_unusable(&output, &format!("  {}:2.", path.display()));
    assert!(output.stderr.starts_with("error: SML/NJ cannot compile"), "{}", output.stderr);

    let member = "structure B = struct\n val _ = RunCML.doit (fn () => 1, NONE) end";
    let files = [("a.cm", "Group is $cml/basis.cm $cml/cml.cm b.sml"), ("b.sml", member)];
    let (folder, path) = project(&files);
    assert_unusable(&check_path(&path, &[]), &format!("  {}/b.sml:2.", folder.path().display()));

    // From near the temporary folder, the compiler writes relative paths.
    let mut command = Command::new(env!("CARGO_BIN_EXE_cmltopo"));
    command.args(["check", "a.cm", "--compiler", "smlnj"]).current_dir(folder.path());
    let said = String::from_utf8(command.output().unwrap().stderr).unwrap();
    assert!(said.contains("\n  b.sml:2."), "{said}");

    assert_unusable(&check("val _ = 1", &[]), "never started CML");
    assert_unusable(&check(&format!("val () = raise Empty; {start}"), &[]), "exception Empty");
    assert_unusable(&check("val _ = CML.spawn ignore", &[]), "outside RunCML.doit");
}

#[test]
fn an_exception_that_leaves_the_top_level_after_a_session_is_a_finding() {
    let member = "structure B = struct val _ = RunCML.doit (ignore, NONE)\n val () = raise Div end";
    let files = [("a.cm", "Group is $cml/basis.cm $cml/cml.cm b.sml"), ("b.sml", member)];
    let (_folder, path) = project(&files);
    let output = check_path(&path, &JSON);
    assert_eq!(output.status, 1, "{output:?}");
    let message = output.json()["stuck"][0]["message"].to_string();
    assert!(message.contains("divide by zero") && message.contains("b.sml:2."), "{message}");
}

#[test]
fn the_seed_varies_the_schedule() {
    let program = "fun main () = let val c = CML.channel () in
          app (fn name => ignore (CML.spawn (fn () => CML.send (c, name)))) (explode \"abcdefgh\");
          print (CharVector.tabulate (8, fn _ => CML.recv c))
        end
        val _ = RunCML.doit (main, SOME (Time.fromSeconds 100))";
    let orders =
        in_parallel(&["0", "1", "1", "2"], |seed| check(program, &["--seed", seed]).stderr);
    assert_eq!((&*orders[0], &orders[1]), ("abcdefgh", &orders[2]));
    assert!(orders[0] != orders[1] && orders[1] != orders[3], "{orders:?}");
}
