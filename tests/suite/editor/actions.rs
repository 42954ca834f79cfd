//! Each code action, once applied, does what its title says.

use serde_json::{Value, json};

use super::folder_with;
use crate::client::{Client, uri};
use crate::support::{cmltopo, root};

const FILE: &str = "untitled:new";

fn actions_on(client: &mut Client, uri: &str, line: u32, context: Value) -> Vec<Value> {
    let position = json!({ "line": line, "character": 0 });
    let range = json!({ "start": position, "end": position });
    let params = json!({ "textDocument": { "uri": uri }, "range": range, "context": context });
    client.ask("textDocument/codeAction", params)["result"].as_array().unwrap().clone()
}

/// The first action in the file whose title starts so.
fn action(client: &mut Client, uri: &str, title: &str) -> Option<Value> {
    let all = client.at("codeAction", uri, 0, 0);
    all.as_array()
        .unwrap()
        .iter()
        .find(|it| it["title"].as_str().unwrap().starts_with(title))
        .cloned()
}

fn applied(text: &str, uri: &str, action: &Value) -> String {
    let [edit] = &action["edit"]["changes"][uri].as_array().unwrap()[..] else {
        panic!("{action}")
    };
    let mut units: Vec<u16> = text.encode_utf16().collect();
    let [start, end] = ["start", "end"].map(|end| {
        let [line, column] =
            ["line", "character"].map(|it| edit["range"][end][it].as_u64().unwrap());
        let before = text.split_inclusive('\n').take(line as usize);
        before.flat_map(str::encode_utf16).count() + column as usize
    });
    units.splice(start..end, edit["newText"].as_str().unwrap().encode_utf16());
    String::from_utf16(&units).unwrap()
}

/// `marked` is SML after the action. Before it, it lacks what stands between `«` and `»`.
fn assert_inserts(title: &str, marked: &str) {
    let mut client = Client::start(&root());
    for marked in [marked.to_owned(), marked.replace('\n', "\r\n")] {
        let before: String = marked.split(['«', '»']).step_by(2).collect();
        client.open(FILE, &before);
        let mut remaining = client.codes(FILE);
        let chosen = action(&mut client, FILE, title).unwrap_or_else(|| panic!("{before}"));
        let after = applied(&before, FILE, &chosen);
        assert_eq!(after, marked.replace(['«', '»'], ""));

        client.replace(FILE, &after);
        let resolved = chosen["diagnostics"].as_array().unwrap();
        assert_eq!(resolved.is_empty(), title.starts_with("Assert"));
        remaining.retain(|code| resolved.iter().all(|each| each["code"] != *code));
        assert_eq!(client.codes(FILE), remaining, "{after}");
        assert_eq!(action(&mut client, FILE, title), None, "{after}");
    }
}

#[test]
fn an_assertion_goes_where_it_is_read() {
    let uses = "val _ = CML.spawn (fn () => CML.send (c, 1)) val _ = CML.recv c";
    for creation in [
        "val c = CML.channel ()« (* cmltopo: one-shot *)»",
        "(* 😀 é *) val c = CML.channel () (* 😀 *)« (* cmltopo: one-shot *)»  ",
        "val c = CML.channel« (* cmltopo: one-shot *)»\n  ()",
        "(* 😀 *) val c = «(* cmltopo: one-shot *) »CML.channel () (* two\nlines *)",
        "val (c, _) = («(* cmltopo: one-shot *) »CML.channel (), \"two\\\n\\lines\")",
        "val c = «(* cmltopo: one-shot *) »CML.channel () (*) to the end of the line",
        "val c = CML.channel () (* cmltopo: allow same-thread *)« (* cmltopo: one-shot *)»",
    ] {
        assert_inserts("Assert that `c` is one-shot", &format!("{creation}\n{uses}"));
    }
}

#[test]
fn an_assertion_holds_of_all_that_its_line_creates() {
    assert_inserts(
        "Assert that all that this line creates is fan-in",
        "val a = CML.channel () val b = Mailbox.mailbox ()« (* cmltopo: fan-in *)»
         fun client () = Mailbox.send (b, 1)
         val _ = (CML.spawn client; CML.spawn client; CML.spawn (fn () => CML.send (a, 1)))
         val _ = CML.recv a + Mailbox.recv b",
    );
}

#[test]
fn an_allowance_goes_where_it_is_read() {
    for creation in [
        "val c = CML.channel ()« (* cmltopo: allow unused-channel *)»",
        "(* 😀 *) val c = CML.channel () (* cmltopo: allow same-thread«, unused-channel» *)",
        "«\t(* cmltopo: allow unused-channel *)\n»\tval c = CML.channel () (* é\n *)",
        "«(* cmltopo: allow unused-channel *)\n»val c = CML.channel () (*) é\n",
        "(* a\n😀 *) val c = «(* cmltopo: allow unused-channel *) »CML.channel () (* b\n *)",
    ] {
        let program = format!("val _ = CML.spawn (fn () => ())\n{creation}");
        assert_inserts("Allow `unused-channel`", &program);
    }
}

#[test]
fn every_kind_is_asserted_in_every_language() {
    let folder = folder_with(&[]);
    let mut client = Client::start(folder.path());
    for sample in [
        "anf/five_kinds.anf",
        "calculi/five_kinds.mcml",
        "calculi/five_kinds.ca",
        "calculi/five_kinds.fib",
    ] {
        let text = std::fs::read_to_string(root().join("testdata").join(sample)).unwrap();
        let mut text = format!("(* 😀 *) {}", text.replace('\n', "\r\n"));
        let path = folder.path().join(sample.replace('/', "-"));
        let (file, mut kinds) = (uri(&path), Vec::new());
        client.open(&file, &text);
        for _ in 0..5 {
            let chosen = action(&mut client, &file, "Assert").unwrap();
            kinds.push(chosen["title"].as_str().unwrap().rsplit(' ').next().unwrap().to_owned());
            text = applied(&text, &file, &chosen);
            client.replace(&file, &text);
        }
        assert!(
            action(&mut client, &file, "").is_none() && client.codes(&file).is_empty(),
            "{text}"
        );
        kinds.sort();
        assert_eq!(kinds, ["fan-in", "fan-out", "many-to-many", "one-shot", "one-to-one"]);

        // The command reads them too: it objects once one of them is false.
        for (text, status) in
            [(&text, 0), (&text.replace("cmltopo: fan-in", "cmltopo: fan-out"), 1)]
        {
            std::fs::write(&path, text).unwrap();
            assert_eq!(cmltopo(&["analyze", path.to_str().unwrap()], "").status, status, "{text}");
        }
    }
}

#[test]
fn a_warning_is_allowed_in_every_language_and_in_a_description() {
    let folder = folder_with(&[("a.sml", "structure A = struct end")]);
    let mut client = Client::start(folder.path());
    for (name, text, code) in [
        ("a.anf", "(* 😀 *) let c = channel in\r\nc", "unused-channel"),
        ("a.mcml", "(* 😀 *) let c = channel () in\r\n1", "unused-channel"),
        ("a.ca", "(* 😀 *) ν a ~ nat {\r\nstop }", "unused-channel"),
        ("a.fib", "(* 😀 *) let c = channel(*) in\r\n1", "unused-channel"),
        ("a.cm", "Group is\r\n(* 😀 *) $far/lib.cm\r\na.sml", "unknown-library"),
        (
            "b.cm",
            "Group is $far/lib.cm\r\n#if defined(structure B)\r\na.sml\r\n#endif",
            "unknown-condition",
        ),
        ("a.mlb", "(* 😀 *) $(FAR)/lib.mlb\r\na.sml", "unknown-library"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
        let file = uri(&folder.path().join(name));
        client.open(&file, text);
        let mut remaining = client.codes(&file);
        let chosen = action(&mut client, &file, &format!("Allow `{code}`"));
        client.replace(
            &file,
            &applied(text, &file, &chosen.unwrap_or_else(|| panic!("{name}: {remaining:?}"))),
        );
        remaining.retain(|other| other != code);
        assert_eq!(client.codes(&file), remaining, "{name}");
    }
}

const FAILING: &str = "val c = CML.channel () (* cmltopo: one-shot *)
val _ = CML.spawn (fn () => (CML.send (c, 1); CML.send (c, 2)))
val _ = CML.recv c + CML.recv c
val spare = CML.channel ()
fun never () = CML.channel ()";

#[test]
fn a_failed_assertion_is_changed_to_what_is_proved() {
    let mut client = Client::start(&root());
    client.open(FILE, FAILING);
    let fix = action(&mut client, FILE, "Assert that `c` is one-to-one").unwrap();
    assert!(fix["kind"] == "quickfix" && fix["diagnostics"][0]["code"] == "assertion", "{fix}");
    let fixed = applied(FAILING, FILE, &fix);
    assert_eq!(fixed, FAILING.replace("one-shot", "one-to-one"));
    client.replace(FILE, &fixed);
    assert_eq!(client.codes(FILE), ["unused-channel"]);
}

#[test]
fn only_the_actions_that_are_asked_for_and_proved_are_offered() {
    let mut client = Client::start(&root());
    client.open(FILE, FAILING);
    let mut kinds = |line: u32, only: Value| -> Value {
        let context = json!({ "diagnostics": [], "only": only });
        actions_on(&mut client, FILE, line, context).iter().map(|it| it["kind"].clone()).collect()
    };
    assert_eq!(kinds(3, Value::Null), json!(["quickfix", "refactor.rewrite"]));
    assert_eq!(kinds(3, json!(["refactor"])), json!(["refactor.rewrite"]));
    assert_eq!(kinds(3, json!(["source", "quick"])), json!([]));
    assert_eq!([kinds(2, Value::Null), kinds(4, Value::Null)], [json!([]), json!([])]);
    client.edit(FILE, 4, [0, 0], ")");
    assert_eq!(action(&mut client, FILE, ""), None);
}

#[test]
fn an_edit_comes_in_the_form_that_the_editor_takes() {
    let first = |workspace: Value| {
        let mut client =
            Client::start_with(&root(), json!({ "workspace": workspace }), Value::Null);
        client.open(FILE, FAILING);
        (action(&mut client, FILE, "Allow").unwrap(), client)
    };
    let (plain, _) = first(json!({}));
    let (versioned, _) = first(json!({ "workspaceEdit": { "documentChanges": true } }));
    let change = json!({
        "textDocument": { "uri": FILE, "version": 1 },
        "edits": plain["edit"]["changes"][FILE],
    });
    assert_eq!(versioned["edit"], json!({ "documentChanges": [change] }));

    let (command, mut client) = first(json!({ "applyEdit": true }));
    client.ask("workspace/executeCommand", command);
    assert_eq!(client.all("workspace/applyEdit")[0]["params"]["edit"], plain["edit"]);
}
