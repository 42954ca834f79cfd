//! What GitHub's code scanning needs of SARIF. `tests/sarif_schema.rs` has the schema.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{cmltopo, cmltopo_in, folder_with};
use crate::usage::words;

const PROGRAM: &str = "val first = CML.channel ()
val second = CML.channel ()
val _ = CML.spawn (fn () => CML.send (first, 1))
val _ = CML.spawn (fn () => CML.send (first, 1))
val _ = CML.recv second
";

fn run_of(source: &str) -> Value {
    let mut log = cmltopo(&words("analyze - --language sml --format sarif"), source).json();
    log["runs"][0].take()
}

fn results(run: &Value) -> &[Value] {
    run["results"].as_array().unwrap()
}

fn fingerprints(source: &str) -> BTreeSet<String> {
    let hash =
        |result: &Value| result["partialFingerprints"]["primaryLocationLineHash"].to_string();
    results(&run_of(source)).iter().map(hash).collect()
}

#[test]
fn every_rule_is_described_and_every_result_has_one() {
    let run = run_of(PROGRAM);
    let rules = run["tool"]["driver"]["rules"].as_array().unwrap();
    for rule in rules {
        for part in ["shortDescription", "fullDescription", "help"] {
            let length = rule[part]["text"].as_str().unwrap().len();
            assert!((10..=1024).contains(&length) && rule[part]["text"] != rule["id"], "{rule}");
        }
    }
    for (code, _) in cmltopo_report::WARNINGS {
        assert!(rules.iter().any(|rule| rule["id"] == code.as_str()), "{code:?} has no rule");
    }
    for result in results(&run) {
        assert_eq!(rules[result["ruleIndex"].as_u64().unwrap() as usize]["id"], result["ruleId"]);
    }
    assert!(results(&run)[0]["message"]["text"].as_str().unwrap().ends_with("[created here](0)"));
    assert_eq!(run["tool"], run_of("val x = 1")["tool"]);
}

#[test]
fn fingerprints_tell_results_apart_and_survive_moved_lines() {
    let before = fingerprints(PROGRAM);
    assert_eq!((before.len(), results(&run_of(PROGRAM)).len()), (5, 5));
    let moved = format!("(* new *)\r\n\r\n{}", PROGRAM.replace('\n', "\r\nval n = 1\r\n\t  "));
    assert_eq!(fingerprints(&moved), before);
    let grown = fingerprints(&format!("val third = CML.channel ()\n{PROGRAM}"));
    assert!(grown.is_superset(&before) && grown.len() == 7);
    // Alerts that users have dismissed would come back if this changed.
    expect_test::expect![[r#""a1a915b206b1d047:1""#]].assert_eq(before.first().unwrap());
}

#[test]
fn paths_start_at_the_root_of_the_repository() {
    let folder =
        folder_with(&[("repo/.git/HEAD", ""), ("repo/src/a b.sml", PROGRAM), ("x/b.sml", PROGRAM)]);
    let top = folder.path().canonicalize().unwrap();
    std::os::unix::fs::symlink("src/a b.sml", top.join("repo/link.sml")).unwrap();
    let artifact = |inside: &str, path: &str| {
        let log = cmltopo_in(&top.join(inside), &["analyze", path, "--format", "sarif"], "").json();
        log["runs"][0]["results"][0]["locations"][0]["physicalLocation"]["artifactLocation"].clone()
    };
    let whole = top.join("repo/src/a b.sml");
    for (inside, path) in [
        ("repo", "./src/a b.sml"),
        ("repo/src", "a b.sml"),
        ("repo/src", "../link.sml"),
        ("x", whole.to_str().unwrap()),
    ] {
        let expected = json!({ "uri": "src/a%20b.sml", "uriBaseId": "%SRCROOT%" });
        assert_eq!(artifact(inside, path), expected, "{path}");
    }
    assert_eq!(artifact("", top.join("x/b.sml").to_str().unwrap())["uri"], "x/b.sml");
    let outside = format!("file://{}/x/b.sml", top.display());
    assert_eq!(artifact("repo", "../x/b.sml"), json!({ "uri": outside }));
}

#[test]
fn a_syntax_error_is_a_result_and_keeps_its_status() {
    let output = cmltopo(&words("analyze - --language sml --format sarif"), "val x = 1\nval y = }");
    let result = &output.json()["runs"][0]["results"][0];
    assert_eq!(
        (output.status, &result["ruleId"], &result["level"]),
        (2, &json!("syntax"), &json!("error"))
    );
    assert_eq!(result["message"]["text"], "expected an expression, found `}}`");
    assert_eq!(result["locations"][0]["physicalLocation"]["region"]["startLine"], 2);
    assert!(output.stderr.contains("error[syntax]"));
}

#[test]
fn a_library_has_results_only_under_all() {
    let project = "testdata/usage/idle_library_server";
    let count = |flag: &str| {
        let line =
            format!("analyze {project} --anchor toolkit={project}/toolkit --format sarif {flag}");
        results(&cmltopo(&words(&line), "").json()["runs"][0]).len()
    };
    assert_eq!([count(""), count("--all")], [0, 2]);
}
