//! Prints the table of docs/performance.md. Arguments name real projects to measure too.

#[path = "../../tests/suite/client.rs"]
#[allow(dead_code)]
mod client;
mod compiler;
mod edits;
mod hover;
mod probe;
mod workloads;

use std::path::{Path, PathBuf};

use probe::{Cost, measure};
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

fn row(what: &str, target: &str, measured: String, is_met: bool) {
    println!("| {what} | {target} | {measured} | {} |", if is_met { "yes" } else { "no" });
}

fn milliseconds(seconds: f64) -> String {
    format!("{:.1} ms", seconds * 1e3)
}

fn faster(ours: f64, theirs: f64) -> String {
    format!("{:.1} times ({} against {})", theirs / ours, milliseconds(ours), milliseconds(theirs))
}

fn against_baseline(folder: &Folder, shape: Shape) {
    let is_quadratic = matches!(shape, Shape::Hub | Shape::Cubic);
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
    let measured = faster(ours, baseline);
    row(
        &format!("V and C against the baseline: {shape:?}, {size} bindings"),
        "5 times faster",
        measured,
        baseline / ours >= 5.0,
    );
}

fn at_each_size(folder: &Folder, shape: Shape, extension: &str) {
    let paths = SIZES.map(|size| folder.workload(shape, size, extension));
    let costs = paths.each_ref().map(|path| measure("analyze", path));
    let name = format!("{shape:?}, .{extension}");
    if extension == "anf" {
        let ratios =
            [0, 1, 2].map(|rank| costs[rank].seconds / measure("read", &paths[rank]).seconds);
        let measured = format!("{:.1}, {:.1} and {:.1} times", ratios[0], ratios[1], ratios[2]);
        row(
            &format!("`analyze` against reading: {name}"),
            "at most 4 times",
            measured,
            ratios.iter().all(|&ratio| ratio <= 4.0),
        );
    }
    let growth = |of: fn(Cost) -> f64| [of(costs[1]) / of(costs[0]), of(costs[2]) / of(costs[1])];
    let (time, memory) = (growth(|cost| cost.seconds), growth(|cost| cost.mebibytes));
    let measured = format!(
        "time {:.1} and {:.1}, memory {:.1} and {:.1}",
        time[0], time[1], memory[0], memory[1]
    );
    row(
        &format!("ten times the input: {name}"),
        "at most 13 times",
        measured,
        time.iter().chain(&memory).all(|&ratio| ratio <= 13.0),
    );
    let measured = format!("{:.0} MiB, in {}", costs[2].mebibytes, milliseconds(costs[2].seconds));
    row(
        &format!("peak memory at 1,000,000 bindings: {name}"),
        "under 1 GiB",
        measured,
        costs[2].mebibytes < 1024.0,
    );
}

fn after_an_edit(folder: &Folder, extension: &str) {
    let path = folder.workload(Shape::Services, 100_000, extension);
    let (cold, warm) = (measure("analyze", &path).seconds, measure("edit", &path).seconds);
    let measured = faster(warm, cold);
    row(
        &format!("a new result after an edit, against a cold run: Services, .{extension}"),
        "20 times faster",
        measured,
        cold / warm >= 20.0,
    );
}

fn against_compiler(project: &Path) {
    let ours = measure("analyze", project).seconds;
    let what =
        format!("`analyze` against SML/NJ compiling {}", project.file_name().unwrap().display());
    match compiler::seconds_to_compile(project) {
        Ok(theirs) => {
            let measured = faster(ours, theirs);
            row(&what, "20 times faster", measured, theirs / ours >= 20.0);
        }
        Err(reason) => {
            row(&what, "20 times faster", format!("{}; {reason}", milliseconds(ours)), false)
        }
    }
}

fn after_a_keystroke(project: &Path) {
    let cold = measure("analyze", project).seconds;
    for (edit, before, behind) in hover::EDITS {
        let warm = hover::seconds_to_hover(project, before, behind);
        let what = format!(
            "a hover in {} after adding {edit}, against a cold run",
            project.file_name().unwrap().display()
        );
        row(&what, "5 times faster", faster(warm, cold), cold / warm >= 5.0);
    }
}

fn on_project(project: &Path) {
    against_compiler(project);
    after_a_keystroke(project);
}

fn main() {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let folder = Folder(tempfile::tempdir().unwrap());
    match &arguments.iter().map(String::as_str).collect::<Vec<&str>>()[..] {
        ["--probe", task, path] => probe::probe(task, Path::new(path)),
        ["--only", project] => on_project(Path::new(project)),
        ["--write", into] => {
            for (shape, size) in
                LINEAR.into_iter().flat_map(|shape| SIZES.map(|size| (shape, size)))
            {
                for path in ["anf", "sml"].map(|extension| folder.workload(shape, size, extension))
                {
                    std::fs::copy(&path, Path::new(into).join(path.file_name().unwrap())).unwrap();
                }
            }
        }
        projects => {
            println!("| What | Target | Measured | Met |\n| --- | --- | --- | --- |");
            LINEAR
                .into_iter()
                .chain([Shape::Cubic])
                .for_each(|shape| against_baseline(&folder, shape));
            ["anf", "sml"].into_iter().for_each(|extension| {
                LINEAR.into_iter().for_each(|shape| at_each_size(&folder, shape, extension))
            });
            ["anf", "sml"].into_iter().for_each(|extension| after_an_edit(&folder, extension));
            projects.iter().for_each(|project| on_project(Path::new(project)));
        }
    }
}
