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

use cmltopo::{Analysis, CheckOptions, Input, RunOptions};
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
            let whole = judge(&whole, record, u32::MAX);
            let library = judge(&library, record, program.library.lines().count() as u32);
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
        let records = records(&Vec::from_iter(programs.iter().map(SmlProgram::text)));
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

/// Each channel is made in the line that its name gives.
const KNOWN: &str = "fun main () = let
    val c2 = CML.channel ()
    val c3 = CML.channel ()
    val c4 = CML.channel ()
    val c5 = CML.channel ()
    val c6 = CML.channel ()
    val c7 = CML.channel ()
    fun poll c = ignore (CML.sendPoll (c, ()))
    fun child f = ignore (CML.spawn f)
    fun late () = (child (fn () => poll c6); CML.alwaysEvt ())
  in
    CML.select [CML.sendEvt (c2, ()), CML.sendEvt (c2, ()), CML.alwaysEvt ()];
    poll c3; child (fn () => poll c3);
    child (fn () => poll c4); poll c4;
    child (fn () => CML.recv c5); child (fn () => CML.recv c5); CML.send (c5, ());
    CML.select [CML.sendEvt (c6, ()), CML.guard late];
    child (fn () => CML.recv c7); CML.send (c7, ())
  end
  val _ = RunCML.doit (main, NONE)";

#[test]
fn the_record_has_the_facts_of_the_definition() {
    let record = records(&[KNOWN.to_owned()]).remove(0);
    let facts = record.channels.values().map(|channel| (channel.line, channel.facts()));
    assert_eq!(
        Vec::from_iter(facts),
        [
            (2, [true, true, true]),
            (3, [false, true, true]),
            (4, [false, false, true]),
            (5, [true, true, false]),
            (6, [false, false, true]),
            (7, [true, true, true]),
        ]
    );
}

#[test]
fn each_sort_of_wrong_verdict_is_caught() {
    let record = records(&[KNOWN.to_owned()]).remove(0);
    let right = cmltopo::analyze(&sml(KNOWN)).unwrap();
    let caught = |spoil: &dyn Fn(&mut Analysis)| {
        let mut wrong = right.clone();
        spoil(&mut wrong);
        judge(&wrong, &record, u32::MAX).contradictions.join("; ")
    };
    assert_eq!(caught(&|_| {}), "");
    assert_eq!(
        caught(&|it| it.channels[1].one_shot = true),
        "the channel of line 3 is not one_shot"
    );
    assert_eq!(
        caught(&|it| it.channels[2].single_sender = true),
        "the channel of line 4 is not single_sender"
    );
    assert_eq!(
        caught(&|it| it.channels[3].single_receiver = true),
        "the channel of line 5 is not single_receiver"
    );
    assert_eq!(
        caught(&|it| it.channels[0].reached = false),
        "the channel of line 2 is unreached, but was made"
    );
    assert_eq!(
        caught(&|it| it.channels[0].sends.clear()),
        "the channel of line 2 has an unlisted send in line 12"
    );

    // The warnings of a program without the last receive.
    let lonely =
        cmltopo::analyze(&sml(&KNOWN.replace("child (fn () => CML.recv c7);", ""))).unwrap();
    let fault = caught(&|it| it.diagnostics.clone_from(&lonely.diagnostics));
    assert!(fault.starts_with("line 17 has a false unreceived-send"), "{fault}");
}
