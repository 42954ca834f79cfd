//! SML/NJ builds the copy of each sort of project, with the runtime in place of CML.

use std::path::Path;
use std::process::{Command, Stdio};

use cmltopo::Input;
use cmltopo_copy::{ProjectCopy, Runtime};

const RUNTIME: Runtime<'_> = Runtime {
    sources: &[("copies.sml", include_str!("copies.sml"))],
    libraries: &[],
    utilities: None,
};

const START: &str = r#"fun start work = RunCML.doit (fn () =>
    (TextIO.print "<<<"; work (); TextIO.print ">>>"; RunCML.shutdown OS.Process.success), NONE)"#;

/// What the copy of these files prints. Each creation says that it is plain, or else its line.
fn printed(files: &[(&str, &[u8])], input: impl Fn(&Path) -> Input) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join("original").join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    let workspace = input(&folder.path().join("original")).copyable_workspace().unwrap();
    let lowered = workspace.lowering();
    assert!(lowered.parts.is_some(), "{:?}", lowered.diagnostics);
    let mut copy = ProjectCopy::new(lowered).unwrap();
    for (site, callee) in copy.callees() {
        let line = lowered.files[site.file.0 as usize].line_column(site.start).0;
        let is_replaced =
            callee.name == Some("channel") && copy.replace(site, "CmlTopo.plainChannel");
        if !is_replaced && matches!(callee.name, Some("channel" | "sendPoll")) {
            assert!(copy.wrap(site, &format!("CmlTopo.at {line}")));
        }
    }
    let written = copy.write(&folder.path().join("copy"), &RUNTIME).unwrap();
    assert_eq!(written.diagnostics, []);

    // Neither the originals nor its first place are needed.
    std::fs::remove_dir_all(folder.path().join("original")).unwrap();
    std::fs::rename(folder.path().join("copy"), folder.path().join("moved")).unwrap();
    let output = Command::new("timeout")
        .args(["60", "sml", "load.sml"])
        .current_dir(folder.path().join("moved"))
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let find = |mark: &[u8]| output.stdout.windows(3).position(|each| each == mark);
    let (start, end) = find(b"<<<").zip(find(b">>>")).unwrap_or_else(|| {
        panic!("{}", String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()))
    });
    output.stdout[start + 3..end].to_vec()
}

fn assert_prints(files: &[(&str, &str)], input: impl Fn(&Path) -> Input, expected: &str) {
    let files: Vec<(&str, &[u8])> =
        files.iter().map(|(name, text)| (*name, text.as_bytes())).collect();
    assert_eq!(String::from_utf8(printed(&files, input)).unwrap(), expected);
}

#[test]
fn a_call_is_changed_however_it_is_written() {
    let program = format!(
        "open CML infix <? val op <? = sendPoll val make = channel {START}
        fun work () = let val a = make () val b = (channel)()
          val _ = (a) <? (if b <? 1 then 1 else 2)
          val _ = map sendPoll [(a, 1)]
          val both = [channel, make]
          val _ = hd both () : int chan
        in () end
        val _ = start work"
    );
    let expected = "@plain @plain @4 @4 @5 @plain ";
    assert_prints(&[("a.sml", &program)], |top| Input::path(top.join("a.sml")), expected);
}

#[test]
fn channels_pass_through_signatures_streams_and_the_log() {
    let program = format!(
        r#"structure Hidden :> CML = CML
        functor Maker (C : CML) = struct fun make () : int C.chan = C.channel () end
        structure Made = Maker (Hidden) {START}
        fun work () = let val lines = CML.channel () val _ = Made.make ()
          val _ = CML.spawn (fn () => CML.send (lines, "streamed\n"))
        in TextIO.print (valOf (TextIO.inputLine (TextIO.openChanIn lines))) end
        val _ = RunCML.logChannel ("logged", CML.channel () : int CML.chan)
        val _ = start work"#
    );
    let expected = "@5 @2 streamed\n";
    assert_prints(&[("a.sml", &program)], |top| Input::path(top.join("a.sml")), expected);
}

#[test]
fn a_project_is_copied_with_its_anchors_folders_and_generated_files() {
    let main = format!(
        "structure Main = struct {START}
        fun main () = start (fn () => ignore (Lexer.make (), CML.recvPoll (Parts.make ()))) end"
    );
    let maker = |name: &str| {
        format!("structure {name} = struct open Again fun make () : int chan = channel () end")
    };
    let files = [
        ("app/sources.cm", "Group is $cml/basis.cm cml.cm $lib/lib.cm\n main.sml"),
        ("app/main.sml", &main),
        (
            "the lib/lib.cm",
            "Library structure Parts structure Lexer is again.cm parts : dir a.lex (succ-ml)",
        ),
        (
            "the lib/again.cm",
            "Library structure Again library($cml/cml.cm) is $cml/cml.cm again.sml",
        ),
        ("the lib/again.sml", "structure Again = CML"),
        ("the lib/parts/parts.sml", &maker("Parts")),
        ("the lib/a.lex", "not for ML-Lex"),
        ("the lib/a.lex.sml", &maker("Lexer")),
    ];
    let input = |top: &Path| {
        Input::path(top.join("app/sources.cm"))
            .anchor("lib", top.join("the lib"))
            .entry("Main.main")
    };
    assert_prints(&files, input, "@plain @plain ");
}

#[test]
fn the_scopes_of_an_mlb_project_hold_in_the_copy() {
    let named = |name: &str| format!(r#"structure Name = struct val it = "{name} " end"#);
    let main = format!(
        "{START} val _ = start (fn () => (ignore (CML.channel () : int CML.chan);
           List.app TextIO.print [Name.it, Other.it]))"
    );
    let project = "$(SML_LIB)/basis/basis.mlb $(SML_LIB)/cml/cml.mlb first.sml
        local second.sml list.sml in structure Other = Name end main.sml";
    let files = [
        ("all.mlb", project),
        ("first.sml", &named("first")),
        ("second.sml", &named("second")),
        ("list.sml", "structure List = struct end"),
        ("main.sml", &main),
    ];
    assert_prints(&files, |top| Input::path(top.join("all.mlb")), "@plain first second ");
}

#[test]
fn a_script_loads_the_copies_and_keeps_its_bytes() {
    let script = format!(
        r#"CM.make "$cml/basis.cm"; CM.make "$cml/cml.cm"; use "sub/work.sml"; {START} val _ = start work"#
    );
    let work = b"fun work () = (ignore (CML.channel () : int CML.chan); TextIO.print \"\xe9\")";
    let files: [(&str, &[u8]); 2] = [("load.sml", script.as_bytes()), ("sub/work.sml", work)];
    assert_eq!(printed(&files, |top| Input::path(top.join("load.sml"))), b"@plain \xe9");
}
