//! After any edits, the result is that of a cold run.

use std::path::Path;
use std::sync::Arc;

use cmltopo_db::{NoDisk, Source, Workspace};
use cmltopo_sml::{Format, Settings};
use cmltopo_testkit::{Forms, generate};
use fastrand::Rng;

fn workspace(source: &Source, files: &[(&str, String)]) -> Workspace {
    let mut workspace = Workspace::new(source.clone(), Arc::new(NoDisk)).expecting_edits();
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
        assert_eq!(warm.printed(), cold.printed(), "{files:?}");
        warm.take_work().solved < cold.take_work().solved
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
        workspace.take_work().solved
    };
    assert!(solved("") > 8_000);
    assert_eq!(solved("(* a comment *)"), 0);
    assert_eq!(solved("let n = %int 1 in let m = %prim less n n in"), 0);
    assert!((9..30).contains(&solved("let n = (c, u) in")));
    assert_eq!(solved("let renamed = (c, u) in"), 0);
    assert!((8..30).contains(&solved("")));
}

/// Makes `count` edits to the files, and undoes each that breaks them. Returns how many of the others
/// lowered less than a cold run.
fn assert_small_edits_like_cold_runs(
    source: &Source,
    mut files: Vec<(&str, String)>,
    count: usize,
    mut change: impl FnMut(&mut Vec<(&str, String)>),
) -> usize {
    let mut warm = workspace(source, &files);
    warm.analysis().unwrap();
    let step = |_: &usize| {
        let mut edited = files.clone();
        change(&mut edited);
        edited.iter().for_each(|(name, text)| warm.set_text(Path::new(name), text.as_str().into()));
        warm.take_work();
        let cold = workspace(source, &edited);
        assert_eq!(warm.analysis(), cold.analysis(), "{edited:?}");
        assert_eq!(warm.environments(), cold.environments(), "{edited:?}");
        let known = |workspace: &Workspace| {
            let atlas = workspace.atlas().ok()?;
            let references: Vec<_> = (0..atlas.explanations.channels.len())
                .map(|rank| atlas.references(&[rank], true))
                .collect();
            let reasons: Vec<usize> =
                atlas.explanations.channels.iter().map(|each| each.reasons.len()).collect();
            Some((references, reasons))
        };
        assert_eq!(known(&warm), known(&cold), "{edited:?}");
        let is_sound = cold.analysis().is_ok() && files != edited;
        if is_sound {
            files = edited;
        }
        is_sound && warm.take_work().lowered < cold.take_work().lowered
    };
    (0..count).filter(step).count()
}

/// Copies, deletes or replaces a piece between two `separator`s.
fn edit_pieces(random: &mut Rng, text: &mut String, separator: &str) {
    let mut pieces: Vec<&str> = text.split_inclusive(separator).collect();
    // Mostly the pieces do not start a function, so that the edit stays inside one.
    let mut pick = |near: usize, reach: usize| {
        let ranks = (0..4).map(|_| random.usize(near.saturating_sub(reach)..=near));
        ranks.reduce(|a, b| if pieces[a].contains("fun ") { b } else { a }).unwrap()
    };
    let at = pick(pieces.len() - 1, pieces.len());
    let copied = pieces[pick(at, 3)];
    let new = if random.u8(..8) == 0 { "(* é *)\n" } else { copied };
    match random.u8(..3) {
        0 if pieces.len() > 1 => drop(pieces.remove(at)),
        1 => pieces[at] = new,
        _ => pieces.insert(at, new),
    }
    *text = pieces.concat();
}

#[test]
fn random_edits_inside_anf_functions() {
    let mut random = Rng::with_seed(10);
    let mut spliced = 0;
    for _ in 0..40 {
        let mut part = || {
            let choices: Vec<u8> = (0..80).map(|_| random.u8(..)).collect();
            format!("let t = spawn {{\n{}}} in\n", generate(&choices, Forms::All).partly_unseen)
        };
        let files = vec![("a.anf", part() + &part() + "t")];
        spliced +=
            assert_small_edits_like_cold_runs(&Source::Anf("a.anf".into()), files, 30, |files| {
                edit_pieces(&mut random, &mut files[0].1, "\n");
            });
    }
    assert!(spliced > 200, "{spliced}");
}

#[test]
fn random_edits_inside_sml_functions() {
    let body = "( ();\n send (own, 1);\n ignore (recv own);\n ignore (spawn (fn () => send (Shared.bus, x + 1)));\n \
        let val alias = own val r = {reply = channel ()} in send (#reply r, 1) end;\n Shared.twice (fn () => send (own, 3));\n \
        List.app (fn c => ignore (recvPoll c)) [own, Shared.bus];\n ((let exception Local in raise Local end) handle _ => ());\n Mystery.take own;\n ())";
    let member = format!(
        "open CML\nval own : int chan = channel ()\nfun first x = {}\nfun second x = (first 1;\n ())\nand third x = (second x;\n send (own, 1);\n ())\nval _ = spawn (fn () => third 1)\n",
        body.replace("Mystery.take own", "()")
            .replace("let exception Local in raise Local end", "raise Div")
    );
    let files = vec![
        ("p.cm", "Group is a.sml b.sml shared.sml".to_owned()),
        ("shared.sml", "structure Shared = struct val bus : int CML.chan = CML.channel ()\nfun twice f = (();\n f ();\n f ();\n ()) end".to_owned()),
        ("a.sml", format!("functor F () = struct {member} end\nstructure A1 = F ()\nstructure A2 = F ()")),
        ("b.sml", format!("structure B = struct {member} fun last x = {body}\nval _ = (spawn (fn () => last 1), recv own) end")),
    ];
    let mut random = Rng::with_seed(11);
    for mode in [None, Some(cmltopo_db::Mode::Library)] {
        let source = Source::Sml {
            roots: vec![("p.cm".into(), Format::Cm)],
            settings: Settings::default(),
            mode,
        };
        let spliced = assert_small_edits_like_cold_runs(&source, files.clone(), 120, |files| {
            let rank = random.usize(1..4);
            edit_pieces(&mut random, &mut files[rank].1, ";\n");
        });
        assert!(spliced > 20, "{spliced}");
    }
}

#[test]
fn an_edit_lowers_only_the_function_that_it_is_in() {
    let anf = |step: &str| {
        format!("let c = channel in let f = fun g p {{ {step} let e = recvEvt c in e }} in\n")
    };
    let sml = |step: &str| {
        format!("val c = CML.channel ()\nfun f p = ({step} CML.recv c)\nval _ = CML.spawn f\n")
    };
    let project = Source::Sml {
        roots: vec![("a".into(), Format::Sml)],
        settings: Settings::default(),
        mode: None,
    };
    let languages = [
        (Source::Anf("a".into()), &anf as &dyn Fn(&str) -> String, "let d = (c, p) in", "f"),
        (project, &sml, "CML.send (c, p);", "val _ = RunCML.doit (fn () => (), NONE)"),
    ];
    for (source, function, step, end) in languages {
        let mut workspace = workspace(&source, &[]);
        let mut work = |steps: [&str; 2]| {
            let others = function("").repeat(200);
            let text = format!("{others}{}{others}{}{end}", function(steps[0]), function(steps[1]));
            workspace.set_text(Path::new("a"), text.into());
            assert_eq!(workspace.analysis().unwrap().channels.len(), 402);
            workspace.take_work()
        };
        assert!(work(["", ""]).lowered > 2_000);
        for steps in [[step, ""], [step, step], ["", step]] {
            let work = work(steps);
            assert!((1..12).contains(&work.lowered) && (1..30).contains(&work.solved), "{work:?}");
        }
    }
}
