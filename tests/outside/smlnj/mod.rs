//! SML/NJ as the judge of the front end.
//!
//! `CMLTOPO_ONLY=List,OS.Path,ORD_MAP` restricts `names` and `calls` to these modules, and
//! `-- --nocapture` shows how much each judge compared.

mod calls;
mod copies;
mod examples;
mod exports;
mod generated;
mod names;
mod recording;
mod sharing;
mod specialized;
mod system;

use std::process::{Command, Stdio};
use std::sync::Mutex;

/// Loads CML, with its versions of the Basis and of the SML/NJ library.
const LOAD_CML: &str = r#"
    CM.make "$cml/basis.cm"; CM.make "$cml/cml.cm"; CM.make "$cml-lib/smlnj-lib.cm";
    val print = TextIO.print;
"#;

/// All that `sml` writes to its standard output for this script, within `seconds`.
fn sml(script: &str, seconds: u32) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("script.sml"), script).unwrap();
    let output = Command::new("timeout")
        .args([&seconds.to_string(), "sml", "script.sml"])
        .current_dir(folder.path())
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(printed.starts_with("Standard ML of New Jersey"), "is SML/NJ installed? {output:?}");
    printed
}

/// Whether `CMLTOPO_ONLY` admits this path.
fn is_selected(path: &str) -> bool {
    let Ok(selection) = std::env::var("CMLTOPO_ONLY") else { return true };
    let is_inside = |rest: &str| rest.is_empty() || rest.starts_with(['.', ':', '(']);
    let is_top_level = !path.contains(['.', ':', '(']);
    selection.split(',').any(|module| {
        path.strip_prefix(module).is_some_and(is_inside) || (module == "top" && is_top_level)
    })
}

fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

/// `work` for each job, on all cores, in the order of the jobs.
fn in_parallel<J: Sync, R: Send>(jobs: &[J], work: impl Fn(&J) -> R + Sync) -> Vec<R> {
    let (waiting, done) = (Mutex::new(jobs.iter().enumerate()), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap().next();
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some((rank, job)) = next() {
                    let result = work(job);
                    done.lock().unwrap().push((rank, result));
                }
            });
        }
    });
    let mut done = done.into_inner().unwrap();
    done.sort_by_key(|(rank, _)| *rank);
    done.into_iter().map(|(_, result)| result).collect()
}

/// What `cmltopo run` writes to its standard output and error, within `seconds` and 4 GB.
fn run(program: &str, seconds: u32) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("program.sml"), program).unwrap();
    let output = Command::new("sh")
        .args(["-c", r#"ulimit -d 4000000; exec timeout "$0" "$1" run program.sml"#])
        .args([&seconds.to_string(), env!("CARGO_BIN_EXE_cmltopo")])
        .current_dir(folder.path())
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    (text(&output.stdout), text(&output.stderr))
}
