//! The time from an edit to a new result.

use std::path::Path;
use std::sync::Arc;

use cmltopo_db::{NoDisk, Source, Workspace};
use cmltopo_sml::{Format, Settings};

use crate::probe::{timed, write};

const EDITS: usize = 21;

/// The time that this share of the `seconds` do not exceed.
pub fn percentile(seconds: &[f64], share: f64) -> f64 {
    let mut seconds = seconds.to_vec();
    seconds.sort_by(f64::total_cmp);
    seconds[(share * seconds.len() as f64).ceil() as usize - 1]
}

/// Adds a receive to one client function of the services after another.
pub fn seconds_per_edit(path: &Path) -> f64 {
    let (source, anchor, added) = match Format::of(path) {
        None => (Source::Anf(path.to_owned()), "let got = sync e in", "let twice = sync e in "),
        Some(format) => {
            let roots = vec![(path.to_owned(), format)];
            (
                Source::Sml { roots, settings: Settings::default(), mode: None },
                "recv reply",
                "recv reply; ",
            )
        }
    };
    let mut text = std::fs::read_to_string(path).unwrap();
    let mut workspace = Workspace::new(source, Arc::new(NoDisk)).expecting_edits();
    workspace.set_text(path, text.as_str().into());
    workspace.analysis().unwrap();
    let edit = |rank: usize| {
        let from = text.len() * rank / (EDITS + 1);
        text.insert_str(from + text[from..].find(anchor).unwrap(), added);
        let edited: Arc<str> = text.as_str().into();
        let (seconds, _) = timed(|| {
            workspace.set_text(path, edited);
            write(workspace.analysis().unwrap())
        });
        assert!(workspace.take_work().solved > 0);
        seconds
    };
    percentile(&(1..=EDITS).map(edit).collect::<Vec<f64>>(), 0.5)
}
