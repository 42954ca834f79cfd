//! An open file is told what is wrong with its project, and where.

use serde_json::{Value, json};

use super::{MAIN, SERVER, folder_with};
use crate::client::{Client, uri};

const SOURCES: &str = "Group is $cml/cml.cm src/server.sml main.sml";

fn opened(files: &[(&str, &str)]) -> (Client, String, tempfile::TempDir) {
    let folder = folder_with(&[&[("src/server.sml", SERVER), ("main.sml", MAIN)], files].concat());
    let abilities = json!({ "experimental": { "cmltopoStatus": true } });
    let mut client = Client::start_with(folder.path(), abilities, Value::Null);
    let server = uri(&folder.path().join("src/server.sml"));
    client.open(&server, SERVER);
    (client, server, folder)
}

fn status(client: &mut Client) -> Value {
    client.all("cmltopo/status").pop().unwrap()["params"]["files"][0].clone()
}

#[test]
fn an_error_elsewhere_is_named_in_the_open_file_and_in_its_hover() {
    let mlb = "$(SML_LIB)/cml/cml.mlb\nfirst.sml src/server.sml main.sml";
    let cases: [(&[(&str, &str)], &str); 10] = [
        (&[("sources.cm", "Group\n  $cml/cml.cm src/server.sml main.sml")], "sources.cm:2"),
        (&[("sources.cm", "Group is\n(* unclosed\n\"src/server.sml\" main.sml")], "sources.cm:2"),
        (&[("sources.cm", "Group is\n#if 1\n./src/server.sml main.sml")], "sources.cm:2"),
        (&[("sources.cm", "Group is\nsrc/server.sml absent.sml")], "sources.cm:2"),
        (&[("sources.mlb", "local src/server.sml\nend")], "sources.mlb:2"),
        (&[("top.cm", "Group is src/lib.cm"), ("src/lib.cm", "Group\nserver.sml")], "lib.cm:2"),
        (&[("sources.cm", SOURCES), ("main.sml", "\nstructure = 1")], "main.sml:2"),
        (&[("sources.mlb", mlb), ("first.sml", "\nval ) = 1")], "first.sml:2"),
        (&[("sources.mlb", "lib/a.mlb src/server.sml"), ("lib/a.mlb", "\nin")], "a.mlb:2"),
        (&[("sources.cm", "Group is\nsources.cm src/server.sml")], "sources.cm:2"),
    ];
    for (files, place) in cases {
        let (mut client, server, _folder) = opened(files);
        let [found] = &client.diagnostics(&server)[..] else { panic!("{:?}", client.heard) };
        assert!(found["message"].as_str().unwrap().contains(place), "{files:?}: {found}");
        let there = &found["relatedInformation"][0]["location"];
        assert_eq!(there["range"]["start"]["line"], 1);
        let error = &client.diagnostics(there["uri"].as_str().unwrap())[0];
        assert_eq!((&error["severity"], &error["range"]), (&json!(1), &there["range"]));

        let hover = client.hover(&server, 1, 16);
        assert!(hover.contains("cannot analyze") && hover.contains(place), "{files:?}: {hover}");
        assert_eq!(status(&mut client)["problems"], json!([found["message"]]));
    }
}

#[test]
fn a_description_is_followed_as_it_is_mended_and_broken_again() {
    let (mut client, server, folder) = opened(&[("sources.cm", "Group src/server.sml")]);
    let sources = folder.path().join("sources.cm");
    assert_eq!(client.codes(&server), ["project"]);

    std::fs::write(&sources, SOURCES).unwrap();
    assert!(client.codes(&server).is_empty() && client.codes(&uri(&sources)).is_empty());
    let expected = json!({ "uri": server, "project": uri(&sources), "problems": [] });
    assert_eq!(status(&mut client), expected);

    client.open(&uri(&sources), &format!("{SOURCES} )"));
    assert_eq!(client.codes(&server), ["project"]);
    assert_eq!(client.codes(&uri(&sources)), ["syntax"]);
    let hover = client.hover(&server, 1, 16);
    assert!(hover.contains("was **one-shot**") && hover.contains("[sources.cm:1]"), "{hover}");
}

#[test]
fn a_member_that_was_missing_joins_its_project_once_it_is_written() {
    let (mut client, server, folder) = opened(&[("sources.cm", &format!("{SOURCES} new.sml"))]);
    assert_eq!(client.codes(&server), ["project"]);
    let (new, text) =
        (folder.path().join("new.sml"), "structure New = struct\nval c = Server.requests end");
    std::fs::write(&new, text).unwrap();
    client.open(&uri(&new), text);
    assert!(client.hover(&uri(&new), 1, 16).contains("As part of sources.cm"));
    assert!(client.codes(&server).is_empty());
}

#[test]
fn a_valid_project_stands_in_for_a_broken_one_and_says_so() {
    let (mut client, server, _folder) = opened(&[
        ("top.cm", "Group src/lib.cm main.sml"),
        ("src/lib.cm", "Library structure Server is $cml/cml.cm server.sml"),
    ]);
    assert!(client.hover(&server, 1, 16).contains("As part of lib.cm"));
    let message = client.diagnostics(&server)[0]["message"].to_string();
    assert!(message.contains("analyzed with lib.cm") && message.contains("top.cm:1:"), "{message}");
}

#[test]
fn a_broken_description_that_does_not_name_the_file_leaves_it_alone() {
    let (mut client, server, _folder) =
        opened(&[("other.cm", "Group main.sml (* src/server.sml *)")]);
    assert!(client.hover(&server, 1, 16).starts_with("**requests** is"));
    assert_eq!(status(&mut client), json!({ "uri": server, "project": null, "problems": [] }));
}
