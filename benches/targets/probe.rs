//! Measurements, each in a process of its own so that none inherits another's heap.

use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::Instant;

use cmltopo::{Analysis, Input};
use cmltopo_flow::{Coverage, solve};
use cmltopo_report::termcolor::NoColor;
use cmltopo_source::{File, Lowered};
use cmltopo_testkit::datalog::Datalog;

use crate::edits;

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub mebibytes: f64,
}

/// The least of a few runs of `task`; a slow task runs once.
pub fn measure(task: &str, path: &Path) -> Cost {
    measure_within(task, path, 600.0).unwrap_or_else(|| panic!("{task} on {path:?} does not end"))
}

pub fn measure_within(task: &str, path: &Path, seconds: f64) -> Option<Cost> {
    const TIMED_OUT: i32 = 124;
    let once = || {
        let mut command = Command::new("timeout");
        command.arg(seconds.to_string()).arg(std::env::current_exe().unwrap());
        let output = command.args(["--probe", task]).arg(path).output().unwrap();
        if output.status.code() == Some(TIMED_OUT) {
            return None;
        }
        assert!(
            output.status.success(),
            "{task} on {path:?}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        let numbers: Vec<f64> = String::from_utf8_lossy(&output.stdout)
            .split_whitespace()
            .map(|number| number.parse().unwrap())
            .collect();
        Some(Cost { seconds: numbers[0], mebibytes: numbers[1] })
    };
    let first = once()?;
    (0..if first.seconds > 5.0 { 0 } else { repeats(first.seconds) })
        .filter_map(|_| once())
        .chain([first])
        .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
}

/// The least seconds of a few runs of `analyze` by this executable, from its start to its end.
pub fn seconds_of_command(executable: &Path, path: &Path) -> f64 {
    let once = || {
        let mut command = Command::new(executable);
        command.arg("analyze").arg(path).stdout(Stdio::null()).stderr(Stdio::null());
        let (seconds, status) = timed(|| command.status().unwrap());
        assert!(status.success(), "{executable:?} fails on {path:?}");
        seconds
    };
    let first = once();
    (0..repeats(first)).map(|_| once()).fold(first, f64::min)
}

fn repeats(seconds: f64) -> usize {
    if seconds > 1.0 { 1 } else { 6 }
}

fn read(path: &Path) -> Lowered {
    let text = cmltopo_source::decode(std::fs::read(path).unwrap());
    cmltopo_anf::read(Arc::new(File::new(path.to_string_lossy().into(), text.into())))
}

/// The default text report.
pub fn write(analysis: Analysis) -> Analysis {
    cmltopo_report::text::write_analysis(&mut NoColor::new(std::io::sink()), &analysis, false)
        .unwrap();
    analysis
}

pub fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

/// Does `task` in this process, and prints its time and the peak of memory.
pub fn probe(task: &str, path: &Path) {
    let seconds = match task {
        "analyze" => timed(|| write(cmltopo::analyze(&Input::path(path)).unwrap())).0,
        "edit" => edits::seconds_per_edit(path),
        "flow" => {
            let program = Arc::clone(read(path).program().unwrap());
            timed(|| solve(&program, Coverage::Everything)).0
        }
        "baseline" => {
            let program = Arc::clone(read(path).program().unwrap());
            let (seconds, baseline) = timed(|| Datalog::solved(&program));
            assert!(
                baseline.equals(&program, &solve(&program, Coverage::Everything)),
                "V or C differs from the baseline's"
            );
            seconds
        }
        other => panic!("no task is called {other}"),
    };
    let status = std::fs::read_to_string("/proc/self/status")
        .expect("memory is measured as Linux reports it");
    let peak: f64 = status
        .split("VmHWM:")
        .nth(1)
        .and_then(|rest| rest.split_whitespace().next()?.parse().ok())
        .unwrap();
    println!("{seconds} {}", peak / 1024.0);
}
