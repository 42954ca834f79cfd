//! Parts of a program that are not read may use what they see, define names and declare infixes.

use crate::projects::{in_folder, on_case, verdict};

const ESCAPED: &str = "many-to-many";

/// The kind of `c` in the project that the first file is. Its one receive may leave a sender
/// behind, but no other warning may be about a channel.
fn kind_of_c(files: &[(&str, &str)]) -> String {
    let output = in_folder(files, &["analyze", &format!("@/{}", files[0].0), "--format", "json"]);
    let (kind, codes) = verdict(&output, "c");
    let is_about_channels = |code: &&String| {
        !code.starts_with("unknown-")
            && !["not-generated", "library", "abandoned-sender"].contains(&code.as_str())
    };
    assert_eq!(codes.iter().find(is_about_channels), None, "{files:?}");
    kind
}

const MAKE_C: &str = "val c : int CML.chan = CML.channel ()";
/// Sends once on `c`, receives, and never returns.
const USE_C: &str = "val _ = RunCML.doit (fn () =>
  (CML.spawn (fn () => CML.send (c, 1)); CML.recv c; OS.Process.exit OS.Process.success), NONE)
  val _ = let fun spin () = spin () in spin () end";

#[test]
fn each_case_with_unread_code_has_a_true_kind_and_says_why() {
    for (case, channel, kind, code) in [
        ("cm/unmapped_member.cm", "ch", ESCAPED, "unknown-library"),
        ("lexer_member", "line", "one-shot", "not-generated"),
        ("unseen_infix", "orders", ESCAPED, "unknown-library"),
        ("use_computed/main.sml", "news", ESCAPED, "unknown-file"),
        ("use_list/main.sml", "c", ESCAPED, "unknown-file"),
    ] {
        let (found, mut codes) = verdict(&on_case("analyze --format json", case), channel);
        codes.retain(|code| code != "unknown-name");
        assert_eq!((found.as_str(), codes), (kind, vec![code.to_owned()]), "{case}");
    }
    assert!(on_case("analyze", "lexer_member").stderr.contains("ML-Lex"));
    assert_eq!(on_case("analyze", "mlb/unseen_infix.mlb").status, 0);
}

#[test]
fn a_loader_that_is_not_obeyed_may_use_the_top_level() {
    for (before, after) in [
        ("", "use (\"a\" ^ \".sml\");"),
        ("", "if size \"\" = 0 then use \"p.sml\" else ();"),
        ("", "structure S = struct val _ = use \"p.sml\" end;"),
        ("", "local val _ = use \"p.sml\" in end;"),
        ("", "val c' = c; val c = 0; use (str #\"p\"); val c = c';"),
        ("", "Backend.Interact.useStream TextIO.stdIn;"),
        ("", "let open CM in make (str #\"p\") end;"),
        ("fun load name = use name;", "load \"p.sml\";"),
        ("val load = use;", "load \"p.sml\";"),
        ("val later = ref (fn () => ()); later := (fn () => use \"p.sml\");", "!later ();"),
        ("functor F () = struct val _ = use \"p.sml\" end;", "structure S = F ();"),
        ("use \"loader.sml\";", "load \"p.sml\";"),
    ] {
        let text = format!("{before} {MAKE_C}; {after} {USE_C}");
        let files = [("a.sml", text.as_str()), ("loader.sml", "fun load name = use name")];
        assert_eq!(kind_of_c(&files), ESCAPED, "{text}");
    }
}

#[test]
fn a_loader_that_has_run_or_is_the_users_own_sees_no_later_name() {
    for before in [
        "use (str #\"p\");",
        "app (fn name => use (name ^ \".sml\")) [\"p\"];",
        "fun use _ = (); fun load name = use name;",
    ] {
        let text = format!("{before} {MAKE_C}; {USE_C}");
        assert_eq!(kind_of_c(&[("a.sml", &text)]), "one-shot", "{text}");
    }
}

#[test]
fn unread_code_may_define_a_name_again() {
    let own = "fun put c = CML.send (c, 1) structure S = struct structure T = struct val put = put end end
               functor F () = S.T;";
    for put in ["put", "S.T.put", "A.put"] {
        let main = format!(
            "structure A = F () val _ = RunCML.doit (fn () =>
               let {MAKE_C} in CML.spawn (fn () => {put} c); ignore (CML.recv c) end, NONE)"
        );
        let script = format!("{own} use (str #\"p\"); {main}");
        assert_eq!(kind_of_c(&[("a.sml", &script)]), ESCAPED, "{put}");
        for (basis, kind) in [
            ("own.sml $(X)/p.sml main.sml", ESCAPED),
            ("own.sml local $(X)/p.sml in end main.sml", "one-shot"),
            ("$(X)/p.sml own.sml main.sml", "one-shot"),
        ] {
            let files = [("a.mlb", basis), ("own.sml", own), ("main.sml", &main)];
            assert_eq!(kind_of_c(&files), kind, "{basis} {put}");
        }
        let main = format!("structure Main = struct open S.T {main} end");
        let files = [
            ("a.cm", "Group is own.cm $x/p.sml main.sml"),
            ("own.cm", "Group is own.sml"),
            ("own.sml", own),
            ("main.sml", &main),
        ];
        assert_eq!(kind_of_c(&files), ESCAPED, "{put}");
    }
}

#[test]
fn an_unread_member_uses_only_what_it_can_name() {
    let shared = format!("structure Shared = struct {MAKE_C} end");
    let main = format!("structure Main = struct open Shared {USE_C} end");
    for (name, project, kind) in [
        ("a.cm", "Group is main.sml shared.sml $x/p.sml", ESCAPED),
        ("a.cm", "Group is main.sml shared.cm $x/p.sml", ESCAPED),
        ("a.cm", "Group is main.sml shared.sml $x/p.cm", "one-shot"),
        ("a.cm", "Group is main.sml shared.sml names.lex", ESCAPED),
        ("a.cm", "Group is main.sml shared.sml apart.grm", "one-shot"),
        ("a.cm", "Group is main.sml shared.sml p.sml : make", ESCAPED),
        ("a.cm", "Group is main.sml shared.sml stream.lml", ESCAPED),
        ("a.mlb", "shared.sml local $(X)/p.sml in end main.sml", ESCAPED),
        ("a.mlb", "shared.sml $(SML_LIB)/mlyacc-lib/mlyacc-lib.mlb main.sml", "one-shot"),
        ("a.mlb", "shared.sml names.lex.sml main.sml", ESCAPED),
        ("a.mlb", "shared.sml apart.grm.sig apart.grm.sml main.sml", "one-shot"),
    ] {
        let files = [
            (name, project),
            ("shared.sml", &shared),
            ("shared.cm", "Library structure Shared is shared.sml"),
            ("main.sml", &main),
            ("names.lex", "%%\n%%\n. => (CML.send (Shared.c, 1));"),
            ("apart.grm", "%%\n%name Apart\n%%"),
            ("stream.lml", "structure Stream = struct datatype lazy t = More of t end"),
        ];
        assert_eq!(kind_of_c(&files), kind, "{project}");
    }
}

#[test]
fn both_branches_count_if_a_condition_depends_on_unseen_code() {
    let quiet = "structure Impl = struct fun go _ = () val _ = let fun spin () = spin () in spin () end end";
    let racy = "structure Impl = struct
      fun go c = app (fn n => ignore (CML.spawn (fn () => CML.send (c, n)))) [2, 3] end";
    let main = format!("structure Main = struct {MAKE_C} val _ = Impl.go c {USE_C} end");
    for (test, yes, no) in [
        ("defined(structure X)", "quiet.sml", "racy.sml"),
        ("defined(structure X)", "racy.sml", "quiet.sml"),
        ("not (defined(structure X))", "racy.cm", "calm.cm"),
        ("not (defined(structure X))", "calm.cm", "racy.cm"),
    ] {
        let group = format!("Group is $/x.cm\n#if {test}\n{yes}\n#else\n{no}\n#endif\nmain.sml");
        let files = [
            ("a.cm", group.as_str()),
            ("quiet.sml", quiet),
            ("racy.sml", racy),
            ("calm.sml", "structure Impl = struct fun go _ = () end"),
            ("racy.cm", "Library structure Impl is racy.sml"),
            ("calm.cm", "Library structure Impl is calm.sml"),
            ("main.sml", &main),
        ];
        let expected = if yes.ends_with(".cm") { "fan-in" } else { ESCAPED };
        assert_eq!(kind_of_c(&files), expected, "{group}");
    }
}

/// The kind of `c` after `phrase`, where `twice c` sends on it from two threads.
fn kind_after(library: &str, declarations: &str, phrase: &str) -> String {
    let main = format!(
        "fun twice c = app (fn n => ignore (CML.spawn (fn () => CML.send (c, n)))) [1, 2]
         {declarations}
         val _ = RunCML.doit (fn () => let {MAKE_C} in {phrase}; ignore (CML.recv c) end, NONE)"
    );
    let basis = format!("local $(SML_LIB)/basis/basis.mlb {library} in main.sml end");
    kind_of_c(&[("a.mlb", &basis), ("main.sml", &main)])
}

#[test]
fn a_verdict_holds_whatever_fixity_an_unseen_library_declares() {
    for (declarations, phrase) in [
        ("", "c into twice"),
        ("", "ignore c then' c into twice o (fn x => x)"),
        ("", "twice $ hd [c] before ()"),
        ("fun op into (x, f) = f x", "c into twice"),
        ("fun x into f = f x", "c into twice"),
        ("fun (x, _) into f = f x", "(c, 0) into twice"),
        ("fun (x into f) () = f x", "(c into twice) ()"),
        ("structure S = struct fun op at (x, f) = f x end open S", "c at twice"),
        ("fun first (x & _) = x", "twice (first (c & 0))"),
        ("fun second (SOME _ & x :: _) = x", "twice (second (SOME 0 & [c]))"),
        (
            "datatype t = op & of int * int CML.chan list fun second (_ & x :: _) = x",
            "twice (second (op & (0, [c])))",
        ),
    ] {
        let kind = kind_after("$(OPS)/ops.mlb", declarations, phrase);
        assert!([ESCAPED, "fan-in"].contains(&kind.as_str()), "{declarations} {phrase}: {kind}");
    }
}

#[test]
fn a_name_that_is_surely_no_infix_costs_no_precision() {
    let (curried, phrase) = ("fun give f x () = f x", "give twice c ()");
    assert_eq!(kind_after("$(OPS)/ops.mlb", curried, phrase), "fan-in");
    assert_eq!(kind_after("$(OPS)/ops.mlb", "infix at fun x at f = f x", "c at twice"), "fan-in");
    let (hidden, phrase) = ("fun give f x = f x val op send = twice", "give send c");
    assert_eq!(kind_after("local $(OPS)/ops.mlb in end", hidden, phrase), "fan-in");
    assert_eq!(kind_after("$(SML_LIB)/mlyacc-lib/mlyacc-lib.mlb", hidden, phrase), "fan-in");
}
