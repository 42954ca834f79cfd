//! The programs of `testdata/system` use files and input. `tests/suite` holds `run` to these
//! same outputs.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use super::{LOAD_CML, in_parallel};
use crate::support::testdata;

/// A program that does not mention `RunCML` gets the plain Basis.
fn printed_by_smlnj(program: &Path) -> String {
    let source = std::fs::read_to_string(program).unwrap();
    let libraries = if source.contains("RunCML") { LOAD_CML } else { "" };
    let script = format!(
        r#"val (say', exit') = (print, Posix.Process.exit);
        {libraries}
        local val () = say' "<<<" {source} val () = (say' ">>>"; exit' 0w0) in end;"#
    );
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("script.sml"), script).unwrap();
    let mut child = Command::new("timeout")
        .args(["60", "sml", "script.sml"])
        .current_dir(folder.path())
        .env("GREETING", "hello")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let input = std::fs::read(program.with_extension("in")).unwrap_or_default();
    child.stdin.take().unwrap().write_all(&input).unwrap();
    String::from_utf8_lossy(&child.wait_with_output().unwrap().stdout).into_owned()
}

#[test]
fn the_recorded_outputs_are_what_smlnj_prints() {
    let programs = testdata("system", "sml");
    let outputs = in_parallel(&programs, |program| printed_by_smlnj(program));
    for (program, printed) in programs.iter().zip(outputs) {
        let own = printed.split_once("<<<").and_then(|(_, rest)| rest.strip_suffix(">>>"));
        let recorded = std::fs::read_to_string(program.with_extension("out")).unwrap();
        assert_eq!(own, Some(&*recorded), "{program:?}: {printed}");
    }
}
