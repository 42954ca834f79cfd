//! Paths that lead through symbolic links keep the editor's spelling.

use std::os::unix::fs::symlink;

use serde_json::json;

use super::{MAIN, SERVER, folder_with};
use crate::client::{Client, uri};

const SOURCES: &str = "Group is $cml/cml.cm src/server.sml src/../main.sml";

#[test]
fn files_that_are_not_open_are_named_through_the_same_link() {
    let files =
        [("real/sources.cm", SOURCES), ("real/src/server.sml", SERVER), ("real/main.sml", MAIN)];
    let folder = folder_with(&files);
    let link = folder.path().join("link");
    symlink("real", &link).unwrap();
    let (server, main) = (uri(&link.join("src/server.sml")), uri(&link.join("main.sml")));
    // The link is the editor's folder, or lies in it.
    for top in [&link, folder.path()] {
        std::fs::write(link.join("main.sml"), MAIN).unwrap();
        let mut client = Client::start(top);
        client.open(&server, SERVER);
        assert_eq!(client.at("definition", &server, 2, 27)[0]["uri"], main);
        assert!(client.hover(&server, 1, 16).contains(&format!("({main}#L2)")));
        std::fs::write(link.join("main.sml"), ")").unwrap();
        assert_eq!(client.codes(&main), ["syntax"]);
        assert!(!json!(client.heard).to_string().contains("/real/"), "{:?}", client.heard);
    }
}

#[test]
fn a_member_may_be_a_link_to_a_file_elsewhere() {
    let files = [
        ("app/sources.cm", "Group is $cml/cml.cm server.sml main.sml"),
        ("shared/s.sml", SERVER),
        ("shared/m.sml", MAIN),
    ];
    let folder = folder_with(&files);
    let app = folder.path().join("app");
    symlink("../shared/s.sml", app.join("server.sml")).unwrap();
    symlink("../shared/m.sml", app.join("main.sml")).unwrap();
    let (mut client, server) = (Client::start(&app), uri(&app.join("server.sml")));
    client.open(&server, SERVER);
    assert_eq!(client.at("definition", &server, 2, 27)[0]["uri"], uri(&app.join("main.sml")));
}

#[test]
fn a_file_that_is_open_under_two_names_has_two_buffers() {
    let text = "val c : int CML.chan = CML.channel ()\nval _ = CML.spawn (fn () => ())\n";
    let folder = folder_with(&[("a.sml", text)]);
    symlink("a.sml", folder.path().join("b.sml")).unwrap();
    let [a, b] = ["a.sml", "b.sml"].map(|name| uri(&folder.path().join(name)));
    let mut client = Client::start(folder.path());
    for name in [&a, &b] {
        client.open(name, text);
    }
    // The editor saves one, and then brings the other up to date.
    for name in [&a, &b] {
        client.edit(name, 1, [28, 30], "CML.send (c, 1)");
    }
    for name in [&a, &b] {
        assert_eq!(client.codes(name), ["unreceived-send"]);
    }
    client.tell("textDocument/didClose", json!({ "textDocument": { "uri": b } }));
    assert!(client.hover(&a, 0, 4).contains(&format!("({a}#L2)")));
}
