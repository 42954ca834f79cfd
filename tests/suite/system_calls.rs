//! Files, standard input and the environment: `run` has them, and `check` refuses them.

use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use cmltopo::{CheckOptions, RunOptions, StandardInput};

use crate::support::{sml, testdata};

fn start(program: &Path, folder: &Path) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cmltopo"));
    command.arg("run").arg(program).current_dir(folder).env("GREETING", "hello");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap()
}

/// `tests/outside` holds SML/NJ to the same files.
#[test]
fn programs_print_what_smlnj_printed() {
    for program in testdata("system", "sml") {
        let folder = tempfile::tempdir().unwrap();
        let mut child = start(&program, folder.path());
        let input = std::fs::read(program.with_extension("in")).unwrap_or_default();
        child.stdin.take().unwrap().write_all(&input).unwrap();
        let output = child.wait_with_output().unwrap();
        let recorded = std::fs::read_to_string(program.with_extension("out")).unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), recorded, "{program:?}");
        assert!(output.status.success(), "{program:?}");
    }
}

/// Gives each answer only once its prompt has shown, and keeps the input open to the end.
fn converse(main: &str, dialogue: &[(&str, &str)], ending: &str) {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("program.sml");
    let source = format!(
        "fun pause ms = CML.timeOutEvt (Time.fromMilliseconds ms)
         fun line () = valOf (TextIO.inputLine TextIO.stdIn)
         fun main () = ({main}; RunCML.shutdown OS.Process.success)
         val _ = CML.spawn (fn () => (CML.sync (pause 60000); OS.Process.exit OS.Process.failure))
         val _ = RunCML.doit (main, NONE)"
    );
    std::fs::write(&program, source).unwrap();
    let mut child = start(&program, folder.path());
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    for (prompt, answer) in dialogue {
        let mut shown = vec![0; prompt.len()];
        stdout.read_exact(&mut shown).unwrap();
        assert_eq!(String::from_utf8_lossy(&shown), *prompt);
        stdin.write_all(answer.as_bytes()).unwrap();
    }
    assert_eq!(std::io::read_to_string(stdout).unwrap(), ending);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_prompt_shows_before_its_read() {
    let main = r#"print "name? "; print ("hi " ^ line () ^ "age? "); print (line ())"#;
    converse(main, &[("name? ", "Ada\n"), ("hi Ada\nage? ", "36\n")], "36\n");
}

#[test]
fn threads_that_wait_for_input_stop_no_others_and_not_the_end() {
    let main = r#"let val lines = CML.channel ()
        in List.tabulate (600, fn _ => CML.spawn (fn () => CML.send (lines, line ())));
           CML.sync (pause 5); print "awake"; print (CML.recv lines)
        end"#;
    converse(main, &[("awake", "one\n")], "one\n");
}

#[test]
fn an_input_event_that_loses_takes_nothing() {
    let main = r#"let fun wait 0 = () | wait n =
              CML.select [ CML.wrap (TextIO.inputNEvt (TextIO.stdIn, 4), print)
                         , CML.wrap (pause 1, fn () => wait (n - 1)) ]
        in print "?"; wait 30; print "more?"; print (line ()) end"#;
    converse(main, &[("?", "ab"), ("more?", "cde\n")], "abcde\n");
}

fn run(source: &str, options: &RunOptions) -> Result<(i32, String), cmltopo::Error> {
    let mut out = Vec::new();
    let ending = cmltopo::run(&sml(source), options, &mut out, &mut Vec::new())?.unwrap();
    Ok((ending.status, String::from_utf8(out).unwrap()))
}

fn reading(input: impl Into<Vec<u8>>) -> RunOptions {
    let mut options = RunOptions::default();
    options.stdin = StandardInput::Bytes(input.into());
    options
}

#[test]
fn a_deadlock_is_found_after_an_input_event_has_lost() {
    let source = "fun main () =
          (CML.select [TextIO.inputEvt TextIO.stdIn, CML.alwaysEvt \"\"]; CML.recv (CML.channel ()))
        val _ = RunCML.doit (main, NONE)";
    assert_eq!(run(source, &reading("")).unwrap().0, 1);
}

#[test]
fn threads_that_share_a_stream_get_each_record_once() {
    let source = "fun main () = let
          val sums = CML.channel ()
          fun add read sum () =
            case Int.fromString (read ()) of
              SOME n => add read (sum + n) () | NONE => CML.send (sums, sum)
          fun byLine () = getOpt (TextIO.inputLine TextIO.stdIn, \"\")
          fun byEvent () = CML.sync (TextIO.inputNEvt (TextIO.stdIn, 5))
          val readers = map (fn read => CML.spawn (add read 0)) [byLine, byEvent, byLine, byEvent]
        in print (Int.toString (foldl (fn (_, sum) => sum + CML.recv sums) 0 readers));
           RunCML.shutdown OS.Process.success
        end
        val _ = RunCML.doit (main, NONE)";
    let input: String = (1..=2000).map(|number| format!("{number:04}\n")).collect();
    assert_eq!(run(source, &reading(input)).unwrap(), (0, "2001000".to_owned()));
}

/// Calls on the second line of a program, in which `path` names a file.
const CALLS: [&str; 9] = [
    "TextIO.inputLine TextIO.stdIn",
    "TextIO.scanStream (Int.scan StringCvt.DEC) TextIO.stdIn",
    "CML.select [TextIO.inputEvt TextIO.stdIn, CML.alwaysEvt \"\"]",
    "TextIO.openIn path",
    "TextIO.openOut path",
    "BinIO.openAppend (path ^ \".new\")",
    "OS.FileSys.remove path",
    "OS.FileSys.mkDir (path ^ \".new\")",
    "OS.Process.getEnv \"HOME\"",
];

fn assert_refuses(calls: &[&str], attempt: impl Fn(&str) -> cmltopo::Error, advice: &str) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("precious");
    std::fs::write(&path, "kept").unwrap();
    for call in calls {
        let error =
            attempt(&format!("val path = {path:?}\nval _ = ignore ({call}) handle _ => ()"));
        let refusal = &error.diagnostics()[0];
        assert_eq!((refusal.code, refusal.location.line), ("cannot-run", 2), "{call}");
        assert!(refusal.message.contains(advice), "{call}: {}", refusal.message);
    }
    assert_eq!(std::fs::read_to_string(path).unwrap(), "kept");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn check_refuses_files_and_input() {
    let check = |source: &str| cmltopo::check(&sml(source), &CheckOptions::default());
    assert_refuses(&CALLS, |source| check(source).unwrap_err(), "--compiler smlnj");
    assert!(check("val unread = TextIO.getInstream TextIO.stdIn").unwrap().sound);
}

#[test]
fn the_library_gives_a_run_only_what_its_options_allow() {
    let refusal = |source: &str, options: &RunOptions| run(source, options).unwrap_err();
    let (on_input, on_files) = (&CALLS[..2], &CALLS[3..]);
    assert_refuses(on_input, |source| refusal(source, &RunOptions::default()), "RunOptions");
    assert_refuses(on_files, |source| refusal(source, &reading("")), "RunOptions");
}

#[test]
fn a_run_has_its_own_folder_and_leaves_nothing_unwritten() {
    let (folder, before) = (tempfile::tempdir().unwrap(), std::env::current_dir().unwrap());
    let mut options = RunOptions::default();
    options.files = true;
    let source = format!(
        "val _ = OS.FileSys.chDir {:?}
         val _ = TextIO.output (TextIO.openOut \"left open\", \"all\")
         val _ = OS.Process.exit OS.Process.failure",
        folder.path()
    );
    assert_eq!(run(&source, &options).unwrap().0, 1);
    assert_eq!(std::fs::read_to_string(folder.path().join("left open")).unwrap(), "all");
    assert_eq!(std::env::current_dir().unwrap(), before);
}

#[test]
fn standard_output_can_be_closed_but_then_not_used() {
    let closing = "val _ = (print \"done\"; TextIO.closeOut TextIO.stdOut)";
    assert_eq!(run(closing, &RunOptions::default()).unwrap(), (0, "done".to_owned()));
    let error = run(&format!("{closing} val _ = print \"more\""), &RunOptions::default());
    assert_eq!(error.unwrap_err().diagnostics()[0].code, "cannot-run");
}
