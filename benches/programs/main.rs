//! Prints the tables of whole programs in docs/performance.md. The argument `copies`, `run` or `check`
//! chooses one of them. With `--peer BINARY` first, `run` and `check` are compared with that cmltopo.

mod check;

use std::path::Path;
use std::process::{Command, Stdio};

const CMLTOPO: &str = env!("CARGO_BIN_EXE_cmltopo");

type Program = (&'static str, &'static str);

const COMMUNICATING: [Program; 6] = [
    ("ping-pong", include_str!("ping_pong.sml")),
    ("calls", include_str!("calls.sml")),
    ("fan-in", include_str!("fan_in.sml")),
    ("sieve", include_str!("sieve.sml")),
    ("ring", include_str!("ring.sml")),
    ("events", include_str!("events.sml")),
];
const PARALLEL: [Program; 2] =
    [("futures", include_str!("futures.sml")), ("both cores", include_str!("both_cores.sml"))];
const SEQUENTIAL: [Program; 5] = [
    ("recursion", include_str!("sequential/recursion.sml")),
    ("lists", include_str!("sequential/lists.sml")),
    ("trees", include_str!("sequential/trees.sml")),
    ("arrays", include_str!("sequential/arrays.sml")),
    ("strings", include_str!("sequential/strings.sml")),
];

/// Each program times its own `work`, which leaves out compiling and starting.
const TIMER: &str = r#"fun main () =
  let val start = Time.now () val result = work ()
  in print ("<<< " ^ Int.toString result ^ " " ^ LargeInt.toString (Time.toMicroseconds (Time.- (Time.now (), start))) ^ "\n");
     RunCML.shutdown OS.Process.success
  end
val _ = List.tabulate (repeats, fn _ => RunCML.doit (main, NONE))"#;

/// A command line, and the folder to run it in.
type Contender<'a> = (&'a [&'a str], &'a Path);

/// The result, and the least time that one process reports, in milliseconds.
fn run_once((command, folder): Contender<'_>) -> (String, f64) {
    let output = Command::new("timeout")
        .arg("120")
        .args(command)
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    let reports = printed.split("<<< ").skip(1).map(|report| {
        let words: Vec<&str> = report.split_whitespace().collect();
        (words[0].to_owned(), words[1].parse::<f64>().unwrap() / 1e3)
    });
    reports.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_else(|| panic!("{output:?}"))
}

/// The least time of each. They take turns, so that a busy moment of the machine hits all alike.
fn least_times<const N: usize>(contenders: [Contender<'_>; N], rounds: usize) -> [f64; N] {
    let mut least = [f64::INFINITY; N];
    for _ in 0..rounds {
        let runs = contenders.map(run_once);
        assert!(runs.iter().all(|run| run.0 == runs[0].0), "the results differ: {runs:?}");
        for (least, (_, time)) in least.iter_mut().zip(runs) {
            *least = least.min(time);
        }
    }
    least
}

fn write_program(folder: &Path, source: &str, repeats: u32) {
    let script = format!(
        "CM.make \"$cml/basis.cm\";\nCM.make \"$cml/cml.cm\";\nval print = TextIO.print;\n{source}\nval repeats = {repeats}\n{TIMER};\n"
    );
    std::fs::write(folder.join("program.sml"), script).unwrap();
}

fn compare_copies(folder: &Path) {
    println!("| ms | Original | Specialized | Times faster |\n|{}", " --- |".repeat(4));
    let (copy, mut product) = (folder.join("copy"), 1.0);
    for (name, source) in COMMUNICATING {
        write_program(folder, source, 3);
        cmltopo::emit_sml(&cmltopo::Input::path(folder.join("program.sml")), &copy).unwrap();
        let [original, specialized] =
            least_times([(&["sml", "program.sml"], folder), (&["sml", "load.sml"], &copy)], 9);
        let ratio = original / specialized;
        println!("| {name} | {original:.1} | {specialized:.1} | {ratio:.2} |");
        product *= ratio;
    }
    println!("| geometric mean | | | {:.2} |\n", product.powf(1.0 / COMMUNICATING.len() as f64));
}

/// Prints a row, and returns how many times faster it is than with general channels.
fn run_row(folder: &Path, (name, source): Program, peer: Option<&str>) -> f64 {
    write_program(folder, source, 1);
    let contenders: [Contender<'_>; 4] = [
        (&[CMLTOPO, "run", "program.sml"], folder),
        (&[CMLTOPO, "run", "--generic", "program.sml"], folder),
        (&["sml", "program.sml"], folder),
        (&[peer.unwrap_or(CMLTOPO), "run", "program.sml"], folder),
    ];
    let [ours, generic, smlnj, theirs] = least_times(contenders, 5);
    let against_peer = peer.map_or(String::new(), |_| format!("{:.1}", theirs / ours));
    println!(
        "| {name} | {ours:.0} | {:.2} | {against_peer} | {:.2} |",
        generic / ours,
        smlnj / ours
    );
    generic / ours
}

fn compare_run(folder: &Path, peer: Option<&str>) {
    println!("| | `run`, ms | Times faster than `--generic` | Than the peer | Than SML/NJ |");
    println!("|{}", " --- |".repeat(5));
    let concurrent = [&COMMUNICATING[..], &PARALLEL].concat();
    let product: f64 = concurrent.iter().map(|&program| run_row(folder, program, peer)).product();
    println!("| geometric mean | | {:.2} | | |", product.powf(1.0 / concurrent.len() as f64));
    for program in SEQUENTIAL {
        run_row(folder, program, peer);
    }
    println!();
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    // Cargo passes `--bench`.
    let arguments: Vec<String> = std::env::args().skip(1).filter(|own| own != "--bench").collect();
    let (peer, tables) = match &arguments[..] {
        [flag, peer, rest @ ..] if flag == "--peer" => (Some(peer.as_str()), rest),
        all => (None, all),
    };
    match tables.first().map(String::as_str) {
        Some("copies") => compare_copies(folder),
        Some("run") => compare_run(folder, peer),
        Some("check") => check::compare(folder, peer),
        Some(other) => panic!("there is no table `{other}`; name `copies`, `run` or `check`"),
        None => {
            compare_copies(folder);
            compare_run(folder, peer);
            check::compare(folder, peer);
        }
    }
}
