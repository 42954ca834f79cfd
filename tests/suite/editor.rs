//! The language server, over standard input and output.

mod actions;
mod broken;
mod links;
mod settings;

use serde_json::{Value, json};

use crate::client::{Client, uri};
use crate::support::{cmltopo, expectations, folder_with, root, testdata};

const SERVER: &str = "structure Server = struct
  (* 😀 *) val requests : int CML.chan = CML.channel ()
  fun serve () : unit = (CML.recv requests; serve ())
  val _ = CML.spawn serve
end";
const MAIN: &str = "structure Main = struct
  fun call n = CML.send (Server.requests, n)
  val _ = call 1
end";

/// A client with `server.sml` open, and that file's URI.
fn project() -> (Client, String, tempfile::TempDir) {
    let folder = tempfile::Builder::new().prefix("my café ").tempdir().unwrap();
    std::fs::create_dir(folder.path().join("src")).unwrap();
    let files = [
        ("sources.cm", "Group is $cml/cml.cm src/server.sml main.sml"),
        ("other.cm", "Group is main.sml"),
        ("obsolete.cm", "Group is\n#error use sources.cm\nsrc/server.sml main.sml extra.sml"),
        ("extra.sml", "structure Extra = struct end"),
        ("src/server.sml", SERVER),
        ("main.sml", MAIN),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let (mut client, server) =
        (Client::start(folder.path()), uri(&folder.path().join("src/server.sml")));
    client.open(&server, SERVER);
    (client, server, folder)
}

fn starts(locations: &Value) -> Vec<String> {
    let start = |location: &Value| {
        let (file, start) = (
            location["uri"].as_str().unwrap().rsplit('/').next().unwrap(),
            &location["range"]["start"],
        );
        format!("{file}:{}:{}", start["line"], start["character"])
    };
    locations.as_array().unwrap().iter().map(start).collect()
}

#[test]
fn it_answers_from_the_whole_project() {
    let (mut client, server, _folder) = project();
    for (line, column) in [(1, 16), (1, 45), (2, 36)] {
        let hover = client.hover(&server, line, column);
        assert!(
            hover.contains("**requests** is **one-shot**") && hover.contains("/main.sml#L2)"),
            "{hover}"
        );
    }
    assert_eq!(client.hover(&server, 2, 7), "");
    assert_eq!(starts(&client.at("definition", &server, 2, 27)), ["main.sml:1:15"]);
    let references = starts(&client.at("references", &server, 1, 16));
    assert_eq!(
        references,
        ["server.sml:1:15", "server.sml:2:25", "server.sml:2:34", "main.sml:1:15", "main.sml:1:25"]
    );
    let hints = client.at("inlayHint", &server, 0, 0);
    assert_eq!(
        (&hints[0]["label"], &hints[0]["position"]),
        (&json!("one-shot"), &json!({ "line": 1, "character": 55 }))
    );
    assert_eq!(client.at("documentSymbol", &server, 0, 0)[0]["name"], "requests");
}

#[test]
fn buffers_come_before_the_disk_and_the_disk_is_watched() {
    let (mut client, server, folder) = project();
    let main = uri(&folder.path().join("main.sml"));
    client.open(&main, MAIN);
    assert_eq!(starts(&client.at("definition", &main, 1, 17)), ["server.sml:2:25"]);
    client.edit(&main, 2, [10, 16], "(CML.spawn (fn () => call 1), call 2)");
    let hover = client.hover(&server, 1, 16);
    assert!(hover.contains("is **fan-in**") && hover.contains("a spawn separates them"), "{hover}");
    client.tell("textDocument/didClose", json!({ "textDocument": { "uri": main } }));
    assert!(client.hover(&server, 1, 16).contains("is **one-shot**"));

    std::fs::write(
        folder.path().join("main.sml"),
        "structure Main = struct val _ = CML.yield () end",
    )
    .unwrap();
    let unasked = client.read();
    assert_eq!(unasked["params"]["diagnostics"][0]["code"], "unsent-receive", "{unasked}");
}

#[test]
fn broken_code_gets_errors_and_answers_marked_as_stale() {
    let (mut client, server, _folder) = project();
    client.hover(&server, 1, 16);
    client.edit(&server, 1, [11, 11], "val (\n");
    let hover = client.hover(&server, 2, 5);
    assert!(
        hover.starts_with("**Not proved")
            && hover.contains("was **one-shot**")
            && hover.contains("server.sml#L4"),
        "{hover}"
    );
    assert_eq!(client.at("inlayHint", &server, 0, 0)[0]["label"], "one-shot? (stale)");
    assert_eq!(client.codes(&server), ["syntax"]);
    client.edit(&server, 1, [11, 16], "");
    assert!(client.hover(&server, 2, 5).starts_with("**requests** is"));
    assert_eq!(client.codes(&server), [""; 0]);
}

#[test]
fn a_variable_lists_each_channel_that_it_may_hold() {
    let mut client = Client::start(&root());
    client.open("untitled:new", "open CML val a = channel () val ** = channel ()\nval c = if size \"\" = 0 then a else ** val _ = recv c");
    let hover = client.hover("untitled:new", 1, 4);
    assert!(
        hover.contains("any of 2 channels")
            && hover.contains("**a** is")
            && hover.contains(r"**\*\*** is"),
        "{hover}"
    );
}

#[test]
fn a_sites_range_has_its_last_parenthesis() {
    let mut client = Client::start(&root());
    client.open("untitled:new", "open CML val c = channel ()\nval _ = sync (recvEvt (c))");
    assert_eq!(client.at("hover", "untitled:new", 1, 9)["range"]["end"]["character"], 26);
}

#[test]
fn every_case_gets_its_hints() {
    let mut client = Client::start(&root().join("testdata"));
    for path in [testdata("anf", "anf"), testdata("sml", "sml")].concat() {
        let (text, uri) = (std::fs::read_to_string(&path).unwrap(), uri(&path));
        client.open(&uri, &text);
        let mut found = Vec::new();
        for hint in client.at("inlayHint", &uri, 0, 0).as_array().unwrap() {
            let [line, column] =
                ["line", "character"].map(|part| hint["position"][part].as_u64().unwrap() as u32);
            let kind = hint["label"].as_str().unwrap();
            assert!(
                client.hover(&uri, line, column - 1).contains(&format!("is **{kind}**")),
                "{path:?}"
            );
            found.push((line + 1, kind.to_owned()));
        }
        let buffers = cmltopo::analyze(&cmltopo::Input::path(&path)).unwrap().buffers;
        let mut expected = expectations(&text);
        expected.extend(buffers.iter().map(|it| (it.location.line, it.kind.to_string())));
        expected.sort_by_key(|hint| hint.0);
        assert_eq!(found, expected, "{path:?}");
        client.tell("textDocument/didClose", json!({ "textDocument": { "uri": uri } }));
    }
}

#[test]
fn the_session_follows_the_specification() {
    let code = |answer: Value| answer["error"]["code"].as_i64().unwrap();
    let mut early = Client::spawn();
    assert_eq!(code(early.ask("textDocument/hover", json!({}))), -32002);
    assert_eq!(early.exit(), Some(1));

    let (mut client, server, _folder) = project();
    client.tell("$/unknown", json!({}));
    client.tell("textDocument/didChange", json!({ "wrong": 1 }));
    let logged = client.all("window/logMessage")[0]["params"]["message"].to_string();
    assert!(logged.contains("`textDocument/didChange` was ignored"), "{logged}");
    assert_eq!(code(client.ask("textDocument/unknown", json!({}))), -32601);
    assert_eq!(
        code(client.ask("textDocument/hover", json!({ "textDocument": { "uri": server } }))),
        -32602
    );
    assert_eq!(client.hover("file:///not/open.sml", 0, 0) + &client.hover(&server, 99, 99), "");
    client.write("{ not JSON");
    assert_eq!(code(client.read()), -32700);
    assert_eq!(client.ask("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(code(client.ask("textDocument/hover", json!({}))), -32600);
    assert_eq!(client.exit(), Some(0));
}

#[test]
fn a_cancellation_or_an_edit_stops_a_long_analysis() {
    [0, 150].into_iter().for_each(cancel_and_edit_after);
}

fn cancel_and_edit_after(pause: u64) {
    let long = "let c = channel in\n".to_owned()
        + &"let f = fun g p { let e = recvEvt c in e } in let r = f c in\n".repeat(200_000)
        + "c";
    let (mut client, uri) = (Client::start(&root()), "file:///nowhere/long.anf");
    client.open(uri, &long);
    // Lets the server begin by itself, so that the request queues behind that work.
    std::thread::sleep(std::time::Duration::from_millis(pause));
    let id = client.begin("textDocument/documentSymbol", json!({ "textDocument": { "uri": uri } }));
    client.tell("$/cancelRequest", json!({ "id": id }));
    assert_eq!(client.finish(id)["error"]["code"], -32800);
    let changes = json!([{ "text": "let short = channel in short" }]);
    client.tell(
        "textDocument/didChange",
        json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": changes }),
    );
    assert!(client.hover(uri, 0, 5).contains("**short**"));
    let versions: Vec<&Value> =
        client.heard.iter().map(|heard| &heard["params"]["version"]).collect();
    assert_eq!(versions, [2]);
}

#[test]
fn buffers_and_ports_are_answered_like_channels() {
    let source = "val news = Multicast.mChannel ()
val reader = Multicast.port news
val ready = SyncVar.iVar ()
val _ = (Multicast.multicast (news, 1); SyncVar.iPut (ready, ()))
val _ = (Multicast.recv reader; SyncVar.iGet ready)";
    let folder = tempfile::tempdir().unwrap();
    let (mut client, file) = (Client::start(folder.path()), uri(&folder.path().join("a.sml")));
    client.open(&file, source);
    for (line, column) in [(0, 5), (0, 15), (1, 5), (3, 12), (4, 12)] {
        let hover = client.hover(&file, line, column);
        assert!(hover.starts_with("The multicast channel **news** is **one-shot**"), "{hover}");
    }
    let hover = client.hover(&file, 3, 45);
    assert!(hover.starts_with("The ivar **ready**") && hover.contains("- Writes: "), "{hover}");
    assert_eq!(starts(&client.at("definition", &file, 3, 45)), ["a.sml:4:32"]);
    let references = starts(&client.at("references", &file, 0, 5));
    assert_eq!(
        references,
        ["0:4", "1:4", "1:28", "3:9", "3:30", "4:9", "4:24"].map(|at| format!("a.sml:{at}"))
    );
}

#[test]
fn a_hover_has_the_format_that_the_editor_prefers() {
    for (formats, kind, start) in [
        (json!(["markdown", "plaintext"]), "markdown", "**a\\_b** is **one-shot**"),
        (json!(["plaintext", "markdown"]), "plaintext", "a_b is one-shot"),
        (json!(["plaintext"]), "plaintext", "a_b is one-shot"),
        (json!(["html", "markdown"]), "markdown", "**a\\_b** is **one-shot**"),
    ] {
        let abilities = json!({ "textDocument": { "hover": { "contentFormat": formats } } });
        let mut client = Client::start_with(&root(), abilities, Value::Null);
        client.open("untitled:new", "val a_b = CML.channel () val _ = CML.send (a_b, 1)");
        let contents = &client.at("hover", "untitled:new", 0, 5)["contents"];
        assert_eq!(contents["kind"], kind);
        assert!(contents["value"].as_str().unwrap().starts_with(start), "{contents}");
    }
}

#[test]
fn the_picture_is_the_page_of_the_command_and_follows_unsaved_text() {
    let (mut client, server, folder) = project();
    let params = json!({ "textDocument": { "uri": server } });
    let sources = folder.path().canonicalize().unwrap().join("sources.cm");
    let page = cmltopo(&["graph", sources.to_str().unwrap(), "--format", "html"], "").stdout;
    let picture = client.ask("cmltopo/picture", params.clone());
    assert!(picture["result"] == json!({ "title": "sources.cm", "html": page }));

    client.edit(&server, 3, [2, 2], "val unsaved = CML.channel () ");
    let picture = client.ask("cmltopo/picture", params.clone());
    assert!(!page.contains("val unsaved") && picture["result"].to_string().contains("val unsaved"));

    client.edit(&server, 3, [2, 2], ") ");
    let error = &client.ask("cmltopo/picture", params)["error"];
    assert_eq!(error["code"], -32803);
    assert!(error["message"].as_str().unwrap().starts_with("server.sml:4:3: "), "{error}");
}
