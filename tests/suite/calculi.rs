//! Mini-CML, Concurrent Algol and fibers, against their reference evaluators.

use std::collections::BTreeSet;
use std::sync::Arc;

use cmltopo::{Input, Language, RunOptions};
use cmltopo_calculi::Calculus;
use cmltopo_db::StaticClaims;
use cmltopo_flow::{Coverage, solve};
use cmltopo_ir::Facts;
use cmltopo_machine::{Bounds, Method};
use cmltopo_source::File;
use cmltopo_topology::classify;

use crate::client::{Client, uri};
use crate::reference::{behaviour, generator};
use crate::support::{cmltopo, expectations, kinds, root, testdata};

const LANGUAGES: [(Calculus, &str); 3] =
    [(Calculus::MiniCml, "mcml"), (Calculus::Algol, "ca"), (Calculus::Fibers, "fib")];

fn input(extension: &str, source: &str) -> Input {
    Input::text("test", Language::from_extension(extension).unwrap(), source)
}

/// Returns the possible outputs if the machine tried every schedule, and whether all kinds are exact.
fn compare(calculus: Calculus, extension: &str, source: &str) -> (Option<BTreeSet<String>>, bool) {
    let lowered =
        cmltopo_calculi::read(calculus, Arc::new(File::new("test".into(), source.into())));
    let program =
        lowered.program().unwrap_or_else(|| panic!("{source}\n{:?}", lowered.diagnostics));
    let (reference, flow) = (behaviour(calculus, source), solve(program, Coverage::Reachable));
    let topology = classify(program);
    let bounds = Bounds { steps: 20_000, exhaustive_runs: 1_500, random_runs: 30, seed: 0 };
    let verdict =
        cmltopo_machine::check_with_outputs(program, &StaticClaims::new(&flow, &topology), bounds);
    assert!(
        verdict.contradiction.is_none() && verdict.stuck.is_empty(),
        "{source}\n{:?} {:?}",
        verdict.contradiction,
        verdict.stuck
    );

    let outputs: BTreeSet<String> = verdict
        .outputs
        .iter()
        .flatten()
        .map(|output| String::from_utf8_lossy(output).into_owned())
        .collect();
    let is_exhaustive = verdict.method == Method::Exhaustive;
    assert!(
        if is_exhaustive {
            outputs == reference.outputs
        } else {
            outputs.is_subset(&reference.outputs)
        },
        "{source}\n{outputs:?}\n{reference:?}"
    );
    assert_eq!(outputs.contains(""), !verdict.deadlocks.is_empty(), "{source}");

    let mut out = Vec::new();
    let ending = cmltopo::run(
        &input(extension, source),
        &RunOptions::default(),
        &mut out,
        &mut std::io::sink(),
    )
    .unwrap()
    .unwrap();
    assert!(
        reference.outputs.contains(std::str::from_utf8(&out).unwrap())
            && ending.diagnostics.iter().all(|each| each.code == "deadlock"),
        "{source}\n{ending:?}"
    );

    let mut is_exact = true;
    for channel in &topology.channels {
        let observed =
            reference.facts.get(&lowered.map.origin(channel.creation).expression.start).copied();
        assert!(
            observed.is_none_or(
                |observed| channel.reached && channel.facts.and(observed) == channel.facts
            ),
            "{source}\n{channel:?}\n{reference:?}"
        );
        is_exact &= observed.unwrap_or(Facts::NONE) == channel.facts;
    }
    (is_exhaustive.then_some(outputs), is_exact)
}

#[test]
fn the_examples_have_their_kinds_and_behave_as_the_papers_say() {
    for (calculus, extension) in LANGUAGES {
        let mut all_kinds = BTreeSet::new();
        for path in testdata("calculi", extension) {
            let source = std::fs::read_to_string(&path).unwrap();
            assert_eq!(
                kinds(&cmltopo::analyze(&Input::path(&path)).unwrap()),
                expectations(&source),
                "{path:?}"
            );
            assert!(compare(calculus, extension, &source).1, "{path:?}");
            all_kinds.extend(expectations(&source).into_iter().map(|expected| expected.1));
        }
        assert_eq!(all_kinds.len(), 5);
    }
}

fn assert_generated_programs_agree((calculus, extension): (Calculus, &str), count: usize) {
    let mut random = fastrand::Rng::with_seed(
        std::env::var("CMLTOPO_SEED").map_or(31, |seed| seed.parse().unwrap()),
    );
    let outputs: Vec<BTreeSet<String>> = (0..count)
        .filter_map(|_| compare(calculus, extension, &generator::program(calculus, &mut random)).0)
        .collect();
    let (racy, deadlocking) = (
        outputs.iter().filter(|each| each.len() > 1).count(),
        outputs.iter().filter(|each| each.contains("")).count(),
    );
    assert!(
        outputs.len() * 2 > count && racy * 10 > count && deadlocking * 20 > count,
        "{} {racy} {deadlocking}",
        outputs.len()
    );
}

#[test]
fn generated_mini_cml() {
    assert_generated_programs_agree(LANGUAGES[0], 200);
}

#[test]
fn generated_concurrent_algol() {
    assert_generated_programs_agree(LANGUAGES[1], 200);
}

#[test]
fn generated_fibers() {
    assert_generated_programs_agree(LANGUAGES[2], 200);
}

#[test]
fn what_is_special_to_each_language_shows_in_its_results() {
    let outputs = |calculus: Calculus, name: &str| {
        Vec::from_iter(
            behaviour(
                calculus,
                &std::fs::read_to_string(root().join("testdata/calculi").join(name)).unwrap(),
            )
            .outputs,
        )
    };
    assert_eq!(outputs(Calculus::MiniCml, "nack.mcml"), ["(0, false)\n", "(7, true)\n"]);
    assert_eq!(outputs(Calculus::Algol, "modal.ca"), ["(2, 1)\n"]);
    assert_eq!(outputs(Calculus::Fibers, "two_phase_commit.fib"), ["(3, -3)\n"]);
}

#[test]
fn errors_stand_at_their_places() {
    for (extension, source, column, words) in [
        ("mcml", "let c = chanel () in c", 9, "did you mean `channel`"),
        ("mcml", "let x = 1 in (x, ", 17, "expected an expression"),
        ("mcml", "(* open", 1, "never closed"),
        ("ca", "ret(sync(never[nat]))", 5, "`sync` makes a command"),
        ("ca", "x <- 1; ret x", 6, "a command belongs here"),
        ("ca", "bnd(1; x. ret(x))", 5, "`nat`, but `cmd(_)`"),
        ("ca", "c <- newchn[nat]; sync(sendref(c; <>))", 35, "`unit`, but `nat`"),
        ("ca", "sync(rcvref(z))", 13, "`nat`, but `chan(_)`"),
        ("ca", "sync(or(never[nat]; never[unit]))", 21, "`event(unit)`, but `event(nat)`"),
        ("ca", "spawn(cmd(ret(z)))", 7, "`cmd(nat)`, but `cmd(unit)`"),
        ("ca", "sync(z)", 6, "`nat`, but `event(_)`"),
        ("ca", "ν a ~ nat { stop } ∥ proc(sync(??&a))", 35, "`a` is not bound"),
        ("ca", "ν a ~ nat { proc(sync(??a)) }", 25, "did you mean `&a`"),
        ("ca", "ret(λ(x) x x)", 12, "contains itself"),
        ("fib", "let e = channel(*)? in (sync e, sync e)", 38, "`e` is used a second time"),
        ("fib", "let e = ||1 in let f = λx. sync e in f 1 + f 2", 44, "`f` is used a second time"),
        ("fib", "λf : int -> int. f (f 1)", 21, "`f` is used a second time"),
        ("fib", "let p = (1, ||1) in (fst p, snd p)", 33, "`p` is used a second time"),
        ("fib", "let e = ||1 in let rec f x = sync e in f", 35, "may be called again"),
        ("fib", "let e = ||1 in (λx. sync e : int => int)", 26, "may be called again"),
        ("fib", "sync (channel(*)!1) + 1", 1, "`unit`, but `int`"),
    ] {
        let error = cmltopo::analyze(&input(extension, source)).unwrap_err();
        let first = &error.diagnostics()[0];
        assert!(
            first.location.column == column && first.message.contains(words),
            "{source}: {first}"
        );
    }
    let twice = cmltopo::analyze(&input("fib", "let e = ||1 in\nsync e;\nsync e")).unwrap_err();
    assert_eq!(
        (twice.diagnostics()[0].related[0].location.line, twice.diagnostics()[0].location.line),
        (2, 3)
    );
}

#[test]
fn every_command_and_the_editor_work_on_each_language() {
    let mut client = Client::start(&root());
    for (_, extension) in LANGUAGES {
        let path = root().join(format!("testdata/calculi/five_kinds.{extension}"));
        let (name, text) = (path.to_str().unwrap(), std::fs::read_to_string(&path).unwrap());
        for command in ["analyze", "flow", "check", "graph", "lower", "specialize", "run"] {
            let output = cmltopo(&[command, name], "");
            assert!(
                output.status == 0 && !output.stdout.is_empty() && output.stderr.is_empty(),
                "{command} {name}: {output:?}"
            );
        }
        assert!(
            cmltopo(&["explain", name, "jobs"], "").stdout.contains("two receives may compete")
        );
        let lowered = cmltopo(&["lower", name], "").stdout;
        assert!(
            cmltopo(&["analyze", "-", "--language", "anf"], &lowered)
                .stdout
                .ends_with("1 one-shot, 1 one-to-one, 1 fan-out, 1 fan-in, 1 many-to-many\n")
        );
        client.open(&uri(&path), &text);
        let (line, use_of_jobs) =
            text.lines().enumerate().filter(|(_, line)| line.contains("jobs")).last().unwrap();
        let column = use_of_jobs[..use_of_jobs.find("jobs").unwrap()].chars().count();
        assert!(
            client
                .hover(&uri(&path), line as u32, column as u32 + 1)
                .contains("**jobs** is **fan-out**")
        );
    }
    assert_eq!(
        cmltopo(
            &["analyze", "-", "--language", "fib"],
            "let c = channel(*) in (* cmltopo: one-shot *)\n(c!1, c!2)"
        )
        .status,
        1
    );
}
