//! Every channel in `testdata/` gets exactly the kind in the comment on its line.

use cmltopo::{CheckOptions, Input};

use crate::support::{anf, cmltopo, expectations, is_as_general, kinds, testdata};

fn assert_expected_kinds(folder: &str, extension: &str) {
    for path in testdata(folder, extension) {
        let expected = expectations(&std::fs::read_to_string(&path).unwrap());
        assert!(!expected.is_empty(), "{path:?}");
        assert_eq!(kinds(&cmltopo::analyze(&Input::path(&path)).unwrap()), expected, "{path:?}");
    }
}

#[test]
fn anf_cases() {
    assert_expected_kinds("anf", "anf");
}

fn assert_runs_show_expected_kinds(folder: &str, extension: &str) {
    let mut options = CheckOptions::default();
    (options.max_steps, options.schedules, options.max_exhaustive) = (10_000, 20, 500);
    for path in testdata(folder, extension) {
        let check = cmltopo::check(&Input::path(&path), &options).unwrap();
        assert!(
            check.sound
                && check.stuck.is_empty()
                && check.channels.iter().all(|channel| channel.exact),
            "{path:?}: {:?}",
            check.channels
        );
    }
}

#[test]
fn runs_of_anf_cases() {
    assert_runs_show_expected_kinds("anf", "anf");
}

#[test]
fn sml_cases() {
    assert_expected_kinds("sml", "sml");
}

#[test]
fn idioms_get_the_kinds_that_their_runs_show() {
    assert_expected_kinds("idioms", "sml");
    assert_runs_show_expected_kinds("idioms", "sml");
}

#[test]
fn runs_of_sml_cases() {
    assert_runs_show_expected_kinds("sml", "sml");
}

#[test]
fn sml_programs_print_what_smlnj_prints() {
    for path in [testdata("sml", "sml"), testdata("basis", "sml")].concat() {
        let output = cmltopo(&["run", path.to_str().unwrap()], "");
        assert_eq!(
            (output.status, output.stdout),
            (0, std::fs::read_to_string(path.with_extension("out")).unwrap()),
            "{path:?} {}",
            output.stderr
        );
    }
}

/// Whole sessions of CML. Each `.out` file is what SML/NJ prints.
#[test]
fn sessions_print_what_smlnj_prints_and_no_schedule_goes_wrong() {
    for path in testdata("runs", "sml") {
        let output = cmltopo(&["run", path.to_str().unwrap()], "");
        let printed = std::fs::read_to_string(path.with_extension("out")).unwrap();
        assert_eq!((output.status, output.stdout), (0, printed), "{path:?} {}", output.stderr);
        let check = cmltopo::check(&Input::path(&path), &CheckOptions::default()).unwrap();
        assert!(!check.has_findings() && check.exhaustive, "{path:?} {check:?}");
    }
}

#[test]
fn an_exception_that_ends_main_is_reported_at_its_place_once_the_rest_has_run() {
    let source = "fun main () = (CML.spawn (fn () => print \"child \");\n raise Fail \"no\")
        val _ = RunCML.doit (main, NONE) val () = print \"after\"";
    let output = cmltopo(&["run", "-", "--language", "sml"], source);
    assert_eq!((output.status, &*output.stdout), (1, "child after"));
    assert!(output.stderr.contains("`Fail` raised here") && output.stderr.contains(":2:2"));
}

/// These once got a kind that SML/NJ contradicts, or a false warning. A more general kind is right.
#[test]
fn no_verdict_is_more_specific_than_the_truth() {
    for path in testdata("sound", "sml") {
        let is_library = path.file_name().unwrap().to_str().unwrap().starts_with("lib_");
        let input = if is_library { Input::path(&path).library() } else { Input::path(&path) };
        let analysis = cmltopo::analyze(&input).unwrap();
        let truths = expectations(&std::fs::read_to_string(&path).unwrap());
        assert!(!truths.is_empty(), "{path:?}");
        for (line, truth) in truths {
            let (_, kind) = kinds(&analysis).into_iter().find(|kind| kind.0 == line).unwrap();
            assert!(is_as_general(&kind, &truth), "{path:?}:{line} is {truth}, not {kind}");
        }
        let is_about_channels = |code: &&str| !code.starts_with("unknown-") && *code != "library";
        let mut codes = analysis.diagnostics.iter().map(|diagnostic| diagnostic.code);
        assert_eq!(codes.find(is_about_channels), None, "{path:?}");
    }
}

#[test]
fn cases_with_unseen_code() {
    assert_expected_kinds("unseen", "anf");
    assert_expected_kinds("unseen", "sml");
}

#[test]
fn a_million_lets_and_a_long_call_chain_need_no_deep_stack() {
    let mut source = String::from(
        "let c = channel in let f = fun g p { let e = sendEvt c p in let s = sync e in s } in\n",
    );
    source += &"let f = fun g p { let r = f p in r } in\n".repeat(50_000);
    source += &"let u = () in\n".repeat(1_000_000);
    source += "let r = f u in r";
    assert_eq!(kinds(&cmltopo::analyze(&anf(&source)).unwrap()), [(1, "one-shot".to_owned())]);
}

#[test]
fn exponentially_many_contexts_end_in_coarse_shapes() {
    let mut source = String::from("let c = channel in let u = () in\n");
    source += "let f = fun g p { let e = sendEvt c p in let s = sync e in s } in\n";
    source += &"let f = fun g p { let a = (p, u) in let b = (u, p) in let x = f a in let y = f b in
        let k = fst a in let j = snd b in let e = sendEvt k u in let d = sendEvt j u in let e = choose e d in
        let d = always u in let e = choose e d in let s = sync e in s } in\n".repeat(60);
    source += "let t = spawn { let e = recvEvt c in let m = sync e in m } in let r = f c in let r = f c in r";
    let analysis = cmltopo::analyze(&anf(&source)).unwrap();
    assert_eq!(kinds(&analysis), [(1, "one-to-one".to_owned())]);
    assert_eq!(analysis.diagnostics, []);
}

#[test]
fn exponentially_many_places_end_in_a_sound_kind_and_a_note() {
    // The channel is shifted into any set of the fields.
    let selects: String =
        (1..=14).map(|rank| format!("let x{rank} = %select {rank} p in ")).collect();
    let shifted: String = (1..14).map(|rank| format!(", {} = x{rank}", rank + 1)).collect();
    let empty: String = (2..=14).map(|rank| format!(", {rank} = u")).collect();
    let source = format!(
        "let c = channel in let u = () in let coin = %prim equal u u in
        let t = spawn {{ let e = recvEvt c in let m = sync e in m }} in
        let f = fun g p {{ {selects} let r = %case coin {{
              true y => let q = %record {{ 1 = c{shifted} }} in let r = g q in r
            | false n => let q = %record {{ 1 = u{shifted} }} in let r = g q in r
            | %else => let e = sendEvt x14 u in let s = sync e in let s = sync e in s }} in r }} in
        let p = %record {{ 1 = c{empty} }} in let r = f p in r"
    );
    let analysis = cmltopo::analyze(&anf(&source)).unwrap();
    assert_eq!(kinds(&analysis), [(1, "one-to-one".to_owned())]);
    assert_eq!(analysis.diagnostics[0].code, "budget");
}
