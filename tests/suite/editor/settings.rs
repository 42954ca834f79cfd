//! Settings, at the start and while the server runs.

use serde_json::{Value, json};

use super::{SERVER, folder_with};
use crate::client::{Client, uri};

const FILES: [(&str, &str); 7] = [
    ("server.sml", SERVER),
    ("once.sml", "structure Once = struct val _ = CML.send (Server.requests, 1) end"),
    (
        "twice.sml",
        "structure Twice = struct
           fun call () = CML.send (Server.requests, 1)
           val _ = (call (); call ())
         end",
    ),
    ("a.cm", "Group is $cml/cml.cm server.sml once.sml"),
    ("deep/b.cm", "Group is $cml/cml.cm ../server.sml\n#if TWICE\n$here/twice.sml\n#endif\n"),
    ("deep/c.mlb", "$(SML_LIB)/cml/cml.mlb ../server.sml ../$(TARGET_OS).sml"),
    ("darwin.sml", "val _ = (CML.send (Server.requests, 1); CML.send (Server.requests, 2))"),
];

fn opened(abilities: Value, options: Value) -> (Client, String, tempfile::TempDir) {
    let folder = folder_with(&FILES);
    let mut client = Client::start_with(folder.path(), abilities, options);
    let server = uri(&folder.path().join("server.sml"));
    client.open(&server, SERVER);
    (client, server, folder)
}

fn kind(client: &mut Client, server: &str) -> Value {
    client.at("inlayHint", server, 0, 0)[0]["label"].clone()
}

fn sending_twice() -> Value {
    json!({ "project": "deep/b.cm", "defines": { "TWICE": 1 }, "anchors": { "here": "." } })
}

fn configure(client: &mut Client, settings: Value) {
    client.tell("workspace/didChangeConfiguration", json!({ "settings": settings }));
}

#[test]
fn the_first_options_stay_when_the_editor_sends_none_of_ours() {
    let (mut client, server, _folder) = opened(json!({}), sending_twice());
    for settings in [Value::Null, json!([]), json!({ "millet": {} }), json!({ "cmltopo": [] })] {
        configure(&mut client, settings);
        assert_eq!(kind(&mut client, &server), "one-to-one");
    }
    configure(&mut client, json!({ "cmltopo": { "project": "" } }));
    assert_eq!(kind(&mut client, &server), "one-shot");
}

#[test]
fn a_change_of_settings_counts_at_once_in_a_section_or_without() {
    let (mut client, server, _folder) = opened(json!({}), Value::Null);
    for (settings, expected) in [
        (json!({ "cmltopo": sending_twice() }), "one-to-one"),
        (json!({ "cmltopo": {} }), "one-shot"),
        (json!({ "library": true, "millet": {} }), "many-to-many"),
        (json!({}), "one-shot"),
    ] {
        configure(&mut client, settings);
        assert_eq!(kind(&mut client, &server), expected);
    }
    assert!(client.codes(&server).is_empty());
    configure(&mut client, json!({ "cmltopo": { "project": "deep/b.cm" } }));
    let unasked = client.read();
    assert_eq!(unasked["params"]["diagnostics"][0]["code"], "unsent-receive", "{unasked}");
}

#[test]
fn an_editor_that_waits_to_be_asked_is_asked() {
    let workspace =
        json!({ "configuration": true, "didChangeConfiguration": { "dynamicRegistration": true } });
    let (mut client, server, _folder) = opened(json!({ "workspace": workspace }), Value::Null);
    let registered = &client.all("client/registerCapability")[0]["params"]["registrations"][0];
    assert_eq!(registered["method"], "workspace/didChangeConfiguration");
    for (settings, expected) in [(sending_twice(), "one-to-one"), (Value::Null, "one-shot")] {
        let question = client.all("workspace/configuration").pop().unwrap();
        assert_eq!(question["params"], json!({ "items": [{ "section": "cmltopo" }] }));
        let answer = json!({ "jsonrpc": "2.0", "id": question["id"], "result": [settings] });
        client.write(&answer.to_string());
        assert_eq!(kind(&mut client, &server), expected);
        configure(&mut client, Value::Null);
    }
}

#[test]
fn a_variable_that_mlton_defines_is_no_folder() {
    let options = json!({ "project": "deep/c.mlb", "anchors": { "TARGET_OS": "darwin" } });
    let (mut client, server, _folder) = opened(json!({}), options);
    assert_eq!(kind(&mut client, &server), "one-to-one");
}

#[test]
fn an_empty_list_is_an_empty_table() {
    for options in [json!([]), json!({ "anchors": [], "defines": [], "entry": null })] {
        let (mut client, server, _folder) = opened(json!({}), options);
        assert_eq!(kind(&mut client, &server), "one-shot");
        assert!(client.codes(&server).is_empty() && client.all("window/showMessage").is_empty());
    }
}

#[test]
fn a_wrong_setting_is_shown_once_and_stays_in_the_open_file() {
    for (options, expected) in [
        (json!({ "project": "absent.cm" }), "/absent.cm, which does not exist"),
        (json!({ "project": "deep" }), "/deep, which is no `.cm`"),
        (json!({ "library": "yes" }), "`library` must be true or false"),
        (json!({ "anchors": ["a"] }), "`anchors` must be a table of paths"),
        (json!({ "projet": "a.cm" }), "did you mean `project`?"),
        (json!(3), "must be a table"),
    ] {
        let (mut client, server, _folder) = opened(json!({}), options);
        assert_eq!(kind(&mut client, &server), "one-shot");
        client.edit(&server, 0, [0, 0], " ");
        assert_eq!(client.codes(&server), ["settings"]);
        assert!(client.diagnostics(&server)[0].to_string().contains(expected), "{expected}");
        let shown = client.all("window/showMessage");
        assert!(shown.len() == 1 && shown[0].to_string().contains(expected), "{shown:?}");
    }
}

#[test]
fn the_complaint_ends_when_the_project_is_written() {
    let (mut client, server, folder) = opened(json!({}), json!({ "project": "new/c.cm" }));
    assert_eq!(client.codes(&server), ["settings"]);
    std::fs::create_dir(folder.path().join("new")).unwrap();
    let description = "Group is $cml/cml.cm ../server.sml ../twice.sml";
    std::fs::write(folder.path().join("new/c.cm"), description).unwrap();
    assert!(client.codes(&server).is_empty());
    assert_eq!(kind(&mut client, &server), "one-to-one");
}

#[test]
fn a_configured_project_that_is_broken_is_not_dropped_in_silence() {
    for (name, text) in [
        ("deep/b.cm", "Group ../server.sml"),
        ("deep/b.cm", "Group $unknown/server.sml"),
        ("load.sml", "use \"server.sml\"; )"),
    ] {
        let (mut client, server, folder) = opened(json!({}), json!({ "project": name }));
        std::fs::write(folder.path().join(name), text).unwrap();
        let message = client.diagnostics(&server)[0]["message"].to_string();
        assert!(message.contains(&format!("{}:1:", name.trim_start_matches("deep/"))), "{message}");
    }
}

#[test]
fn an_entry_that_does_not_exist_is_named_in_the_open_file() {
    let (mut client, server, _folder) = opened(json!({}), json!({ "entry": "Server.mian" }));
    let message = client.diagnostics(&server)[0]["message"].to_string();
    assert!(message.contains("mian"), "{message}");
}
