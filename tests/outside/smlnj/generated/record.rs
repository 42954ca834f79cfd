//! Runs many programs in one recording copy, and parts what they did.

use std::collections::BTreeMap;

use cmltopo::Input;
use cmltopo_record::{Conduct, Offer, Trace};
use cmltopo_source::{FileId, Span};

use crate::smlnj::recording::load;

/// It gives each program a scope of its own.
const OPENING: &str = "local val () = print \"<<<\" ";
const CLOSING: &str = "in val () = print \">>>\" end\n";

pub struct Record {
    pub printed: String,
    /// With the places of the program alone.
    pub trace: Trace,
    /// Why the program did not come to its end.
    pub failure: Option<String>,
}

pub fn records(programs: &[String], seed: u64) -> Vec<Record> {
    let folder = tempfile::tempdir().unwrap();
    let path = |rank: usize| folder.path().join(format!("{rank}.sml"));
    for (rank, program) in programs.iter().enumerate() {
        std::fs::write(path(rank), format!("{OPENING}{program}{CLOSING}")).unwrap();
    }
    let (input, copy) = (Input::paths((0..programs.len()).map(path)), folder.path().join("copy"));
    let trace = cmltopo::instrument(&input, &copy, seed).unwrap().trace;
    let output = load(&copy).output().unwrap();
    let workspace = input.copyable_workspace().unwrap();
    let lowered = workspace.lowering();
    let trace = Trace::read(&std::fs::read(trace).unwrap(), lowered).unwrap();

    let printed = String::from_utf8_lossy(&output.stdout);
    let mut parts = printed.split("<<<").skip(1);
    let record = |rank: usize| {
        let is_its_file = |file: &std::sync::Arc<cmltopo_source::File>| {
            *file.path == *path(rank).to_str().unwrap()
        };
        let file = FileId(lowered.files.iter().position(is_its_file).unwrap() as u32);
        let printed = parts.next().and_then(|part| Some(part.split_once(">>>")?.0));
        Record {
            printed: printed.unwrap_or_default().to_owned(),
            trace: Trace { channels: channels_of(&trace, file), ..Trace::default() },
            failure: printed.is_none().then(|| complaints(&output.stderr)),
        }
    };
    (0..programs.len()).map(record).collect()
}

fn channels_of(trace: &Trace, file: FileId) -> BTreeMap<Span, Conduct> {
    let alone = |Span { start, end, .. }: Span| {
        let shift = OPENING.len() as u32;
        Span { file: FileId(0), start: start - shift, end: end - shift }
    };
    let moved = |(&creation, conduct): (&Span, &Conduct)| {
        let offers = conduct.offers.iter().map(|&it| Offer { site: it.site.map(alone), ..it });
        (alone(creation), Conduct { offers: offers.collect(), ..conduct.clone() })
    };
    trace.channels.iter().filter(|(creation, _)| creation.file == file).map(moved).collect()
}

fn complaints(messages: &[u8]) -> String {
    let text = String::from_utf8_lossy(messages);
    let from_error =
        text.lines().skip_while(|line| !line.contains("Error") && !line.contains("uncaught"));
    from_error.take(8).collect::<Vec<_>>().join("\n")
}
