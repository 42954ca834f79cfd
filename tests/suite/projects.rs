//! CM and MLB projects, and `use`.

use crate::support::{Output, cmltopo};

/// Writes the files, and runs the command with `@` standing for their folder.
pub fn in_folder(files: &[(&str, &str)], arguments: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let root = folder.path().to_str().unwrap();
    let arguments: Vec<_> = arguments.iter().map(|argument| argument.replace('@', root)).collect();
    let output = cmltopo(&arguments.iter().map(String::as_str).collect::<Vec<_>>(), "");
    Output {
        stdout: output.stdout.replace(root, "@"),
        stderr: output.stderr.replace(root, "@"),
        ..output
    }
}

pub fn printed(files: &[(&str, &str)], arguments: &[&str]) -> String {
    let output = in_folder(files, arguments);
    assert_eq!((output.status, output.stderr.as_str()), (0, ""));
    output.stdout
}

#[test]
fn cm_members_stand_in_any_order_and_exports_hide_names() {
    let files = [
        (
            "sources.cm",
            "Group is $/basis.cm $cml/cml.cm (* a comment *) main.sml\n#if defined (NEW_CM) andalso LEVEL > 1\n  \"the lib/lib.cm\"\n#elif LEVEL = 1\n#error no level one\n#else\n  absent.sml\n#endif\n inner.sml outer.txt : sml",
        ),
        // `Inner` is a member's name, but here it means a part of `Outer`, which `inner.sml` needs.
        (
            "main.sml",
            "structure Main = struct structure Own = Inner val _ = print (Lib.text ^ Own.text ^ Int.toString (List.length [1])) end",
        ),
        (
            "outer.txt",
            "structure Outer = struct structure Inner = struct val text = \"b\" end open Lib val both = Inner.text end",
        ),
        ("inner.sml", "structure Inner = struct open Outer val text = Inner.text ^ \"c\" end"),
        ("the lib/lib.cm", "Library source(-) - structure List is lib.sml list.sml"),
        ("the lib/lib.sml", "structure Lib = struct val text = List.length () end"),
        ("the lib/list.sml", "structure List = struct fun length () = \"a\" end"),
    ];
    assert_eq!(printed(&files, &["run", "@", "-D", "LEVEL=2"]), "abc1");
    assert!(in_folder(&files, &["run", "@", "-D", "LEVEL"]).stderr.contains("no level one"));
}

#[test]
fn a_wrong_guess_at_the_order_is_corrected() {
    let files = [
        ("a.cm", "Group is first.sml second.sml"),
        (
            "first.sml",
            "structure First = struct val _ = print Second.text structure Second = struct end end",
        ),
        ("second.sml", "structure Second = struct val text = \"ok\" end"),
    ];
    assert_eq!(printed(&files, &["run", "@/a.cm"]), "ok");
}

#[test]
fn mlb_scopes_bases_and_path_variables() {
    let files = [
        (
            "app/app.mlb",
            "local $(SML_LIB)/basis/basis.mlb ../cml.mlb\n basis B = let $(PARTS)/one.mlb in bas structure N = M end end\n in open B
             ann \"warnUnused true\" in local two.sml in end end $(PARTS)/one.mlb main.sml end",
        ),
        ("cml.mlb", "core-cml/core-cml.mlb"),
        ("parts/one.mlb", "one.sml"),
        ("parts/one.sml", "val _ = print \"once \" structure M = struct val text = \"one\" end"),
        ("app/two.sml", "structure N = struct val text = \"two\" end"),
        ("app/main.sml", "val _ = print (CML.sync (CML.alwaysEvt N.text))"),
    ];
    assert_eq!(printed(&files, &["run", "@/app/app.mlb", "--anchor", "PARTS=@/parts"]), "once one");
}

#[test]
fn files_follow_each_other_and_use_loads_more() {
    let files = [
        ("a.sml", "CM.make \"$cml/cml.cm\"; use \"sub/b.sml\"; infix 5 +++"),
        ("sub/b.sml", "app use [\"c.sml\"]; fun +++ (a, b) = a ^ c ^ b"),
        (
            "sub/c.sml",
            "val c = \"-\" val ch : int CML.chan = CML.channel () (* cmltopo: allow unused-channel *)",
        ),
        ("d.sml", "val _ = RunCML.doit (fn () => print (\"x\" +++ \"y\"), NONE)"),
    ];
    assert_eq!(printed(&files, &["run", "@/a.sml", "@/d.sml"]), "x-y");
    assert!(printed(&files, &["analyze", "@/a.sml", "@/d.sml"]).contains("@/sub/c.sml:1:37"));
}

#[test]
fn a_cm_library_has_clients_and_an_unmapped_anchor_is_unseen_code() {
    let files = [
        ("app.cm", "Library structure App is $/extra.cm app.sml"),
        (
            "app.sml",
            "structure App : sig val go : unit -> unit end = struct fun go () = Extra.take (CML.channel ()) end",
        ),
        ("extra/extra.cm", "Library structure Extra is extra.sml"),
        (
            "extra/extra.sml",
            "structure Extra = struct fun take ch = CML.send (ch, 1) end (* cmltopo: allow unreceived-send *)",
        ),
    ];
    let unmapped = in_folder(&files, &["analyze", "@/app.cm"]);
    assert!(
        unmapped.status == 0
            && unmapped.stdout.contains("many-to-many")
            && unmapped.stderr.contains("--anchor extra.cm=FOLDER"),
        "{unmapped:?}"
    );
    assert!(
        printed(&files, &["analyze", "@/app.cm", "--anchor", "extra.cm=@/extra"])
            .contains("1 one-shot")
    );
}

#[test]
fn broken_projects_name_the_file_and_the_place() {
    let files = [
        ("missing.cm", "Group is\n  ok.sml absent.sml"),
        ("ok.sml", "structure Ok = struct val c : int CML.chan = CML.channel () end"),
        ("self.mlb", "ok.sml\n./self.mlb"),
        ("ring.cm", "Group is x.sml y.sml"),
        ("x.sml", "structure X = Y"),
        ("y.sml", "structure Y = X"),
        ("bad.cm", "Group is bad.sml"),
        ("bad.sml", "\nval = 1"),
        ("open.mlb", "local ok.sml in"),
        ("empty.cm", ""),
    ];
    for (project, code, place) in [
        ("missing.cm", "missing-member", "@/missing.cm:2:10"),
        ("self.mlb", "cyclic-project", "@/self.mlb:2:1"),
        ("ring.cm", "cyclic-project", "@/ring.cm:1:"),
        ("bad.cm", "syntax", "@/bad.sml:2:5"),
        ("open.mlb", "syntax", "@/open.mlb:1:16"),
        ("empty.cm", "syntax", "@/empty.cm:1:1"),
        ("", "several projects", "@/bad.cm"),
    ] {
        let output = in_folder(&files, &["analyze", &format!("@/{project}")]);
        assert!(
            output.status == 2 && output.stderr.contains(code) && output.stderr.contains(place),
            "{project} {output:?}"
        );
    }
    let allowed =
        in_folder(&files, &["analyze", "@/missing.cm", "--allow-missing", "--format", "json"]);
    assert_eq!(allowed.json()["channels"][0]["escapes"], true);
}

/// The kind of the channel with this name, and the code of each diagnostic.
pub fn verdict(output: &Output, name: &str) -> (String, Vec<String>) {
    let json = output.json();
    let channels = json["channels"].as_array().unwrap();
    let channel = channels.iter().find(|channel| channel["name"] == name).unwrap();
    assert_eq!(channel["reached"], true, "{output:?}");
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
    let codes = json["diagnostics"].as_array().unwrap().iter().map(|each| text(&each["code"]));
    (text(&channel["kind"]), codes.collect())
}

/// Runs a command on `testdata/projects/<case>`, which flags may follow. `@` is that folder.
pub fn on_case(command: &str, case: &str) -> Output {
    let line = format!("{command} @/{case}").replace('@', "testdata/projects");
    cmltopo(&line.split(' ').collect::<Vec<&str>>(), "")
}

#[test]
fn each_case_has_its_kind_and_prints_what_its_compiler_would() {
    let racy = [
        "class_succ_ml",
        "export_respelled",
        "if_comment",
        "if_defined_library",
        "if_defined_unmodelled",
        "if_true",
        "opt_bind",
        "opt_local",
        "own_library_named_cml_lib",
        "quoted",
        "tool_dir",
        "tool_shell",
        "tool_suffix",
    ]
    .map(|name| format!("cm/{name}.cm"));
    let others = [
        ("cm/unmapped_member.cm --anchor here=@/cm", "ch", "fan-in", ""),
        ("mlb/unmapped_member.mlb", "ch", "fan-in", ""),
        ("mlb/reimport.mlb", "ch", "fan-in", "3\n"),
        ("succ_ml_class", "greeting", "one-shot", "hello\n"),
        ("succ_ml_syntax", "wire", "one-shot", "1000\n"),
        ("succ_ml_syntax/main.sml", "wire", "one-shot", "1000\n"),
        ("unseen_infix --anchor UTIL=@/unseen_infix/util", "orders", "fan-in", "3\n"),
    ];
    let racy = racy.iter().map(|case| (case.as_str(), "ch", "fan-in", "result 3\n"));
    for (case, channel, kind, text) in racy.chain(others) {
        let analysis = on_case("analyze --format json", case);
        // These two have two senders and one receive.
        let abandons = case.contains("unmapped_member");
        let warnings = Vec::from_iter(abandons.then(|| "abandoned-sender".to_owned()));
        assert_eq!(verdict(&analysis, channel), (kind.to_owned(), warnings), "{case}");
        assert_eq!(on_case("run", case).stdout, text, "{case}");
    }
}

#[test]
fn each_case_of_syntax_runs() {
    for case in [
        "do_decl.mlb",
        "line_comment.mlb",
        "mlb_line_comment.mlb",
        "mlb_prim.mlb",
        "mlb_yacc.mlb",
        "num_binary.mlb",
        "num_underscore.mlb",
        "record_pun.mlb",
        "unseen_infix.mlb --anchor OPS=@/mlb/ops",
        "line_comment.sml",
        "num_binary.sml",
        "num_underscore.sml",
    ] {
        let output = on_case("run", &format!("mlb/{case}"));
        assert_eq!((output.status, output.stdout.as_str()), (0, "ok\n"), "{case} {output:?}");
    }
    assert_eq!(on_case("run", "space_after_dot.sml").stdout, "2\n");
}

/// Prints its own name when it is run.
fn module(name: &str) -> String {
    format!("structure {name} = struct val _ = print \"{name}\" end")
}

#[test]
fn conditions_follow_the_grammar_of_cm() {
    for (condition, holds) in [
        ("false orelse true andalso not false", true),
        ("not SMLNJ_VERSION < 110", true),
        ("not NOPE = 1", true),
        ("defined(NOPE) = SMLNJ_VERSION < 3", true),
        ("(defined(NEW_CM)) <> true", false),
        ("(* a comment\nof two lines *) ~7 div 2 = ~4 andalso 7 mod ~2 = ~1", true),
        ("(1 + 2) * 3 - 1 >= 9", false),
        ("defined(structure Early)", true),
        ("defined(structure Late)", false),
        ("defined(signature Early)", false),
        ("defined(structure List) andalso defined(signature LIST)", true),
        ("defined(structure CML) orelse defined(structure MLton)", false),
        ("defined(functor RedBlackMapFn)", false),
    ] {
        let description = format!(
            "Group is $/basis.cm early.sml\n#if {condition}\nyes.sml\n#else (* c *)\nno.sml\n#endif\nlate.sml"
        );
        let (yes, no) = (module("Yes"), module("No"));
        let files = [
            ("a.cm", description.as_str()),
            ("early.sml", "structure Early = struct end"),
            ("late.sml", "structure Late = struct end"),
            ("yes.sml", &yes),
            ("no.sml", &no),
        ];
        assert_eq!(printed(&files, &["run", "@"]), if holds { "Yes" } else { "No" }, "{condition}");
    }
}

#[test]
fn export_lists_are_sets_of_names() {
    for (exports, seen) in [
        ("source(./sub/../list.sml)", "own"),
        ("source(-) - library($/basis.cm)", "basis"),
        ("source(-) * library($/basis.cm)", "own"),
        ("(structure Other structure List) - source(list.sml)", "basis"),
        ("structure Other\n#if defined(structure List)\nstructure List\n#endif\n", "own"),
    ] {
        let library = format!("Library {exports} is list.sml sub/other.sml");
        let files = [
            ("a.cm", "Group is lib.cm main.sml"),
            ("lib.cm", &library),
            ("list.sml", "structure List = struct fun hd _ = \"own\" end"),
            ("sub/other.sml", "structure Other = struct end"),
            ("main.sml", "structure Main = struct val _ = print (List.hd [\"basis\"]) end"),
        ];
        assert_eq!(printed(&files, &["run", "@/a.cm"]), seen, "{exports}");
    }
}

#[test]
fn a_tool_stands_for_its_output_and_is_never_run() {
    let made = module("Made");
    for (member, input, output, tool) in [
        ("a.grm", "a.grm", "a.grm.sml", "ML-Yacc"),
        ("a.grm.sml", "a.grm", "a.grm.sml", "ML-Yacc"),
        ("a.g : ml-antlr", "a.g", "a.g.sml", "ml-antlr"),
        ("a.lex : ml-ulex", "a.lex", "a.lex.sml", "ml-ulex"),
        ("a.l : MLLex", "a.l", "a.l.sml", "ML-Lex"),
        ("a.burg", "a.burg", "a.sml", "ML-Burg"),
        ("a.nw (b.sml)", "a.nw", "NW/b.sml", "noweb"),
        ("a.nw (subdir:o target:(name:b class:sml))", "a.nw", "o/b", "noweb"),
        ("b.sml : make (-f rules)", "rules", "b.sml", "`make`"),
        ("b.x : shell (source:a class:sml cp %s %t)", "a", "b.x", "shell command"),
        ("a : shell (target:b.sml cp %s %t)", "a", "b.sml", "shell command"),
        ("own-tool.cm : tool a.x : own", "a.x", "a.x.sml", "`own`"),
        ("d : dir (member:(a class:mllex))", "d/a", "d/a.sml", "ML-Lex"),
    ] {
        let description = format!("Group is {member}");
        let files = [("a.cm", description.as_str()), (input, &module("Input")), (output, &made)];
        assert_eq!(printed(&files, &["run", "@/a.cm"]), "Made", "{member}");
        assert_eq!(printed(&files[..2], &["run", "@/a.cm"]), "", "{member}");
        let fresh = in_folder(&files[..2], &["analyze", "@/a.cm"]);
        let is_named = fresh.stderr.contains("not-generated") && fresh.stderr.contains(tool);
        assert!(fresh.status == 0 && is_named, "{member} {fresh:?}");
    }
    assert_eq!(in_folder(&[("a.cm", "Group is absent.lex")], &["analyze", "@"]).status, 2);
}

#[test]
fn importing_a_library_again_hides_only_its_own_names() {
    let own = "fun rev _ = [\"own \"] structure List = struct val rev = rev end
               structure Queue = List structure Unsafe = List";
    let main = "val _ = app print (rev [] @ List.rev [] @ Queue.rev [] @ Unsafe.rev [])";
    for (library, count) in [("basis/basis", 2), ("basis/pervasive", 3), ("cml/cml", 4)] {
        let basis = format!("own.sml $(SML_LIB)/{library}.mlb main.sml");
        let files = [("a.mlb", basis.as_str()), ("own.sml", own), ("main.sml", main)];
        assert_eq!(printed(&files, &["run", "@"]), "own ".repeat(count), "{library}");
    }
}

#[test]
fn a_mapped_sml_lib_leaves_the_basis_to_its_model() {
    let files = [
        ("a.mlb", "$(SML_LIB)/basis/basis.mlb $(SML_LIB)/own/basis.mlb $(TARGET_OS)/main.sml"),
        ("lib/basis/basis.mlb", "absent.sml"),
        ("lib/own/basis.mlb", "own.sml"),
        ("lib/own/own.sml", "val text = \"own\""),
        ("darwin/main.sml", "val _ = print text"),
    ];
    let flags = ["run", "@", "--anchor", "SML_LIB=@/lib", "--anchor", "TARGET_OS=darwin"];
    assert_eq!(printed(&files, &flags), "own");
}

#[test]
fn valid_standard_ml_keeps_its_meaning_unless_the_project_says_otherwise() {
    let comment = "structure A = struct (*) *) val _ = print \"97 \"\n val _ = print \"end\" end";
    let files = [
        ("a.sml", comment),
        ("plain.cm", "Group is a.sml"),
        ("class.cm", "Group is a.sml : succ-ml"),
        ("option.cm", "Group is a.sml (with:parser.succ-ml=true)"),
        ("on.mlb", "ann \"allowLineComments true\" in ann \"warnUnused true\" in a.sml end end"),
        ("inner.mlb", "a.sml"),
        ("outer.mlb", "ann \"allowSuccessorML true\" in inner.mlb end"),
    ];
    for name in ["a.sml", "plain.cm", "outer.mlb"] {
        assert_eq!(printed(&files, &["run", &format!("@/{name}")]), "97 end", "{name}");
    }
    for name in ["class.cm", "option.cm", "on.mlb"] {
        assert_eq!(printed(&files, &["run", &format!("@/{name}")]), "end", "{name}");
    }
}

#[test]
fn a_lone_file_may_be_in_either_language() {
    for (declarations, value) in [
        ("val b1 = 6 fun add a b = a + b val n = add 0b1", "6"),
        ("fun pick 1_ = 2 | pick _ _ = 3 val n = pick 1 9", "2"),
        ("val n = ~0b1_01 + Word.toInt 0wb11 + 0x1_0 + trunc 1_0.2_5e0_1", "116"),
        ("fun f 1_000 = 1 | f _ = 2 val n = f 1000", "1"),
        ("val n = case 1000 of | 1_000 => 1 | _ => 2", "1"),
        ("(* (*) *) val n = 1\n *) val n = 2 (*) val n = 3\n", "2"),
        ("datatype t = | A of int | B of int val n = case B 4 of A x | B x => (x; x;)", "4"),
        ("val r = ref 0 val n = let val a = 5 do r := #a {a, b = 1} in !r; end", "5"),
        ("val n = Int . (* a.b *) + (List .length [1], 2)", "3"),
    ] {
        let text = format!("{declarations} val _ = print (Int.toString n)");
        assert_eq!(printed(&[("a.sml", &text)], &["run", "@/a.sml"]), value, "{declarations}");
    }
}

#[test]
fn an_assertion_counts_after_a_line_comment() {
    let text = "(*) a \"remark\nval c : int CML.chan = CML.channel () (* cmltopo: nonsense *)";
    assert!(in_folder(&[("a.sml", text)], &["analyze", "@/a.sml"]).stderr.contains("[directive]"));
}

#[test]
fn a_used_file_belongs_between_two_units() {
    let files = [
        (
            "a.sml",
            "val x = \"1\"; val x = \"2\" val _ = (print \"(\"; use \"b.sml\") val _ = print y;
             print (x ^ y); if CM.make \"c.cm\" then print C.z else print \"failed\";",
        ),
        ("b.sml", "print x; val x = \"3\" val y = \"4\""),
        ("c.cm", "Group is c.sml"),
        ("c.sml", "structure C = struct val z = \")\" end"),
    ];
    assert_eq!(printed(&files, &["run", "@/a.sml"]), "(1424)");
}

#[test]
fn a_member_that_never_returns_hides_no_code_that_cm_would_run() {
    let files = [
        ("a.cm", "Group is lib.cm main.sml plugin.sml"),
        ("lib.cm", "Library structure Lib is test.sml lib.sml"),
        (
            "lib.sml",
            "structure Lib = struct val c : int CML.chan = CML.channel () val jobs = ref [] end",
        ),
        ("test.sml", "structure Test = struct fun spin () = spin () val _ = spin () end"),
        (
            "plugin.sml",
            "structure Plugin = struct val _ = Lib.jobs := [fn () => CML.send (Lib.c, 1)] end",
        ),
        (
            "main.sml",
            "structure Main = struct
               fun main () = (app (ignore o CML.spawn) (!Lib.jobs @ !Lib.jobs); ignore (CML.recv Lib.c))
               val _ = (RunCML.doit (main, NONE); raise Fail \"done\") end",
        ),
    ];
    let analysis = in_folder(&files, &["analyze", "@/a.cm", "--format", "json"]);
    assert_eq!(verdict(&analysis, "c"), ("fan-in".to_owned(), vec!["abandoned-sender".to_owned()]));
}

#[test]
fn a_basis_that_starts_from_the_primitives_has_no_infix() {
    let files = [
        ("a.mlb", "local _prim in end own.sml $(SML_LIB)/basis/basis.mlb _prim main.sml"),
        ("own.sml", "structure Own = struct fun < (a, _) = a val first = < end"),
        ("main.sml", "val _ = print (Own.first (\"o\", 0) ^ \"k\")"),
    ];
    assert_eq!(printed(&files, &["run", "@"]), "ok");
}
