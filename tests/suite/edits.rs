//! After any edits, the result is that of a cold run.

use std::path::Path;
use std::sync::Arc;

use cmltopo_db::{Mode, NoDisk, Source, Workspace};
use cmltopo_sml::{Format, Settings};
use cmltopo_source::Span;
use cmltopo_testkit::{Forms, Generated, for_idioms, generate};
use fastrand::Rng;

use crate::support::root;

type Files = Vec<(&'static str, String)>;

fn set_texts(workspace: &mut Workspace, files: &Files) {
    for (name, text) in files {
        workspace.set_text(Path::new(name), text.as_str().into());
    }
}

/// A workspace that lives through edits.
struct Editor {
    source: Source,
    warm: Workspace,
    /// How many edits took fewer constraints than a cold run.
    cheap_edits: usize,
}

impl Editor {
    fn new(source: Source) -> Editor {
        let warm = Workspace::new(source.clone(), Arc::new(NoDisk)).expecting_edits();
        Editor { source, warm, cheap_edits: 0 }
    }

    fn anf() -> Editor {
        Editor::new(Source::Anf("a.anf".into()))
    }

    fn project(mode: Option<Mode>) -> Editor {
        let roots = vec![("p.cm".into(), Format::Cm)];
        Editor::new(Source::Sml { roots, settings: Settings::default(), mode })
    }

    /// Holds every answer against a cold run's. Returns whether the files have no errors.
    fn edit(&mut self, files: &Files) -> bool {
        let mut cold = Workspace::new(self.source.clone(), Arc::new(NoDisk));
        set_texts(&mut cold, files);
        set_texts(&mut self.warm, files);
        let warm = &mut self.warm;
        warm.take_work();
        let analysis = cold.analysis();
        assert_eq!(warm.analysis(), analysis, "{files:?}");
        let Ok(analysis) = analysis else { return false };
        self.cheap_edits += usize::from(warm.take_work().solved < cold.take_work().solved);

        assert_eq!(warm.environments(), cold.environments(), "{files:?}");
        assert_eq!(warm.explanations(), cold.explanations(), "{files:?}");
        for channel in analysis.channels.iter().take(12) {
            let span: Span = cmltopo_report::source_of(&channel.location).1;
            let references =
                |workspace: &mut Workspace| workspace.atlas().unwrap().references(&[span], true);
            assert_eq!(references(warm), references(&mut cold), "{files:?}");
        }
        true
    }

    fn edit_anf(&mut self, text: String) -> bool {
        self.edit(&vec![("a.anf", text)])
    }

    /// Makes `count` changes to the files, and undoes each that breaks them.
    fn edit_often(&mut self, mut files: Files, count: usize, mut change: impl FnMut(&mut Files)) {
        assert!(self.edit(&files));
        for _ in 0..count {
            let mut edited = files.clone();
            change(&mut edited);
            if self.edit(&edited) {
                files = edited;
            }
        }
    }

    fn kind_of(&mut self, name: &str) -> cmltopo::Kind {
        let channels = self.warm.analysis().unwrap().channels;
        channels.iter().find(|channel| channel.name.as_deref() == Some(name)).unwrap().kind
    }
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
    let mut cheap_edits = 0;
    for _ in 0..20 {
        let (mut editor, mut parts) = (Editor::anf(), Vec::new());
        for _ in 0..25 {
            edit(&mut random, &mut parts, part);
            editor.edit_anf(format!("let u = () in let c1 = channel in\n{}u", parts.concat()));
        }
        cheap_edits += editor.cheap_edits;
    }
    assert!(cheap_edits > 20, "{cheap_edits}");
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
    for mode in [Some(Mode::Program), None, Some(Mode::Library)] {
        let mut editor = Editor::project(mode);
        let mut bodies = [(); 3].map(|()| Vec::new());
        for _ in 0..25 {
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
            let files = ["a.sml", "b.sml", "c.sml"].into_iter().zip(members).chain(project);
            assert!(editor.edit(&files.collect()));
        }
        assert!(editor.cheap_edits > 10, "{}", editor.cheap_edits);
    }
}

#[test]
fn an_edit_solves_and_classifies_only_what_it_concerns() {
    let service = |extra: &str| {
        format!(
            "let c = channel in let f = fun g p {{ {extra} let e = sendEvt c u in let s = sync e in s }} in let t = spawn {{ let r = f u in r }} in\n"
        )
    };
    let mut workspace = Editor::anf().warm;
    let mut work = |extra: &str| {
        let others = service("").repeat(500);
        let text = format!("let u = () in\n{others}{}{others}u", service(extra));
        workspace.set_text(Path::new("a.anf"), text.into());
        assert_eq!(workspace.analysis().unwrap().channels.len(), 1001);
        let work = workspace.take_work();
        (work.solved, work.classified)
    };
    let (solved, classified) = work("");
    assert!(solved > 5_000 && classified == 1001, "{solved} {classified}");
    assert_eq!(work("(* a comment *)"), (0, 0));
    assert_eq!(work("let n = %int 1 in let m = %prim less n n in"), (0, 0));
    assert!(matches!(work("let n = (c, u) in"), (1..10, 1)));
    assert_eq!(work("let renamed = (c, u) in"), (0, 0));
    assert!(matches!(work(""), (1..10, 1)));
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
    let mut cheap_edits = 0;
    for _ in 0..40 {
        let mut part = || {
            let choices: Vec<u8> = (0..80).map(|_| random.u8(..)).collect();
            format!("let t = spawn {{\n{}}} in\n", generate(&choices, Forms::All).partly_unseen)
        };
        let (files, mut editor) = (vec![("a.anf", part() + &part() + "t")], Editor::anf());
        editor.edit_often(files, 30, |files| edit_pieces(&mut random, &mut files[0].1, "\n"));
        cheap_edits += editor.cheap_edits;
    }
    assert!(cheap_edits > 200, "{cheap_edits}");
}

/// Here the edited functions share channels, cells and each other with the rest of the program.
#[test]
fn random_edits_of_generated_programs() {
    let setting = |name: &str| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let mut random = Rng::with_seed(setting("CMLTOPO_SEED").unwrap_or(12));
    let rounds = setting("CMLTOPO_PROGRAMS").unwrap_or(150);
    let mut cheap_edits = 0;
    for round in 0..rounds {
        let choices: Vec<u8> = (0..200).map(|_| random.u8(..)).collect();
        let generated = generate(&choices, Forms::All);
        let text = if round % 3 == 0 { generated.partly_unseen } else { generated.source };
        let mut editor = Editor::anf();
        editor.edit_often(vec![("a.anf", text)], 20, |files| match random.bool() {
            true => edit_pieces(&mut random, &mut files[0].1, "\n"),
            false => rename_a_use(&mut random, &mut files[0].1),
        });
        cheap_edits += editor.cheap_edits;
    }
    assert!(cheap_edits > 200, "{cheap_edits}");
}

/// Puts an earlier name in the place of an operand, so that a value flows elsewhere.
fn rename_a_use(random: &mut Rng, text: &mut String) {
    let mut words: Vec<&str> = text.split(' ').collect();
    let is_name = |word: &str| {
        word.starts_with(char::is_alphabetic) && word.ends_with(|last: char| last.is_ascii_digit())
    };
    let is_use = |&rank: &usize| is_name(words[rank]) && !words[rank - 1].ends_with("let");
    let uses: Vec<usize> = (1..words.len()).filter(is_use).collect();
    if let Some(&at) = random.choice(&uses) {
        let earlier: Vec<&str> =
            words[..=at].iter().copied().filter(|word| is_name(word)).collect();
        words[at] = earlier[random.usize(..earlier.len())];
        *text = words.join(" ");
    }
}

/// Idioms start alike, so some blocks of the function stay while others get new contents.
#[test]
fn edits_from_one_idiom_to_the_next() {
    let mut editor = Editor::anf();
    for_idioms(10, 200, |Generated { partly_unseen: idiom, .. }| {
        let text = format!("let main = fun main v {{ {idiom} }} in let s = main main in s");
        editor.edit_anf(text).then_some(()).ok_or_else(|| "it has errors".to_owned())
    });
    assert!(editor.cheap_edits > 50, "{}", editor.cheap_edits);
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
    for mode in [None, Some(Mode::Library)] {
        let mut editor = Editor::project(mode);
        editor.edit_often(files.clone(), 60, |files| {
            let rank = random.usize(1..4);
            edit_pieces(&mut random, &mut files[rank].1, ";\n");
        });
        assert!(editor.cheap_edits > 20, "{}", editor.cheap_edits);
    }
}

/// Two channels that go through `pass`, which has `padding` more bindings and `uses` more uses.
fn through_a_helper(padding: usize, uses: usize) -> String {
    let (padding, uses) =
        ("let p = (u, u) in ".repeat(padding), "let b = pass other in ".repeat(uses));
    format!(
        "let u = () in let one = channel in let other = channel in
        let pass = fun self c {{ {padding} let r = ref u in let w = set r c in r }} in
        let t = spawn {{ let r = pass one in let c = get r in let e = sendEvt c u in let s = sync e in s }} in
        let t = spawn {{ {uses} let r = pass other in let c = get r in let e = sendEvt c u in let s = sync e in s }} in
        u"
    )
}

#[test]
fn edits_across_the_limits_on_a_helper() {
    let sizes = [395, 397, 398, 400, 396, 399, 394].map(|padding| (padding, 0));
    let uses = [96, 98, 100, 97, 99, 95].map(|uses| (297, uses));
    for edits in [&sizes[..], &uses[..]] {
        let (mut editor, mut kinds) = (Editor::anf(), Vec::new());
        for &(padding, uses) in edits {
            assert!(editor.edit_anf(through_a_helper(padding, uses)));
            kinds.push(editor.kind_of("one"));
        }
        kinds.dedup();
        assert!(kinds.len() > 2, "the edits must cross the limit both ways: {kinds:?}");
    }
}

#[test]
fn edits_across_the_limits_on_a_wrapper_with_a_channel() {
    let path = root().join("testdata/wrappers/with_own_channel.sml");
    let original = std::fs::read_to_string(path).unwrap();
    let (daemon, last_use) = ("spawnNamed (\"daemon\", work)", "Debug.spawnDaemon twin;");
    let more_uses = "Debug.spawnNamed (\"idle\", fn () => ()); ".repeat(6);
    let padded = format!("({}{daemon})", "ref work; ".repeat(120));
    let source = vec![("a.sml".into(), Format::Sml)];
    let mut editor =
        Editor::new(Source::Sml { roots: source, settings: Settings::default(), mode: None });
    for beyond in [
        original.replace(last_use, &format!("{last_use} {more_uses}")),
        original.replace(daemon, &padded),
    ] {
        for (text, is_copied) in [(&original, true), (&beyond, false), (&original, true)] {
            assert!(editor.edit(&vec![("a.sml", text.clone())]));
            assert_eq!(editor.kind_of("fromClock") == cmltopo::Kind::OneToOne, is_copied, "{text}");
        }
    }
}

/// The crowd at `hub` gives each channel a small budget, which a long enough `relay` uses up.
#[test]
fn edits_across_the_budget_of_a_channel() {
    let program = |length: usize| {
        let relay = "let p = (c, u) in let c = fst p in ".repeat(length);
        let crowd = "let c = channel in let r = hub c in ".repeat(2_000);
        let padding = "let p = (u, u) in ".repeat(20);
        format!(
            "let u = () in let one = channel in let other = channel in
            let hub = fun self c {{ {padding} let e = sendEvt c u in let t = spawn {{ let s = sync e in s }} in t }} in
            let relay = fun self c {{ {relay} let r = hub c in r }} in
            let r = relay one in let r = relay other in {crowd} u"
        )
    };
    let (mut editor, mut fits, mut exceeds) = (Editor::anf(), 500, 2_500);
    let mut is_proved = |length: usize| {
        assert!(editor.edit_anf(program(length)));
        editor.kind_of("one") == cmltopo::Kind::OneShot
    };
    assert!(!is_proved(exceeds) && is_proved(fits));
    while exceeds - fits > 1 {
        let middle = (fits + exceeds) / 2;
        *(if is_proved(middle) { &mut fits } else { &mut exceeds }) = middle;
    }
    assert!(editor.cheap_edits > 8, "{}", editor.cheap_edits);
}

#[test]
fn the_uses_of_one_helper_do_not_decide_about_another() {
    let (mut editor, mut kinds) = (Editor::anf(), Vec::new());
    for name in ["before", "after", "before"] {
        let text = std::fs::read_to_string(root().join(format!("testdata/edits/{name}.anf")));
        assert!(editor.edit_anf(text.unwrap()));
        kinds.push(editor.kind_of("oneA"));
    }
    assert_eq!(kinds, [cmltopo::Kind::OneShot; 3]);
}
