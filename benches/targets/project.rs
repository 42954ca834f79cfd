//! Edits of a real project: the time to a new hover, and a check that no answer is stale.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use cmltopo::{Channel, Input, Site};
use cmltopo_db::{Disk, Source, Workspace};
use cmltopo_sml::{Format, Settings};
use serde_json::json;

use crate::client::{Client, uri};

const MOST_SITES: usize = 40;

/// A sort of edit, with what it makes of the text of a send.
pub type Change = (&'static str, fn(&str) -> String);

pub const CHANGES: [Change; 4] = [
    ("adding a send", |send| format!("({send}; {send})")),
    ("removing a send", |_| "()".to_owned()),
    ("changing a call", |send| format!("ignore ({})", send.replacen("send", "sendPoll", 1))),
    ("raising in place of a send", |_| "(raise Div)".to_owned()),
];

/// A file before and after an edit of a send, and where its channel is made.
pub struct Edit {
    path: PathBuf,
    before: Arc<str>,
    after: Arc<str>,
    creation: cmltopo::Location,
}

/// Edits of sends that are spread through the project.
pub fn edits(project: &Path, change: Change) -> Vec<Edit> {
    let edit = |channel: &Channel, site: &Site| {
        let (file, span) = cmltopo_report::source_of(&site.location);
        let (text, send) = (&file.text, &file.text[span.range()]);
        let callee = send.trim_start_matches("CML.").split([' ', '(']).next()?;
        let (creation_file, creation) = cmltopo_report::source_of(&channel.location);
        let stays_in_place = creation_file.path != file.path || creation.end <= span.start;
        (callee == "send" && stays_in_place).then(|| Edit {
            path: PathBuf::from(&*file.path),
            before: Arc::clone(text),
            after: [&text[..span.range().start], &change.1(send), &text[span.range().end..]]
                .concat()
                .into(),
            creation: channel.location.clone(),
        })
    };
    let channels = cmltopo::analyze(&Input::path(project)).unwrap().channels;
    let first_edit = |channel: &Channel| channel.sends.iter().find_map(|site| edit(channel, site));
    let all: Vec<Edit> = channels.iter().filter_map(first_edit).collect();
    let step = all.len().div_ceil(MOST_SITES).max(1);
    all.into_iter().step_by(step).collect()
}

fn hover_after(client: &mut Client, edit: &Edit, text: &str) -> String {
    let document = json!({ "uri": uri(&edit.path), "version": 2 });
    let change = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
    client.tell("textDocument/didChange", change);
    let (creation, file) = (&edit.creation, cmltopo_report::source_of(&edit.creation).0);
    client.hover(&uri(Path::new(&*file.path)), creation.line - 1, creation.column - 1)
}

fn open(client: &mut Client, edit: &Edit, text: &str) {
    let file = cmltopo_report::source_of(&edit.creation).0;
    client.open(&uri(Path::new(&*file.path)), &file.text);
    client.open(&uri(&edit.path), text);
}

/// For each edit, the seconds to a hover over its channel. Each is undone before the next, and each
/// hover must be that of a new server.
pub fn seconds_to_hover(project: &Path, edits: &[Edit]) -> Vec<f64> {
    let folder = project.parent().unwrap();
    let mut client = Client::start(folder);
    let (mut seconds, mut hovers): (Vec<f64>, Vec<String>) = Default::default();
    for edit in edits {
        open(&mut client, edit, &edit.before);
        hover_after(&mut client, edit, &edit.before);
        let start = Instant::now();
        hovers.push(hover_after(&mut client, edit, &edit.after));
        seconds.push(start.elapsed().as_secs_f64());
        hover_after(&mut client, edit, &edit.before);
    }
    drop(client);
    for (edit, hover) in edits.iter().zip(hovers) {
        let mut fresh = Client::start(folder);
        open(&mut fresh, edit, &edit.after);
        assert!(hover.contains(" is **"), "{}: {hover}", edit.creation);
        assert_eq!(hover, hover_after(&mut fresh, edit, &edit.after), "{}", edit.creation);
    }
    seconds
}

struct RealDisk;

impl Disk for RealDisk {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
        Ok(cmltopo_source::decode(bytes).into())
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }
}

/// Makes the edits one on top of the other, each file keeping its last. After each, the kinds and
/// the diagnostics must be a cold run's, and at the end V and C too.
pub fn check_against_cold_runs(project: &Path, edits: &[Edit]) {
    let roots = vec![(project.to_owned(), Format::of(project).unwrap())];
    let source = Source::Sml { roots, settings: Settings::default(), mode: None };
    let new_workspace = || Workspace::new(source.clone(), Arc::new(RealDisk));
    let mut warm = new_workspace().expecting_edits();
    let mut cold = new_workspace();
    assert!(warm.environments().is_ok());
    for (rank, edit) in edits.iter().enumerate() {
        warm.set_text(&edit.path, Arc::clone(&edit.after));
        cold = new_workspace();
        for earlier in &edits[..=rank] {
            cold.set_text(&earlier.path, Arc::clone(&earlier.after));
        }
        assert!(warm.analysis().unwrap() == cold.analysis().unwrap(), "{}", edit.creation);
    }
    assert!(warm.environments().unwrap() == cold.environments().unwrap(), "V or C differs");
}
