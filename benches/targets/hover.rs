//! The time from an edit to a fresh hover, through the language server.

use std::path::Path;
use std::time::Instant;

use cmltopo::Input;
use serde_json::json;

use crate::client::{Client, uri};
use crate::edits::median;

const SITES: usize = 11;

/// Each sort of edit, with what it puts before a send and behind it.
pub const EDITS: [(&str, &str, &str); 3] = [
    ("a comment", "(* edited *) ", ""),
    ("plain data", "(size \"edited\" < 1; ", ")"),
    ("a new flow", "(ref (fn edited => edited); ", ")"),
];

/// The median over sends that are spread through the project. Each edit is undone before the next.
pub fn seconds_to_hover(project: &Path, before: &str, behind: &str) -> f64 {
    let project = project.canonicalize().unwrap();
    let analysis = cmltopo::analyze(&Input::path(&project)).unwrap();
    let sends: Vec<_> =
        analysis.channels.iter().filter_map(|channel| channel.sends.first()).collect();
    let mut client = Client::start(project.parent().unwrap());
    let time = |site: &&cmltopo::Site| {
        let (file, span) = cmltopo_report::source_of(&site.location);
        let (uri, text) = (uri(Path::new(&*file.path)), &*file.text);
        let (line, column) = (site.location.line - 1, site.location.column - 1);
        client.open(&uri, text);
        client.hover(&uri, line, column);
        let mut hover_after = |text: &str, column: u32| {
            let start = Instant::now();
            client.tell("textDocument/didChange", json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": [{ "text": text }] }));
            let hover = client.hover(&uri, line, column);
            assert!(
                hover.contains(" is **") && !hover.contains("Not proved"),
                "{}: {hover}",
                site.location
            );
            start.elapsed().as_secs_f64()
        };
        let edited = [
            &text[..span.start as usize],
            before,
            &text[span.range()],
            behind,
            &text[span.end as usize..],
        ]
        .concat();
        let seconds = hover_after(&edited, column + before.len() as u32);
        hover_after(text, column);
        seconds
    };
    median(sends.iter().step_by(sends.len().div_ceil(SITES)).map(time).collect())
}
