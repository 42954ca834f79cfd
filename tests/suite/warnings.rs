//! Warnings, assertions, and SARIF.

use cmltopo::{Input, Severity};

use crate::support::{cmltopo, root, sml, testdata};

#[test]
fn each_warning_stands_where_a_comment_expects_it() {
    for path in testdata("warnings", "sml") {
        let source = std::fs::read_to_string(&path).unwrap();
        let mut expected = Vec::new();
        for (line, number) in source.lines().zip(1..) {
            let codes = line.split("(* warn: ").nth(1).unwrap_or("").trim_end_matches("*)");
            expected.extend(codes.split_whitespace().map(|code| (number, code)));
        }
        let analysis = cmltopo::analyze(&Input::path(&path)).unwrap();
        let found: Vec<_> =
            analysis.diagnostics.iter().map(|each| (each.location.line, each.code)).collect();
        assert_eq!(found, expected, "{path:?}");
    }
}

#[test]
fn warnings_fail_the_command_only_when_denied() {
    let status = |arguments: &[&str]| cmltopo(&[&["analyze"], arguments].concat(), "").status;
    assert_eq!(status(&["testdata/warnings/each.sml"]), 0);
    assert_eq!(status(&["testdata/warnings/each.sml", "--deny-warnings"]), 1);
    assert_eq!(status(&["testdata/warnings/none.sml", "--deny-warnings"]), 0);
}

#[test]
fn allow_silences_one_code_everywhere() {
    let analyze = |allowed: &str| {
        let input = "testdata/warnings/each.sml";
        cmltopo(&["analyze", input, "--deny-warnings", "--format", "json", "--allow", allowed], "")
    };
    let some = analyze("same-thread");
    assert!(!(some.stderr + &some.stdout).contains("same-thread") && some.status == 1);
    let all = analyze("same-thread,unused-channel,unreceived-send,unsent-receive,second-receive");
    assert_eq!((all.status, &*all.stderr), (0, ""));
    let misspelt = analyze("same-tread");
    assert!(misspelt.status == 2 && misspelt.stderr.contains("did you mean `same-thread`?"));
}

#[test]
fn the_manual_has_a_wrong_and_a_right_example_of_each_warning() {
    let page = std::fs::read_to_string(root().join("docs/warnings.md")).unwrap();
    let sections: Vec<&str> = page.split("\n## `").skip(1).collect();
    assert_eq!(sections.len(), 5);
    for section in sections {
        let (code, section) = section.split("\n## ").next().unwrap().split_once('`').unwrap();
        let examples = section.split("```sml\n").skip(1);
        let codes = |example: &str| -> Vec<&str> {
            let analysis = cmltopo::analyze(&sml(example.split("```").next().unwrap())).unwrap();
            analysis.diagnostics.iter().map(|each| each.code).collect()
        };
        assert_eq!(examples.map(codes).collect::<Vec<_>>(), [vec![code], vec![]]);
    }
}

fn with_comment(comment: &str) -> String {
    format!(
        "val c : int CML.chan = CML.channel () {comment}\nval _ = CML.spawn (fn () => CML.send (c, 1))\nval _ = CML.spawn (fn () => CML.send (c, 2))\nval _ = CML.recv c + CML.recv c"
    )
}

#[test]
fn an_assertion_needs_its_kinds_facts() {
    let errors = |source: &str| -> Vec<&str> {
        let analysis = cmltopo::analyze(&sml(source)).unwrap();
        analysis
            .diagnostics
            .iter()
            .filter(|each| each.severity == Severity::Error)
            .map(|each| each.code)
            .collect()
    };
    for (comment, expected) in [
        ("(* cmltopo: fan-in *)", &[][..]),
        ("(*cmltopo:many-to-many*)", &[]),
        ("(* cmltopo: fan-out *)", &["assertion"]),
        ("(* cmltopo: one-to-one *)", &["assertion"]),
        ("(* cmltopo: one-shot *)", &["assertion"]),
        ("(* cmltopo: fanin *)", &["directive"]),
        ("(* cmltopo: allow unused *)", &["directive"]),
        ("\n(* cmltopo: fan-in *)", &["directive"]),
        ("(* (* cmltopo: one-shot *) *)", &[]),
        (r#"val s = "\" \ \(* cmltopo: one-shot *)""#, &[]),
        (r#"val s = "a\ \" (* cmltopo: one-shot *)"#, &["assertion"]),
    ] {
        assert_eq!(errors(&with_comment(comment)), expected, "{comment}");
    }
    assert_eq!(
        errors("fun f () = CML.channel () (* cmltopo: one-shot *)\nval _ = CML.yield ()"),
        ["assertion"]
    );
}

#[test]
fn a_failed_assertion_exits_with_its_evidence() {
    let output =
        cmltopo(&["analyze", "-", "--language", "sml"], &with_comment("(* cmltopo: fan-out *)"));
    assert_eq!(output.status, 1);
    assert!(
        output.stdout.contains("fan-in") && output.stderr.contains("this spawn separates them"),
        "{output:?}"
    );
}

#[test]
fn sarif_has_the_diagnostics_and_the_kinds() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("é b.sml");
    std::fs::write(&path, with_comment("(* cmltopo: fan-out *)")).unwrap();
    let output = cmltopo(&["analyze", path.to_str().unwrap(), "--format", "sarif"], "");
    let (log, status) = (output.json(), output.status);
    let results = &log["runs"][0]["results"];
    assert_eq!((status, log["version"].as_str()), (1, Some("2.1.0")));
    assert_eq!(
        [&results[0]["ruleId"], &results[0]["level"], &results[1]["properties"]["kind"]],
        ["assertion", "error", "fan-in"]
    );
    let place = &results[0]["locations"][0]["physicalLocation"];
    assert!(place["artifactLocation"]["uri"].as_str().unwrap().ends_with("/%C3%A9%20b.sml"));
    assert_eq!([&place["region"]["startColumn"], &place["region"]["endColumn"]], [24, 38]);
    assert_eq!(results[0]["relatedLocations"].as_array().unwrap().len(), 4);
}
