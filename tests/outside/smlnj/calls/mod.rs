//! Each model function does under `run` what SML/NJ's does, and the analysis allows for that.
//!
//! The arguments follow from the types that SML/NJ gives. A call's outcome is its result or
//! exception, the arguments of its callbacks in order, and what its mutable arguments then hold.
//!
//! `CMLTOPO_ONLY=List,OS.Path,Int.fmt cargo test -p cmltopo --test outside calls` tries only these;
//! `top` stands for the top level. `CMLTOPO_SHOW=20` lists that many faults of each function.

mod excuses;
mod makers;
mod subjects;
mod values;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::exports::{Export, Type};
use super::{assert_none, in_parallel, run, sml};
use makers::WIDEST;
use subjects::{Call, Subject};
use values::{Sort, Sorts, Values, common_prefix};

const NO_END: &str = "no end";
const HARNESS: &str = include_str!("harness.sml");

/// Whether `path` is one of `patterns`, in which `*` at either end stands for any text.
fn matches(patterns: &str, path: &str) -> bool {
    let fits = |pattern: &str| match Vec::from_iter(pattern.split('*'))[..] {
        ["", middle, ""] => path.contains(middle),
        [start, end] => path.starts_with(start) && path.ends_with(end),
        _ => path == pattern,
    };
    patterns.split_whitespace().any(fits)
}

/// The line that a call printed, or why there is none.
type Outcome = Result<String, String>;

/// The calls of one structure.
struct Batch<'a> {
    sorts: &'a Sorts,
    calls: Vec<(&'a Subject, Call)>,
}

impl Batch<'_> {
    /// Prints a line for each call from this one on.
    fn program(&self, first: usize) -> String {
        let (mut values, mut body) = (Values::new(self.sorts), String::new());
        for calls in self.calls[first..].chunk_by(|a, b| a.0.path == b.0.path) {
            let subject = calls[0].0;
            // The characters from `#` on, without the backslash.
            let letter = |&rank: &usize| char::from((35 + rank + usize::from(rank >= 57)) as u8);
            let words: Vec<String> =
                calls.iter().map(|(_, call)| call.iter().map(letter).collect()).collect();
            let (mut picks, mut state) = (String::new(), Vec::new());
            for (place, leaf) in subject.leaves().into_iter().enumerate() {
                let samples = values.samples(leaf);
                write!(picks, "val x{place} = pick' {} ", values.list(&samples)).unwrap();
                if self.sorts.is_mutable(leaf) {
                    state.push(format!("{} x{place}", values.printer(leaf)));
                }
            }
            // The notes show which of the partial applications has an effect.
            let mut applied = subject.name();
            for (rank, argument) in
                subject.arguments((0..).map(|place| format!("x{place}"))).iter().enumerate()
            {
                applied = match rank {
                    0 => format!("{applied} {argument}"),
                    _ => format!("(let val f = {applied} in note' \"|\"; f {argument} end)"),
                };
            }
            let (show, words, state) =
                (values.printer(&subject.result), words.join(" "), state.join(", "));
            writeln!(
                body,
                "val _ = calls' (\"{words}\", fn () => let {picks}\
                 in outcome' (fn () => {show} ({applied}), fn () => [{state}]) end);"
            )
            .unwrap();
        }
        format!("{}{}{body}", self.preamble(), values.declarations)
    }

    fn preamble(&self) -> String {
        let path = &self.calls[0].0.path;
        let instances = subjects::instances();
        let own = |line: &&str| path.starts_with(line.split(' ').nth(1).unwrap());
        format!("{HARNESS}{}\n", instances.lines().find(own).unwrap_or(""))
    }

    /// A call that ends the program takes the other calls of its function with it.
    fn outcomes(&self, execute: impl Fn(&str) -> (String, String)) -> Vec<Option<Outcome>> {
        let mut outcomes = Vec::new();
        while outcomes.len() < self.calls.len() {
            let (printed, complaint) = execute(&self.program(outcomes.len()));
            let lines = printed
                .split_inclusive('\n')
                .filter_map(|line| line.strip_prefix('@')?.strip_suffix('\n'));
            outcomes.extend(lines.map(|line| Some(Ok(line.to_owned()))));
            if let Some((subject, _)) = self.calls.get(outcomes.len()) {
                outcomes.push(Some(Err(complaint)));
                let rest = self.calls[outcomes.len()..].iter();
                outcomes
                    .extend(rest.take_while(|(other, _)| other.path == subject.path).map(|_| None));
            }
        }
        outcomes
    }
}

fn first_error(text: &str) -> String {
    let mut lines = text.lines().skip_while(|line| !line.to_lowercase().contains("error"));
    lines.next().unwrap_or(NO_END).to_owned()
}

/// The constructor or the exception that an outcome starts with.
fn head(line: &str) -> &str {
    let result = line.split('\t').next().unwrap();
    match result.chars().next() {
        _ if result.starts_with("raise ") || result == "[]" => result,
        Some('[') => "[",
        _ if matches("NONE SOME* true false LESS EQUAL GREATER", result) => {
            result.split(' ').next().unwrap()
        }
        _ => "",
    }
}

/// Whether the two differ in no more than the widths of `int` and `word` explain.
fn agree(expression: &str, ours: &str, theirs: &str) -> bool {
    ours.replace("wide", "") == theirs
        || ours.contains("wide") && theirs.starts_with("raise Overflow")
        || expression.contains(WIDEST) && head(ours) == head(theirs)
}

#[derive(Default)]
struct Findings {
    /// By the path of the value.
    faults: BTreeMap<String, Vec<String>>,
    compared: BTreeSet<String>,
    calls: usize,
    excused: usize,
    used_excuses: BTreeSet<usize>,
    /// The functions that `run` refuses for some arguments.
    refused: Vec<String>,
    outcomes_analyzed: usize,
}

impl Findings {
    fn fault(&mut self, path: &str, fault: String) {
        self.faults.entry(path.to_owned()).or_default().push(fault.replace('\t', "  "));
    }

    fn compare(&mut self, path: &str, expression: &str, ours: &Outcome, theirs: &Outcome) {
        let [our_text, their_text] = [ours, theirs].map(|(Ok(text) | Err(text))| text);
        if ours.as_ref().is_err_and(|complaint| complaint.contains("cannot-run")) {
            return self.refused.push(path.to_owned());
        }
        self.compared.insert(path.to_owned());
        self.calls += 1;
        if ours.is_ok() && theirs.is_ok() && agree(expression, our_text, their_text) {
            return;
        }
        let is_same_result = our_text.split('\t').next() == their_text.split('\t').next();
        let remark = if is_same_result { "(same result)" } else { "" };
        let seen = format!("{expression} => {their_text} <> {our_text} {remark}");
        let excuse = excuses::OF_RUN.iter().position(|excuse| excuse.applies(path, &seen));
        match excuse.filter(|_| our_text != NO_END) {
            Some(excuse) => {
                self.used_excuses.insert(excuse);
                self.excused += 1;
            }
            None => self.fault(
                path,
                format!("{expression}\n    SML/NJ: {their_text}\n    run:    {our_text}"),
            ),
        }
    }

    fn merge(mut self, other: Findings) -> Findings {
        self.faults.extend(other.faults);
        self.compared.extend(other.compared);
        self.used_excuses.extend(other.used_excuses);
        self.refused.extend(other.refused);
        self.calls += other.calls;
        self.excused += other.excused;
        self.outcomes_analyzed += other.outcomes_analyzed;
        self
    }
}

/// What follows a call so that a channel is made only if it has this outcome.
fn observer(subject: &Subject, line: &str, exports: &[Export]) -> Option<String> {
    let result = line.split('\t').next()?;
    let made = "ignore (CML.channel ())";
    if let Some(name) = result.strip_prefix("raise ") {
        let is_named = |export: &&Export| {
            export.status == "exception"
                && !export.path.starts_with("SML90.")
                && export.ty.is_some()
                && export.path.rsplit('.').next() == Some(name)
        };
        let nearness = |export: &&Export| {
            (
                !export.path.contains('.'),
                common_prefix(&export.path, &subject.path),
                export.path.starts_with("LibBase"),
            )
        };
        let pattern = match exports.iter().filter(is_named).max_by_key(nearness) {
            Some(Export { path, ty: Some(Type::Function(..)), .. }) => format!("{path} _"),
            Some(Export { path, .. }) => path.clone(),
            None if name == "Boom'" => name.to_owned(),
            None => "_".to_owned(),
        };
        return Some(format!("of _ => ()) handle {pattern} => {made}"));
    }
    let pattern = match &subject.result {
        _ if result.starts_with("unprintable") => return None,
        Sort::Data(cases) => {
            let name = result.split(' ').next();
            let (path, payload) = cases.iter().find(|(path, _)| path.rsplit('.').next() == name)?;
            format!("{path}{}", if payload.is_some() { " _" } else { "" })
        }
        Sort::Made(name, _) if name == "List.list" => {
            if result == "[]" { "[]" } else { "_ :: _" }.to_owned()
        }
        _ => "_".to_owned(),
    };
    Some(format!("of {pattern} => {made} | _ => ())"))
}

/// The analysis knows constructors, so each outcome is tried with a few of the calls that have it.
const WITNESSES: usize = 3;

fn hold_analysis(
    batch: &Batch,
    theirs: &[Option<Outcome>],
    exports: &[Export],
    findings: &mut Findings,
) {
    let mut witnesses: BTreeMap<(&str, String), Vec<&(&Subject, Call)>> = BTreeMap::new();
    for (call, outcome) in batch.calls.iter().zip(theirs) {
        if let Some(Ok(line)) = outcome
            && let Some(observer) = observer(call.0, line, exports)
        {
            witnesses.entry((&call.0.path, observer)).or_default().push(call);
        }
    }
    let (mut values, mut cases) = (Values::new(batch.sorts), Vec::new());
    for ((path, observer), calls) in &witnesses {
        for (subject, call) in calls.iter().step_by(calls.len().div_ceil(WITNESSES)) {
            cases.push((
                *path,
                format!("(case {} {observer}", subject.expression(call, &mut values)),
            ));
        }
    }
    let mut source = format!("{}{}fun main () = (\n", batch.preamble(), values.declarations);
    let first_line = source.lines().count() as u32 + 1;
    for (_, case) in &cases {
        writeln!(source, "CML.spawn (fn () => {case});").unwrap();
    }
    source.push_str("()) val _ = RunCML.doit (main, NONE)");
    let analysis =
        cmltopo::analyze(&crate::support::sml(&source)).unwrap_or_else(|e| panic!("{e}"));
    let reached = analysis.channels.iter().filter(|channel| channel.reached);
    let reached: BTreeSet<u32> = reached.map(|channel| channel.location.line).collect();
    findings.outcomes_analyzed += cases.len();
    for ((path, case), line) in cases.iter().zip(first_line..) {
        if !reached.contains(&line) {
            findings.fault(
                path,
                format!(
                    "{case}\n    SML/NJ makes this channel, and the analysis says it is unreached"
                ),
            );
        }
    }
}

fn judge(subjects: &[Subject], sorts: &Sorts, exports: &[Export]) -> Findings {
    let (mut values, mut calls) = (Values::new(sorts), Vec::new());
    for subject in subjects {
        calls.extend(subject.calls(&mut values).into_iter().map(|call| (subject, call)));
    }
    let batch = Batch { sorts, calls };
    let theirs = batch.outcomes(|program| {
        let printed = sml(program, 30);
        let complaint = first_error(&printed);
        (printed, complaint)
    });
    let ours = batch.outcomes(|program| {
        let (printed, complaint) = run(program, 30);
        (printed, first_error(&complaint))
    });
    let mut findings = Findings::default();
    for (((subject, call), ours), theirs) in batch.calls.iter().zip(&ours).zip(&theirs) {
        if let (Some(ours), Some(theirs)) = (ours, theirs) {
            // Most calls agree to the letter, and need no text.
            let is_same = ours.is_ok() && ours == theirs;
            let expression =
                if is_same { String::new() } else { subject.expression(call, &mut values) };
            findings.compare(&subject.path, &expression, ours, theirs);
        }
    }
    hold_analysis(&batch, &theirs, exports, &mut findings);
    findings
}

#[test]
fn the_models_do_what_smlnj_does() {
    let exports = subjects::library_exports();
    let sorts = Sorts::new(&exports);
    let (mut subjects, untried) = subjects::subjects(&exports, &sorts);
    let module =
        |subject: &Subject| subject.path.rsplit_once('.').map_or("", |split| split.0).to_owned();
    subjects.sort_by_key(module);
    let modules: Vec<&[Subject]> = subjects.chunk_by(|a, b| module(a) == module(b)).collect();
    let findings = in_parallel(&modules, |subjects| judge(subjects, &sorts, &exports));
    let findings = findings.into_iter().fold(Findings::default(), Findings::merge);

    println!(
        "compared {} calls of {} values in {} structures, of which {} differ with an excuse; \
         held the analysis to {} outcomes\nwithout samples: {untried:?}\nrefused by run: {:?}",
        findings.calls,
        findings.compared.len(),
        modules.len(),
        findings.excused,
        findings.outcomes_analyzed,
        findings.refused,
    );
    let shown = std::env::var("CMLTOPO_SHOW").map_or(2, |count| count.parse().unwrap());
    let mut faults = Vec::new();
    for (path, own) in &findings.faults {
        let some: Vec<&str> =
            own.iter().step_by(own.len().div_ceil(shown)).map(String::as_str).collect();
        faults.push(format!("{path} ({} calls)\n  {}", own.len(), some.join("\n  ")));
    }
    for (rank, excuse) in excuses::OF_RUN.iter().enumerate() {
        if std::env::var("CMLTOPO_ONLY").is_err() && !findings.used_excuses.contains(&rank) {
            faults.push(format!("{} needs no excuse that {}", excuse.values, excuse.reason));
        }
    }
    assert_none(&faults);
    assert!(findings.calls > 0);
}
