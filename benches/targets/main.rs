//! Prints the tables of docs/performance.md. See there for the arguments.

#[path = "../../tests/suite/client.rs"]
#[allow(dead_code)]
mod client;
mod edits;
mod probe;
mod project;
mod workloads;

use std::path::{Path, PathBuf};

use edits::percentile;
use probe::{measure, seconds_of_command};
use workloads::{LINEAR, Shape};

/// As in the command.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const SIZES: [usize; 3] = [10_000, 100_000, 1_000_000];
/// Where V grows quadratically, the baseline is tried at these sizes until it runs out of time.
const BASELINE_SIZES: [usize; 9] =
    [500, 1_000, 2_000, 4_000, 8_000, 16_000, 32_000, 64_000, 100_000];
const BASELINE_SECONDS: f64 = 60.0;

struct Folder(tempfile::TempDir);

impl Folder {
    fn workload(&self, shape: Shape, size: usize, extension: &str) -> PathBuf {
        let path = self.0.path().join(format!("{shape:?}-{size}.{extension}"));
        let make = if extension == "anf" { workloads::anf } else { workloads::sml };
        std::fs::write(&path, make(shape, size)).unwrap();
        path
    }
}

fn row(what: &str, measured: &str) {
    println!("| {what} | {measured} |");
}

fn table(what: &str, measured: &str) {
    println!("\n| {what} | {measured} |\n| --- | --- |");
}

fn milliseconds(seconds: f64) -> String {
    format!("{:.1} ms", seconds * 1e3)
}

fn faster(ours: f64, theirs: f64) -> String {
    format!("{:.1} times ({} against {})", theirs / ours, milliseconds(ours), milliseconds(theirs))
}

fn against_baseline(folder: &Folder, shape: Shape) {
    let is_quadratic = matches!(shape, Shape::Hub | Shape::Cubic | Shape::CubicApplied);
    let mut last: Option<(usize, f64)> = None;
    for size in BASELINE_SIZES.into_iter().filter(|&size| is_quadratic || size == 100_000) {
        // Doubling the size takes at least four times as long.
        if last.is_some_and(|(_, seconds)| seconds * 4.0 > BASELINE_SECONDS) {
            break;
        }
        match probe::measure_within(
            "baseline",
            &folder.workload(shape, size, "anf"),
            BASELINE_SECONDS,
        ) {
            Some(cost) => last = Some((size, cost.seconds)),
            None => break,
        }
    }
    let (size, baseline) = last.unwrap();
    let ours = measure("flow", &folder.workload(shape, size, "anf")).seconds;
    row(&format!("{shape:?}, {size} bindings"), &faster(ours, baseline));
}

fn this_build() -> &'static Path {
    Path::new(env!("CARGO_BIN_EXE_cmltopo"))
}

fn at_each_size(folder: &Folder, shape: Shape, extension: &str, peer: Option<&Path>) {
    let paths = SIZES.map(|size| folder.workload(shape, size, extension));
    let times =
        |executable: &Path| paths.each_ref().map(|path| seconds_of_command(executable, path));
    let ours = times(this_build());
    let mut cells: Vec<String> = ours.map(milliseconds).into();
    if let Some(theirs) = peer.map(times) {
        for (rank, cell) in cells.iter_mut().enumerate() {
            *cell += &format!(" ({:.2})", theirs[rank] / ours[rank]);
        }
    }
    cells.push(format!("{:.0} MiB", measure("analyze", &paths[2]).mebibytes));
    row(&format!("{shape:?}, .{extension}"), &cells.join(" | "));
}

fn after_an_edit(folder: &Folder, extension: &str) {
    let path = folder.workload(Shape::Services, 100_000, extension);
    let (cold, warm) = (measure("analyze", &path).seconds, measure("edit", &path).seconds);
    row(&format!("Services, .{extension}"), &faster(warm, cold));
}

fn on_workloads(folder: &Folder, peer: Option<&Path>) {
    table("V and C", "Faster than `ascent`");
    for shape in LINEAR.into_iter().chain([Shape::Cubic, Shape::CubicApplied]) {
        against_baseline(folder, shape);
    }
    println!(
        "\n| `analyze` | 10,000 | 100,000 | 1,000,000 | Memory |\n| --- | --- | --- | --- | --- |"
    );
    for extension in ["anf", "sml"] {
        for shape in LINEAR {
            at_each_size(folder, shape, extension, peer);
        }
    }
    table("A whole report after an edit", "Faster than a cold run");
    for extension in ["anf", "sml"] {
        after_an_edit(folder, extension);
    }
}

fn on_project(path: &Path, peer: Option<&Path>) {
    let path = path.canonicalize().unwrap();
    let ours = seconds_of_command(this_build(), &path);
    let cold = peer.map_or(ours, |peer| seconds_of_command(peer, &path));
    let whose = if peer.is_some() { "the peer's" } else { "a" };
    table(&path.file_name().unwrap().to_string_lossy(), &format!("Faster than {whose} cold run"));
    row("a cold run", &faster(ours, cold));
    for change in project::CHANGES {
        let edits = project::edits(&path, change);
        let seconds = project::seconds_to_hover(&path, &edits);
        let (median, slow) = (percentile(&seconds, 0.5), percentile(&seconds, 0.95));
        let measured = format!("{}; 95th percentile {}", faster(median, cold), milliseconds(slow));
        row(&format!("a hover after {}, at {} places", change.0, edits.len()), &measured);
        project::check_against_cold_runs(&path, &edits);
    }
}

fn write_workloads(folder: &Folder, into: &Path) {
    for shape in LINEAR {
        for (size, extension) in SIZES.into_iter().flat_map(|size| [(size, "anf"), (size, "sml")]) {
            let path = folder.workload(shape, size, extension);
            std::fs::copy(&path, into.join(path.file_name().unwrap())).unwrap();
        }
    }
}

fn main() {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let (peer, arguments) = match &arguments[..] {
        ["--peer", peer, rest @ ..] => (Some(Path::new(peer)), rest),
        all => (None, all),
    };
    let folder = Folder(tempfile::tempdir().unwrap());
    match arguments {
        ["--probe", task, path] => probe::probe(task, Path::new(path)),
        ["--only", project] => on_project(Path::new(project), peer),
        ["--write", into] => write_workloads(&folder, Path::new(into)),
        projects => {
            on_workloads(&folder, peer);
            for project in projects {
                on_project(Path::new(project), peer);
            }
        }
    }
}
