//! The programs of `testdata` print under `run` what they print under SML/NJ.

use std::path::Path;

use super::{LOAD_CML, sml};
use crate::support::{cmltopo, testdata};

/// What the program prints in SML/NJ, without what the compiler says.
fn printed_by_smlnj(program: &Path) -> String {
    let source = std::fs::read_to_string(program).unwrap();
    let (declarations, _) = source.rsplit_once("val _ = RunCML.doit (main, NONE)").unwrap();
    let script = format!(
        r#"val leave' = fn () => (print ">>>"; Posix.Process.exit 0w0) : unit;
        {LOAD_CML}{declarations};
        fun main' () = (print "<<<"; main (); RunCML.shutdown OS.Process.success);
        val _ = (RunCML.doit (main', NONE); leave' ());"#
    );
    let printed = sml(&script, 60);
    let own = printed.split_once("<<<").and_then(|(_, rest)| rest.strip_suffix(">>>"));
    own.unwrap_or_else(|| panic!("{program:?}: {printed}")).to_owned()
}

#[test]
fn run_prints_what_smlnj_prints() {
    for program in [testdata("sml", "sml"), testdata("basis", "sml")].concat() {
        let ours = cmltopo(&["run", program.to_str().unwrap()], "");
        assert_eq!(ours.stdout, printed_by_smlnj(&program), "{program:?}: {}", ours.stderr);
    }
}

/// A session starts and ends CML itself. `tests/suite` holds `run` to the same files.
#[test]
fn the_recorded_sessions_are_what_smlnj_prints() {
    for program in testdata("runs", "sml") {
        let source = std::fs::read_to_string(&program).unwrap();
        let script = format!(
            r#"val (say', exit') = (print, Posix.Process.exit);
            {LOAD_CML}
            val print = fn text => if RunCML.isRunning () then print text else say' text;
            val _ = let val () = print "<<<" {source} in print ">>>"; exit' 0w0 : unit end;"#
        );
        let printed = sml(&script, 60);
        let own = printed.split_once("<<<").and_then(|(_, rest)| rest.strip_suffix(">>>"));
        let recorded = std::fs::read_to_string(program.with_extension("out")).unwrap();
        assert_eq!(own, Some(&*recorded), "{program:?}: {printed}");
    }
}
