//! How many schedules `check` covers in a second.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use crate::{CMLTOPO, COMMUNICATING, PARALLEL, Program, SEQUENTIAL, write_program};

/// These are small enough to cover every schedule.
const SMALL: [Program; 2] = [
    ("workers", include_str!("schedules/workers.sml")),
    ("counter", include_str!("schedules/counter.sml")),
];
const BOUNDS: [&str; 4] = ["--max-exhaustive", "100000", "--schedules", "300"];

/// The schedules, whether they are all, and how many it covers in a second of the whole command.
fn check_once(binary: &str, folder: &Path) -> (u64, bool, f64) {
    let mut command = Command::new(binary);
    command.args(["check", "program.sml", "--format", "json"]).args(BOUNDS).current_dir(folder);
    let start = Instant::now();
    let output = command.output().unwrap();
    let seconds = start.elapsed().as_secs_f64();
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let runs = report["runs"].as_u64().unwrap();
    (runs, report["exhaustive"] == true, runs as f64 / seconds)
}

pub fn compare(folder: &Path, peer: Option<&str>) {
    println!("| | Schedules | In a second | Times the peer's |\n|{}", " --- |".repeat(4));
    for (name, source) in [&SMALL[..], &COMMUNICATING, &PARALLEL, &SEQUENTIAL[..2]].concat() {
        write_program(folder, source, 1);
        let (mut covered, mut ours, mut theirs) = (String::new(), 0.0_f64, 0.0_f64);
        for _ in 0..3 {
            let (runs, is_all, rate) = check_once(CMLTOPO, folder);
            covered = if is_all { format!("all {runs}") } else { format!("{runs} random") };
            ours = ours.max(rate);
            theirs = theirs.max(peer.map_or(0.0, |peer| check_once(peer, folder).2));
        }
        let against_peer = peer.map_or(String::new(), |_| format!("{:.1}", ours / theirs));
        println!("| {name} | {covered} | {ours:.0} | {against_peer} |");
    }
    println!();
}
