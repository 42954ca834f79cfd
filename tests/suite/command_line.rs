use serde_json::json;

use crate::support::cmltopo;

const SERVER: &str = "testdata/anf/server.anf";

#[test]
fn the_table_is_plain_text_in_a_pipe() {
    let expected = "\
channel   kind      place                          sends  receives
requests  fan-in    testdata/anf/server.anf:3:18       1         1
reply     one-shot  testdata/anf/server.anf:22:15      1         1

2 channels: 1 one-shot, 1 fan-in
";
    let output = cmltopo(&["analyze", SERVER], "");
    assert_eq!((output.status, output.stdout.as_str(), output.stderr.as_str()), (0, expected, ""));
    let verbose = cmltopo(&["analyze", SERVER, "--verbose"], "").stdout;
    assert!(verbose.contains("let sent2 = sync e3 in") && verbose.ends_with(expected), "{verbose}");
}

#[test]
fn analysis_json_has_the_documented_fields() {
    let at = |line, column| json!({ "file": SERVER, "line": line, "column": column });
    let output = cmltopo(&["analyze", SERVER, "--format", "json"], "").json();
    assert_eq!((&output["version"], &output["diagnostics"]), (&json!(1), &json!([])));
    let expected = json!({
        "name": "requests", "location": at(3, 18), "kind": "fan-in",
        "one_shot": false, "single_sender": false, "single_receiver": true,
        "reached": true, "in_choice": false, "polled": false, "escapes": false,
        "sends": [{ "location": at(26, 15) }], "receives": [{ "location": at(6, 15) }],
    });
    assert_eq!(output["channels"][0], expected);
}

#[test]
fn flow_json_lists_every_binder_in_source_order() {
    let source = "let c = channel in\nlet f = fun g p { let u = () in let e = sendEvt p u in let s = sync e in s } in\nlet r = f c in r";
    let output = cmltopo(&["flow", "-", "--language", "anf", "--format", "json"], source).json();
    let names: Vec<_> = output["V"]
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| entry["name"].as_str().unwrap())
        .collect();
    assert_eq!(names, ["c", "f", "g", "p", "u", "e", "s", "r"]);
    let c = json!({ "file": "<stdin>", "line": 1, "column": 5 });
    assert_eq!(
        output["V"][3]["values"],
        json!([{ "form": "channel", "name": "c", "location": c }])
    );
    assert_eq!(
        output["C"],
        json!([{ "name": "c", "location": c, "values": [{ "form": "unit" }] }])
    );
    assert!(
        cmltopo(&["flow", "-", "--language", "anf"], source).stdout.contains("{channel c@1:5}")
    );
}

#[test]
fn unusable_input_exits_with_2_and_says_where() {
    for (arguments, stdin, message) in [
        (&["analyze", "absent.anf"][..], "", "cannot read absent.anf"),
        (&["analyze", "Cargo.toml"], "", "Cargo.toml has an unknown extension"),
        (&["analyze", "-"], "", "--language"),
        (&["analyze", "-", "--language", "anf"], "", "<stdin>:1:1"),
        (&["flow", "-", "--language", "anf"], "let u = () in\n  x", "<stdin>:2:3"),
    ] {
        let output = cmltopo(arguments, stdin);
        assert!(
            output.status == 2 && output.stdout.is_empty() && output.stderr.contains(message),
            "{output:?}"
        );
    }
}
