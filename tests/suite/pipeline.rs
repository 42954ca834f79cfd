//! All that is done with an input, for the fuzzer in `.fuzz` and for a quick test.

use std::path::Path;
use std::sync::Arc;

use cmltopo::{GraphFormat, Input, Language};
use cmltopo_db::{NoDisk, Source, Workspace};
use cmltopo_machine::Bounds;
use cmltopo_report::termcolor::NoColor;
use cmltopo_report::{sarif, text};

/// A project's members. Its input is cut at each zero byte, and later parts replace these.
const MEMBERS: [(&str, &str); 4] = [
    ("a.sml", "structure A = struct val c : int CML.chan = CML.channel () end"),
    (
        "b.sml",
        "structure B = struct val _ = CML.spawn (fn () => CML.send (A.c, 1)) val _ = CML.recv A.c end",
    ),
    ("lib.cm", "Library structure A is $cml/cml.cm a.sml"),
    ("lib.mlb", "local a.sml in structure A end"),
];

fn workspace(extension: &str, input: &str) -> Workspace {
    let root = format!("main.{extension}");
    let source = Source::of_file(Path::new(&root), extension, &Default::default(), None).unwrap();
    let mut workspace = Workspace::new(source, Arc::new(NoDisk));
    let names = [root.as_str()].into_iter().chain(MEMBERS.map(|member| member.0));
    let parts = input.splitn(if ["cm", "mlb"].contains(&extension) { 5 } else { 1 }, '\0');
    MEMBERS
        .into_iter()
        .chain(names.zip(parts))
        .for_each(|(name, text)| workspace.set_text(Path::new(name), text.into()));
    workspace
}

/// Panics if a stage does, if an editor gets another result, if a run contradicts a kind, or if the
/// printed program does not read back.
pub fn exercise(reader: &str, bytes: &[u8]) {
    let (input, mut out) = (cmltopo_source::decode(bytes.to_vec()), NoColor::new(std::io::sink()));
    if reader == "schedule" {
        let program =
            Input::text("server.anf", Language::Anf, include_str!("../../testdata/anf/server.anf"));
        return cmltopo::replay(&program, &input)
            .iter()
            .for_each(|check| text::write_check(&mut out, check).unwrap());
    }
    let by_bodies = workspace(reader, &input).expecting_edits().analysis();
    let mut workspace = workspace(reader, &input);
    assert_eq!(by_bodies, workspace.analysis());
    let analysis = match workspace.analysis() {
        Ok(analysis) => analysis,
        Err(errors) => {
            assert!(!errors.is_empty());
            return text::write_diagnostics(&mut out, &errors).unwrap();
        }
    };
    text::write_diagnostics(&mut out, &analysis.diagnostics).unwrap();
    sarif::write(&mut out, &analysis).unwrap();
    for explanation in &workspace.explanations().unwrap().channels {
        text::write_explanation(&mut out, explanation).unwrap();
    }
    workspace.graph(GraphFormat::Html).unwrap();
    workspace.environments().unwrap();
    let printed = workspace.plan().unwrap().program;
    cmltopo::lower(&Input::text("printed.anf", Language::Anf, &printed))
        .unwrap_or_else(|error| panic!("{error}\n{printed}"));

    let bounds = Bounds { steps: 600, exhaustive_runs: 4, random_runs: 2, seed: 0 };
    if let Ok(Ok(check)) = workspace.check::<()>(|program, claims| {
        Ok(cmltopo_machine::check(program, claims, bounds, &mut || {}))
    }) {
        assert!(check.sound, "{check:?}");
        text::write_check(&mut out, &check).unwrap();
    }
}
