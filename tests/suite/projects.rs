//! CM and MLB projects, and `use`.

use crate::support::{Output, cmltopo};

/// Writes the files, and runs the command with `@` standing for their folder.
fn in_folder(files: &[(&str, &str)], arguments: &[&str]) -> Output {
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

fn printed(files: &[(&str, &str)], arguments: &[&str]) -> String {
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
