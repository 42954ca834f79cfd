//! Entry points under SML/NJ.

use std::io::Write;
use std::process::Stdio;

use serde_json::json;

use super::{assert_unusable, check, each, load, project};
use crate::support::cmltopo;

const PROGRAM: &str = r#"fun talk text () = let val c = CML.channel ()
    in CML.spawn (fn () => CML.send (c, text)); TextIO.print (CML.recv c) end
  fun say text = RunCML.doit (talk text, NONE)
  fun quiet () = talk "" ()
  fun go () = say "only start""#;

#[test]
fn cml_is_started_once_whether_or_not_the_entry_starts_it() {
    for (entry, printed) in [
        (&[][..], "only start"),
        (&["--entry", r#"say "by doit""#], "by doit"),
        (&["--entry", r#"(talk "bare") () : unit (* no doit *)"#], "bare"),
        (&["--entry", "quiet"], ""),
    ] {
        let output = check(PROGRAM, &[entry, &["--format", "json"]].concat());
        assert!(output.status == 0 && output.stderr.contains(printed), "{output:?}");
        assert_eq!(each(&output.json()["channels"], "/observed"), json!(["one-shot"]));
    }
    assert_unusable(&check(PROGRAM, &["--entry", "say"]), r#"smlnj --entry 'say "text"'"#);
    assert_unusable(&check(PROGRAM, &["--entry", "say 3"]), "<entry>:1.");
}

#[test]
fn what_was_typed_at_the_prompt_is_the_entry_of_its_trace() {
    let (folder, path) = project(&[("a.sml", PROGRAM)]);
    let (path, copy) = (path.to_str().unwrap(), folder.path().join("copy"));
    assert_eq!(cmltopo(&["instrument", path, "--out", copy.to_str().unwrap()], "").status, 0);
    let mut sml = load(&copy);
    let mut sml =
        sml.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    sml.stdin.take().unwrap().write_all(b"say \"hi\";\n").unwrap();
    assert!(sml.wait().unwrap().success());
    let trace = copy.join("cmltopo.trace");
    let flags = ["--trace", trace.to_str().unwrap(), "--entry", "say \"hi\"", "--format", "json"];
    let check = cmltopo(&[&["check", path][..], &flags].concat(), "").json();
    assert_eq!(each(&check["channels"], "/exact"), json!([true]));
}
