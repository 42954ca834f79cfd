//! Standard ML that is lowered by bodies gives what it gives when it is lowered whole.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cmltopo_db::{Disk, Mode, NoDisk, Source, Workspace};
use cmltopo_ir::Parts;
use cmltopo_sml::{Format, Settings};
use cmltopo_source::Span;
use fastrand::Rng;

use crate::support::{kinds, root};

struct FileSystem;

impl Disk for FileSystem {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        cmltopo_source::read_file(path)
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }
}

fn source(path: &Path, mode: Option<Mode>, allows_missing: bool) -> Source {
    let roots = vec![(path.to_owned(), Format::of(path).unwrap())];
    Source::Sml { roots, settings: Settings { allows_missing, ..Settings::default() }, mode }
}

/// Each name in the source, with the binder and the expression of its variable.
fn mentions(workspace: &Workspace) -> BTreeSet<[Span; 3]> {
    let lowered = workspace.lowering();
    let described = |(span, place)| {
        let origin = lowered.origin(place);
        [span, origin.binder, origin.expression]
    };
    lowered.mentions().filter(|_| lowered.parts.is_some()).map(described).collect()
}

fn assert_alike(edited: &mut Workspace, whole: &mut Workspace, what: &str) {
    assert_eq!(edited.lowering().diagnostics, whole.lowering().diagnostics, "{what}");
    assert_eq!(mentions(edited), mentions(whole), "{what}");
    assert_eq!(edited.analysis(), whole.analysis(), "{what}");
    assert_eq!(edited.explanations(), whole.explanations(), "{what}");
}

fn parts(workspace: &Workspace) -> Parts {
    workspace.lowering().parts.clone().expect("it has no errors")
}

fn body_count(workspace: &Workspace) -> usize {
    workspace.lowering().bodies.len()
}

fn inputs_in(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            inputs_in(&path, found);
        } else if Format::of(&path).is_some() {
            found.push(path);
        }
    }
}

#[test]
fn every_file_and_project_gives_the_same_by_bodies() {
    let (mut paths, mut bodies) = (Vec::new(), 0);
    inputs_in(&root().join("testdata"), &mut paths);
    for path in paths {
        let source = source(&path, None, Format::of(&path) != Some(Format::Sml));
        let mut whole = Workspace::new(source.clone(), Arc::new(FileSystem));
        let mut in_parts = Workspace::new(source, Arc::new(FileSystem)).expecting_edits();
        assert_alike(&mut in_parts, &mut whole, &path.display().to_string());
        bodies += body_count(&in_parts);
    }
    assert!(bodies > 300, "{bodies}");
}

type Texts = Vec<(&'static str, String)>;

fn write(workspace: &mut Workspace, texts: &Texts) {
    for (name, text) in texts {
        workspace.set_text(Path::new(name), text.as_str().into());
    }
}

/// The first file is the root.
fn opened(texts: &Texts, mode: Option<Mode>) -> Workspace {
    let source = source(Path::new(texts[0].0), mode, false);
    let mut workspace = Workspace::new(source, Arc::new(NoDisk));
    write(&mut workspace, texts);
    workspace
}

/// Each `@` is a place for steps.
const SCRIPT: &str = r#"
open CML
infix 3 >>
datatype note = Plain | Boxed of int chan
val bus : int chan = channel ()
val own : int chan = channel ()
fun twice f = (@f (); f ())
fun a >> b = (@send (a, b))
fun even 0 = (@()) | even n = odd (n - 1)
and odd n = (@even (n - 1))
functor Relay (val own : int chan) = struct
  fun start () = (@spawn (fn () => send (bus, recv own)))
end
functor Unused () = struct fun idle own = (@recv own) end
structure One = Relay (val own = own)
structure Two = Relay (val own = channel ())
local fun hidden own = (@own >> 1) in fun shown () = (@hidden (channel ())) end
fun main () = (@One.start (); Two.start (); shown (); even 2; recv bus; ())
val _ = RunCML.doit (fn () => let fun go () = (@main ()) in go () end, NONE)
"#;

const PROJECT: [(&str, &str); 4] = [
    ("all.cm", "Group structure Main structure Store is $cml/cml.cm main.sml store.sml late.sml"),
    (
        "main.sml",
        "structure Main = struct open CML Store
           val own : int chan = channel ()
           fun serve own = (@recv own)
           fun main () = (@spawn (fn () => ignore (serve own)); send (own, 1); put (make ()))
           val _ = RunCML.doit (main, NONE)
           local structure Late = struct end in end
         end",
    ),
    (
        "store.sml",
        "structure Store :> sig
           type t val bus : int CML.chan val make : unit -> t val put : t -> unit
           val twice : (unit -> unit) -> unit
         end = struct open CML
           type t = int chan
           val (bus, own) = (channel (), channel ())
           fun twice f = (@f (); f ())
           fun make () = (@channel ())
           fun put own = (@send (own, 1))
         end",
    ),
    ("late.sml", "structure Late = struct val c : int CML.chan = CML.channel () end"),
];

const STEPS: [&str; 28] = [
    "send (own, 1); ",
    "recv own; ",
    "recv bus; ",
    "spawn (fn () => send (own, 2)); ",
    "spawn (fn () => while true do ignore (recv own)); ",
    "twice (fn () => send (bus, 3)); ",
    "let val c = channel () in spawn (fn () => send (c, 1)); recv c end; ",
    "let val b = Mailbox.mailbox () in Mailbox.send (b, own); recv (Mailbox.recv b) end; ",
    "let val v = SyncVar.iVar () in spawn (fn () => (SyncVar.iGet v; SyncVar.iPut (v, 1))) end; ",
    "let val v = SyncVar.mVarInit 1 in twice (fn () => ignore (SyncVar.mSwap (v, 2))) end; ",
    "let open Multicast val m = mChannel () val p = port m in multicast (m, 1); recv p end; ",
    "let val alias = own in recv alias end; ",
    "recv (#zeta {zeta = own, alpha = bus}); ",
    "recv (#alpha {alpha = own, zeta = bus}); ",
    "let datatype t = Plain of int chan in case Plain own of Plain c => recv c end; ",
    "let exception E of int chan in (raise E own) handle E c => recv c end; ",
    "let datatype t = left of int chan in Mystery.take (left own) end; ",
    "let structure S = struct val c = own end in recv S.c end; ",
    "let open Mystery in take own end; ",
    "Mystery.take own; ",
    "own ++ bus; ",
    "(op ++); ",
    "let infix ++ in () end; ",
    "recv Late.c; ",
    "use name; ",
    "1_000; ",
    "(* é\n *)\n",
    "\n",
];

const FAULTS: [&str; 7] = ["(", "let ", "(* ", "\"", "end ", "{a = 1, a = 2}; ", "+ ; "];

/// Texts with steps at their places.
struct Draft {
    templates: Vec<(&'static str, &'static str)>,
    steps: Vec<Vec<&'static str>>,
}

impl Draft {
    fn new(templates: &[(&'static str, &'static str)]) -> Draft {
        let places = templates.iter().map(|(_, text)| text.matches('@').count()).sum();
        Draft { templates: templates.to_vec(), steps: vec![Vec::new(); places] }
    }

    fn texts(&self) -> Texts {
        let mut steps = self.steps.iter();
        let mut filled = |template: &str| {
            let parts = template.split('@').map(str::to_owned);
            parts.reduce(|text, next| text + &steps.next().unwrap().concat() + &next).unwrap()
        };
        self.templates.iter().map(|&(name, template)| (name, filled(template))).collect()
    }

    /// Gives the texts after one more edit. A fault or a change to the outline does not last.
    fn edited(&mut self, random: &mut Rng) -> Texts {
        let place = random.usize(..self.steps.len());
        let at = random.usize(..=self.steps[place].len());
        match random.u8(..10) {
            0 => {
                self.steps[place].insert(at, random.choice(FAULTS).unwrap());
                let texts = self.texts();
                self.steps[place].remove(at);
                return texts;
            }
            1 => {
                let changes = [
                    ("fun twice f", "fun thrice f"),
                    ("fun twice f", "fun twice f g"),
                    ("fun main", "fun extra c = send (c, 1)\nfun main"),
                    ("open CML", "(* moved *)\nopen CML"),
                ];
                let (old, new) = random.choice(changes).unwrap();
                let changed = |(name, text): (_, String)| (name, text.replace(old, new));
                return self.texts().into_iter().map(changed).collect();
            }
            2..=4 => {
                let taken = self.steps.iter_mut().filter(|steps| !steps.is_empty());
                if let Some(steps) = random.choice(taken.collect::<Vec<_>>()) {
                    steps.remove(random.usize(..steps.len()));
                }
            }
            _ => self.steps[place].insert(at, random.choice(STEPS).unwrap()),
        }
        self.texts()
    }
}

fn assert_edits_are_exact(templates: &[(&'static str, &'static str)], seed: u64) {
    let (mut random, mut by_bodies) = (Rng::with_seed(seed), 0);
    for mode in [None, Some(Mode::Program), Some(Mode::Library)] {
        let mut draft = Draft::new(templates);
        let mut edited = opened(&draft.texts(), mode).expecting_edits();
        for _ in 0..25 {
            let texts = draft.edited(&mut random);
            write(&mut edited, &texts);
            let (mut whole, what) = (opened(&texts, mode), format!("{mode:?} {texts:?}"));
            assert_alike(&mut edited, &mut whole, &what);
            assert_eq!(edited.environments(), whole.environments(), "{what}");
            by_bodies += usize::from(body_count(&edited) > 0);
        }
    }
    assert!(by_bodies > 40, "{by_bodies}");
}

#[test]
fn random_edits_of_a_script() {
    assert_edits_are_exact(&[("a.sml", SCRIPT)], 1);
}

#[test]
fn random_edits_of_a_project() {
    assert_edits_are_exact(&PROJECT, 2);
}

#[test]
fn each_step_is_exact_and_leaves_other_functions_their_bodies() {
    for templates in [&[("a.sml", SCRIPT)][..], &PROJECT] {
        let mut draft = Draft::new(templates);
        let mut edited = opened(&draft.texts(), Some(Mode::Library)).expecting_edits();
        let bodies = body_count(&edited);
        for step in STEPS {
            draft.steps[0] = vec![step];
            write(&mut edited, &draft.texts());
            assert_alike(&mut edited, &mut opened(&draft.texts(), Some(Mode::Library)), step);
            assert!(body_count(&edited) + 1 >= bodies, "{step}");
        }
    }
}

/// How many bodies have been lowered again. The top level must not have been.
fn lowered_again(before: &Parts, after: &Parts) -> usize {
    assert!(Arc::ptr_eq(&before.top, &after.top));
    before.bodies.iter().zip(&after.bodies).filter(|(old, new)| !Arc::ptr_eq(old, new)).count()
}

#[test]
fn an_edit_in_a_function_lowers_only_its_bodies() {
    // The fifth place of the script is in a functor that is applied twice.
    let script = (&[("a.sml", SCRIPT)][..], &[1, 1, 1, 1, 2, 1, 1, 1, 1, 1][..]);
    for (templates, counts) in [script, (&PROJECT, &[1; 5])] {
        let mut draft = Draft::new(templates);
        let mut workspace = opened(&draft.texts(), Some(Mode::Program)).expecting_edits();
        for (place, &count) in counts.iter().enumerate() {
            let before = parts(&workspace);
            draft.steps[place].push("\nList.app CML.recv [bus]; ");
            write(&mut workspace, &draft.texts());
            assert_eq!(lowered_again(&before, &parts(&workspace)), count, "{place}");
        }
    }
}

#[test]
fn typing_behind_a_function_lowers_only_its_body() {
    let texts = |typed: &str| vec![("a.sml", format!("fun f c = c{typed}\nfun g c = f c"))];
    let mut workspace = opened(&texts(""), None).expecting_edits();
    for typed in [" ", " 1", " 1\n", " 1\n(* why *)"] {
        let before = parts(&workspace);
        write(&mut workspace, &texts(typed));
        assert_eq!(lowered_again(&before, &parts(&workspace)), 1, "{typed}");
    }
}

#[test]
fn a_member_that_only_a_body_needs_comes_first() {
    let mut draft = Draft::new(&PROJECT);
    let mut edited = opened(&draft.texts(), None).expecting_edits();
    let bodies = body_count(&edited);
    // The file binds this name too, so only lowering shows that it needs the other member.
    draft.steps[1].push("recv Late.c; ");
    write(&mut edited, &draft.texts());
    assert_alike(&mut edited, &mut opened(&draft.texts(), None), "");
    assert_eq!((body_count(&edited), &edited.lowering().diagnostics[..]), (bodies, &[][..]));
}

#[test]
fn a_function_that_starts_the_program_puts_its_member_last() {
    let texts: Texts = vec![
        ("all.cm", "Group is $cml/cml.cm a.sml b.sml".to_owned()),
        ("a.sml", "structure A = struct fun go f = RunCML.doit (f, NONE) val x = Far.x end".into()),
        ("b.sml", "structure B = struct val y = Far.x end".to_owned()),
    ];
    let mut in_parts = opened(&texts, None).expecting_edits();
    assert_alike(&mut in_parts, &mut opened(&texts, None), "");
    let lowered = in_parts.lowering();
    let warned = &lowered.files[lowered.diagnostics[0].span.file.0 as usize];
    assert_eq!((&*warned.path, lowered.bodies.len()), ("b.sml", 1));
}

#[test]
fn the_other_bodies_outlast_a_syntax_error() {
    let mut draft = Draft::new(&[("a.sml", SCRIPT)]);
    let mut workspace = opened(&draft.texts(), None).expecting_edits();
    let before = parts(&workspace);
    for typed in ["(", "(recv", "(recv own", "(recv own;", "(recv own; (", "(recv own; 1); "] {
        draft.steps[0] = vec![typed];
        write(&mut workspace, &draft.texts());
        assert_eq!(workspace.analysis().is_ok(), typed.ends_with("); "), "{typed}");
    }
    assert_eq!(lowered_again(&before, &parts(&workspace)), 1);
}

#[test]
fn diagnostics_catch_up_with_edits_that_only_a_hover_followed() {
    let text = |first: &str, second: &str| {
        let text = format!(
            "open CML val (a, b) = (channel (), channel ())
            fun left () = ({first}; send (b, ())) fun right () = ({second}; send (a, ()))
            val _ = RunCML.doit (fn () => (spawn left; right ()), NONE)"
        );
        vec![("a.sml", text)]
    };
    let mut edited = opened(&text("recv a", "recv b"), None).expecting_edits();
    assert_eq!(edited.analysis().unwrap().diagnostics.len(), 2);
    for (first, second) in [("()", "recv b"), ("()", "()"), ("recv b", "()"), ("recv b", "recv a")]
    {
        write(&mut edited, &text(first, second));
        edited.solve(0).unwrap();
    }
    let analysis = edited.analysis().unwrap();
    assert!(analysis.diagnostics.iter().any(|each| each.related.len() > 1));
    assert_eq!(analysis, opened(&text("recv b", "recv a"), None).analysis().unwrap());
}

#[test]
fn kinds_follow_the_edits_of_a_constant_and_of_its_test() {
    let program = |test: &str, first: u8, at_top: u8| {
        let text = format!(
            "val c : int CML.chan = CML.channel ()
             fun drain () = (CML.recv c; drain ())
             fun play role c = if {test} then CML.send (c, 1) else ()
             val second = play {at_top}
             fun main () = (CML.spawn drain; play {first} c; second c)
             val _ = RunCML.doit (main, NONE)"
        );
        vec![("main.sml", text)]
    };
    let mut edited = opened(&program("role = 0", 0, 1), None).expecting_edits();
    for (test, first, at_top, kind) in [
        ("role = 0", 0, 1, "one-shot"),
        ("role = 1", 0, 1, "one-shot"),
        ("role = 1", 1, 1, "one-to-one"),
        ("role = 1", 2, 1, "one-shot"),
        ("role < 2", 2, 1, "one-to-one"),
        ("role = 2", 2, 1, "one-shot"),
        ("role = 2", 2, 2, "one-to-one"),
    ] {
        let texts = program(test, first, at_top);
        write(&mut edited, &texts);
        assert_alike(&mut edited, &mut opened(&texts, None), &texts[0].1);
        assert_eq!(kinds(&edited.analysis().unwrap()), [(1, kind.to_owned())], "{}", texts[0].1);
    }
}

#[test]
fn an_edit_in_an_inner_function_solves_nothing_around_it() {
    let program = |inner: &str| {
        let others = "val _ = CML.spawn (fn () => CML.recv c)\n".repeat(50);
        let text = format!(
            "fun main () = let val c = CML.channel () fun inner () = ({inner})
             {others} in CML.spawn inner; () end
             val _ = RunCML.doit (main, NONE)"
        );
        vec![("main.sml", text)]
    };
    let mut edited = opened(&program("CML.send (c, 1)"), None).expecting_edits();
    edited.analysis().unwrap();
    assert!(edited.take_work().solved > 300);
    let texts = program("CML.send (c, 1); CML.send (c, 2)");
    write(&mut edited, &texts);
    assert_alike(&mut edited, &mut opened(&texts, None), "a second send");
    assert_eq!(edited.take_work().solved, 4);
}
