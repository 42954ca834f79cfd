//! After any edits, the result is that of a cold run.

use std::path::Path;
use std::sync::Arc;

use cmltopo_db::{NoDisk, Source, Workspace};
use cmltopo_sml::{Format, Settings};
use cmltopo_testkit::{Forms, generate};
use fastrand::Rng;

fn workspace(source: &Source, files: &[(&str, String)]) -> Workspace {
    let mut workspace = Workspace::new(source.clone(), Arc::new(NoDisk));
    files.iter().for_each(|(name, text)| workspace.set_text(Path::new(name), text.as_str().into()));
    workspace
}

/// Inserts, deletes or replaces one of `items`.
fn edit<T>(random: &mut Rng, items: &mut Vec<T>, new: impl FnOnce(&mut Rng) -> T) {
    let (at, new) = (random.usize(..=items.len()), new(random));
    match random.u8(..3) {
        0 if at < items.len() => drop(items.remove(at)),
        1 if at < items.len() => items[at] = new,
        _ => items.insert(at, new),
    }
}

/// Applies 25 edits, each giving all the files anew. Returns how many solved less than a cold run.
fn assert_like_cold_runs(
    source: &Source,
    mut next: impl FnMut() -> Vec<(&'static str, String)>,
) -> usize {
    let mut warm = workspace(source, &[]);
    let step = |_: &u32| {
        let files = next();
        files.iter().for_each(|(name, text)| warm.set_text(Path::new(name), text.as_str().into()));
        let cold = workspace(source, &files);
        assert_eq!(warm.analysis(), cold.analysis(), "{files:?}");
        warm.take_variables_solved() < cold.take_variables_solved()
    };
    (0..25).filter(step).count()
}

#[test]
fn random_edits_of_anf() {
    let mut random = Rng::with_seed(8);
    // Generated programs number their names alike, so a part may use or shadow those of another.
    let part = |random: &mut Rng| {
        let choices: Vec<u8> = (0..random.usize(..40)).map(|_| random.u8(..)).collect();
        let source = generate(&choices, Forms::All).partly_unseen;
        let bindings = &source[..source.trim_end().rfind('\n').unwrap()];
        match random.u8(..6) {
            0 => "let e = sendEvt c1 u in let t = spawn { let s = sync e in s } in\n".to_owned(),
            1 => format!("{bindings}\n"),
            _ => format!("let t = spawn {{\n{source}}} in\n"),
        }
    };
    let mut reused = 0;
    for _ in 0..30 {
        let mut parts = Vec::new();
        reused += assert_like_cold_runs(&Source::Anf("a.anf".into()), || {
            edit(&mut random, &mut parts, part);
            vec![("a.anf", format!("let u = () in let c1 = channel in\n{}u", parts.concat()))]
        });
    }
    assert!(reused > 300, "{reused}");
}

#[test]
fn random_edits_of_an_sml_project() {
    const STEPS: [&str; 9] = [
        "CML.send (own, 1)",
        "ignore (CML.recv own)",
        "ignore (CML.spawn (fn () => CML.send (own, 2)))",
        "ignore (CML.spawn (fn () => while true do ignore (CML.recv own)))",
        "ignore (CML.spawn (fn () => CML.send (Shared.bus, 1)))",
        "Shared.twice (fn () => CML.send (own, 3))",
        "Mystery.take own",
        "ignore (1 div 0) handle Div => CML.send (own, 4)",
        "let val local' = CML.channel () in ignore (CML.recvPoll local') end",
    ];
    let shared = "structure Shared = struct val bus : int CML.chan = CML.channel () fun twice f = (f (); f ()) end";
    let mut random = Rng::with_seed(9);
    let mut reused = 0;
    for mode in [
        Some(cmltopo_db::Mode::Program),
        None,
        Some(cmltopo_db::Mode::Program),
        Some(cmltopo_db::Mode::Library),
    ] {
        let source = Source::Sml {
            roots: vec![("p.cm".into(), Format::Cm)],
            settings: Settings::default(),
            mode,
        };
        let mut bodies = [(); 3].map(|()| Vec::new());
        reused += assert_like_cold_runs(&source, || {
            let body = &mut bodies[random.usize(..3)];
            edit(&mut random, body, |random| STEPS[random.usize(..STEPS.len())]);
            let members = ["A", "B", "C"].into_iter().zip(&bodies).map(|(name, steps)| {
                let steps: String = steps.iter().map(|step| format!("({step});\n")).collect();
                format!("structure {name} = struct val own : int CML.chan = CML.channel () fun go () = ({steps}()) val _ = CML.spawn go end")
            });
            let project = [
                ("p.cm", "Group is a.sml b.sml shared.sml c.sml".to_owned()),
                ("shared.sml", shared.to_owned()),
            ];
            ["a.sml", "b.sml", "c.sml"].into_iter().zip(members).chain(project).collect()
        });
    }
    assert!(reused > 30, "{reused}");
}

#[test]
fn an_edit_solves_only_the_bindings_linked_to_it() {
    let service = |extra: &str| {
        format!(
            "let c = channel in let f = fun g p {{ {extra} let e = sendEvt c u in let s = sync e in s }} in let t = spawn {{ let r = f u in r }} in\n"
        )
    };
    let mut workspace = workspace(&Source::Anf("a.anf".into()), &[]);
    let mut solved = |extra: &str| {
        let others = service("").repeat(500);
        workspace.set_text(
            Path::new("a.anf"),
            format!("let u = () in\n{others}{}{others}u", service(extra)).into(),
        );
        assert_eq!(workspace.analysis().unwrap().channels.len(), 1001);
        workspace.take_variables_solved()
    };
    assert!(solved("") > 8_000);
    assert_eq!(solved("(* a comment *)"), 0);
    assert!((9..30).contains(&solved("let n = %int 1 in")));
    assert!(solved("let renamed = %int 2 in") <= 1);
    assert!((8..30).contains(&solved("")));
}
