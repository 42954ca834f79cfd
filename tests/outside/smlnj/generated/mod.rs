//! Generated programs print under `run` what they print under SML/NJ, and what they do there
//! contradicts no verdict, neither on the whole program nor on its library alone.
//!
//! The long run starts at the seed `CMLTOPO_SEED`, and `CMLTOPO_PROGRAMS` shortens it:
//! `cargo test -p cmltopo --test outside generated -- --ignored --nocapture`.
//! A program that fails is left in `target/tmp`.

mod record;
mod verdicts;

use std::ops::Range;
use std::path::Path;

use cmltopo::{CheckOptions, Input, RunOptions};
use cmltopo_testkit::{SmlProgram, generate_sml};

use super::{assert_none, in_parallel};
use crate::support::sml;
use record::{Record, records};
use verdicts::{Tally, judge};

/// How many programs one process of SML/NJ runs.
const BATCH: usize = 50;

#[derive(Default)]
struct Results {
    programs: Tally,
    libraries: Tally,
    lines: usize,
    lines_printed: usize,
    faults: Vec<String>,
}

/// What `check` and `run` do otherwise than SML/NJ.
fn faults_of_running(input: &Input, record: &Record) -> Option<String> {
    let mut options = CheckOptions::default();
    (options.max_steps, options.max_exhaustive, options.schedules) = (2_000_000, 1, 2);
    let check = match cmltopo::check(input, &options) {
        Ok(check) => check,
        Err(error) => return Some(format!("check fails: {error}")),
    };
    if let Some(finding) = check.contradiction.iter().chain(&check.stuck).next() {
        return Some(format!("check, in line {}: {}", finding.location.line, finding.message));
    } else if !check.deadlocks.is_empty() || check.cut_runs > 0 {
        return Some("check finds a run that does not end".to_owned());
    }
    let (mut out, mut err) = (Vec::new(), Vec::new());
    let ending = cmltopo::run(input, &RunOptions::default(), &mut out, &mut err);
    let printed = String::from_utf8_lossy(&out);
    if !matches!(&ending, Ok(Ok(ending)) if ending.diagnostics.is_empty()) {
        return Some(format!("run ends in {ending:?}"));
    }
    let mut pairs =
        printed.lines().chain(["nothing"]).zip(record.printed.lines().chain(["nothing"])).zip(1..);
    let ((ours, theirs), line) = pairs.find(|((ours, theirs), _)| ours != theirs)?;
    Some(format!("line {line} of the output is `{ours}` in run and `{theirs}` in SML/NJ"))
}

fn try_program(seed: u64, program: &SmlProgram, record: &Record, results: &mut Results) {
    let (text, mut faults) = (program.text(), Vec::new());
    let analyses =
        [sml(&text), sml(&program.library).library()].map(|input| cmltopo::analyze(&input));
    match (&record.failure, analyses) {
        (Some(failure), _) => faults.push(format!("SML/NJ fails: {failure}")),
        (_, [Err(error), _] | [_, Err(error)]) => faults.push(error.to_string()),
        (None, [Ok(whole), Ok(library)]) => {
            let whole = judge(&whole, record, text.len());
            let library = judge(&library, record, program.library.len());
            faults.extend(whole.contradictions.iter().cloned());
            faults.extend(
                library.contradictions.iter().map(|fault| format!("as a library, {fault}")),
            );
            faults.extend(faults_of_running(&sml(&text), record));
            results.programs.add(whole);
            results.libraries.add(library);
        }
    }
    results.lines += text.lines().count();
    results.lines_printed += record.printed.lines().count();
    if !faults.is_empty() {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("generated-{seed}.sml"));
        std::fs::write(&path, text).unwrap();
        results.faults.push(format!("{}\n  {}", path.display(), faults.join("\n  ")));
    }
}

fn try_programs(seeds: Range<u64>) {
    let seeds: Vec<u64> = seeds.collect();
    let batches = in_parallel(&Vec::from_iter(seeds.chunks(BATCH)), |seeds| {
        let programs: Vec<SmlProgram> = seeds.iter().map(|&seed| generate_sml(seed)).collect();
        let records = records(&Vec::from_iter(programs.iter().map(SmlProgram::text)), seeds[0]);
        let mut results = Results::default();
        for ((seed, program), record) in seeds.iter().zip(&programs).zip(&records) {
            try_program(*seed, program, record, &mut results);
        }
        for fault in &results.faults {
            eprintln!("{fault}");
        }
        results
    });
    let mut all = Results::default();
    for batch in batches {
        all.programs.add(batch.programs);
        all.libraries.add(batch.libraries);
        all.lines += batch.lines;
        all.lines_printed += batch.lines_printed;
        all.faults.extend(batch.faults);
    }
    println!("{} programs of {} lines printed {} lines", seeds.len(), all.lines, all.lines_printed);
    for (what, tally) in [("programs", &all.programs), ("libraries", &all.libraries)] {
        let Tally { channels, exact, specific, warnings, contradictions } = tally;
        println!(
            "{what}: {channels} channels made, {specific} with a proved fact, {exact} exact; \
             {warnings} warnings; {} contradictions",
            contradictions.len()
        );
    }
    assert_none(&all.faults);
    // An analysis that proved nothing could not be contradicted.
    assert!(2 * all.programs.exact > all.programs.channels && all.libraries.specific > 0);
}

#[test]
fn some_programs_do_what_smlnj_does() {
    try_programs(0..200);
}

#[test]
#[ignore = "takes minutes"]
fn many_programs_do_what_smlnj_does() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let first = setting("CMLTOPO_SEED", 1_000);
    try_programs(first..first + setting("CMLTOPO_PROGRAMS", 5_000));
}

#[test]
fn a_false_warning_is_caught() {
    let program = "fun main () = let val c = CML.channel ()
        in CML.spawn (fn () => CML.recv c); CML.send (c, ()) end
        val _ = RunCML.doit (main, NONE)\n";
    let record = records(&[program.to_owned()], 0).remove(0);
    let mut analysis = cmltopo::analyze(&sml(program)).unwrap();
    assert_eq!(judge(&analysis, &record, program.len()).contradictions, [""; 0]);

    let lonely = program.replace("CML.recv c", "()");
    analysis.diagnostics = cmltopo::analyze(&sml(&lonely)).unwrap().diagnostics;
    let faults = judge(&analysis, &record, program.len()).contradictions;
    assert!(faults[0].starts_with("line 2 has a false unreceived-send"), "{faults:?}");
}
