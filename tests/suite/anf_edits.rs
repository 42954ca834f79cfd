//! Reading `.anf` by bodies gives what reading it whole gives, and an edit reads one body.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_db::{NoDisk, Source, Workspace};
use cmltopo_ir::Parts;
use cmltopo_testkit::{Forms, generate};
use fastrand::Rng;

use crate::support::root;

const PATH: &str = "test.anf";

fn whole() -> Workspace {
    Workspace::new(Source::Anf(PATH.into()), Arc::new(NoDisk))
}

fn by_bodies() -> Workspace {
    whole().expecting_edits()
}

/// The parts, if the text has no errors.
fn parts(workspace: &mut Workspace, text: &str) -> Option<Parts> {
    workspace.set_text(Path::new(PATH), text.into());
    workspace.solve(0).ok()?;
    workspace.atlas()?.lowered.parts.clone()
}

/// Returns how many bodies the text has, or `None` if it has errors.
fn assert_like_whole(workspace: &mut Workspace, text: &str) -> Option<usize> {
    let mut fresh = whole();
    fresh.set_text(Path::new(PATH), text.into());
    let parts = parts(workspace, text);
    assert_eq!(workspace.analysis(), fresh.analysis(), "{text}");
    assert_eq!(workspace.environments(), fresh.environments(), "{text}");
    parts.map(|parts| parts.bodies.len())
}

fn anf_files(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(anf_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "anf") {
            files.push(path);
        }
    }
    files
}

fn generated(random: &mut Rng, most_choices: usize) -> String {
    let choices: Vec<u8> = (0..random.usize(..most_choices)).map(|_| random.u8(..)).collect();
    generate(&choices, Forms::All).partly_unseen
}

#[test]
fn every_file_reads_alike() {
    let mut bodies = 0;
    for path in anf_files(&root().join("testdata")) {
        let text = std::fs::read_to_string(path).unwrap();
        bodies += assert_like_whole(&mut by_bodies(), &text).unwrap_or(0);
    }
    assert!(bodies > 100, "{bodies}");
}

#[test]
fn generated_programs_read_alike() {
    let mut random = Rng::with_seed(3);
    for _ in 0..150 {
        let bodies = assert_like_whole(&mut by_bodies(), &generated(&mut random, 300));
        assert!(bodies > Some(0));
    }
}

#[test]
fn names_symbols_and_comments_cross_bodies() {
    let start = "let u = () in let c = channel in (* cmltopo: one-shot *)\n";
    let sends = "let t = spawn { let e = sendEvt c u in let s = sync e in s } in\n";
    let cases = [
        // A body sees the last binder before it, and neither its own nor a later one.
        format!("{sends} let c = channel in {sends} {sends} let c = fun f x {{ c }} in u"),
        "let f = fun g x { let c = channel in (* cmltopo: fan-in *)\n c } in let d = f u in d"
            .into(),
        // Labels and tags are first met in different orders.
        "let f = fun f x { let r = %record { b = c, a = x } in let k = %con K r in k } in
         let g = fun g k { let y = %case k { L z => z | K r => let b = %select b r in b } in y } in
         let h = %rec { a = p x { q }, b = q x { c } } in
         let k = f u in let d = g k in let q = %select b h in let e = q u in e"
            .into(),
        // One body seals what another builds.
        "let f = fun f x { let k = %con K c in k } in
         let g = fun g x { let k = %con %sealed K x in k } in
         let w = %unknown in let k = f u in let r = w k in r"
            .into(),
        "let t = (* } *) spawn (* { *) { let s = %string \"}(*\" in s } in let j = %join t in j"
            .into(),
    ];
    for case in cases {
        assert!(assert_like_whole(&mut by_bodies(), &format!("{start}{case}")) > Some(0), "{case}");
    }
}

#[test]
fn errors_are_those_of_the_whole_file() {
    let mut workspace = by_bodies();
    for text in [
        "",
        "let f = fun g x { f } in f",
        "let f = fun g x { later } in let later = () in f",
        "let long = () in let f = fun g x { lonk } in let h = fun g x { let } in f",
        "let f = fun g x { x } in g",
        "let f = fun g x { x } { x } in f",
        "let f = fun g x { x in f",
        "let f = fun g x { x (* } in f",
        "let f = \0 in f",
        "let f = \0 in let g = fun g x { x } in f",
        "let u = () in let r = %record { a = u, b = spawn { u } } in r",
    ] {
        assert_eq!(assert_like_whole(&mut workspace, text), None, "{text}");
    }
}

#[test]
fn typing_anywhere_gives_the_fresh_result() {
    const TYPED: [&str; 12] = [
        "{",
        "}",
        "(*",
        "\"",
        "=",
        " ",
        "\n",
        "(* é } *)",
        "(* cmltopo: one-shot *)",
        "\nlet c1 = channel in\n",
        "\nlet t = spawn { let e = recvEvt c1 in let s = sync e in s } in\n",
        "\nlet k = %con %sealed New c1 in\n",
    ];
    let (mut random, mut well_formed) = (Rng::with_seed(5), 0);
    for _ in 0..15 {
        let (mut workspace, mut text) = (by_bodies(), generated(&mut random, 100));
        for _ in 0..25 {
            let anchor = if random.bool() { "let " } else { " " };
            let (at, _) = random.choice(text.match_indices(anchor).collect::<Vec<_>>()).unwrap();
            let edited = [&text[..at], random.choice(TYPED).unwrap(), &text[at..]].concat();
            if assert_like_whole(&mut workspace, &edited).is_some() {
                text = edited;
                well_formed += 1;
            }
        }
    }
    assert!(well_formed > 100, "{well_formed}");
}

/// The ranks of the bodies that were read again.
fn read_again(before: &Parts, after: &Parts) -> Vec<usize> {
    let ranks = 0..after.bodies.len();
    ranks.filter(|&rank| !Arc::ptr_eq(&before.bodies[rank], &after.bodies[rank])).collect()
}

#[test]
fn an_edit_in_a_function_reads_only_that_function() {
    let function = |rank| format!("let f{rank} = fun f x {{ (* {rank} *) c }} in\n");
    let mut text = format!("let c = channel in\n{}c", (0..200).map(function).collect::<String>());
    let mut workspace = by_bodies();
    let mut before = parts(&mut workspace, &text).unwrap();
    for rank in [0, 63, 64, 199, 100] {
        text = text.replace(&format!("(* {rank} *)"), "let e = recvEvt c in let s = sync e in");
        let after = parts(&mut workspace, &text).unwrap();
        assert!(Arc::ptr_eq(&before.top, &after.top));
        assert_eq!(read_again(&before, &after), [rank]);
        before = after;
    }
    text = text.replace("let f7 ", "(* between two bodies *) let f7 ");
    let after = parts(&mut workspace, &text).unwrap();
    assert_eq!(read_again(&before, &after), [0usize; 0]);
    assert_eq!(assert_like_whole(&mut workspace, &text), Some(200));
}
