//! Prints the table of whole programs in docs/specialize.md.

use std::path::Path;
use std::process::{Command, Stdio};

const ROUNDS: usize = 5;
const PROGRAMS: [(&str, &str); 4] = [
    ("ping-pong", include_str!("ping_pong.sml")),
    ("calls", include_str!("calls.sml")),
    ("fan-in", include_str!("fan_in.sml")),
    ("sieve", include_str!("sieve.sml")),
];

/// Each program times its own `work`, which leaves out compiling and starting.
const TIMER: &str = r#"fun main () =
  let val start = Time.now () val result = work ()
  in print ("<<< " ^ Int.toString result ^ " " ^ LargeInt.toString (Time.toMicroseconds (Time.- (Time.now (), start))) ^ "\n");
     RunCML.shutdown OS.Process.success
  end
val _ = RunCML.doit (main, NONE)"#;

/// The result, and the least time in milliseconds.
fn measure(program: &str, arguments: &[&str], folder: &Path) -> (String, f64) {
    let once = |_: usize| {
        let output = Command::new("timeout")
            .args(["120", program])
            .args(arguments)
            .current_dir(folder)
            .stdin(Stdio::null())
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        let words: Vec<&str> = printed
            .split_once("<<< ")
            .unwrap_or_else(|| panic!("{output:?}"))
            .1
            .split_whitespace()
            .collect();
        (words[0].to_owned(), words[1].parse::<f64>().unwrap() / 1e3)
    };
    (0..ROUNDS).map(once).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

fn main() {
    let (folder, cmltopo) = (tempfile::tempdir().unwrap(), env!("CARGO_BIN_EXE_cmltopo"));
    println!(
        "| ms | `run` | `run --generic` | SML/NJ | generic / `run` | SML/NJ / `run` |\n|{}",
        " --- |".repeat(6)
    );
    for (name, source) in PROGRAMS {
        let script = format!(
            "CM.make \"$cml/basis.cm\";\nCM.make \"$cml/cml.cm\";\nval print = TextIO.print;\n{source}\n{TIMER};\n"
        );
        std::fs::write(folder.path().join("program.sml"), script).unwrap();
        let commands: [(&str, &[&str]); 3] = [
            (cmltopo, &["run", "program.sml"]),
            (cmltopo, &["run", "--generic", "program.sml"]),
            ("sml", &["program.sml"]),
        ];
        let results =
            commands.map(|(program, arguments)| measure(program, arguments, folder.path()));
        assert!(results.iter().all(|result| result.0 == results[0].0), "{name}: {results:?}");
        let [ours, generic, smlnj] = results.map(|result| result.1);
        println!(
            "| {name} | {ours:.0} | {generic:.0} | {smlnj:.0} | {:.2} | {:.2} |",
            generic / ours,
            smlnj / ours
        );
    }
}
