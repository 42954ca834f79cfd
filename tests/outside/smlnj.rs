use std::path::Path;
use std::process::{Command, Stdio};

use crate::support::{cmltopo, testdata};

/// What the program prints in SML/NJ, without what the compiler says.
fn printed_by_smlnj(program: &Path) -> String {
    let folder = tempfile::tempdir().unwrap();
    let source = std::fs::read_to_string(program).unwrap();
    let (declarations, _) = source.rsplit_once("val _ = RunCML.doit (main, NONE)").unwrap();
    let libraries = ["$cml/basis.cm", "$cml/cml.cm", "$cml-lib/smlnj-lib.cm"]
        .map(|library| format!("CM.make \"{library}\";\n"))
        .concat();
    let script = format!(
"val leave = Posix.Process.exit;\n{libraries}val print = TextIO.print;\n{declarations};
         val _ : unit = (RunCML.doit (fn () => (print \"<<<\"; main (); RunCML.shutdown OS.Process.success), NONE); leave 0w0);"
);
    std::fs::write(folder.path().join("program.sml"), script).unwrap();
    let output = Command::new("timeout")
        .args(["20", "sml", "program.sml"])
        .current_dir(folder.path())
        .stdin(Stdio::null())
        .output()
        .unwrap();
    assert!(output.status.success(), "{program:?}: {output:?}");
    let printed = String::from_utf8_lossy(&output.stdout);
    printed.split_once("<<<").unwrap_or_else(|| panic!("{program:?}: {printed}")).1.to_owned()
}

#[test]
fn run_prints_what_smlnj_prints() {
    for program in [testdata("sml", "sml"), testdata("basis", "sml")].concat() {
        let ours = cmltopo(&["run", program.to_str().unwrap()], "");
        assert_eq!(ours.stdout, printed_by_smlnj(&program), "{program:?}: {}", ours.stderr);
    }
}
